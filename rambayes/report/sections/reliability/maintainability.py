"""The MTTR, and the time within which most repairs end."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from rambayes.language import plural
from rambayes.reliability.maintainability.analysis import DOUBTFUL_P_VALUE, FEW_REPAIRS
from rambayes.reliability.maintainability.classical import LogTimes
from rambayes.reliability.maintainability.results import MttrResult
from rambayes.report import assessment, comparison, drawing, shared
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import Words, given, given_percent, number
from rambayes.results import TAILS
from rambayes.uncertainty.assessment import reaches
from rambayes.uncertainty.quantity import Comparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHARES_MARKED = (0.001, 0.01, 0.05, 0.2, 0.5, 0.8, 0.9, 0.95, 0.99, 0.999)
_BAND_POINTS = 25
_TIMES = ("point", "percentiles", "low", "high", "median", "mean")


def section(result: MttrResult, t: Words) -> Section:
    """Any verdicts, the estimates, the classical bounds, and whether the lognormal fits."""
    names = _names(result, t)
    values = {
        f"{names[key]} ({t.of(result.unit.label)})": _in_unit(result, result.comparison[key])
        for key in ("mttr", "mmax")
    }
    return Section(
        t("Repair times"),
        "sampled" if result.diagnostics else "exact",
        [_verdicts(result, t), _estimates(result, t), _classical(result, t), _check(result, t)],
        [_estimates_table(result, t), *comparison.comparison_tables(t, values)],
        [
            Figure(
                "probability",
                t("Probability plot. Where the distribution fits, the points follow its line."),
                partial(_probability_plot, result=result, t=t),
            ),
            *(
                comparison.comparison_figure(t, key, name, value)
                for key, (name, value) in zip(("mttr", "mmax"), values.items(), strict=True)
            ),
        ],
        [
            t(
                "Repair times are lognormal. The repairs timed are independent, and each kind is "
                "as frequent among them as it will be in service."
            ),
            shared.likelihood_belief(t),
        ],
    )


def _names(result: MttrResult, t: Words) -> dict[str, str]:
    return {
        "mttr": "MTTR",
        "mmax": t("Mmax at {share}", share=given_percent(result.percentile)),
        "median": t("Median"),
        "repair_shape": t("Spread of the logarithm (no unit)"),
    }


def _time(result: MttrResult, hours: float, t: Words, digits: int = 3) -> str:
    return t.of(result.unit.after(number(hours / result.unit.size, digits)))


def _in_unit(result: MttrResult, value: Comparison) -> Comparison:
    """A comparison of hours, in the table's own unit."""

    def converted(key: str, item: Any) -> Any:
        if isinstance(item, dict):
            return {inner: converted(inner, each) for inner, each in item.items()}
        if isinstance(item, tuple):
            return [converted(key, each) for each in item]
        return item / result.unit.size if key in _TIMES else item

    return Comparison(**converted("", value.model_dump()))


def _claims(result: MttrResult, t: Words) -> dict[str, str]:
    claims, share = {}, given_percent(result.percentile)
    for key, required in _allowed(result).items():
        most = t.of(result.unit.after(given(required / result.unit.size)))
        claims[key] = t("MTTR at most {most}", most=most)
        if key == "mmax":
            claims[key] = t("{share} of repairs within {most}", share=share, most=most)
    return claims


def _verdicts(result: MttrResult, t: Words) -> str:
    """Both in the headline, so that one which is met cannot hide the other."""
    found = result.assessments
    return " ".join(assessment.sentence(t, c, found[key]) for key, c in _claims(result, t).items())


def _allowed(result: MttrResult) -> dict[str, float]:
    return {key: found.required for key, found in result.assessments.items()}


def _estimates(result: MttrResult, t: Words) -> str:
    return t(
        "From {repairs}, the MTTR is estimated at {mttr}, and {share} of repairs end within "
        "{mmax}.",
        repairs=plural(len(result.hours), "repair"),
        mttr=_time(result, result.mle.mttr, t),
        share=given_percent(result.percentile),
        mmax=_time(result, result.mle.mmax, t),
    )


