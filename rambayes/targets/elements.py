"""MTBF, MTTR and Ao targets from time elements and factors (Bae et al. 2024; Na 2022)."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from rambayes import checks, defaults
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.noticing import passes_notices
from rambayes.results import Floats, Notice, Record, Result, listed, note, warning
from rambayes.uncertainty.assessment import Assessment
from rambayes.uncertainty.evidence import Evidence
from rambayes.uncertainty.likelihood import with_open_ends
from rambayes.uncertainty.propagation import propagate
from rambayes.uncertainty.quantity import (
    Comparison,
    Quantity,
    Support,
    Uncertain,
    assessed,
    independence_notices,
    input_notices,
    joint_draws,
)

YEAR = 8760.0
STANDBY = ("ST", "ST1", "ST2")
DOWN = ("TCM", "TPM", "TALDT")
COUNTS = ("CM", "PM")
ELEMENTS = ("OT", "AT", *STANDBY, *DOWN, *COUNTS)

_DRAWS = 20_000
_TINY = 1e-12
_MOST_SHARED = 6

_Values: TypeAlias = Mapping[tuple[object, str], Any]


@dataclass(frozen=True)
class Element:
    """A similar system's hours or count, and the factors whose mean converts it."""

    value: Uncertain
    factors: Sequence[Uncertain] = ()


class Conversion(Record):
    """One element of the record, scaled to a year, and its factor."""

    value: float
    factor: float | None


class TargetsResult(Result):
    """Targets for a year of 8,760 hours. `comparison` is empty if there is nothing to weigh."""

    kind = "targets"
    mtbf: float | None
    mttr: float | None
    availability: float
    elements: dict[str, float]
    record: dict[str, Conversion]
    comparison: dict[str, Comparison]
    seed: int | None

    def _assess(self) -> dict[str, Assessment]:
        return assessed(self.comparison)


@dataclass(frozen=True)
class _Product:
    """An element's yearly value times its mean factor. Below zero, an unknown counts as zero."""

    value: Quantity
    factors: tuple[Quantity, ...]

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return self.value, *self.factors

    def at(self, values: _Values) -> Any:
        value, *factors = (
            q.scale * np.maximum(values.get(q.identity, q.point), 0) for q in self.quantities
        )
        return value * (sum(factors) / len(factors) if factors else 1)


@passes_notices
def set_targets(
    elements: Mapping[str, Element | Uncertain],
    *,
    mtbf: float | None = None,
    mttr: float | None = None,
    availability: float | None = None,
    confidence: float = defaults.CONFIDENCE,
    seed: int | None = None,
) -> TargetsResult:
    """Scale a record to a year, apply its factors, and let standby take the rest of the year.

    MTBF = OT / CM, MTTR = TCM / CM and Ao = up time / 8,760. A record with no standby row is taken
    to be one year long. `mtbf`, `mttr` and `availability` are requirements to weigh.
    """
    required = check_requirements(mtbf, mttr, availability, confidence)
    checks.kind(elements, Mapping, say("elements by name, as read_targets gives"))
    products, notices = _scaled_to_a_year(
        {name: e if isinstance(e, Element) else Element(e) for name, e in elements.items()}
    )
    converted = {name: float(p.at({})) for name, p in products.items() if name not in STANDBY}
    busy = sum(value for name, value in converted.items() if name not in COUNTS)
    if busy > YEAR * (1 + 1e-12):
        raise InputError(
            say(
                "The elements come to {busy:,.1f} hours, which is {busy2:.6g} hours more "
                "than a year of 8,760, and leave no standby time. Lower a value or a "
                "factor.",
                busy=busy,
                busy2=busy - YEAR,
            )
        )
    converted["ST"] = max(0.0, YEAR - busy)
    measures = ["availability"]
    if converted.get("CM"):
        measures[:0] = [m for m, top in (("mtbf", "OT"), ("mttr", "TCM")) if top in converted]
    if missing := sorted(set(required) - set(measures)):
        raise InputError(
            say(
                "To weigh {missing}, give OT, TCM and a CM count above 0.",
                missing=missing[0].upper(),
            )
        )
    points = {name: float(_measure(name, products, {}, {})) for name in measures}

    quantities = [q for product in products.values() for q in product.quantities if q.uncertain]
    seed = checks.seed(seed) if quantities else None
    comparison = {}
    if quantities or required:
        rng = np.random.default_rng(seed)
        draws = joint_draws(quantities, _DRAWS, rng)
        for name in measures:
            comparison[name] = _compare(name, products, draws, required.get(name), confidence, rng)
            notices += _independence_notices(name, products, draws, comparison[name], seed)
        notices += _uncertainty_notices(products, quantities, draws)
    return TargetsResult(
        mtbf=points.get("mtbf"),
        mttr=points.get("mttr"),
        availability=points["availability"],
        elements={name: converted.get(name, 0.0) for name in ELEMENTS if name not in STANDBY[1:]},
        record={
            name: Conversion(
                value=p.value.value,
                factor=None if name in STANDBY else _Product(Quantity(1), p.factors).at({}),
            )
            for name, p in products.items()
        },
        comparison=comparison,
        seed=seed,
        notices=notices,
    )


