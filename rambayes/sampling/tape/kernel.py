"""Runs any tape. It is compiled once and kept on disk, so no model needs compiling.

A step takes the values in two earlier slots and fills its own slot. The forward pass also notes the
step's slope in each operand, and the backward pass multiplies those out into the gradient
(reverse-mode differentiation).
"""

import math
from collections.abc import Callable
from enum import IntEnum, auto
from functools import cache
from typing import Any

import numba
import numpy as np
from numba import types

from rambayes.caches import provide_for_caches, sound_cache


class Operation(IntEnum):
    """What a step does. Numba watches only this file for changes, so the codes stay here."""

    GIVEN = auto()
    """An input or a constant."""
    ADD = auto()
    MULTIPLY = auto()
    SUBTRACT = auto()
    DIVIDE = auto()
    EXP = auto()
    LOG = auto()
    LOG1P = auto()
    EXPM1 = auto()
    SQRT = auto()
    POWER = auto()
    SIGMOID = auto()
    SOFTPLUS = auto()
    LOG1MEXP = auto()
    GAMMALN = auto()
    ERFC = auto()
    ERFCX = auto()
    MAXIMUM = auto()
    ONLY_IF = auto()
    """x if y is true, else 0."""
    LESS = auto()
    AT_MOST = auto()
    EQUAL = auto()


STEP = np.dtype(
    [
        ("operation", np.int64),
        ("left", np.uint32),
        ("right", np.uint32),
        ("left_slope", np.float64),
        ("right_slope", np.float64),
    ]
)
LAYOUT = np.dtype([(name, np.int64) for name in ("steps", "slots", "output", "numbers")])
"""The head of a chain's memory, as large as one step. `numbers` is the whole size, in doubles."""

_OPTIONS: dict[str, Any] = {"error_model": "numpy"}
_inner = numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)

_TWO_OVER_ROOT_PI = 2 / math.sqrt(math.pi)
_RECOVERABLE = 1
"""Tells nutpie that there is no density at a point, so that it turns back."""


@_inner
def _digamma(x: float) -> float:
    """For x > 0, by the asymptotic series at 10 or more."""
    if not x > 0:
        return math.nan
    below = 0.0
    while x < 10:
        below += 1 / x
        x += 1
    y = 1 / (x * x)
    series = y * (1 / 12 - y * (1 / 120 - y * (1 / 252 - y * (1 / 240 - y / 132))))
    return math.log(x) - 0.5 / x - series - below


@_inner
def _erfcx(x: float) -> float:
    """exp(x^2) erfc(x), by its asymptotic series where erfc would underflow."""
    if x < 25:
        return math.exp(x * x) * math.erfc(x)
    y = 0.5 / (x * x)
    return _TWO_OVER_ROOT_PI / (2 * x) * (1 - y * (1 - 3 * y * (1 - 5 * y * (1 - 7 * y))))


@_inner
def _sigmoid(x: float) -> float:
    return 1 / (1 + math.exp(-x))


@_inner
def _step(operation: int, x: float, y: float) -> tuple[float, float, float]:
    """The value, its slope in x, and its slope in y."""
    if operation == Operation.ADD:
        return x + y, 1.0, 1.0
    if operation == Operation.MULTIPLY:
        return x * y, y, x
    if operation == Operation.SUBTRACT:
        return x - y, 1.0, -1.0
    if operation == Operation.DIVIDE:
        return x / y, 1 / y, -(x / y) / y
    if operation == Operation.EXP:
        value = math.exp(x)
        return value, value, 0.0
    if operation == Operation.LOG:
        return math.log(x), 1 / x, 0.0
    if operation == Operation.LOG1P:
        return math.log1p(x), 1 / (1 + x), 0.0
    if operation == Operation.EXPM1:
        return math.expm1(x), math.exp(x), 0.0
    if operation == Operation.SQRT:
        value = math.sqrt(x)
        return value, 0.5 / value, 0.0
    if operation == Operation.POWER:
        value = x**y
        if x == 0:
            return value, y * x ** (y - 1), 0.0
        return value, y * value / x, value * math.log(abs(x))
    if operation == Operation.SIGMOID:
        value = _sigmoid(x)
        return value, value * _sigmoid(-x), 0.0
    if operation == Operation.SOFTPLUS:
        return max(x, 0.0) + math.log1p(math.exp(-abs(x))), _sigmoid(x), 0.0
    if operation == Operation.LOG1MEXP:
        value = math.log1p(-math.exp(x)) if x < -1 else math.log(-math.expm1(x))
        return value, -1 / math.expm1(-x), 0.0
    if operation == Operation.GAMMALN:
        return math.lgamma(x), _digamma(x), 0.0
    if operation == Operation.ERFC:
        return math.erfc(x), -_TWO_OVER_ROOT_PI * math.exp(-x * x), 0.0
    if operation == Operation.ERFCX:
        value = _erfcx(x)
        return value, 2 * x * value - _TWO_OVER_ROOT_PI, 0.0
    if operation == Operation.MAXIMUM:
        return (x, 1.0, 0.0) if x >= y or math.isnan(x) else (y, 0.0, 1.0)
    if operation == Operation.ONLY_IF:
        return (x, 1.0, 0.0) if y else (0.0, 0.0, 0.0)
    if operation == Operation.LESS:
        return 1.0 if x < y else 0.0, 0.0, 0.0
    if operation == Operation.AT_MOST:
        return 1.0 if x <= y else 0.0, 0.0, 0.0
    if operation == Operation.EQUAL:
        return 1.0 if x == y else 0.0, 0.0, 0.0
    return math.nan, 0.0, 0.0


