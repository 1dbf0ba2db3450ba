"""What a user asks of a model, checked against the model before anything is sampled."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from rambayes import checks
from rambayes.errors import InputError, suggestion
from rambayes.language import say
from rambayes.sampling.density import Density, Potentials
from rambayes.sampling.evaluation import flattened

MOST_ANSWERS = 50


class Asked(NamedTuple):
    """The number at a `place` in a `variable`, flattened, and the range to lie `within`."""

    variable: str
    place: int
    within: tuple[float, float] | None = None


def asked_of(
    model: Any, answers: Iterable[str], at_least: Mapping[str, float], at_most: Mapping[str, float]
) -> dict[str, Asked]:
    """Each number by its name. An array stands for all its numbers."""
    for limits in (at_least, at_most):
        checks.kind(limits, Mapping, say("requirements by name, as in {{'mtbf': 900}}"))
    if not model.free_RVs:
        raise InputError(say("The model has no unknown to fit."))
    density = Density(model)
    at_start = density.variables(flattened(density.start)[None])
    arrays = {name: _numbers(model, name, values.shape[1:]) for name, values in at_start.items()}
    known = arrays | {key: {key: one} for each in arrays.values() for key, one in each.items()}

    asked: dict[str, Asked] = {}
    for name in (*answers, *at_least, *at_most):
        checks.kind(name, str, say("each answer's name in the model, as text"))
        if name not in known:
            raise InputError(
                say(
                    "The model has no unknown named {name!r}. {hint} To ask for a number that "
                    "follows from the unknowns, name it with pm.Deterministic.",
                    name=name,
                    hint=suggestion(name, known if "[" in name else arrays),
                )
            )
        asked |= known[name]
    checks.count(say("The number of answers"), len(asked), least=1, most=MOST_ANSWERS)
    for name in {**at_least, **at_most}:
        if name not in asked:
            raise InputError(
                say(
                    "A requirement is on one number, but {name} is an array. Name one of it, such "
                    "as {first!r}.",
                    name=name,
                    first=next(iter(known[name])),
                )
            )
        asked[name] = asked[name]._replace(within=_range(name, at_least, at_most))
    return asked


def check_potentials(model: Any, potentials: Potentials) -> None:
    """Require each name to be one of the model's potentials, and each role to be known."""
    checks.kind(potentials, Mapping, say("potentials by name, as in {{'NAME': 'likelihood'}}"))
    for name, role in potentials.items():
        checks.one_of(say("A potential's name"), name, [p.name for p in model.potentials])
        checks.one_of(say("The potential {name}", name=name), str(role), ("likelihood", "prior"))


def _numbers(model: Any, name: str, shape: tuple[int, ...]) -> dict[str, Asked]:
    """Named as ArviZ names them: `rate[A]` by the model's labels, or `rate[0]` without any."""
    if not shape:
        return {name: Asked(name, 0)}
    dims = dict(enumerate(model.named_vars_to_dims.get(name, ())))
    labels = [model.coords.get(dims.get(axis)) or range(size) for axis, size in enumerate(shape)]
    return {
        f"{name}[{', '.join(map(str, each))}]": Asked(name, place)
        for place, each in enumerate(itertools.product(*labels))
    }


def _range(
    name: str, at_least: Mapping[str, float], at_most: Mapping[str, float]
) -> tuple[float, float]:
    for end in (limits[name] for limits in (at_least, at_most) if name in limits):
        if not isinstance(end, numbers.Real) or not math.isfinite(end):
            raise InputError(
                say(
                    "The requirement on {name} must be a finite number, but is {value!r}.",
                    name=name,
                    value=end,
                )
            )
    low, high = float(at_least.get(name, -np.inf)), float(at_most.get(name, np.inf))
    if low >= high:
        raise InputError(
            say(
                "{name} is to be at least {low:g} and at most {high:g}, which leaves no range.",
                name=name,
                low=low,
                high=high,
            )
        )
    return low, high
