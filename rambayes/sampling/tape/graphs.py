"""Turns a PyTensor graph into a tape.

Whatever depends only on the data is worked out at once, by PyTensor's own NumPy code. Arithmetic on
the parameters is recorded. An operation that only moves numbers about, such as indexing, is done on
the slots that hold them, and so costs nothing later.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np
from pytensor.compile.builders import OpFromGraph
from pytensor.graph.traversal import toposort

from rambayes.results import Floats, Integers
from rambayes.sampling.stack import axis_and_parts
from rambayes.sampling.tape.arithmetic import Arithmetic
from rambayes.sampling.tape.recording import Tape

_REARRANGING = {"DimShuffle", "Reshape", "Subtensor", "AdvancedSubtensor", "AdvancedSubtensor1"}
_UNCHANGING = {"ViewOp", "ScalarFromTensor", "TensorFromScalar", "SpecifyShape"}


@dataclass(frozen=True, eq=False)
class _Varying:
    """An array that depends on the inputs."""

    slots: Integers


def record(outputs: Sequence[Any], shapes: Mapping[Any, tuple[int, ...]]) -> Tape:
    """A tape from the variables in `shapes`, flattened and in that order, to the outputs."""
    sizes = [math.prod(shape) for shape in shapes.values()]
    tape = Arithmetic(sum(sizes))
    known = {
        variable: _Varying(tape.inputs[end - size : end].reshape(shape))
        for (variable, shape), size, end in zip(
            shapes.items(), sizes, accumulate(sizes), strict=True
        )
    }
    with np.errstate(all="ignore"):
        return tape.tape([_slots(tape, value) for value in _walk(tape, outputs, known)])


def by_numpy(outputs: Sequence[Any], values: Mapping[Any, Floats]) -> list[Any]:
    """The outputs at these values of the variables, by PyTensor's own NumPy code alone."""
    with np.errstate(all="ignore"):
        return _walk(Arithmetic(0), outputs, values)


def _walk(tape: Arithmetic, outputs: Sequence[Any], given: Mapping[Any, Any]) -> list[Any]:
    known = dict(given)

    def value(variable: Any) -> Any:
        if variable in known:
            return known[variable]
        return variable.get_value() if hasattr(variable, "get_value") else variable.data

    for node in toposort(outputs, blockers=list(given)):
        inputs = [value(variable) for variable in node.inputs]
        if isinstance(node.op, OpFromGraph):
            inner = dict(zip(node.op.inner_inputs, inputs, strict=True))
            results = _walk(tape, node.op.inner_outputs, inner)
        elif hasattr(node.op, "rng_fn"):
            raise NotImplementedError("The tape does not know random numbers.")
        elif any(isinstance(x, _Varying) for x in inputs):
            results = [_varying(tape, node, inputs)]
        elif type(node.op).__name__ == "CheckParameterValue":
            results = [inputs[0] if all(inputs[1:]) else np.full(np.shape(inputs[0]), -np.inf)]
        else:
            results = _perform(node, inputs)
        known.update(zip(node.outputs, results, strict=True))
    return [value(output) for output in outputs]


def _perform(node: Any, inputs: Sequence[Any]) -> list[Any]:
    storage: list[list[Any]] = [[None] for _ in node.outputs]
    node.op.perform(node, inputs, storage)
    return [cell[0] for cell in storage]


def _slots(tape: Arithmetic, value: Any) -> Integers:
    return value.slots if isinstance(value, _Varying) else tape.constant(value)


def _varying(tape: Arithmetic, node: Any, inputs: list[Any]) -> Any:
    """The output of a node with at least one input that varies."""
    kind = type(node.op).__name__
    scalar = type(getattr(node.op, "scalar_op", None)).__name__
    if kind in ("Shape", "Shape_i"):
        return _perform(node, [inputs[0].slots])[0]
    if scalar == "Second":  # the second input, in the shape of both
        arrays = [x.slots if isinstance(x, _Varying) else x for x in inputs]
        filled = np.broadcast_arrays(*arrays)[1]
        return _Varying(filled) if isinstance(inputs[1], _Varying) else filled
    if kind in _UNCHANGING or (scalar == "Cast" and node.outputs[0].dtype == "float64"):
        return inputs[0]
    if kind == "Elemwise":
        slots = tape.operation(scalar)(*(_slots(tape, x) for x in inputs))
    elif hasattr(node.op, "scalar_op"):
        terms, axes = inputs[0].slots, node.op.axis
        axes = tuple(range(terms.ndim)) if axes is None else axes
        slots = tape.fold(scalar, terms, axes, getattr(node.op.scalar_op, "identity", np.nan))
    else:
        slots = _of_arrays(tape, node, inputs)
    return _Varying(np.asarray(slots))


def _of_arrays(tape: Arithmetic, node: Any, inputs: list[Any]) -> Integers:
    kind, (first, *rest) = type(node.op).__name__, inputs
    fixed_rest = not any(isinstance(x, _Varying) for x in rest)
    if kind in _REARRANGING and fixed_rest:
        return _perform(node, [first.slots, *rest])[0]
    if kind == "Alloc":
        return np.broadcast_to(first.slots, [int(size) for size in rest])
    if kind == "MakeVector":
        return np.array([_slots(tape, x) for x in inputs])
    if kind == "Join":
        axis, parts = axis_and_parts(node.op, inputs)
        return np.concatenate([_slots(tape, x) for x in parts], axis)
    if kind == "CumOp":
        axis, join = node.op.axis, tape.add if node.op.mode == "add" else tape.multiply
        terms = first.slots.ravel() if axis is None else np.moveaxis(first.slots, axis, 0)
        running = np.array(list(accumulate(terms, join)), np.int64).reshape(terms.shape)
        return np.moveaxis(running, 0, axis or 0)
    if kind == "CheckParameterValue":
        valid = tape.multiply(*(_slots(tape, x) for x in rest))
        return tape.switch(valid, _slots(tape, first), tape.constant(-np.inf))
    raise NotImplementedError(f"The tape does not know {node.op}.")
