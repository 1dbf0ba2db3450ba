"""A life, and what a repair does to it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from rambayes.language import plural
from rambayes.reliability.repairs.results import RepairFit, RepairsResult
from rambayes.report import assessment, comparison, drawing, shared
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import Words, chance, given, number
from rambayes.results import TAILS
from rambayes.units import unit_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RULED_OUT = float(np.exp(-(special.ndtri(TAILS[1]) ** 2) / 2))
"""The plausibility at the ends of the 90% likelihood-ratio bounds."""
_EFFECT_BINS = 20


def section(result: RepairsResult, t: Words) -> Section:
    """Any verdict, the three numbers, and how little the record may fix the third."""
    names = _names(result, t)
    values = {names[key]: value for key, value in result.comparison.items()}
    return Section(
        t("Life and the effect of repairs"),
        "sampled" if result.posterior else "exact",
        [*_verdicts(result, t), _life(result, t), _effect(result, t), _extremes(result, t)],
        [
            _estimates_table(result, t),
            _models_table(result, t),
            *comparison.comparison_tables(t, values),
        ],
        [
            Figure(
                "effect",
                t("How well each repair effect fits. The record allows all above the level line."),
                lambda ax: _effect_figure(ax, result, t),
            ),
            Figure(
                "failures",
                t("The failures seen, and those that each model expects given the repairs so far."),
                lambda ax: _failures_figure(ax, result, t),
            ),
            comparison.comparison_figure(
                t, "current-mtbf", names["current_mtbf"], result.comparison["current_mtbf"]
            ),
        ],
        [
            t(
                "Lives are Weibull, and each repair removes the same share of the unit's whole age "
                "(Kijima's second model), as in the simulator. All the systems are of one design."
            ),
            t(
                "All the time on record is taken as running time. An overhaul makes a unit as "
                "new, and other preventive maintenance has no effect."
            ),
            shared.likelihood_belief(t),
        ],
    )


def _names(result: RepairsResult, t: Words) -> dict[str, str]:
    unit = unit_name(result.unit)
    return {
        "mtbf": t("Mean life when new ({unit})", unit=unit),
        "current_mtbf": t("MTBF now ({unit})", unit=unit),
        "shape": t("Weibull shape"),
        "repair_effect": t("Repair effect"),
    }


def _verdicts(result: RepairsResult, t: Words) -> list[str]:
    """The units in service come first, since a new one's life flatters a unit that wears."""
    words = {"goal": given(result.required_mtbf or 0), "unit": unit_name(result.unit)}
    claims = {
        "current_mtbf": t("MTBF after the latest repair at least {goal} {unit}", **words),
        "mtbf": t("a new unit's mean life at least {goal} {unit}", **words),
    }
    found = result.assessments
    return [assessment.sentence(t, claim, found[key]) for key, claim in claims.items() if found]


def _bounded(result: RepairsResult, key: str, t: Words) -> str:
    """An estimate with its likelihood-ratio bounds."""
    show, bounds = _share if key == "repair_effect" else number, result.bounds[key]
    span = t.span(show(bounds.low), show(bounds.high))
    return t("{value} (90% bounds {span})", value=show(getattr(result.mle, key)), span=span)


def _share(effect: float) -> str:
    """Two decimals, but a small effect keeps two digits, since it adds up over many repairs."""
    return number(effect, 2) if 1e-4 <= effect < 0.1 else f"{effect:.2f}"


def _life(result: RepairsResult, t: Words) -> str:
    shape = result.bounds["shape"]
    meaning = t("which does not show that age matters")
    if shape.low > 1:
        meaning = t("so it fails more as it ages")
    elif shape.high < 1:
        meaning = t("so it fails less as it ages, and a repair that renews it does harm")
    return t(
        "From {failures}, a new unit's mean life in {unit} is {life}. Its Weibull shape is "
        "{shape}, {meaning}. The MTBF now, from the latest repair to the next failure, is "
        "{current}.",
        failures=plural(result.failures, "failure"),
        unit=unit_name(result.unit),
        life=_bounded(result, "mtbf", t),
        shape=_bounded(result, "shape", t),
        meaning=meaning,
        current=_bounded(result, "current_mtbf", t),
    )


