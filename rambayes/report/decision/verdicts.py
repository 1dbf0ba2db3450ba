"""The requirement, and how the system stands against it with and without the design."""

from collections.abc import Mapping
from typing import get_args

from rambayes.report import assessment, drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Table
from rambayes.report.wording import Words, given, given_percent, percent
from rambayes.simulation.results import Measure, SimulationResult, required_measures
from rambayes.simulation.uncertain.analysis import Uncertainty
from rambayes.uncertainty.assessment import Assessment, Standing

_FIGURE_HEIGHT = 1.75


def _worst(result: SimulationResult, level: float) -> Assessment:
    """A requirement of several parts stands as its worst does."""
    parts = (found.at(level) for found in result.assessments.values())
    return min(parts, key=lambda found: get_args(Standing).index(found.standing))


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
    if (fleet := present.fleet) and fleet.ready_target and present.ready_for is not None:
        sentences.append(
            t(
                "At least {ready} of the {ships} ships must be ready for {mission} for {share} of "
                "the time, on average.",
                ready=fleet.ready,
                ships=fleet.ships,
                mission=present.ready_for,
                share=given_percent(fleet.ready_target),
            )
        )
    elif fleet and fleet.ready_target:
        sentences.append(
            t(
                "At least {ready} of the {ships} ships must be up for {share} of the time, on "
                "average.",
                ready=fleet.ready,
                ships=fleet.ships,
                share=given_percent(fleet.ready_target),
            )
        )
    if (mission := present.mission) and mission.target:
        sentences.append(
            t(
                "A ship must finish an operation of {hours} hours with a chance of at least "
                "{goal}.",
                hours=given(mission.hours),
                goal=given_percent(mission.target),
            )
        )
    if present.uncertainty:
        sentences.append(
            t(
                "Each analysis finds this met if its support is at least {level}: the probability, "
                "which uses the priors, and the belief, which does not.",
                level=given_percent(level),
            )
        )
    return " ".join(sentences)


def headline(
    present: SimulationResult, checked: SimulationResult | None, level: float, t: Words
) -> str:
    """The verdict on the whole requirement, before and after."""

    def standing(result: SimulationResult) -> str:
        return assessment.standing(t, _worst(result, level))

    answer = t("As things stand, the requirement is {standing}.", standing=standing(present))
    if checked:
        answer += t(" With the design below, it is {standing}.", standing=standing(checked))
    spreads = [spread for result in (present, checked) if result for spread in _spreads(result)]
    for road, name in (("probability", t("probability")), ("belief", t("belief"))):
        supports = (getattr(spread, road) for spread in spreads)
        if any(support and support.low < level < support.high for support in supports):
            return answer + t(
                " A {road} here is so near {level} that another seed could change its verdict.",
                road=name,
                level=given_percent(level),
            )
    return answer


def _spreads(result: SimulationResult) -> list[Uncertainty]:
    return [part.spread for part in required_measures(result).values() if part.spread]


def verdict_table(cases: Mapping[str, SimulationResult], level: float, t: Words) -> Table:
    """Each part of the requirement, for each case."""
    spreads = (spread for result in cases.values() for spread in _spreads(result))
    support = assessment.share_of_draws([s for spread in spreads for s in spread.supports], level)
    columns = [
        *(Column(heading) for heading in (t("Case"), t("Measure"))),
        Column(t("Required"), given_percent),
        *shared.range_columns(t, t("Estimate"), 90, percent),
        *(Column(name, support) for name in (t("Probability"), t("Belief"), t("Plausibility"))),
        Column(t("Verdict")),
    ]
    rows = [(case, *row) for case, result in cases.items() for row in _rows(result, level, t)]
    title = t("The requirement, and the support for it")
    return Table("verdicts", title, columns, rows).without_empty_columns()


def _rows(result: SimulationResult, level: float, t: Words) -> list[tuple[float | str | None, ...]]:
    rows: list[tuple[float | str | None, ...]] = [
        (_measure_name(name, result, t), part.target, *_figures(part, level, t))
        for name, part in required_measures(result).items()
    ]
    if result.all_at_once:
        found = result.all_at_once.assessment.at(level)
        support = found.probability, found.belief, found.plausibility
        rows.append((t("All at once"), *[None] * 4, *support, assessment.standing(t, found)))
    return rows


def _measure_name(name: str, result: SimulationResult, t: Words) -> str:
    if name == "ready" and result.fleet:
        if result.ready_for is not None:
            return t("At least {ready} ships ready", ready=result.fleet.ready)
        return t("At least {ready} ships up", ready=result.fleet.ready)
    return t("Mission success") if name == "mission" else t("Ao")


def _figures(part: Measure, level: float, t: Words) -> tuple[float | str | None, ...]:
    found, spread = part.assessment.at(level), part.spread
    estimate: tuple[float | None, ...] = part.at_point.mean, None, None
    if spread and spread.certifies:
        estimate = shared.median_row(spread.availability)
    support = found.probability, found.belief, found.plausibility
    return *estimate, *support, assessment.standing(t, found)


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