@_inner
def _forward(steps: Any, values: Any, point: Any) -> None:
    """The inputs are the first slots, and the steps fill the last."""
    for slot in range(len(point)):
        values[slot] = point[slot]
    first = len(values) - len(steps)
    for i in range(len(steps)):
        step = steps[i]
        values[first + i], step.left_slope, step.right_slope = _step(
            step.operation, values[step.left], values[step.right]
        )


@_inner
def _backward(steps: Any, adjoints: Any, output: int) -> None:
    """The output's derivative by each slot. A branch not taken adds nothing, even if it is NaN."""
    for slot in range(len(adjoints)):
        adjoints[slot] = 0.0
    adjoints[output] = 1.0
    first = len(adjoints) - len(steps)
    for i in range(len(steps) - 1, -1, -1):
        step, adjoint = steps[i], adjoints[first + i]
        if adjoint != 0:
            if step.left_slope != 0:
                adjoints[step.left] += adjoint * step.left_slope
            if step.right_slope != 0:
                adjoints[step.right] += adjoint * step.right_slope


def _at_points(steps: Any, values: Any, outputs: Any, points: Any, found: Any) -> None:
    for row in range(len(points)):
        _forward(steps, values, points[row])
        for column in range(len(outputs)):
            found[row, column] = values[outputs[column]]


def _log_density(size: int, point: Any, gradient: Any, density: Any, memory: Any) -> int:
    """In the form that nutpie calls. `memory` is a LAYOUT, the steps, the values and adjoints."""
    layout = numba.carray(memory, 1, LAYOUT)[0]
    steps = numba.carray(memory, 1 + layout.steps, STEP)[1:]
    numbers = numba.carray(memory, layout.numbers, np.float64)
    values = numbers[layout.numbers - 2 * layout.slots : layout.numbers - layout.slots]
    adjoints = numbers[layout.numbers - layout.slots :]
    _forward(steps, values, numba.carray(point, size))
    _backward(steps, adjoints, layout.output)
    density[0] = values[layout.output]
    finite = math.isfinite(density[0])
    for slot in range(size):
        gradient[slot] = adjoints[slot]
        finite = finite and math.isfinite(adjoints[slot])
    return 0 if finite else _RECOVERABLE


def _copy(size: int, copy_size: int, point: Any, copy: Any, memory: Any) -> int:
    """What nutpie is to keep of a draw: the point itself."""
    for slot in range(size):
        copy[slot] = point[slot]
    return 0


def _compiled(compiler: Callable[..., Any], function: Callable[..., Any], signature: Any) -> Any:
    """With no folder to write to, or a full disk, each process compiles afresh."""
    provide_for_caches()
    try:
        with sound_cache(function):
            return compiler(signature, cache=True, **_OPTIONS)(function)
    except (RuntimeError, OSError):
        return compiler(signature, **_OPTIONS)(function)


@cache
def evaluator() -> Any:
    """Fills `found` with the outputs at each point: f(steps, values, outputs, points, found)."""
    table = types.float64[:, ::1]
    steps = numba.from_dtype(STEP)[::1]
    signature = types.void(steps, types.float64[::1], types.int64[::1], table, table)
    return _compiled(numba.njit, _at_points, signature)


@cache
def callbacks() -> tuple[Any, Any]:
    """The two C functions that nutpie wants: the log density, and what to keep of a draw."""
    size, array = types.uint64, types.CPointer(types.float64)
    return (
        _compiled(numba.cfunc, _log_density, types.int64(size, array, array, array, types.voidptr)),
        _compiled(numba.cfunc, _copy, types.int64(size, size, array, array, types.voidptr)),
    )