def _effect(result: RepairsResult, t: Words) -> str:
    bounds = result.bounds["repair_effect"]
    sentence = t(
        "The repair effect, which is the share of its age that a repair takes off a unit, is "
        "estimated at {effect}.",
        effect=_bounded(result, "repair_effect", t),
    )
    if min(result.profile.plausibility) >= _RULED_OUT:
        sentence += t(" The record does not fix it at all: every value fits.")
    else:
        share = f"{max(bounds.high - bounds.low, 0.01):.0%}"
        sentence += t(" The record leaves {share} of its range, from 0 to 1, open.", share=share)
    if result.constant_rate.plausibility >= _RULED_OUT:
        sentence += t(" A constant failure rate fits too, and then a repair has no effect to find.")
    if rivals := [fit for fit in result.other_maxima if fit.plausibility >= _RULED_OUT]:
        sentence += t(
            " The likelihood has other maxima, nearly as high, at {others}.",
            others=", ".join(_share(fit.repair_effect or 0) for fit in rivals),
        )
    if result.overhauls:
        sentence += t(
            " Each overhaul ({count:,} in all) was taken to make its unit as new.",
            count=result.overhauls,
        )
    return sentence


def _extremes(result: RepairsResult, t: Words) -> str:
    def standing(fit: RepairFit) -> str:
        if fit.plausibility < _RULED_OUT:
            return t("ruled out at 90% confidence (plausibility {pl})", pl=chance(fit.plausibility))
        return t(
            "not ruled out (plausibility {pl}), with a mean life of {life}",
            pl=chance(fit.plausibility),
            life=number(fit.mtbf),
        )

    return t(
        "Repair as good as new is {new}. Repair as bad as old is {old}.",
        new=standing(result.as_good_as_new),
        old=standing(result.as_bad_as_old),
    )


def _estimates_table(result: RepairsResult, t: Words) -> Table:
    rows = [
        (name, getattr(result.mle, key), result.bounds[key].low, result.bounds[key].high)
        for key, name in _names(result, t).items()
    ]
    columns = [Column(t("Quantity")), *shared.range_columns(t, t("Estimate"), 90)]
    return Table("estimates", t("Maximum likelihood, with likelihood-ratio bounds"), columns, rows)


def _models_table(result: RepairsResult, t: Words) -> Table:
    inside = [fit for fit in result.other_maxima if 0 < (fit.repair_effect or 0) < 1]
    fits = [
        (t("Best fit"), result.mle),
        *((t("Lower maximum"), fit) for fit in inside),
        (t("As good as new"), result.as_good_as_new),
        (t("As bad as old"), result.as_bad_as_old),
        (t("Constant rate"), result.constant_rate),
    ]
    keys = ("repair_effect", "shape", "mtbf", "current_mtbf")
    columns = [
        Column(t("Model")),
        *map(Column, (t("Repair effect"), t("Shape"), t("Mean life"), t("MTBF now"))),
        Column(t("Log-likelihood"), lambda height: f"{height:,.2f}"),
        Column(t("Plausibility"), chance),
    ]
    rows = [
        (name, *(getattr(fit, key) for key in keys), fit.log_likelihood, fit.plausibility)
        for name, fit in fits
    ]
    title = t("The fit beside simpler rules of repair, in {unit}", unit=unit_name(result.unit))
    return Table("models", title, columns, rows)


def _effect_figure(ax: Axes, result: RepairsResult, t: Words) -> None:
    best, profile = result.mle.repair_effect or 0, result.profile
    place = np.searchsorted(profile.effects, best)
    effects = np.insert(profile.effects, place, best)
    heights = np.insert(profile.plausibility, place, 1)
    ax.fill_between(effects, heights, label=t("Plausibility"), **drawing.EVIDENCE)
    if percentiles := result.comparison["repair_effect"].percentiles:
        edges = np.linspace(0, 1, _EFFECT_BINS + 1)
        shares = np.diff(np.interp(edges, [0, *percentiles, 1], [0, *np.arange(0.5, 100), 100]))
        label = t("Posterior, scaled to the same height")
        ax.stairs(shares / shares.max(), edges, baseline=None, label=label, **drawing.MAIN)
    ax.axhline(_RULED_OUT, label=t("90% bounds"), **drawing.PLAIN)
    ax.axvline(best, label=t("Best fit"), **drawing.MARK)
    ax.set(xlim=(-0.01, 1.01), ylim=(0, 1.05))
    x = t("Repair effect (0 is as bad as old, 1 as good as new)")
    drawing.finish(ax, x, t("Likelihood over its maximum"), percent="y")


def _failures_figure(ax: Axes, result: RepairsResult, t: Words) -> None:
    curves = result.cumulative
    ax.step(curves.ages, curves.seen, where="post", color="black", linewidth=1, label=t("Seen"))
    ax.plot(curves.ages, curves.fitted, label=t("Best fit"), **drawing.MAIN)
    ax.plot(curves.ages, curves.as_good_as_new, label=t("As good as new"), **drawing.SECOND)
    ax.plot(curves.ages, curves.as_bad_as_old, label=t("As bad as old"), **drawing.PLAIN)
    x = t("Time in service ({unit})", unit=unit_name(result.unit))
    drawing.finish(ax, x, t("Failures of all systems"), whole="y")
