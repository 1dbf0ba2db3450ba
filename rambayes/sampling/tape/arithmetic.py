"""PyTensor's operations on single numbers, as steps on a tape.

PyTensor would rewrite a graph for accuracy as it compiled it. The few rewrites that the transforms
of positive numbers and of shares call for are made here. A model must itself use `log1p`, `expm1`
and their like wherever it needs them.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from rambayes.results import Integers
from rambayes.sampling.tape.kernel import Operation
from rambayes.sampling.tape.recording import Recorder


class Arithmetic(Recorder):
    """Every method takes and gives arrays of slots. True is 1, and false is 0."""

    def operation(self, name: str) -> Callable[..., Integers]:
        """The method for the scalar operation whose class has this name in PyTensor."""
        if name in _SINGLE_STEPS:
            return partial(self.step, _SINGLE_STEPS[name])
        if name not in _METHODS:
            raise NotImplementedError(f"The tape does not know {name}.")
        return partial(_METHODS[name], self)

    def add(self, *terms: Integers) -> Integers:
        return reduce(partial(self.step, Operation.ADD), terms)

    def multiply(self, *factors: Integers) -> Integers:
        return reduce(partial(self.step, Operation.MULTIPLY), factors)

    def subtract(self, x: Integers, y: Integers) -> Integers:
        """1 - sigmoid(z) is sigmoid(-z)."""
        if self.equals(x, 1).all() and (of := self.operands(y, Operation.SIGMOID)):
            return np.broadcast_arrays(self.step(Operation.SIGMOID, self.negative(of[0])), x)[0]
        return self.step(Operation.SUBTRACT, x, y)

    def negative(self, x: Integers) -> Integers:
        return self.step(Operation.SUBTRACT, self.constant(0), x)

    def reciprocal(self, x: Integers) -> Integers:
        return self.step(Operation.DIVIDE, self.constant(1), x)

    def log(self, x: Integers) -> Integers:
        """log(exp(z)) is z, and log(sigmoid(z)) is -softplus(-z)."""
        if of := self.operands(x, Operation.EXP):
            return of[0]
        if of := self.operands(x, Operation.SIGMOID):
            return self.negative(self.step(Operation.SOFTPLUS, self.negative(of[0])))
        return self.step(Operation.LOG, x)

    def log1p(self, x: Integers) -> Integers:
        """log1p(-sigmoid(z)) is -softplus(z)."""
        of = self.operands(x, Operation.SUBTRACT)
        if of and self.equals(of[0], 0).all() and self.operands(of[1], Operation.SIGMOID):
            return self.log(self.subtract(self.constant(1), of[1]))
        return self.step(Operation.LOG1P, x)

    def power(self, x: Integers, exponent: Integers) -> Integers:
        """Small whole powers are products, which are far quicker."""
        x, exponent = np.broadcast_arrays(x, exponent)
        for whole in (1, 2, 3):
            if self.equals(exponent, whole).all():
                return self.multiply(*[x] * whole)
            if self.equals(exponent, -whole).all():
                return self.reciprocal(self.multiply(*[x] * whole))
        return self.step(Operation.POWER, x, exponent)

    def minimum(self, x: Integers, y: Integers) -> Integers:
        return self.negative(self.step(Operation.MAXIMUM, self.negative(x), self.negative(y)))

    def clip(self, x: Integers, low: Integers, high: Integers) -> Integers:
        return self.minimum(self.step(Operation.MAXIMUM, x, low), high)

    def is_false(self, x: Integers) -> Integers:
        return self.step(Operation.EQUAL, x, self.constant(0))

    def switch(self, condition: Integers, if_true: Integers, if_false: Integers) -> Integers:
        """Where the condition is a constant, the other branch is never worked out."""
        taken = self.step(Operation.ONLY_IF, if_true, condition)
        either = self.add(taken, self.step(Operation.ONLY_IF, if_false, self.is_false(condition)))
        either = np.where(self.equals(condition, 1), if_true, either)
        return np.where(self.equals(condition, 0), if_false, either)

    def fold(self, name: str, x: Integers, axes: tuple[int, ...], empty: float) -> Integers:
        """A sum, a product or the like, pairwise. Sorting puts equal terms in the same pairs."""
        kept = [size for axis, size in enumerate(x.shape) if axis not in axes]
        if x.size == 0:
            return self.constant(np.full(kept, empty))
        terms = np.sort(np.moveaxis(x, axes, range(len(axes))).reshape(-1, *kept), axis=0)
        while len(terms) > 1:
            paired = len(terms) // 2 * 2
            joined = self.operation(name)(terms[0:paired:2], terms[1:paired:2])
            terms = np.concatenate([joined, terms[paired:]])
        return np.asarray(terms[0])


_SINGLE_STEPS = {
    "TrueDiv": Operation.DIVIDE,
    "Exp": Operation.EXP,
    "Expm1": Operation.EXPM1,
    "Sqrt": Operation.SQRT,
    "Sigmoid": Operation.SIGMOID,
    "Softplus": Operation.SOFTPLUS,
    "Log1mexp": Operation.LOG1MEXP,
    "GammaLn": Operation.GAMMALN,
    "Erfc": Operation.ERFC,
    "Erfcx": Operation.ERFCX,
    "Maximum": Operation.MAXIMUM,
    "OR": Operation.MAXIMUM,
    "LT": Operation.LESS,
    "LE": Operation.AT_MOST,
    "EQ": Operation.EQUAL,
}
_METHODS: dict[str, Callable[..., Integers]] = {
    "Add": Arithmetic.add,
    "Mul": Arithmetic.multiply,
    "AND": Arithmetic.multiply,
    "Sub": Arithmetic.subtract,
    "Neg": Arithmetic.negative,
    "Reciprocal": Arithmetic.reciprocal,
    "Log": Arithmetic.log,
    "Log1p": Arithmetic.log1p,
    "Pow": Arithmetic.power,
    "Minimum": Arithmetic.minimum,
    "Clip": Arithmetic.clip,
    "Invert": Arithmetic.is_false,
    "Switch": Arithmetic.switch,
    "Identity": lambda _, x: x,
    "Sqr": lambda tape, x: tape.multiply(x, x),
    "Abs": lambda tape, x: tape.step(Operation.MAXIMUM, x, tape.negative(x)),
    "Sign": lambda tape, x: tape.switch(
        tape.step(Operation.LESS, x, tape.constant(0)),
        tape.constant(-1),
        tape.is_false(tape.is_false(x)),
    ),
    "GT": lambda tape, x, y: tape.step(Operation.LESS, y, x),
    "GE": lambda tape, x, y: tape.step(Operation.AT_MOST, y, x),
    "NEQ": lambda tape, x, y: tape.is_false(tape.step(Operation.EQUAL, x, y)),
}
