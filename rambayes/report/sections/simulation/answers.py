"""The sentences of a simulation. Each verdict is on an average, and says so."""

from collections.abc import Mapping
from functools import partial
from typing import get_args

from rambayes.language import plural
from rambayes.report import assessment, shared
from rambayes.report.section import Minor
from rambayes.report.sections.simulation.inputs import grounds, input_names, what_to_test
from rambayes.report.sections.simulation.missions import interval_sentence, what_ends_missions
from rambayes.report.sections.simulation.money import amount
from rambayes.report.sections.simulation.support_tables import part_name
from rambayes.report.sections.simulation.tables import cause_names
from rambayes.report.wording import Words, fine_percent, given, given_percent, number, percent
from rambayes.results import listed
from rambayes.simulation.results import Measure, SimulationResult, required_measures
from rambayes.simulation.uncertain.analysis import Uncertainty
from rambayes.uncertainty.assessment import Standing

_NAMED = 3
_FEWEST_SHIPS = 20
"""Fewer simulated ships cannot show a range that holds nine in ten."""


def answers(result: SimulationResult, t: Words) -> list[str]:
    """The headline, how ships differ from it, the fleet, and what takes availability away."""
    show = partial(percent, decimals=2, against=result.target)
    average = t(
        "Over {hours} hours, the average ship's operational availability (Ao) is {availability}.",
        hours=given(result.hours),
        availability=shared.simulated(t, result.availability, show),
    )
    variation = Minor(_variation(result, t))
    measures = required_measures(result)
    if result.uncertainty:
        headline = _uncertain(result.uncertainty, t("the average ship's Ao"), result.target, t)
        at_point = t("What follows is at the inputs' point values. {answer}", answer=average)
        years = _years_reaching(result, t) if result.uncertainty.certifies else ""
        found = [headline]
        if measure := measures.get("availability"):
            claim = t("the average ship's Ao at least {goal}", goal=given_percent(measure.target))
            rest = headline + grounds(result.uncertainty, measure.assessment, t) + years
            found = [assessment.sentence(t, claim, measure.assessment), rest]
        found += [what_to_test(result.uncertainty, t), Minor(at_point), variation]
    else:
        verdict = _verdict(measures.get("availability"), t)
        found = [average + verdict + _years_reaching(result, t), variation]
    found[0] += _worse_elsewhere(measures, t)
    if result.exact_availability is not None:
        found.append(t("The exact long-run Ao is {exact}.", exact=show(result.exact_availability)))
    found += _readiness(result, _verdict(measures.get("ready"), t), t)
    found += _mission(result, measures.get("mission"), t)
    found += [sentence(result, t) for sentence in (_all_at_once, _causes, interval_sentence)]
    found += [Minor(sentence(result, t)) for sentence in (_crews, _benches, _parts)]
    cost = _cost(result, t)
    return [*found, Minor(cost) if result.uncertainty else cost, Minor(_points(result, t))]


def _verdict(measure: Measure | None, t: Words, claim: str = "") -> str:
    if measure is None:
        return ""
    found, spread = measure.assessment, measure.spread
    if found.standing == "not-shown" and not spread:
        goal = given_percent(measure.target)
        return t(" It takes more replications to tell if that meets {goal}.", goal=goal)
    claim = claim or t("that average at least {goal}", goal=given_percent(measure.target))
    return " " + assessment.sentence(t, claim, found) + grounds(spread, found, t)


def _worse_elsewhere(measures: Mapping[str, Measure], t: Words) -> str:
    """The headline is on Ao, so it must not hide a requirement that stands worse."""
    ranks = {name: get_args(Standing).index(m.assessment.standing) for name, m in measures.items()}
    worst = min(ranks, key=ranks.__getitem__, default="availability")
    if worst == "availability":
        return ""
    return t(
        " The requirement on {measure} is {standing}.",
        measure=t("mission success") if worst == "mission" else t("the number of ships"),
        standing=assessment.standing(t, measures[worst].assessment),
    )


