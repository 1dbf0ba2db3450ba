"""A number that may be uncertain, and what the Bayesian and the evidence road each say of it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.results import Bounds, Floats, Notice, Record, Result, Summary, note, warning
from rambayes.uncertainty.assessment import ROUNDING, Assessment, reaches
from rambayes.uncertainty.evidence import Evidence, Focal

POOR_FIT = "poor-fit"
NO_CONFIDENCE = "not-a-confidence-statement"
STORED_FOCAL_ELEMENTS = 200


@dataclass(frozen=True, eq=False)
class _Origin:
    """Stands for an object by identity, and keeps it alive so that no other takes its place."""

    source: object

    def __hash__(self) -> int:
        return id(self.source)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Origin) and other.source is self.source


@dataclass(frozen=True, eq=False)
class Quantity:
    """A point value, with posterior draws, a body of evidence, both or neither.

    Quantities with the same `origin` come from one fit, so their draws are paired. The value is
    `scale` times all of these, which lets a scaled copy still be known as the same unknown.
    `doubts` are the warnings of the result that it comes from, and `source` is that result's name.
    Evidence combined from independent sources has their `averaged` evidence beside it.
    """

    point: float
    draws: Floats | None = None
    evidence: Evidence | None = None
    origin: object = field(default_factory=object)
    key: str = ""
    scale: float = 1.0
    source: str = ""
    doubts: tuple[Notice, ...] = ()
    averaged: Evidence | None = None

    @classmethod
    def of(cls, value: Uncertain) -> Quantity:
        """Take a number, an array of posterior draws or a body of evidence as a quantity."""
        if isinstance(value, Quantity):
            return value
        if isinstance(value, Evidence):
            ends = value.mean()
            return cls((ends.low + ends.high) / 2, evidence=value, origin=_Origin(value))
        if np.asarray(value).dtype.kind not in "iuf":
            raise InputError(
                say(
                    "A value is a number, draws, Evidence or a result's quantity(), but "
                    "this is {name}.",
                    name=type(value).__name__,
                )
            )
        if np.ndim(value):
            return cls(float(np.mean(value)), draws=np.ravel(value), origin=_Origin(value))
        return cls(float(value))

    def __mul__(self, factor: float) -> Quantity:
        checks.positive(say("A multiplier"), factor)
        return replace(self, scale=self.scale * factor)

    __rmul__ = __mul__

    @property
    def value(self) -> float:
        """The scaled point value."""
        return self.scale * self.point

    @property
    def identity(self) -> tuple[object, str]:
        """Equal for all uses of the same unknown."""
        return self.origin, self.key

    @property
    def uncertain(self) -> bool:
        """Whether there is more to it than the point value."""
        return self.draws is not None or self.evidence is not None

    @property
    def poor_fit(self) -> bool:
        """Whether it rests on a fit that failed its sampling checks."""
        return any(doubt.code == POOR_FIT for doubt in self.doubts)

    @property
    def certifies(self) -> bool:
        """False for a range that says nothing of how sure it is. No verdict may rest on one."""
        return all(doubt.code != NO_CONFIDENCE for doubt in self.doubts)


Uncertain: TypeAlias = "float | Floats | Evidence | Quantity"


def spread_evenly(size: int, rng: np.random.Generator) -> Floats:
    """Uniform numbers in random order, one from each of so many equal slices."""
    return (rng.permutation(size) + rng.random(size)) / size


def joint_draws(
    quantities: Iterable[Quantity], size: int, rng: np.random.Generator
) -> dict[tuple[object, str], Floats]:
    """Unscaled draws by identity: paired within an origin, and independent across origins.

    Evidence with no posterior gives draws from its pignistic distribution.
    """
    places: dict[object, Floats] = {}
    drawn = {}
    for quantity in {q.identity: q for q in quantities}.values():
        if quantity.draws is None:
            body = quantity.evidence or Evidence.of([(quantity.point, quantity.point, 1)])
            drawn[quantity.identity] = body.pignistic_draws(size, rng)
            continue
        if quantity.origin not in places:
            places[quantity.origin] = spread_evenly(size, rng)
        chosen = (places[quantity.origin] * len(quantity.draws)).astype(int)
        drawn[quantity.identity] = quantity.draws[chosen]
    return drawn


def input_notices(quantities: Collection[Quantity]) -> list[Notice]:
    """What a result must say of its inputs: their doubts by name, and a road that one lacks."""
    inherited = (
        warning(
            doubt.code, say("From the input {name!r}: {doubt}", name=q.source, doubt=doubt.text)
        )
        for q in quantities
        for doubt in q.doubts
    )
    notices = list(dict.fromkeys(inherited))
    if any(q.draws is None and q.evidence is not None for q in quantities):
        notices.append(
            note(
                "pignistic-input",
                say(
                    "An input has evidence but no posterior. For P, each of its masses is "
                    "spread evenly over its interval."
                ),
            )
        )
    if {bool(q.evidence) for q in quantities if q.uncertain} == {True, False}:
        notices.append(
            note(
                "posterior-input",
                say(
                    "An input has a posterior but no evidence, so belief and plausibility "
                    "rest on that posterior too."
                ),
            )
        )
    return notices


def independence_notices(
    claim: str, belief: float, if_averaged: float, confidence: float
) -> list[Notice]:
    """A warning if belief reaches the confidence, but would not with the sources averaged."""
    if not reaches(belief, confidence) or reaches(if_averaged, confidence):
        return []
    text = say(
        "The verdict on {claim} holds only if the sources are independent. If they share their "
        "information, they should be averaged, and the belief is then {belief:.1%}.",
        claim=claim,
        belief=if_averaged,
    )
    return [warning("needs-independence", text)]


class QuantitySource(Result):
    """A result whose numbers can feed another analysis."""

    def quantities(self) -> dict[str, Quantity]:
        """Every quantity on offer, by key."""
        raise NotImplementedError

    def quantity(self, key: str | None = None) -> Quantity:
        """One quantity, with its uncertainty and this result's warnings; the first by default."""
        offered = offered_by(self, self.kind)
        if not offered:
            raise InputError(say("This result has no number to offer."))
        key = next(iter(offered)) if key is None else key
        checks.one_of(say("The quantity"), key, offered)
        return offered[key]

    def _bears_on(self, notice: Notice, key: str) -> bool:
        """Whether one of this result's warnings is a reason to doubt one of its quantities."""
        return True


