"""The formula's rows at any improvements, with what pilot runs showed about them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rambayes.analytic.rows import Rows
from rambayes.results import Floats
from rambayes.system.design import Improvements


@dataclass(frozen=True, eq=False)
class CorrectedRows:
    """Pilots measure a factor on each row's failures, and its wait for crews and unmodelled stocks.

    `log_factor` and `wait` each have two lines, for the least and the greatest of a row's `gains`
    in MTBF, and are interpolated between them.
    """

    stated: Rows
    gains: Floats
    log_factor: Floats
    wait: Floats
    may_rest: Floats
    """1 where a row lies in an assembly or a group that has members on standby."""

    def only(self, index: Any) -> CorrectedRows:
        """Some of the rows."""
        pairs = self.gains[:, index], self.log_factor[:, index], self.wait[:, index]
        return CorrectedRows(self.stated.only(index), *pairs, self.may_rest[index])

    def along(self, gain: Floats) -> Floats:
        """How far each gain is from the least to the greatest, in the logarithm of the MTBF."""
        low, high = np.log1p(self.gains)
        return (np.log1p(gain) - low) / np.maximum(high - low, 1e-12)

    def at(self, improvements: Improvements) -> Rows:
        """The rows under a design, or under many if its arrays have more axes."""
        gain, mttr_cut, aldt_cut = improvements
        along = self.along(gain)
        log_factor = self.log_factor[0] + along * (self.log_factor[1] - self.log_factor[0])
        return replace(
            self.stated,
            mtbf=self.stated.mtbf * (1 + gain),
            mttr=self.stated.mttr * (1 - mttr_cut),
            aldt=self.stated.aldt * (1 - aldt_cut),
            failure_factor=np.exp(log_factor),
            # A unit on standby seldom fails, but when it is needed it fails at its full rate.
            load_factor=np.exp(log_factor * (1 - self.may_rest)),
            wait=self.wait[0] + along * (self.wait[1] - self.wait[0]),
        )
