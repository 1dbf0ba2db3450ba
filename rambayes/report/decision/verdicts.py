"""The requirement, and how the system stands against it with and without the design."""

from collections.abc import Mapping
from typing import get_args

from rambayes.report import assessment, shared
from rambayes.report.section import Column, Table
from rambayes.report.wording import Words, given, given_percent, percent
from rambayes.simulation.results import Measure, SimulationResult, required_measures
from rambayes.uncertainty.assessment import Assessment, Standing, needs_more_draws


def _worst(result: SimulationResult, level: float) -> Assessment:
    """A requirement of several parts stands as its worst does, each judged by itself."""
    parts = (part.assessment.at(level) for part in required_measures(result).values())
    return min(parts, key=_rank)


def _rank(found: Assessment) -> int:
    return get_args(Standing).index(found.standing)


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
    last = checked or present
    joint = last.all_at_once and last.all_at_once.assessment.at(level)
    if joint and _rank(joint) < _rank(_worst(last, level)):
        answer += t(
            " That judges each part by itself. All at once, it is {standing}.",
            standing=assessment.standing(t, joint),
        )
    if any(needs_more_draws(_worst(result, level)) for result in (present, checked) if result):
        answer += assessment.too_near(t, level)
    return answer


def verdict_table(cases: Mapping[str, SimulationResult], level: float, t: Words) -> Table:
    """Each part of the requirement, for each case."""
    columns = [
        *(Column(heading) for heading in (t("Case"), t("Measure"))),
        Column(t("Required"), given_percent),
        *shared.range_columns(t, t("Estimate"), 90, percent),
        *assessment.support_columns(t, level),
    ]
    rows = [
        ("" if position else case, *row)
        for case, result in cases.items()
        for position, row in enumerate(_rows(result, level, t))
    ]
    title = t("The requirement, and the support for it")
    return Table("verdicts", title, columns, rows).without_empty_columns()


def _rows(result: SimulationResult, level: float, t: Words) -> list[tuple[float | str | None, ...]]:
    rows: list[tuple[float | str | None, ...]] = [
        (_measure_name(name, result, t), part.target, *_figures(part, level, t))
        for name, part in required_measures(result).items()
    ]
    if result.all_at_once:
        found = result.all_at_once.assessment.at(level)
        rows.append((t("All at once"), *[None] * 4, *assessment.support_cells(found, t)))
    return rows


def _measure_name(name: str, result: SimulationResult, t: Words) -> str:
    if name == "ready" and result.fleet:
        if result.ready_for is not None:
            return t("At least {ready} ships ready", ready=result.fleet.ready)
        return t("At least {ready} ships up", ready=result.fleet.ready)
    return assessment.measure_name(name, t)


def _figures(part: Measure, level: float, t: Words) -> tuple[float | str | None, ...]:
    found, spread = part.assessment.at(level), part.spread
    estimate: tuple[float | None, ...] = part.at_point.mean, None, None
    if spread and spread.certifies:
        estimate = shared.median_row(spread.availability)
    return *estimate, *assessment.support_cells(found, t)