def _years_reaching(result: SimulationResult, t: Words) -> str:
    if not (result.target and result.by_year) or result.by_year.reaching is None:
        return ""
    words = {"share": percent(result.by_year.reaching), "goal": given_percent(result.target)}
    if result.uncertainty:
        return t(
            " At the inputs' point values, {share} of the simulated ship-years reach {goal}.",
            **words,
        )
    return t(" Of the simulated ship-years, {share} reach {goal}.", **words)


def _variation(result: SimulationResult, t: Words) -> str:
    ships, fleet = result.by_ship, result.fleet
    if not (ships and fleet) or result.replications * fleet.ships < _FEWEST_SHIPS:
        return ""
    span = t.span(percent(ships.low), percent(ships.high))
    answer = t(
        "Single ships differ by chance: over those hours, nine in ten have an Ao of {span}.",
        span=span,
    )
    if result.target and ships.reaching is not None:
        answer += t(
            " Of the simulated ships, {share} reach {goal}.",
            share=percent(ships.reaching),
            goal=given_percent(result.target),
        )
    if years := result.by_year:
        span = t.span(percent(years.low), percent(years.high))
        answer += t(" From year to year, nine in ten ship-years have {span}.", span=span)
    return answer


def _uncertain(spread: Uncertainty, measure: str, target: float | None, t: Words) -> str:
    show, inputs = partial(percent, against=target), input_names(spread.inputs)
    bounds = t.span(show(spread.bounds.low), show(spread.bounds.high))
    if not spread.certifies:
        return t(
            "Over the ranges given for {inputs}, {measure} is {bounds}. An input is only a range "
            "of expected values, so no confidence goes with this.",
            inputs=inputs,
            measure=measure,
            bounds=bounds,
        )
    answer = t(
        "Allowing for doubt about {inputs}, {measure} is {value}.",
        inputs=inputs,
        measure=measure,
        value=shared.credible(t, spread.availability, show),
    )
    if spread.has_evidence:
        answer += t(" The evidence allows {bounds}.", bounds=bounds)
    return answer


def _readiness(result: SimulationResult, verdict: str, t: Words) -> list[str]:
    found, fleet = [], result.fleet
    if result.readiness:
        found.append(
            t(
                "Whatever it is doing, the average ship is ready for {mission} {share} of the "
                "time.",
                mission=result.ready_for,
                share=shared.simulated(t, result.readiness, fine_percent),
            )
        )
    if not (fleet and (fleet.ships > 1 or fleet.ready)):
        return found
    ready, show = fleet.ready or fleet.ships, partial(percent, against=fleet.ready_target)
    words = {
        "ships": fleet.ships,
        "up": number(fleet.ships * (result.readiness or result.availability).mean),
        "ready": ready,
        "share": shared.simulated(t, fleet.share(ready), show),
    }
    answer = t(
        "Of the {ships} ships, {up} are up on average, and at least {ready} are up {share} of the "
        "time.",
        **words,
    )
    measure = t("the average share of time with at least {ready} ships up", ready=ready)
    if result.readiness:
        answer = t(
            "Of the {ships} ships, {up} are ready on average, and at least {ready} are ready "
            "{share} of the time.",
            **words,
        )
        measure = t("the average share of time with at least {ready} ships ready", ready=ready)
    if not fleet.uncertainty:
        answer += verdict
    answer += t(
        " If ships went down independently, as the readiness command assumes, it would be {share}.",
        share=show(fleet.if_independent[ready]),
    )
    if not fleet.uncertainty:
        return [*found, answer]
    doubt = _uncertain(fleet.uncertainty, measure, fleet.ready_target, t)
    return [*map(Minor, [*found, answer]), doubt + verdict]