def offered_by(result: QuantitySource, name: str) -> dict[str, Quantity]:
    """A result's quantities as inputs to another, each with the warnings that bear on it."""
    origin, offered = _Origin(result), {}
    warnings = [notice for notice in result.notices if notice.level == "warning"]
    for key, quantity in result.quantities().items():
        doubts = (*quantity.doubts, *(w for w in warnings if result._bears_on(w, key)))
        offered[key] = replace(quantity, origin=origin, key=key, source=name, doubts=doubts)
    return offered


class Support(Record):
    """The support for a requirement that the value lie between `low` and `high`."""

    low: float
    high: float
    confidence: float
    probability: float | None
    belief: float
    plausibility: float

    @classmethod
    def of(
        cls,
        draws: Floats | None,
        evidence: Evidence,
        within: tuple[float, float],
        confidence: float,
        *,
        closed: bool = True,
    ) -> Support:
        """Weigh a requirement on both roads."""
        low, high = within
        if closed:  # 3,000 * 1.15 / 10 meets a requirement of 345
            low, high = low - ROUNDING * abs(low), high + ROUNDING * abs(high)
        chance = None
        if draws is not None:
            chance = np.mean((draws >= low if closed else draws > low) & (draws <= high))
        return cls(
            low=within[0],
            high=within[1],
            confidence=confidence,
            probability=chance,
            belief=evidence.belief(low, high, closed=closed),
            plausibility=evidence.plausibility(low, high, closed=closed),
        )


class Comparison(Record):
    """One value three ways: the papers' point, the posterior, and the bounds of the evidence.

    `percentiles` are the posterior's at 0.5%, 1.5%, ... 99.5%, and `focal` is the evidence,
    coarsened outward if it is large. Unless it is `based_on` evidence, the bounds only repeat the
    posterior, or the point. Where an input is only an `expected` range, no range here has a
    confidence, and the support for a requirement is that of ignorance.
    """

    point: float
    posterior: Summary | None
    percentiles: tuple[float, ...]
    bounds: Bounds
    expected: Bounds
    focal: tuple[Focal, ...]
    requirement: Support | None = None
    based_on: Literal["evidence", "posterior", "numbers", "expected"] = "evidence"

    @classmethod
    def of(
        cls, point: float, draws: Floats | None, evidence: Evidence, support: Support | None = None
    ) -> Comparison:
        """Summarise both roads."""
        levels = (np.arange(100) + 0.5) / 100
        return cls(
            point=point,
            posterior=None if draws is None else Summary.of(draws),
            percentiles=() if draws is None else np.quantile(draws, levels).tolist(),
            bounds=evidence.bounds(),
            expected=evidence.mean(),
            focal=evidence.coarsened(STORED_FOCAL_ELEMENTS).focal,
            requirement=support,
        )

    @property
    def assessment(self) -> Assessment | None:
        """How its requirement stands, by the analyses that its inputs allow."""
        if (support := self.requirement) is None:
            return None
        required, *up_to = [end for end in (support.low, support.high) if np.isfinite(end)] or [0]
        found = Assessment(required=required, up_to=up_to[0] if up_to else None)
        if self.based_on == "numbers":
            standing = "met-if-exact" if support.probability else "missed-if-exact"
            return found.model_copy(update={"standing": standing})
        shown = {
            "evidence": {"probability", "belief", "plausibility"},
            "posterior": {"probability"},
            "expected": set(),
        }[self.based_on]
        return found.model_copy(update=support.model_dump(include=shown)).at(support.confidence)

    def quantity(self, draws: Floats | None) -> Quantity:
        """This value as an input to another analysis."""
        return Quantity(self.point, draws, Evidence.from_focal(self.focal))


def assessed(values: Mapping[str, Comparison]) -> dict[str, Assessment]:
    """The assessments of those values that have a requirement."""
    return {name: found for name, value in values.items() if (found := value.assessment)}
