"""Exponential and normal numbers from 64 random bits, by the ziggurat of Marsaglia and Tsang 2000.

The density is covered by layers of equal area. The low bits choose a layer and the high bits a
point along it, which nearly always lies under the density, so that no logarithm is needed.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rambayes.simulation.kernel.arrays import Array
from rambayes.simulation.kernel.compiler import called, inlined

GOLDEN = np.uint64(0x9E3779B97F4A7C15)

_LAYERS = 256
_LAYER_MASK, _SIGN_BIT, _NEXT = np.uint64(_LAYERS - 1), np.uint64(_LAYERS), np.uint64(1)
_EXPONENTIAL_TAIL, _NORMAL_TAIL = 7.69711747013104972, 3.6541528853610088


def _widths(
    tail: float, beyond: float, density: Callable[[float], float], inverse: Callable[[float], float]
) -> Array:
    """Each layer's width, from the bottom one, which stands for the tail too, and then 0."""
    area = tail * density(tail) + beyond
    widths = [area / density(tail), tail]
    while len(widths) < _LAYERS:
        widths.append(inverse(density(widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_EXPONENTIAL = _widths(
    _EXPONENTIAL_TAIL, math.exp(-_EXPONENTIAL_TAIL), lambda x: math.exp(-x), lambda y: -math.log(y)
)
_NORMAL = _widths(
    _NORMAL_TAIL,
    math.sqrt(math.pi / 2) * math.erfc(_NORMAL_TAIL / math.sqrt(2)),
    lambda x: math.exp(-x * x / 2),
    lambda y: math.sqrt(-2 * math.log(y)),
)
_EXPONENTIAL_HEIGHTS, _NORMAL_HEIGHTS = np.exp(-_EXPONENTIAL), np.exp(-(_NORMAL**2) / 2)


@inlined
def mix(bits: Any) -> Any:
    """The SplitMix64 output function (Steele, Lea and Flood 2014)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(bits: Any) -> float:
    """A number strictly between 0 and 1."""
    return np.int64((bits >> np.uint64(11)) | np.uint64(1)) * 2.0**-53


@inlined
def exponential(bits: Any) -> float:
    """A standard exponential number."""
    layer = bits & _LAYER_MASK
    x = uniform(bits) * _EXPONENTIAL[layer]
    return x if x < _EXPONENTIAL[layer + _NEXT] else _exponential_at_edge(bits)


@inlined
def normal(bits: Any) -> float:
    """A standard normal number."""
    layer = bits & _LAYER_MASK
    x = uniform(bits) * _NORMAL[layer]
    size = x if x < _NORMAL[layer + _NEXT] else _normal_at_edge(bits)
    return size * (np.int64(bits & _SIGN_BIT) * (2 / _LAYERS) - 1)


@inlined
def _height(heights: Array, layer: Any, bits: Any) -> float:
    return heights[layer] + uniform(bits) * (heights[layer + _NEXT] - heights[layer])


@called
def _exponential_at_edge(bits: Any) -> float:
    while True:
        layer, more = bits & _LAYER_MASK, mix(bits + GOLDEN)
        x = uniform(bits) * _EXPONENTIAL[layer]
        if x < _EXPONENTIAL[layer + _NEXT]:
            return x
        if layer == 0:
            return _EXPONENTIAL_TAIL - math.log(uniform(more))
        if _height(_EXPONENTIAL_HEIGHTS, layer, more) < math.exp(-x):
            return x
        bits = mix(more + GOLDEN)


@called
def _normal_at_edge(bits: Any) -> float:
    while True:
        layer, more = bits & _LAYER_MASK, mix(bits + GOLDEN)
        x = uniform(bits) * _NORMAL[layer]
        if x < _NORMAL[layer + _NEXT]:
            return x
        if layer == 0:
            return _normal_tail(more)
        if _height(_NORMAL_HEIGHTS, layer, more) < math.exp(-x * x / 2):
            return x
        bits = mix(more + GOLDEN)


@inlined
def _normal_tail(bits: Any) -> float:
    while True:
        more = mix(bits + GOLDEN)
        excess = -math.log(uniform(bits)) / _NORMAL_TAIL
        if excess * excess < -2 * math.log(uniform(more)):
            return _NORMAL_TAIL + excess
        bits = mix(more + GOLDEN)