def _mission(result: SimulationResult, measure: Measure | None, t: Words) -> list[str]:
    if not ((mission := result.mission) and result.mission_success):
        return []
    operation = t("an operation of {hours} hours", hours=given(mission.hours))
    if mission.scenario:
        operation += f" ({mission.scenario})"
    answer = t(
        "Mission success is {chance}: the chance that one ship, starting new and fully stocked, "
        "finishes {operation} with {outages}.",
        chance=shared.simulated(
            t, result.mission_success, partial(percent, against=mission.target)
        ),
        operation=operation,
        outages=t("no outage beyond its grace") if mission.longest_grace else t("no outage at all"),
    )
    claim = t("mission success at least {goal}", goal=given_percent(mission.target or 0))
    verdict, ends = _verdict(measure, t, claim), what_ends_missions(mission, t)
    if not mission.uncertainty:
        return [answer + verdict, ends]
    doubt = _uncertain(mission.uncertainty, t("mission success"), mission.target, t)
    return [Minor(answer), doubt + verdict, ends]


def _all_at_once(result: SimulationResult, t: Words) -> str:
    if not (joint := result.all_at_once):
        return ""
    return assessment.sentence(t, t("all of these at once"), joint.assessment)


def _causes(result: SimulationResult, t: Words) -> str:
    down = {cause: hours.mean for cause, hours in result.down_hours.items()}
    if not (total := sum(down.values())):
        return ""
    cause = max(down, key=down.__getitem__)
    answer = t(
        "The largest part of the down time is {cause} ({share}).",
        cause=cause_names(t)[cause].lower(),
        share=percent(down[cause] / total, 0),
    )
    if culprits := [name for name, unit in result.units.items() if unit.down_hours.mean > 0]:
        answer += " " + t("The units most to blame: {worst}.", worst=listed(culprits[:_NAMED]))
    return answer


def _crews(result: SimulationResult, t: Words) -> str:
    if not (result.crews and result.crew_wait):
        return ""
    return t(
        "With {crews} on a ship, at work {use} of the time, a repair waits {wait} hours for one "
        "on average.",
        crews=plural(result.crews.count, "crew"),
        use=percent(result.crews.use.mean, 0),
        wait=number(result.crew_wait.mean),
    )


def _benches(result: SimulationResult, t: Words) -> str:
    if not (benches := result.benches):
        return ""
    return t(
        "The depot's benches ({count:,}) are at work {use} of the time. On average {queue} items "
        "wait for one, each for {wait} hours.",
        count=benches.count,
        use=percent(benches.use.mean, 0),
        queue=number(benches.queue.mean),
        wait=number(benches.wait.mean),
    )


def _cost(result: SimulationResult, t: Words) -> str:
    if not (result.cost.mean and result.cost_by_year):
        return ""
    show = partial(amount, currency=result.currency)
    words = {"cost": show(result.cost.mean), "start": show(result.cost_by_year[0].cost)}
    answer = t("The life-cycle cost is {cost}, of which {start} is spent at the start.", **words)
    if result.discount_rate:
        answer = t(
            "The life-cycle cost has a present value of {cost} at {rate} a year, of which {start} "
            "is spent at the start.",
            rate=given_percent(result.discount_rate),
            **words,
        )
    if result.cost_spread:
        spread = shared.credible(t, result.cost_spread, show)
        answer += t(" Allowing for doubt about the inputs, it is {spread}.", spread=spread)
    if result.items_bought:
        count = number(result.items_bought.mean)
        answer += t(" Each year, {count} condemned items are bought again.", count=count)
    return answer


def _parts(result: SimulationResult, t: Words) -> str:
    short = [
        part_name(n, part) for n, part in result.parts.items() if part.on_board.hours_lost.mean
    ]
    if not short:
        return ""
    return t("The spares whose lack costs most down time: {parts}.", parts=listed(short[:_NAMED]))


def _points(result: SimulationResult, t: Words) -> str:
    if result.diagram is None:
        return ""
    points = [name for name, point in result.single_points.items() if point.cause == "one failure"]
    if not points:
        return t("No single unit's failure takes down a function that is needed.")
    return t(
        "Single points of failure, where one unit takes down a function: {count:,} of the {rows} "
        "that can fail.",
        count=len(points),
        rows=plural(len(result.units), "row"),
    )
