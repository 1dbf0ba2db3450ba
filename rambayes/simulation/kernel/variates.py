"""Random times. Each number is a hash of (seed, replication, ship, unit, failure, purpose).

So no draw depends on any other: threads, other units and changes of design leave it alone.
"""

import math
from typing import Any

import numpy as np

from rambayes.simulation.kernel.arrays import EXPONENTIAL, LOGNORMAL, WEIBULL
from rambayes.simulation.kernel.compiler import called, inlined
from rambayes.simulation.kernel.ziggurat import GOLDEN, exponential, mix, normal

_PURPOSES = 4
LIFE, REPAIR, DISCARD, DELAY_PATH = (np.uint64(i) for i in range(_PURPOSES))
STRIDE = np.uint64(_PURPOSES * int(GOLDEN) % 2**64)
"""How far a unit's stream moves on at each failure."""
MENDED_ON_BOARD, CONDEMNED, TURNAROUND = (np.uint64(i) for i in range(3))

_LOG_ROOT_TAU = math.log(math.tau) / 2


@inlined
def bits(stream: Any, purpose: Any) -> Any:
    """The random bits for one purpose, at a unit's present place in its stream."""
    return mix(stream + purpose * GOLDEN)


@inlined
def item_bits(stream: Any, purpose: Any) -> Any:
    """The random bits for one purpose, for the item that a unit's coming failure removes."""
    return bits(bits(stream, DISCARD), purpose)


@inlined
def _power(base: float, exponent: float) -> float:
    """Faster than `**`, whose last digits a random time can do without."""
    return math.exp(exponent * math.log(base))


@inlined
def repair_time(unit: Any, stream: Any) -> float:
    """The length of a repair."""
    drawn = bits(stream, REPAIR)
    if unit.repair == EXPONENTIAL:
        return unit.repair_scale * exponential(drawn)
    if unit.repair == WEIBULL:
        return unit.repair_scale * _power(exponential(drawn), 1 / unit.repair_shape)
    if unit.repair == LOGNORMAL:
        return unit.repair_scale * math.exp(unit.repair_shape * normal(drawn))
    return unit.repair_scale


@inlined
def hazard_by(unit: Any, age: float) -> float:
    """The cumulative hazard of a Weibull or log-normal life."""
    if age <= 0:
        return 0.0
    if unit.life == WEIBULL:
        return _power(age / unit.life_scale, unit.life_shape)
    if unit.life == LOGNORMAL:
        return _normal_hazard(math.log(age / unit.life_scale) / unit.life_shape)
    return 0.0


@inlined
def age_at(unit: Any, hazard: float) -> float:
    """The age at which a life that wears reaches a cumulative hazard."""
    if unit.life == WEIBULL:
        return unit.life_scale * _power(hazard, 1 / unit.life_shape)
    if unit.life == LOGNORMAL:
        return unit.life_scale * math.exp(unit.life_shape * _normal_at(max(hazard, 1e-300)))
    return unit.life_scale


@called
def _normal_hazard(z: float) -> float:
    """-log P(Z > z)."""
    if z < 0:
        return -math.log1p(-math.erfc(-z / math.sqrt(2)) / 2)
    if z < 35:
        return -math.log(math.erfc(z / math.sqrt(2)) / 2)
    return z * z / 2 + math.log(z) + _LOG_ROOT_TAU - math.log1p((3 / (z * z) - 1) / (z * z))


@called
def _normal_at(hazard: float) -> float:
    """Invert `_normal_hazard` by Newton's method, in the upper tail, where it is convex."""
    lower = hazard < math.log(2)
    tail = -math.log(-math.expm1(-hazard)) if lower else hazard
    z = math.sqrt(max(2 * tail - math.log(4 * tail + 1), 0.0))
    for _ in range(30):
        reached = _normal_hazard(z)
        step = (reached - tail) / math.exp(reached - z * z / 2 - _LOG_ROOT_TAU)
        z -= step
        if abs(step) < 1e-7:
            break
    return -z if lower else z
