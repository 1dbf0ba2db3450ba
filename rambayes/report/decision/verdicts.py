"""The requirement, and how the system stands against it with and without the design."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

from rambayes.report import drawing, shared
from rambayes.report.section import Column, Figure, Table
from rambayes.report.wording import Words, chance, given, given_percent, percent
from rambayes.results import Estimate
from rambayes.simulation.results import SimulationResult
from rambayes.simulation.uncertain.analysis import Uncertainty
from rambayes.uncertainty.quantity import reaches

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIGURE_HEIGHT = 1.75


class Standing(IntEnum):
    """From the worst to the best. A requirement of several parts stands as its worst does."""

    MISSED = 0
    MISSED_IF_EXACT = 1
    PROBABLY_MISSED = 2
    NOT_JUDGED = 3
    NOT_SHOWN = 4
    MET_IF_EXACT = 5
    PROBABLY_MET = 6
    MET = 7


class Measured(NamedTuple):
    """One part of the requirement: its value at the point inputs, and over the uncertain ones."""

    name: str
    target: float
    at_point: Estimate
    spread: Uncertainty | None

    def standing(self, level: float) -> Standing:
        """A claim is shown, or its opposite is, by support that reaches the `level`."""
        if (spread := self.spread) is None:
            if self.at_point.low >= self.target:
                return Standing.MET_IF_EXACT
            is_missed = self.at_point.high < self.target
            return Standing.MISSED_IF_EXACT if is_missed else Standing.NOT_SHOWN
        if not (spread.probability and spread.belief and spread.plausibility):
            return Standing.NOT_JUDGED
        if reaches(spread.probability.mean, level):
            is_believed = spread.has_evidence and reaches(spread.belief.mean, level)
            return Standing.MET if is_believed else Standing.PROBABLY_MET
        if reaches(1 - spread.probability.mean, level):
            is_ruled_out = spread.has_evidence and reaches(1 - spread.plausibility.mean, level)
            return Standing.MISSED if is_ruled_out else Standing.PROBABLY_MISSED
        return Standing.NOT_SHOWN


def _standing_words(t: Words) -> dict[Standing, str]:
    return {
        Standing.MISSED: t("missed under both analyses"),
        Standing.MISSED_IF_EXACT: t("missed, if the inputs are exact"),
        Standing.PROBABLY_MISSED: t("missed on probability only"),
        Standing.NOT_JUDGED: t("beyond what these inputs can judge"),
        Standing.NOT_SHOWN: t("neither shown nor ruled out"),
        Standing.MET_IF_EXACT: t("met, if the inputs are exact"),
        Standing.PROBABLY_MET: t("met on probability only"),
        Standing.MET: t("met under both analyses"),
    }


def _measures(result: SimulationResult, t: Words) -> Iterator[Measured]:
    if result.target:
        yield Measured(t("Ao"), result.target, result.availability, result.uncertainty)
    if (fleet := result.fleet) and (ready := fleet.ready) and fleet.ready_target:
        share = Estimate(
            mean=fleet.at_least[ready],
            low=fleet.at_least_low[ready],
            high=fleet.at_least_high[ready],
        )
        name = t("At least {ready} ships up", ready=ready)
        yield Measured(name, fleet.ready_target, share, fleet.uncertainty)


def requirement(present: SimulationResult, level: float, t: Words) -> str:
    """What is asked for, and how sure the board wants to be."""
    sentences = []
    if present.target:
        sentences.append(
            t(
                "Over {hours} hours, the average ship must have an operational availability (Ao) "
                "of at least {goal}.",
                hours=given(present.hours),
                goal=given_percent(present.target),
            )
        )
    if (fleet := present.fleet) and fleet.ready_target:
        sentences.append(
            t(
                "At least {ready} of the {ships} ships must be up for {share} of the time, on "
                "average.",
                ready=fleet.ready,
                ships=fleet.ships,
                share=given_percent(fleet.ready_target),
            )
        )
    if present.uncertainty:
        sentences.append(
            t(
                "This counts as met with a probability of at least {level}, and more strictly with "
                "a belief that high.",
                level=given_percent(level),
            )
        )
    return " ".join(sentences)


def headline(
    present: SimulationResult, checked: SimulationResult | None, level: float, t: Words
) -> str:
    """The verdict on the whole requirement, before and after."""

    def standing(result: SimulationResult) -> str:
        return _standing_words(t)[min(part.standing(level) for part in _measures(result, t))]

    answer = t("As things stand, the requirement is {standing}.", standing=standing(present))
    if checked:
        answer += t(" With the design below, it is {standing}.", standing=standing(checked))
    spreads = [spread for result in (present, checked) if result for spread in _spreads(result, t)]
    for road, name in (("probability", t("probability")), ("belief", t("belief"))):
        supports = (getattr(spread, road) for spread in spreads)
        if any(support and support.low < level < support.high for support in supports):
            return answer + t(
                " A {road} here is so near {level} that another seed could change its verdict.",
                road=name,
                level=given_percent(level),
            )
    return answer


def _spreads(result: SimulationResult, t: Words) -> list[Uncertainty]:
    return [part.spread for part in _measures(result, t) if part.spread]


def _supports(result: SimulationResult, t: Words) -> list[Estimate]:
    roads = (
        road for s in _spreads(result, t) for road in (s.probability, s.belief, s.plausibility)
    )
    return [support for support in roads if support]


def verdict_table(cases: Mapping[str, SimulationResult], level: float, t: Words) -> Table:
    """Each part of the requirement, for each case."""
    support = _support_shown(cases, level, t)
    columns = [
        *(Column(heading) for heading in (t("Case"), t("Measure"))),
        Column(t("Required"), given_percent),
        *shared.range_columns(t, t("Estimate"), 90, percent),
        *(Column(name, support) for name in (t("Probability"), t("Belief"), t("Plausibility"))),
        Column(t("Verdict")),
    ]
    rows = [
        (case, part.name, part.target, *_figures(part), _standing_words(t)[part.standing(level)])
        for case, result in cases.items()
        for part in _measures(result, t)
    ]
    title = t("The requirement, and the support for it")
    return Table("verdicts", title, columns, rows).without_empty_columns()


def _support_shown(
    cases: Mapping[str, SimulationResult], level: float, t: Words
) -> Callable[[float], str]:
    """None of a finite number of draws, or all of them, is no certainty."""
    supports = [support for result in cases.values() for support in _supports(result, t)]
    most = max((support.high for support in supports if support.mean == 0), default=0)
    least = min((support.low for support in supports if support.mean == 1), default=1)
    ends = {0.0: f"≤{chance(most)}", 1.0: f"≥{chance(least)}"}
    return lambda share: ends.get(share) or chance(share, level)


def _figures(part: Measured) -> tuple[float | None, ...]:
    spread = part.spread
    if not (spread and spread.probability and spread.belief and spread.plausibility):
        return (part.at_point.mean, *[None] * 5)
    value = spread.availability
    bounds = (spread.belief.mean, spread.plausibility.mean) if spread.has_evidence else (None, None)
    return value.median, value.low, value.high, spread.probability.mean, *bounds


def ranges_figure(cases: Mapping[str, SimulationResult], t: Words) -> Figure | None:
    """Each case's Ao beside the target, where it has a range."""
    spreads = {case: r.uncertainty for case, r in cases.items() if r.uncertainty}
    if not spreads or not all(spread.certifies for spread in spreads.values()):
        return None
    target = next(iter(cases.values())).target

    def draw(ax: Axes) -> None:
        for row, spread in enumerate(spreads.values()):
            value, bounds = spread.availability, spread.bounds
            if spread.has_evidence:
                name = None if row else t("Evidence")
                width = bounds.high - bounds.low
                ax.barh(row, width, 0.6, bounds.low, label=name, **drawing.EVIDENCE)
            name = None if row else t("90% credible interval")
            ax.plot([value.low, value.high], [row, row], label=name, **drawing.MAIN)
            ax.plot(value.median, row, "o", color=drawing.BLUE)
        if target:
            ax.axvline(target, **drawing.MARK)
        ax.use_sticky_edges = False
        drawing.name_rows(ax, list(spreads))
        drawing.finish(ax, t("Ao"), "", percent="x")

    caption = t("The average ship's Ao.") + (t(" The dotted line is the target.") if target else "")
    return Figure("decision", caption, draw, height=_FIGURE_HEIGHT)
