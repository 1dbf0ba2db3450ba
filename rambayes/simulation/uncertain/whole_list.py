"""The inputs that have field records, at the ends of the likelihood of them all.

A formula finds where a budget of likelihood does most harm, or most good. It only chooses the
direction: the measure along that path is then simulated. See `uncertainty.likelihood_path`.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from rambayes.results import Floats
from rambayes.simulation.uncertain.losses import Loss
from rambayes.system.design import Improvements
from rambayes.uncertainty.counts import CountRecord, RecordedTime
from rambayes.uncertainty.likelihood import UNBOUNDED
from rambayes.uncertainty.likelihood_path import LikelihoodPath

if TYPE_CHECKING:
    from rambayes.simulation.uncertain.inputs import UncertainTimes


class WholeList:
    """`positions` are those of the inputs that have a record. Rows may share one."""

    def __init__(self, formula: Loss, inputs: UncertainTimes, shares: Improvements) -> None:
        self._formula, self._inputs, self._shares = formula, inputs, shares
        numbers: dict[CountRecord, int] = {}
        found = []
        for position, quantity in enumerate(inputs.quantities.values()):
            is_of_a_row = inputs.fields[position] in ("mtbf", "mttr")
            if is_of_a_row and isinstance(quantity, RecordedTime) and quantity.record:
                number = numbers.setdefault(quantity.record, len(numbers))
                found.append((position, number, quantity.scale * quantity.predicted))
        positions, record_of, self._predicted = np.reshape(found, (-1, 3)).T
        self.positions, self._record_of = positions.astype(int), record_of.astype(int)
        self._records = list(numbers)

    def values(self, levels: Floats, *, worst: bool) -> Floats:
        """A row of those inputs' values for each relative likelihood."""
        path = self._worst if worst else LikelihoodPath(self._records, self._loss, worst=False)
        return self._times(path.at(levels))

    def holding_down(self, belief: float) -> dict[str, float]:
        """How far the Ao that has this belief lies below the likeliest, shared out by input.

        Of rows that share a record, the first stands for all.
        """
        names = list(self._inputs.quantities)
        firsts = self.positions[np.unique(self._record_of, return_index=True)[1]]
        shares = self._worst.shares_of_loss(1 - belief)
        return {names[firsts[i]]: float(shares[i]) for i in np.argsort(-shares)}

    @cached_property
    def _worst(self) -> LikelihoodPath:
        return LikelihoodPath(self._records, self._loss, worst=True)

    def _times(self, k: Floats) -> Floats:
        return np.minimum(self._predicted / k[..., self._record_of], UNBOUNDED)

    def _loss(self, k: Floats) -> tuple[float, Floats]:
        """The loss, and its slopes by ln k. A greater k is a higher rate, or a shorter repair."""
        inputs, values = self._inputs, self._inputs.point_values.copy()
        values[self.positions] = self._times(k)
        times = inputs.times(values).improved(self._shares)
        loss, by_rate, by_mttr = self._formula(times)
        rows, is_rate = inputs.rows[self.positions], inputs.fields[self.positions] == "mtbf"
        slopes = np.where(is_rate, by_rate[rows], -by_mttr[rows])
        return loss, np.bincount(self._record_of, slopes).astype(float)