def _classical(result: MttrResult, t: Words) -> str:
    sentence = t(
        "The classical upper bounds, each at {level} confidence, are {mttr} for the MTTR and "
        "{mmax} for that time, Mmax.",
        level=given_percent(result.confidence),
        mttr=_time(result, result.classical.mttr_high, t, digits=4),
        mmax=_time(result, result.classical.mmax_high, t, digits=4),
    )
    for key, claim in _claims(result, t).items():
        found = result.assessments[key]
        if getattr(result.classical, f"{key}_high") > found.required:
            sentence += t(" The classical test does not show {claim}.", claim=claim)
        elif reaches(found.belief, result.confidence):
            sentence += t(" The classical test shows {claim}.", claim=claim)
        else:
            sentence += t(
                " The classical test, which asks less than this belief, shows {claim}.", claim=claim
            )
    return sentence


def _check(result: MttrResult, t: Words) -> str:
    """Where the lognormal is rejected or cannot be checked, a warning says so."""
    sentences = []
    if result.check.p_value >= DOUBTFUL_P_VALUE and len(result.hours) >= FEW_REPAIRS:
        p = f"{result.check.p_value:.2f}"
        sentences.append(t("The times do not contradict a lognormal (p = {p}).", p=p))
    if most := _allowed(result).get("mmax"):
        sentences.append(
            t(
                "Of the {all:,} repairs, {count:,} took longer than {most}.",
                all=len(result.hours),
                count=sum(hours > most * (1 + 1e-12) for hours in result.hours),
                most=t.of(result.unit.text(most)),
            )
        )
    return " ".join(sentences)


def _estimates_table(result: MttrResult, t: Words) -> Table:
    own = {"mttr": result.check.mttr, "mmax": result.check.mmax, "median": np.median(result.hours)}
    rows = []
    for key, name in _names(result, t).items():
        bounds, size = result.bounds[key], result.unit.size if key in own else 1
        classical = getattr(result.classical, f"{key}_high", None)
        values = getattr(result.mle, key), bounds.low, bounds.high, classical, own.get(key)
        rows.append((name, *(value and float(value / size) for value in values)))
    columns = [
        Column(t("Quantity")),
        *shared.range_columns(t, t("Estimate"), 90),
        Column(t("Classical upper bound")),
        Column(t("The data alone")),
    ]
    title = t("The lognormal fit in {unit}, with likelihood-ratio bounds", unit=result.unit.label)
    return Table("estimates", title, columns, rows)


def _probability_plot(ax: Axes, result: MttrResult, t: Words) -> None:
    """The points are at Benard's median ranks, and the band is that of the tolerance limits."""
    size, hours = result.unit.size, np.sort(result.hours)
    heights = special.ndtri((np.arange(len(hours)) + 0.7) / (len(hours) + 0.4))
    at_mmax = special.ndtri(result.percentile)
    z = np.linspace(heights[0] - 0.3, max(heights[-1], at_mmax) + 0.3, _BAND_POINTS)
    logs = LogTimes.of(hours)
    low, high = (
        np.array([logs.percentile_high(share, tail) for share in special.ndtr(z)]) for tail in TAILS
    )
    ax.fill_betweenx(z, low / size, high / size, label=t("90% bounds"), **drawing.BAND)
    line = result.mle.median * np.exp(result.mle.repair_shape * z)
    ax.plot(line / size, z, label=t("Best fit"), **drawing.MAIN)
    ax.plot(hours / size, heights, "o", color="black", markersize=3.5, label=t("The data alone"))
    shown = [hours[0], hours[-1], line[0], line[-1]]
    if most := _allowed(result).get("mmax"):
        ax.plot(most / size, at_mmax, "D", color=drawing.GREEN, label=t("Requirement"))
        shown.append(most)
    ax.set_yticks(special.ndtri(_SHARES_MARKED), [given_percent(s) for s in _SHARES_MARKED])
    ax.set(xlim=(min(shown) / size / 1.3, max(shown) / size * 1.3), ylim=(z[0], z[-1]))
    shared.logarithmic(ax)
    x = t("Repair time ({unit})", unit=result.unit.label)
    drawing.finish(ax, x, t("Share of repairs ended"))
