"""How far a verdict is from changing, if failure rates are not what the records show.

No check can find lost work orders, and a row with no record has only its population to go by.
So the draws that decide the verdict are simulated again, with those rates multiplied.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from rambayes import defaults
from rambayes.simulation.uncertain.nested import Draws

FAR_OFF = 10
"""A prediction that no record has checked may be wrong by this factor."""

_FACTORS = (1.2, 1.6, 2.5, 5, FAR_OFF)
_DECIDING_DRAWS = 20


class Margin:
    """The value that a share `level` of the draws reach, and how it moves with some MTBFs."""

    def __init__(self, runs: Draws, measure: str, level: float = defaults.CONFIDENCE) -> None:
        values = runs.spread(measure).values
        self._measure, self._runs = measure, runs
        self._value = float(np.quantile(values, 1 - level, method="lower"))
        self._deciding = np.argsort(np.abs(values - self._value))[:_DECIDING_DRAWS]

    def at(self, factor: float, mtbfs: NDArray[np.bool_]) -> float:
        """The value if the rates of these inputs were so many times as high."""
        rows = self._runs.rows[self._deciding] / np.where(mtbfs, factor, 1)
        return self._value + self._runs.change(self._deciding, rows, self._measure)

    def holds(self, target: float, mtbfs: NDArray[np.bool_]) -> bool:
        """Whether it would reach the target even if these rates were far too low."""
        return self._value >= target and self.at(FAR_OFF, mtbfs) >= target

    def break_even(self, target: float, mtbfs: NDArray[np.bool_]) -> float:
        """The factor on these rates that brings it down to the target; at most `FAR_OFF`."""
        last_factor, last_value = 1.0, self._value
        for factor in _FACTORS:
            if (value := self.at(factor, mtbfs)) < target:
                return float(np.interp(target, [value, last_value], [factor, last_factor]))
            last_factor, last_value = factor, value
        return FAR_OFF