def check_requirements(
    mtbf: float | None, mttr: float | None, availability: float | None, confidence: float
) -> dict[str, tuple[float, float]]:
    """The range in which each stated requirement wants its measure."""
    checks.probability("confidence", confidence)
    required = {}
    if mtbf is not None:
        checks.positive("mtbf", mtbf)
        required["mtbf"] = (mtbf, np.inf)
    if mttr is not None:
        checks.positive("mttr", mttr)
        required["mttr"] = (-np.inf, mttr)
    if availability is not None:
        checks.probability("availability", availability)
        required["availability"] = (availability, np.inf)
    return required


def _scaled_to_a_year(elements: Mapping[str, Element]) -> tuple[dict[str, _Product], list[Notice]]:
    checks.count(say("The number of elements"), len(elements), least=1)
    values = {name: Quantity.of(element.value) for name, element in elements.items()}
    factors = {name: tuple(map(Quantity.of, element.factors)) for name, element in elements.items()}
    for name in elements:
        checks.one_of(say("An element"), name, ELEMENTS)
        checks.not_negative(name, values[name].value)
        for factor in factors[name]:
            checks.not_negative(say("The factor of {name}", name=name), factor.value)
    if "ST" in elements and ("ST1" in elements or "ST2" in elements):
        raise InputError(say("Give standby either as ST or as ST1 and ST2, not both ways."))
    total, notices = YEAR, []
    if any(name in elements for name in STANDBY):
        total = sum(value.value for name, value in values.items() if name not in COUNTS)
        checks.positive(say("The record's total time"), total)
    if abs(total - YEAR) > 0.5:
        notices.append(
            note(
                "scaled",
                say(
                    "The record covers {total:,.1f} hours, and was scaled to a year of 8,760.",
                    total=total,
                ),
            )
        )
    if any(factor.value != 1 for name in STANDBY for factor in factors.get(name, ())):
        notices.append(
            warning(
                "standby-factor",
                say("The factor on standby has no effect: standby takes what is left of the year."),
            )
        )
    odd = [n for n, own in factors.items() if any(not 0.3 <= f.value <= 10 for f in own)]
    if odd:
        notices.append(
            warning(
                "extreme-factor",
                say(
                    "Check the factor on {names}. A factor multiplies: 10% more is 1.1, "
                    "not 0.1 or 110.",
                    names=listed(odd),
                ),
            )
        )
    ordered = [name for name in ELEMENTS if name in elements]
    return {n: _Product(values[n] * (YEAR / total), factors[n]) for n in ordered}, notices


def _parts(name: str) -> tuple[str, ...]:
    return {"mtbf": ("OT", "CM"), "mttr": ("TCM", "CM"), "availability": DOWN}[name]


def _measure(name: str, products: dict[str, _Product], rising: _Values, falling: _Values) -> Any:
    """A measure, with unknowns from `rising` where they raise it, else from `falling`."""
    if name == "availability":
        down = sum(products[element].at(falling) for element in DOWN if element in products)
        return np.maximum(1 - down / YEAR, 0)
    top, bottom = _parts(name)
    return products[top].at(rising) / np.maximum(products[bottom].at(falling), _TINY)


