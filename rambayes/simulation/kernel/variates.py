"""Random times. Each number is a hash of (seed, replication, unit, failure, purpose).

So no draw depends on any other: threads, other units and changes of design leave it alone.
"""

import math
from typing import Any

import numpy as np

from rambayes.simulation.kernel.arrays import EXPONENTIAL, LOGNORMAL, WEIBULL
from rambayes.simulation.kernel.compiler import inlined

LIFE, REPAIR, REPAIR_ANGLE, DISCARD, DELAY_PATH, PURPOSES = (np.uint64(i) for i in range(6))
GOLDEN = np.uint64(0x9E3779B97F4A7C15)

_LOG_ROOT_TAU = math.log(math.tau) / 2


@inlined
def mix(bits: Any) -> Any:
    """The SplitMix64 output function (Steele, Lea and Flood 2014)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(stream: Any, purpose: Any) -> float:
    """A number strictly between 0 and 1."""
    return (np.int64(mix(stream + purpose * GOLDEN) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def exponential(stream: Any, purpose: Any) -> float:
    """A standard exponential number."""
    return -math.log(uniform(stream, purpose))


@inlined
def repair_time(unit: Any, stream: Any) -> float:
    """The length of a repair."""
    if unit.repair == EXPONENTIAL:
        return unit.repair_scale * exponential(stream, REPAIR)
    if unit.repair == WEIBULL:
        return unit.repair_scale * exponential(stream, REPAIR) ** (1 / unit.repair_shape)
    if unit.repair == LOGNORMAL:
        radius = math.sqrt(2 * exponential(stream, REPAIR))
        normal = radius * math.cos(math.tau * uniform(stream, REPAIR_ANGLE))
        return unit.repair_scale * math.exp(unit.repair_shape * normal)
    return unit.repair_scale


@inlined
def hazard_by(unit: Any, age: float) -> float:
    """The cumulative hazard of a Weibull or log-normal life."""
    if age <= 0:
        return 0.0
    if unit.life == WEIBULL:
        return (age / unit.life_scale) ** unit.life_shape
    if unit.life == LOGNORMAL:
        return _normal_hazard(math.log(age / unit.life_scale) / unit.life_shape)
    return 0.0


@inlined
def age_at(unit: Any, hazard: float) -> float:
    """The age at which a life that wears reaches a cumulative hazard."""
    if unit.life == WEIBULL:
        return unit.life_scale * hazard ** (1 / unit.life_shape)
    if unit.life == LOGNORMAL:
        return unit.life_scale * math.exp(unit.life_shape * _normal_at(max(hazard, 1e-300)))
    return unit.life_scale


@inlined
def _normal_hazard(z: float) -> float:
    """-log P(Z > z)."""
    if z < 0:
        return -math.log1p(-math.erfc(-z / math.sqrt(2)) / 2)
    if z < 35:
        return -math.log(math.erfc(z / math.sqrt(2)) / 2)
    return z * z / 2 + math.log(z) + _LOG_ROOT_TAU - math.log1p((3 / (z * z) - 1) / (z * z))


@inlined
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
