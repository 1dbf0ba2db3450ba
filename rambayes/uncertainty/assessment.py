"""How a requirement stands. Every analysis that judges one does so by the rule here."""

from __future__ import annotations

from typing import Literal, Protocol, TypeAlias

from pydantic import BaseModel, ConfigDict, Field

from rambayes import defaults

ROUNDING = 1e-12

Verdict: TypeAlias = Literal["both", "bayesian", "evidence", "neither"]
Standing: TypeAlias = Literal[
    "missed",
    "missed-if-exact",
    "probably-missed",
    "not-judged",
    "not-shown",
    "met-if-exact",
    "believed",
    "probably-met",
    "met",
]
"""From the worst to the best. A requirement of several parts stands as its worst does."""

_MET: dict[Verdict, Standing] = {"both": "met", "bayesian": "probably-met", "evidence": "believed"}


class _Bounds(Protocol):
    @property
    def belief(self) -> float: ...

    @property
    def plausibility(self) -> float: ...


def reaches(support: float | None, confidence: float) -> bool:
    """Masses of 0.6 and 0.3 reach 0.9, though their sum as floats does not."""
    return support is not None and support >= confidence - ROUNDING


def verdict(probability: float | None, belief: float | None, confidence: float) -> Verdict:
    """Under which analyses a requirement is met: its probability or belief reaches `confidence`."""
    if reaches(probability, confidence):
        return "both" if reaches(belief, confidence) else "bayesian"
    return "evidence" if reaches(belief, confidence) else "neither"


class Assessment(BaseModel):
    """The support for one requirement. What an analysis did not or could not give is None.

    `verdict` names the analyses under which it is met, which takes support of `confidence`.
    `standing` also tells a requirement that is missed, because its opposite has that much support,
    from one that is only not shown. Where the inputs are taken as exact, it is all there is.
    Evidence that `hangs_on` parts with no record is shown, but counts for nothing in either.
    Support that was counted over draws has its 95% `intervals`, which must clear the confidence.
    A requirement that is a range runs from `required` `up_to` its other end.
    """

    model_config = ConfigDict(frozen=True, defer_build=True, ser_json_inf_nan="strings")

    required: float
    up_to: float | None = None
    confidence: float = defaults.CONFIDENCE
    probability: float | None = None
    belief: float | None = None
    plausibility: float | None = None
    intervals: dict[str, tuple[float, float]] = Field(default_factory=dict)
    hangs_on: tuple[str, ...] = ()
    verdict: Verdict | None = None
    standing: Standing = "not-judged"

    @classmethod
    def of(
        cls, required: float, confidence: float, probability: float | None, evidence: _Bounds | None
    ) -> Assessment:
        """Judge a requirement by whichever of the two analyses were made."""
        found = cls(
            required=required,
            probability=probability,
            belief=evidence.belief if evidence else None,
            plausibility=evidence.plausibility if evidence else None,
        )
        return found.at(confidence)

    @classmethod
    def if_exact(cls, required: float, low: float, high: float) -> Assessment:
        """With no doubt about the inputs, and only a simulation's noise between the two ends."""
        if low >= required:
            return cls(required=required, standing="met-if-exact")
        return cls(
            required=required, standing="missed-if-exact" if high < required else "not-shown"
        )

    def at(self, confidence: float) -> Assessment:
        """The same support, judged at this confidence."""
        changes: dict[str, object] = {"confidence": confidence}
        if self.probability is not None or self.belief is not None:
            met = verdict(self._least("probability"), self._least("belief"), confidence)
            changes |= {"verdict": met, "standing": _MET.get(met) or self._unmet(confidence)}
        return self.model_copy(update=changes)

    def _unmet(self, confidence: float) -> Standing:
        is_ruled_out = reaches(self._against("plausibility"), confidence)
        if self.probability is None:
            return "missed" if is_ruled_out else "not-shown"
        if reaches(self._against("probability"), confidence):
            return "missed" if is_ruled_out else "probably-missed"
        return "not-shown"

    def _ends(self, name: str) -> tuple[float, float] | None:
        support = getattr(self, name)
        if support is None or (self.hangs_on and name != "probability"):
            return None
        return self.intervals.get(name, (support, support))

    def _least(self, name: str) -> float | None:
        return ends[0] if (ends := self._ends(name)) else None

    def _against(self, name: str) -> float | None:
        return 1 - ends[1] if (ends := self._ends(name)) else None


def needs_more_draws(found: Assessment) -> bool:
    """Whether the requirement would stand otherwise if its support were known to be as counted."""
    sharp = found.model_copy(update={"intervals": {}}).at(found.confidence)
    return sharp.standing != found.standing
