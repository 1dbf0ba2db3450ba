"""Ao for each of many draws of the inputs: a simulation inside a simulation.

Each draw is paired with a run at the point values on the same random numbers, and only the gap
between the two is kept, which takes most of the noise out of it. Where outages are rare, much noise
is left, and would pass for doubt about the inputs or hide it. So it is measured, and run down.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.results import Estimate, Floats, Integers
from rambayes.simulation.engine import Batch, Engine
from rambayes.simulation.kernel.arrays import Totals
from rambayes.simulation.moments import Moments, share_interval
from rambayes.simulation.uncertain.inputs import UncertainTimes
from rambayes.system.design import Improvements

_REACH = 1.96
"""The standard errors on each side of a 95% interval."""
_UNDECIDED = 2.5
"""A draw within so many of its standard errors of a level may lie on either side of it."""


@dataclass(frozen=True, eq=False)
class Spread:
    """The Ao of each draw, each one's own standard error, and the error that they share."""

    values: Floats
    errors: Floats
    shared_error: float

    @property
    def noise(self) -> float:
        """A typical draw's own error."""
        return float(np.sqrt(np.mean(self.errors**2)))

    @property
    def input_sd(self) -> float:
        """The spread of the values, less what their noise accounts for."""
        return float(np.sqrt(max(0, np.var(self.values, ddof=1) - self.noise**2)))

    def support(self, target: float) -> Estimate:
        """The share of draws that meet the target."""
        return joint_support([(self, target)])

    def assured(self, assurance: float) -> Assured:
        """The Ao that a share `assurance` of the draws reach."""
        ordered, n = np.sort(self.values), len(self.values)
        chances = special.bdtr(np.arange(n), n, 1 - assurance)
        if not (rank := int(np.searchsorted(chances, 0.025, side="right"))):
            raise InputError(
                say(
                    "An assurance of {assurance:g} is too high to check with {count} draws.",
                    assurance=assurance,
                    count=n,
                )
            )
        value = float(np.quantile(ordered, 1 - assurance, method="lower"))
        undecided = np.flatnonzero(np.abs(self.values - value) <= _UNDECIDED * self.errors)
        return Assured(
            value,
            from_draws=value - ordered[rank - 1],
            from_noise=_REACH * float(np.sqrt(np.mean(self.errors[undecided] ** 2))),
            from_shared=_REACH * self.shared_error,
            undecided=undecided,
        )


def meeting_all(
    requirements: Sequence[tuple[Spread, float]], reach: float = 0
) -> NDArray[np.bool_]:
    """Whether each draw meets every target, with so many of its standard errors in its favour."""
    met = [
        spread.values + reach * np.hypot(spread.errors, spread.shared_error) >= target
        if reach
        else spread.values >= target
        for spread, target in requirements
    ]
    return np.all(met, axis=0)


def joint_support(requirements: Sequence[tuple[Spread, float]]) -> Estimate:
    """The share of the draws that meet all the targets. Each spread is of the same draws."""
    n = len(requirements[0][0].values)
    surely, met, maybe = (int(meeting_all(requirements, r).sum()) for r in (-_REACH, 0, _REACH))
    return Estimate(
        mean=met / n,
        low=share_interval(surely, n).low,
        high=share_interval(maybe, n).high,
    )


@dataclass(frozen=True, eq=False)
class Assured:
    """A quantile of Ao, the parts of its 95% margin, and the draws that could move it."""

    value: float
    from_draws: float
    from_noise: float
    from_shared: float
    undecided: Integers

    @property
    def estimate(self) -> Estimate:
        """The quantile with its whole margin."""
        margin = float(np.linalg.norm([self.from_draws, self.from_noise, self.from_shared]))
        return Estimate(
            mean=self.value, low=max(0, self.value - margin), high=min(1, self.value + margin)
        )


class _Block(NamedTuple):
    """Some of one draw's replications, and their measures at the point values."""

    draw: int
    batch: Batch
    at_point: dict[str, Floats]


