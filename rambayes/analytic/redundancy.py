"""The chance that enough members of a group work: k of n, standby and common cause.

A copy's *load* is its mean down time over its mean life in hours of use. A copy that renews by
itself is up a share 1 / (1 + load) of the time.
"""

from typing import Any

import numpy as np
from scipy import special

from rambayes.results import Floats

_STATES_PAST_THE_NEED = 30
_MOST_POINTS = 100
"""Past so many, the points no longer change the answer's leading digits."""
_SHOCK_RATES = (1e-15, 1e3)
"""In repair rates. Beyond these the quadrature's weights cannot be computed."""


def at_least(need: int, up: list[Any]) -> Any:
    """P(`need` or more of independent members work). Their chances may be arrays."""
    return sum(_failed_so_far(up, len(up) - need)[-1])


def birnbaum_importance(need: int, up: list[float]) -> list[float]:
    """For each member, the chance that the others leave it to decide whether the group works."""
    spare = len(up) - need
    before, after = _failed_so_far(up, spare), _failed_so_far(up[::-1], spare)[::-1]
    return [
        sum(a * b for a, b in zip(before[i], reversed(after[i + 1]), strict=True))
        for i in range(len(up))
    ]


def _failed_so_far(up: list[Any], most: int) -> list[list[Any]]:
    """The chances of 0 to `most` failures among none, the first one, the first two, and so on."""
    rows = [[1.0] + [0.0] * most]
    for chance in up:
        pairs = zip(rows[-1], [0.0, *rows[-1]], strict=False)
        rows.append([same * chance + fewer * (1 - chance) for same, fewer in pairs])
    return rows


def too_few(copies: Any, need: Any, active: Any, load: Any, common_cause: Any = 0.0) -> Floats:
    """The chance that fewer than `need` of a row's copies work, when at most `active` of them run.

    With j down, m = min(copies - j, active) run. A share c of the failures comes from a common
    cause, which fails them all. The weights w of j balance the flows between j and j + 1:

        (j + 1) w(j + 1) = (1 - c) load m w(j) + c load (w(0) + ... + w(j))
    """
    if np.all(copies <= np.minimum(need, active)) and not np.any(common_cause):
        return np.where(copies < need, 1, -np.expm1(-copies * np.log1p(load)))
    alone, together = (1 - common_cause) * load, common_cause * load
    states = min(np.max(copies), np.max(copies - need) + _STATES_PAST_THE_NEED)
    weight, short = np.ones(()), (copies < need) * 1.0
    for down in range(int(states)):
        # The weights so far are kept summing to 1, so that none can overflow.
        working = np.maximum(copies - down, 0)
        flow = alone * np.minimum(working, active) * weight + together * (working > 0)
        weight = flow / (down + 1)
        short = (short + weight * (working <= need)) / (1 + weight)
        weight = weight / (1 + weight)
    return np.asarray(short, float)


def up_between_shocks(load: float, common_cause: float, copies: int) -> tuple[Floats, Floats]:
    """A copy's chances of being up at which the copies are independent, and the weight of each.

    This serves copies that are spread over redundant assemblies, where `too_few` cannot. A copy
    fails alone at the rate l and is repaired at the rate m, and shocks come at the rate s. If
    repairs are exponential, a shock wipes out the past. At a time t after it, each copy is up with

        m / (l + m) * (1 - u),  where u = exp(-(l + m) t) is distributed as Beta(s / (l + m), 1).

    The availability of n copies is a polynomial in u of degree n, whose mean Gauss-Jacobi
    quadrature with n / 2 + 1 points gives exactly.
    """
    if not common_cause * load:
        return np.array([1 / (1 + load)]), np.ones(1)
    settled = 1 / (1 + (1 - common_cause) * load)
    shock_rate = np.clip(common_cause * load * settled, *_SHOCK_RATES)
    points, weights = special.roots_jacobi(min(copies // 2 + 1, _MOST_POINTS), 0, shock_rate - 1)
    return settled * np.clip((1 - points) / 2, 0, 1), weights / weights.sum()
