"""PyTensor graphs at many points. A point is all of the inputs, flattened into one vector.

An `example` has a value of each input, and so gives their order and their shapes.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from rambayes.results import Floats
from rambayes.sampling import stack
from rambayes.sampling.shortcut import by_tape


def flattened(example: Mapping[Any, Floats]) -> Floats:
    """The example as a point."""
    return np.concatenate([np.ravel(value) for value in example.values()]).astype(float)


def replaced(outputs: Sequence[Any], replacements: Mapping[Any, Any]) -> list[Any]:
    """The graphs, with some of their variables replaced.

    It takes two steps, since `clone_replace` would put in copies of the new variables, and
    `graph_replace` can fail where one of the old is another's parent.
    """
    from pytensor.graph.replace import clone_replace, graph_replace

    blanks = {old: old.type() for old in replacements}
    emptied = clone_replace(list(outputs), blanks)
    filled = {blanks[old]: new for old, new in replacements.items()}
    found = graph_replace(emptied, filled, strict=False)
    return [filled.get(before, after) for before, after in zip(emptied, found, strict=True)]


def at_point(outputs: Sequence[Any], example: Mapping[Any, Floats], point: Any) -> list[Any]:
    """The graphs in terms of a symbolic point."""
    parts, used = {}, 0
    for variable, value in example.items():
        part = point[used : used + value.size].reshape(value.shape).astype(variable.dtype)
        parts[variable] = variable.type.filter_variable(part)
        used += value.size
    return replaced(outputs, parts)


def evaluator(
    outputs: Sequence[Any], example: Mapping[Any, Floats], *, compiled: bool = False
) -> Callable[[Floats], list[Floats]]:
    """A function from points, a row each, to each output with the points along its first axis.

    Have it `compiled` if it will see many more points than a fit has draws.
    """
    if on_tape := by_tape("evaluator", outputs, example):
        return on_tape
    pm = stack.pymc()
    from pytensor.tensor import dvector

    point, mode = dvector(), "NUMBA" if compiled else stack.numpy_mode()
    with stack.without_c():
        graphs = at_point(outputs, example, point)
        function = pm.compile([point], graphs, mode=mode, on_unused_input="ignore")
        function(flattened(example))  # Numba compiles at the first call
    function.trust_input = True

    def at(points: Floats) -> list[Floats]:
        with np.errstate(all="ignore"):
            found = [function(row) for row in np.ascontiguousarray(points, float)]
        return [np.array(output, float) for output in zip(*found, strict=True)]

    return at


def evaluate(outputs: Sequence[Any], draws: Mapping[Any, Floats]) -> list[Floats]:
    """The outputs for each draw of some variables. Draws lie along the first axis."""
    example = {variable: np.asarray(values[0]) for variable, values in draws.items()}
    points = np.hstack([values.reshape(len(values), -1) for values in draws.values()])
    return evaluator(outputs, example)(points)