def _range(
    name: str, products: dict[str, _Product], low: _Values, high: _Values
) -> tuple[Floats, Floats]:
    """The least and the most that a measure can be, with each unknown between its two ends.

    An unknown that is once above and once below the line, such as one factor on both OT and CM, has
    one value in both places. The ratio is monotone in it, so trying its two ends is enough.
    """
    shared = []
    if name != "availability":
        top, bottom = ([q.identity for q in products[part].quantities] for part in _parts(name))
        shared = [key for key in low if top.count(key) == bottom.count(key) == 1][:_MOST_SHARED]
    least, most = np.array(np.inf), np.array(-np.inf)
    for corner in itertools.product((low, high), repeat=len(shared)):
        fixed = {key: ends[key] for key, ends in zip(shared, corner, strict=True)}
        lows, highs = {**low, **fixed}, {**high, **fixed}
        least = np.minimum(least, _measure(name, products, lows, highs))
        most = np.maximum(most, _measure(name, products, highs, lows))
    return least, most


def _inputs_of(name: str, products: dict[str, _Product]) -> list[Quantity]:
    return [q for part in _parts(name) if part in products for q in products[part].quantities]


def _evidence_about(
    name: str,
    products: dict[str, _Product],
    inputs: list[Quantity],
    draws: _Values,
    rng: np.random.Generator,
) -> Evidence:
    return propagate(
        {q.identity: q.evidence for q in inputs if q.evidence},
        {q.identity: draws[q.identity] for q in inputs if q.uncertain and not q.evidence},
        lambda low, high: _range(name, products, low, high),
        rng,
    )


def _compare(
    name: str,
    products: dict[str, _Product],
    draws: _Values,
    required: tuple[float, float] | None,
    confidence: float,
    rng: np.random.Generator,
) -> Comparison:
    inputs = _inputs_of(name, products)
    evidence = _evidence_about(name, products, inputs, draws, rng)
    sample: Floats = np.atleast_1d(_measure(name, products, draws, draws))
    support = required and Support.of(sample, evidence, required, confidence)
    if not all(q.certifies for q in inputs):
        basis = "expected"
        ignorance = {"probability": None, "belief": 0.0, "plausibility": 1.0}
        support = support and support.model_copy(update=ignorance)
    elif any(q.evidence for q in inputs):
        basis = "evidence"
    else:
        basis = "posterior" if any(q.uncertain for q in inputs) else "numbers"
    found = Comparison.of(float(_measure(name, products, {}, {})), sample, evidence, support)
    return with_open_ends(found).model_copy(update={"based_on": basis})


def _independence_notices(
    name: str, products: dict[str, _Product], draws: _Values, found: Comparison, seed: int | None
) -> list[Notice]:
    """Weigh the requirement again, with each input's sources averaged."""
    inputs, support = _inputs_of(name, products), found.requirement
    if support is None or not any(q.averaged for q in inputs):
        return []
    averaged = [replace(q, evidence=q.averaged or q.evidence) for q in inputs]
    evidence = _evidence_about(name, products, averaged, draws, np.random.default_rng(seed))
    belief = Support.of(None, evidence, (support.low, support.high), support.confidence).belief
    measure = "Ao" if name == "availability" else name.upper()
    return independence_notices(measure, support.belief, belief, support.confidence)


def _uncertainty_notices(
    products: dict[str, _Product], quantities: list[Quantity], draws: _Values
) -> list[Notice]:
    notices = input_notices(quantities)
    if "CM" in products and products["CM"].at({}) > 0:
        lowest = {q.identity: q.evidence.low[0] for q in quantities if q.evidence}
        if min(products["CM"].at(lowest), np.min(products["CM"].at(draws))) == 0:
            notices.append(
                warning(
                    "failures-may-be-zero",
                    say(
                        "The inputs allow a year with no failure, where MTBF and MTTR have no "
                        "finite value. Read their medians and lower ends, not their means or "
                        "upper ends."
                    ),
                )
            )
    busy = sum(p.at(draws) for name, p in products.items() if name not in (*STANDBY, *COUNTS))
    if (overfull := np.mean(busy > YEAR * (1 + 1e-12))) > 0.01:
        notices.append(
            warning(
                "overfull-year",
                say(
                    "In {overfull:.0%} of the draws the elements come to more than a year, "
                    "so that much operating time could not be had at this availability.",
                    overfull=overfull,
                ),
            )
        )
    return notices
