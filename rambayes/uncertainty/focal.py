"""Random focal elements of several quantities at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rambayes.results import Floats
from rambayes.uncertainty.evidence import Evidence
from rambayes.uncertainty.quantity import (
    Quantity,
    joint_draws,
    spread_evenly,
)

LIFE_KEYS = ("mtbf", "life_shape", "repair_effect")
"""One fit's evidence about these comes from one likelihood."""


def focal_ends(
    quantities: Sequence[Quantity], size: int, rng: np.random.Generator
) -> list[tuple[Floats, Floats]]:
    """Each quantity's unscaled low and high ends, in so many random focal elements of them all.

    One with no evidence has its posterior draws at both ends. The `LIFE_KEYS` of one fit take their
    nested intervals at one level, so that together they enclose the likelihood's region at that
    level. Other unknowns have independent evidence.
    """
    drawn = joint_draws(quantities, size, rng)
    levels: dict[object, Floats] = {}
    ends = []
    for quantity in quantities:
        low = high = drawn[quantity.identity]
        if quantity.evidence:
            unknown = quantity.origin if quantity.key in LIFE_KEYS else quantity.identity
            if unknown not in levels:
                levels[unknown] = spread_evenly(size, rng)
            low, high = _at_levels(quantity.evidence, levels[unknown])
        ends.append((low, high))
    return ends


def _at_levels(evidence: Evidence, levels: Floats) -> tuple[Floats, Floats]:
    """The focal elements at these shares of the mass, where nested ones run from wide to narrow."""
    order = np.lexsort((-evidence.high, evidence.low))
    chosen = order[np.searchsorted(np.cumsum(evidence.mass[order])[:-1], levels)]
    return evidence.low[chosen], evidence.high[chosen]
