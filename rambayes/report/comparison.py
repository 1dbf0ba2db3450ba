"""The Bayesian road beside the evidence road: the sentence, the tables and the figure."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from rambayes.report import assessment, drawing
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Table
from rambayes.report.wording import Words, chance, likely, number
from rambayes.uncertainty.evidence import Evidence
from rambayes.uncertainty.quantity import Comparison


def support_sentence(t: Words, name: str, value: Comparison, show: Callable[[float], str]) -> str:
    """The verdict on a named value's requirement, if it has one, to follow another sentence."""
    if not ((support := value.requirement) and (found := value.assessment)):
        return ""
    low, high = show(support.low), show(support.high)
    claim = t("{name} between {low} and {high}", name=name, low=low, high=high)
    if support.high == np.inf:
        claim = t("{name} at least {low}", name=name, low=low)
    elif support.low == -np.inf:
        claim = t("{name} at most {high}", name=name, high=high)
    if value.based_on == "expected":
        return t(
            " The requirement ({claim}) cannot be judged, since an input is only a range of "
            "expected values.",
            claim=claim,
        )
    return " " + assessment.sentence(t, claim, found, combined=True)


def range_sentence(
    t: Words, name: str, value: Comparison, show: Callable[[float], str], *, spread: bool = False
) -> str:
    """The two 90% ranges, and where they part. With `spread`, some input had no posterior."""
    bounds = t.span(show(value.bounds.low), show(value.bounds.high))
    if value.based_on == "expected":
        return t(
            "{name}: the inputs' expected values give {span}. No confidence goes with that range, "
            "and the true value may well lie outside it.",
            name=name,
            span=t.span(show(value.expected.low), show(value.expected.high)),
        )
    if (posterior := value.posterior) is None:
        return t("{name}: the evidence allows {bounds} (90%).", name=name, bounds=bounds)
    credible = t.span(show(posterior.low), show(posterior.high))
    if value.based_on != "evidence":
        return t("{name}: the 90% credible interval is {credible}.", name=name, credible=credible)
    slack = (posterior.high - posterior.low) / 20
    why = t("The first lies within the second.")
    if spread:
        why = t("The first is not a separate opinion: it spreads some of the evidence evenly.")
    elif posterior.low < value.bounds.low - slack or posterior.high > value.bounds.high + slack:
        why = t(
            "The credible interval reaches past the evidence, since the two rest on different "
            "assumptions. Plan for the wider one."
        )
    if not value.bounds.low - slack <= value.point <= value.bounds.high + slack:
        why += t(" The point value, {point}, lies outside the evidence.", point=show(value.point))
    return t(
        "{name}: the 90% credible interval is {credible}, and the evidence allows {bounds}. {why}",
        name=name,
        credible=credible,
        bounds=bounds,
        why=why,
    )


def comparison_tables(t: Words, values: Mapping[str, Comparison]) -> list[Table]:
    """Each value three ways, and the support for any requirements."""
    values = {
        name: value for name, value in values.items() if value.based_on in ("evidence", "posterior")
    }

    def of_evidence(value: Comparison, *cells: float) -> list[float | None]:
        return [cell if value.based_on == "evidence" else None for cell in cells]

    headings = (
        t("Point value"),
        t("Posterior median"),
        t("Credible low"),
        t("Credible high"),
        t("Evidence low"),
        t("Evidence high"),
    )
    rows = [
        (
            name,
            v.point,
            *(getattr(v.posterior, k, None) for k in ("median", "low", "high")),
            *of_evidence(v, v.bounds.low, v.bounds.high),
        )
        for name, v in values.items()
    ]
    supports = [
        (
            name,
            *(end if np.isfinite(end) else None for end in (s.low, s.high)),
            s.probability,
            *of_evidence(value, s.belief, s.plausibility),
        )
        for name, value in values.items()
        if (s := value.requirement)
    ]
    level = next((v.requirement.confidence for v in values.values() if v.requirement), None)
    quantity = Column(t("Quantity"))
    title = t("Bayesian beside Dempster-Shafer (90% ranges)")
    return [
        Table(
            "comparison",
            title if any(v.posterior for v in values.values()) else t("90% ranges"),
            [quantity, *(Column(heading, lambda v: number(v, 4)) for heading in headings)],
            rows,
        ),
        Table(
            "requirements",
            t("Support for the requirements"),
            [
                quantity,
                Column(t.within("range", "From")),
                Column(t.within("range", "To")),
                *support_columns(t, level),
            ],
            supports,
        ),
    ]


def support_columns(t: Words, level: float | None = None) -> list[Column]:
    """P, Bel and Pl, never rounded onto the confidence `level`."""
    return [
        Column(t("Probability"), partial(likely, against=level)),
        Column(t("Belief"), partial(chance, against=level)),
        Column(t("Plausibility"), partial(chance, against=level)),
    ]


def comparison_figure(t: Words, key: str, name: str, value: Comparison) -> Figure:
    """The posterior's cumulative curve, in the band between belief and plausibility."""

    def draw(ax: Axes) -> None:
        evidence = Evidence.from_focal(value.focal)
        ends = [evidence.quantile(0.01).low, evidence.quantile(0.99).high, value.point]
        support = value.requirement
        required = [
            end for end in ((support.low, support.high) if support else ()) if np.isfinite(end)
        ]
        ends += [*value.percentiles[:1], *value.percentiles[-1:], *required]
        margin = (max(ends) - min(ends)) / 25 or abs(value.point) / 10 or 1
        x = np.linspace(min(ends) - margin, max(ends) + margin, 500)
        band = t("Belief to plausibility")
        if value.based_on == "evidence":
            ax.fill_between(x, *evidence.cumulative(x), label=band, **drawing.EVIDENCE)
        if value.percentiles:
            levels = (np.arange(len(value.percentiles)) + 0.5) / len(value.percentiles)
            ax.plot(value.percentiles, levels, label=t("Posterior"), **drawing.MAIN)
        ax.axvline(value.point, label=t("Point value"), **drawing.PLAIN)
        for i, end in enumerate(required):
            ax.axvline(end, label=None if i else t("Requirement"), **drawing.MARK)
        ax.set_xlim(x[0], x[-1])
        drawing.finish(ax, drawing.label(name, 60), t("Support for at most this"), percent="y")

    band = t(": the band is what the evidence leaves open.")
    return Figure(key, name + (band if value.based_on == "evidence" else "."), draw)
