"""Whether draws can be trusted: ArviZ's R-hat and effective sample sizes (Vehtari et al. 2021)."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from rambayes.language import say
from rambayes.results import TAILS, Floats, Notice, Record, warning
from rambayes.sampling import stack
from rambayes.uncertainty.quantity import POOR_FIT

MOST_R_HAT = 1.01
LEAST_ESS = 400
_STUCK = np.inf, 0.0, 0.0


class Diagnostics(Record):
    """The worst values over all of a model's variables."""

    chains: int
    draws: int
    r_hat: float
    ess_bulk: float
    ess_tail: float
    divergences: int

    @property
    def sound(self) -> bool:
        """Whether the draws can be trusted."""
        enough = self.ess_bulk >= LEAST_ESS and self.ess_tail >= LEAST_ESS
        return self.r_hat <= MOST_R_HAT and enough and self.divergences == 0

    @property
    def notices(self) -> list[Notice]:
        """A warning unless the fit is sound."""
        if self.sound:
            return []
        ess = min(self.ess_bulk, self.ess_tail)
        return [
            warning(
                POOR_FIT,
                say(
                    "The sampled numbers are unreliable: R-hat {r_hat:.3f} (at most "
                    "{most_r_hat} wanted), effective sample size {ess:.0f} (at least "
                    "{least_ess}), {divergences} divergences (none). Run again with more "
                    "draws or another seed.",
                    r_hat=self.r_hat,
                    most_r_hat=MOST_R_HAT,
                    ess=ess,
                    least_ess=LEAST_ESS,
                    divergences=self.divergences,
                ),
            )
        ]


def diagnose(
    variables: Mapping[str, Floats], free: Collection[str], divergences: int
) -> Diagnostics:
    """Of arrays by chain and draw. A variable that is constant is at fault only if it is free."""
    measures = []
    for name, values in variables.items():
        chains, draws = values.shape[:2]
        for column in np.moveaxis(values.reshape(chains, draws, -1), -1, 0):
            if column.min() < column.max():
                measures.append(_measures(column))
            elif name in free:
                measures.append(_STUCK)
    r_hat, bulk, tail = np.transpose(measures or [_STUCK])
    return Diagnostics(
        chains=chains,
        draws=draws,
        r_hat=r_hat.max(),
        ess_bulk=bulk.min(),
        ess_tail=tail.min(),
        divergences=divergences,
    )


def _measures(draws: Floats) -> tuple[float, float, float]:
    """R-hat, bulk ESS and tail ESS of one number. One that cannot be found counts as the worst."""
    az = stack.arviz()
    with np.errstate(all="ignore"):
        r_hat = az.rhat(draws)
        sizes = az.ess(draws, method="bulk"), az.ess(draws, method="tail", prob=TAILS)
    bulk, tail = np.nan_to_num(sizes)
    return np.inf if np.isnan(r_hat) else float(r_hat), bulk, tail
