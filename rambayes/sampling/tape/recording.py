"""A formula as a list of steps on single numbers, and the means to record one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rambayes.results import Floats, Integers
from rambayes.sampling.tape import kernel
from rambayes.sampling.tape.kernel import LAYOUT, STEP, Operation


@dataclass(frozen=True, eq=False)
class Tape:
    """`values` has a slot for each input, then the constants, then a slot for each step.

    `ties` is the share of steps that were saved because records were equal.
    """

    inputs: int
    steps: Any
    values: Floats
    outputs: Sequence[Integers]
    ties: float

    def at(self, points: Floats) -> list[Floats]:
        """Each output at each row of `points`, which is its first axis."""
        slots = np.concatenate([output.ravel() for output in self.outputs])
        found = np.empty((len(points), len(slots)))
        points = np.ascontiguousarray(points, float)
        kernel.evaluator()(self.steps.copy(), self.values.copy(), slots, points, found)
        parts = np.split(found, np.cumsum([output.size for output in self.outputs])[:-1], axis=1)
        return [p.reshape(len(p), *o.shape) for p, o in zip(parts, self.outputs, strict=True)]

    def memory(self) -> Floats:
        """A copy for one chain to work in, when the one output is a log density."""
        head = np.zeros(1, LAYOUT)
        parts = head.view(float), self.steps.view(float), self.values, self.values
        (output,) = self.outputs
        head[0] = len(self.steps), len(self.values), output.item(), sum(map(len, parts))
        return np.concatenate(parts)


class Recorder:
    """Records steps an array at a time. An array of slots stands for an array of their values.

    A step that repeats is recorded once, so records that tie cost no more than one of them.
    """

    def __init__(self, inputs: int) -> None:
        self.inputs = np.arange(inputs)
        self._steps = np.zeros(0, STEP)
        self._values = np.zeros(0)
        self._count = self._asked = self._tied = 0
        self._batches: list[slice] = []
        self._constants: dict[bytes, Integers] = {}
        self._recorded: dict[tuple[Operation, bytes], Integers] = {}
        self._append(Operation.GIVEN, inputs)
        self._values[:inputs] = np.nan

    def _append(self, operation: Operation, count: int) -> Integers:
        batch = slice(self._count, self._count + count)
        if batch.stop > len(self._steps):
            self._steps = np.concatenate([self._steps, np.zeros(batch.stop, STEP)])
            self._values = np.concatenate([self._values, np.full(batch.stop, np.nan)])
        self._steps["operation"][batch] = operation
        self._count = batch.stop
        if operation != Operation.GIVEN:
            self._batches.append(batch)
        return np.arange(batch.start, batch.stop)

    def constant(self, values: Any) -> Integers:
        """Slots that hold these numbers."""
        distinct, places = np.unique(np.asarray(values, float), return_inverse=True)
        if (key := distinct.tobytes()) not in self._constants:
            self._constants[key] = slots = self._append(Operation.GIVEN, len(distinct))
            self._values[slots] = distinct
        return np.asarray(self._constants[key][places]).reshape(np.shape(values))

    def equals(self, slots: Integers, number: float) -> Any:
        """Which of the slots are constants with this value."""
        return self._values[slots] == number

    def operands(self, slots: Integers, operation: Operation) -> tuple[Integers, Integers] | None:
        """What the slots were made from, if all were made by this operation."""
        steps = self._steps[slots.ravel()].reshape(slots.shape)
        if (steps["operation"] != operation).any():
            return None
        return steps["left"].astype(np.int64), steps["right"].astype(np.int64)

    def step(self, operation: Operation, left: Integers, right: Integers | None = None) -> Integers:
        """The operation on each element, or on each pair of elements after broadcasting."""
        left, right = np.broadcast_arrays(left, left if right is None else right)
        result = self._shortcuts(operation, left, right)
        if (needed := result < 0).any():
            pairs, places = np.unique(left[needed] << 32 | right[needed], return_inverse=True)
            self._asked += len(places)
            self._tied += len(places) - len(pairs)
            if (key := (operation, pairs.tobytes())) not in self._recorded:
                self._recorded[key] = slots = self._append(operation, len(pairs))
                self._steps["left"][slots], self._steps["right"][slots] = np.divmod(pairs, 2**32)
            result[needed] = self._recorded[key][places]
        return result

    def _shortcuts(self, operation: Operation, left: Integers, right: Integers) -> Integers:
        """The slot that already holds each result, as for x + 0, x * 1 or x * 0; otherwise -1."""
        result = np.full(left.shape, -1)
        for one, other in ((left, right), (right, left)):
            if operation == Operation.ADD:
                result = np.where(self.equals(one, 0), other, result)
            elif operation == Operation.MULTIPLY:
                result = np.where(self.equals(one, 1), other, result)
                result = np.where(self.equals(one, 0), one, result)
        return result

    def tape(self, outputs: Sequence[Integers]) -> Tape:
        """The steps that these outputs need, and no others."""
        steps, needed = self._steps[: self._count], np.zeros(self._count, bool)
        for slots in (self.inputs, *outputs):
            needed[slots] = True
        for batch in reversed(self._batches):
            used = steps[batch][needed[batch]]
            needed[used["left"]] = needed[used["right"]] = True
        given = steps["operation"] == Operation.GIVEN
        order = np.concatenate([np.flatnonzero(needed & given), np.flatnonzero(needed & ~given)])
        place = np.zeros(self._count, np.int64)
        place[order] = np.arange(len(order))
        kept = steps[needed & ~given]
        kept["left"], kept["right"] = place[kept["left"]], place[kept["right"]]
        placed = [np.asarray(place[slots]) for slots in outputs]
        ties = self._tied / max(self._asked, 1)
        return Tape(len(self.inputs), kept, self._values[order], placed, ties)