class Draws:
    """The replications so far of each draw. `centre` is a separate run at the point values.

    They measure what both the engine and the centre do. `ready` is the number of ships wanted.
    """

    def __init__(
        self,
        engine: Engine,
        inputs: UncertainTimes,
        shares: Improvements,
        centre: Moments,
        stream: int,
        ready: int | None = None,
    ) -> None:
        self._engine, self._inputs, self._ready = engine, inputs, ready
        self._batch = Batch(inputs.point, shares, stream, 0)
        measured = engine.measures(engine.layout.totals(1), ready)
        self._centre = centre.only(*(name for name in measured if name in centre.mean))
        self._rows: list[Floats] = []
        self._gaps: list[Moments] = []
        self._blocks: list[_Block] = []
        self.spent = 0

    @property
    def rows(self) -> Floats:
        """Each draw's input values."""
        return np.array(self._rows)

    @property
    def counts(self) -> Integers:
        """Each draw's replications."""
        return np.array([gap.count for gap in self._gaps])

    def add(self, rows: Floats, replications: int) -> None:
        """Simulate more draws, one for each row of input values."""
        new = range(len(self._rows), len(self._rows) + len(rows))
        self._rows += list(rows)
        self._gaps += self._run(new, [replications] * len(rows)).values()

    def lengthen(self, chosen: Integers, replications: Integers) -> None:
        """Give some of the draws so many more replications."""
        for draw, more in self._run(chosen.tolist(), replications.tolist()).items():
            self._gaps[draw] += more

    def with_rows(self, rows: Floats) -> Draws:
        """Other input values for every draw, on the same random numbers.

        That spares their runs at the point values, and keeps noise out of the gap between roads.
        """
        other = copy.copy(self)
        other._rows, other._blocks = list(rows), list(self._blocks)
        other._gaps = list(other._gaps_in(self._blocks).values())
        return other

    def change(self, chosen: Integers, rows: Floats, measure: str) -> float:
        """The mean change in a measure if some of the draws had other input values."""
        other, draws = copy.copy(self), chosen.tolist()
        other._rows = list(self._rows)
        for draw, row in zip(draws, rows, strict=True):
            other._rows[draw] = row
        gaps = other._gaps_in([block for block in self._blocks if block.draw in draws])
        return float(np.mean([gaps[d].mean[measure] - self._gaps[d].mean[measure] for d in draws]))

    def spread(self, measure: str = "availability", most: float = 1) -> Spread:
        """The draws' values of a measure as they now stand, from 0 to `most`."""
        counts = self.counts
        gaps = np.array([gap.mean[measure] for gap in self._gaps])
        squares = np.maximum([gap.squares[measure] for gap in self._gaps], 0)
        # A draw that saw no outage seems free of noise, so each has at least that of them all.
        variances = np.maximum(squares / (counts - 1), np.mean(squares / (counts - 1)))
        return Spread(
            np.clip(self._centre.mean[measure] + gaps, 0, most),
            np.sqrt(variances / counts),
            float(self._centre.error(measure)),
        )

    def _run(self, draws: Sequence[int], counts: Sequence[int]) -> dict[int, Moments]:
        """Every block has replications of its own, so that the draws' errors are independent."""
        engine, size = self._engine, self._engine.block_size
        whole = self._batch._replace(first=self.spent, count=sum(counts))
        runs = list(engine.run(whole, self._measure))
        at_point = {name: np.concatenate([run[name] for run in runs]) for name in runs[0]}
        self._centre += Moments.of(at_point)
        blocks = []
        for draw, count in zip(draws, counts, strict=True):
            for done in range(0, count, size):
                batch = whole._replace(first=self.spent, count=min(size, count - done))
                own = slice(batch.first - whole.first, batch.first - whole.first + batch.count)
                blocks.append(_Block(draw, batch, {name: at_point[name][own] for name in at_point}))
                self.spent += batch.count
        self._blocks += blocks
        return self._gaps_in(blocks)

    def _gaps_in(self, blocks: Sequence[_Block]) -> dict[int, Moments]:
        times = self._inputs.times
        batches = (block.batch._replace(times=times(self._rows[block.draw])) for block in blocks)
        runs = self._engine.run_each(batches, self._measure, len(blocks))
        gaps: dict[int, Moments] = {}
        for (draw, _, at_point), drawn in zip(blocks, runs, strict=True):
            gap = Moments.of({name: drawn[name] - at_point[name] for name in drawn})
            gaps[draw] = gaps[draw] + gap if draw in gaps else gap
        return gaps

    def _measure(self, totals: Totals) -> dict[str, Floats]:
        found = self._engine.measures(totals, self._ready)
        return {name: values for name, values in found.items() if name in self._centre.mean}
