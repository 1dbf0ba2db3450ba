"""A simulated system or fleet."""

from functools import partial

import numpy as np

from rambayes.language import plural
from rambayes.report import drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Figure, Section
from rambayes.report.sections.simulation import missions, money
from rambayes.report.sections.simulation.answers import answers
from rambayes.report.sections.simulation.block_diagram import diagram_figures
from rambayes.report.sections.simulation.inputs import input_assumptions, ranking_figures
from rambayes.report.sections.simulation.support_tables import at_least_heading
from rambayes.report.sections.simulation.tables import cause_names, simulation_tables
from rambayes.report.wording import Words
from rambayes.simulation.results import FleetResult, SimulationResult
from rambayes.simulation.uncertain.analysis import Uncertainty

_MOST_BARS = 10


def section(result: SimulationResult, t: Words) -> Section:
    """Availability, and what takes it away."""
    return Section(
        shared.system_title(t("Simulation"), result.system_name, result.scenario),
        "simulated",
        answers(result, t),
        simulation_tables(result, t),
        [
            *_figures(result, t),
            *_fleet_figures(result, t),
            *_mission_figures(result, t),
            *missions.interval_figures(result, t),
            *money.yearly_figures(result.cost_by_year, result.currency, t),
            *diagram_figures(result, t),
        ],
        _assumptions(result, t),
    )


def _assumptions(result: SimulationResult, t: Words) -> list[str]:
    found = [
        t(
            "The system starts new, and follows the rules of Han et al. 2013. Each 95% interval "
            "shows how well {replications} pin down an average. It covers neither errors in the "
            "inputs nor the luck of one ship.",
            replications=plural(result.replications, "replication"),
        ),
        t(
            "Down time is blamed on the unit whose failure brought the system down, for as long "
            "as it keeps it down. Blame shows where to look, not what a change would save."
        ),
    ]
    if result.missions:
        found.append(t("A ship is up while it has what its present mission needs, however little."))
    if result.mission:
        found.append(
            t(
                "Mission success is from {replications} of its own. Repairs go on at sea, and "
                "nothing comes from shore. A ship that sails worn, or with a failure unseen, may "
                "do worse than this new one.",
                replications=plural(result.mission.replications, "replication"),
            )
        )
    if result.crews:
        found.append(
            t(
                "The unit to blame is often the one under repair while others queue, so the down "
                "time put to waiting for a crew can understate what more crews would save."
            )
        )
    if result.cost.mean > 0:
        found.append(money.cost_basis(result.discount_rate, result.currency, t))
    found += input_assumptions(result.uncertainty, t)
    if any(part.on_board.stock is not None for part in result.parts.values()):
        found.append(
            t(
                "The fill rate is the share of the demand met at once, and backorders are the "
                "mean number waiting."
            )
        )
    if any(part.depot for part in result.parts.values()):
        found.append(
            t(
                "The depot's ship-hours lost are the part of those on board for which the item "
                "had not yet left the depot."
            )
        )
    if result.fleet and result.fleet.ships > 1:
        found.append(
            t(
                "Ships that wait on one depot go down together more often than independent ones, "
                "and ships with staggered maintenance less often. A share of 100% means only that "
                "no exception was simulated."
            )
        )
    return found


def _figures(result: SimulationResult, t: Words) -> list[Figure]:
    down = {cause_names(t)[cause]: value.mean for cause, value in result.down_hours.items()}
    culprits = {name: u.down_hours.mean for name, u in result.units.items() if u.down_hours.mean}
    caption = t("The average ship's Ao over time, with its 95% interval.")
    figures = [
        Figure("timeline", caption, lambda ax: _timeline(ax, result, t)),
        Figure("causes", t("Down time by cause."), lambda ax: _bars(ax, down, t)),
    ]
    if culprits:
        caption = t("The units that cause most down time.")
        figures.append(Figure("units", caption, lambda ax: _bars(ax, culprits, t)))
    if (spread := result.uncertainty) and spread.certifies:
        caption = t("The average ship's Ao over the uncertain inputs.")
        draw = partial(_spread, spread=spread, target=result.target, measure=t("Ao"), t=t)
        figures.insert(0, Figure("uncertainty", caption, draw))
    return figures + ranking_figures(result.uncertainty, t)


def _fleet_figures(result: SimulationResult, t: Words) -> list[Figure]:
    if (fleet := result.fleet) is None or fleet.ships == 1:
        return []
    figures = [
        Figure(
            "readiness",
            t("The share of time with at least so many ships up.")
            if result.ready_for is None
            else t("The share of time with at least so many ships ready."),
            lambda ax: _readiness(ax, fleet, at_least_heading(result.ready_for, t), t),
        ),
        Figure(
            "ships",
            t("The mean number of ships up over time, with its 95% interval."),
            lambda ax: _ships_up(ax, result, fleet, t),
        ),
    ]
    if (spread := fleet.uncertainty) and spread.certifies:
        measure = t("Share of time with at least {ready} ships up", ready=fleet.ready)
        if result.ready_for is not None:
            measure = t("Share of time with at least {ready} ships ready", ready=fleet.ready)
        caption = t("The fleet's readiness over the uncertain inputs.")
        draw = partial(_spread, spread=spread, target=fleet.ready_target, measure=measure, t=t)
        figures.append(Figure("ready_uncertainty", caption, draw))
    return figures


def _mission_figures(result: SimulationResult, t: Words) -> list[Figure]:
    if not ((mission := result.mission) and (spread := mission.uncertainty) and spread.certifies):
        return []
    draw = partial(_spread, spread=spread, target=mission.target, measure=t("Mission success"), t=t)
    return [Figure("mission_uncertainty", t("Mission success over the uncertain inputs."), draw)]


def _over_time(ax: Axes, result: SimulationResult, t: Words, ships: int = 1) -> None:
    edges = [0, *(stretch.end for stretch in result.timeline)]
    mean, low, high = ships * np.array([shared.mean_row(s.availability) for s in result.timeline]).T
    ax.stairs(high, edges, baseline=low, fill=True, **drawing.BAND)
    ax.stairs(mean, edges, baseline=None, label=t("In each stretch"), **drawing.MAIN)
    ax.axhline(ships * result.availability.mean, label=t("Overall"), **drawing.SECOND)
    ax.update_datalim([(0, low.min())])
    ax.use_sticky_edges = False
    ax.locator_params(axis="x", nbins=6)


def _timeline(ax: Axes, result: SimulationResult, t: Words) -> None:
    _over_time(ax, result, t)
    if result.target:
        ax.axhline(result.target, label=t("Target"), **drawing.MARK)
    drawing.finish(ax, t("Hours"), t("Ao"), percent="y")


def _ships_up(ax: Axes, result: SimulationResult, fleet: FleetResult, t: Words) -> None:
    _over_time(ax, result, t, fleet.ships)
    if fleet.ready and result.ready_for is None:
        ax.axhline(fleet.ready, label=t("Ships wanted"), **drawing.MARK)
    drawing.finish(ax, t("Hours"), t("Ships up"))


def _readiness(ax: Axes, fleet: FleetResult, counted: str, t: Words) -> None:
    counts = range(1, fleet.ships + 1)
    ax.plot(
        counts, fleet.at_least[1:], marker="o", markersize=4, label=t("Simulated"), **drawing.MAIN
    )
    ax.plot(counts, fleet.if_independent[1:], label=t("If independent"), **drawing.SECOND)
    if fleet.ready and fleet.ready_target:
        ax.plot(fleet.ready, fleet.ready_target, "kx", label=t("Target"))
    drawing.finish(ax, drawing.label(counted, 60), t("Share of time"), percent="y", whole="x")


def _bars(ax: Axes, hours: dict[str, float], t: Words) -> None:
    drawing.bars(ax, list(hours)[:_MOST_BARS], list(hours.values())[:_MOST_BARS])
    ax.locator_params(axis="x", nbins=5)
    drawing.finish(ax, t("Down time (hours)"), "")


def _spread(ax: Axes, spread: Uncertainty, target: float | None, measure: str, t: Words) -> None:
    curves = spread.percentiles
    levels = 1 - (np.arange(len(curves["probability"])) + 0.5) / len(curves["probability"])
    band = t("Belief to plausibility")
    if spread.has_evidence:
        ends = curves["belief"], curves["plausibility"]
        ax.fill_betweenx(levels, *ends, label=band, **drawing.EVIDENCE)
    ax.plot(curves["probability"], levels, label=t("Probability"), **drawing.MAIN)
    if target:
        ax.axvline(target, label=t("Target"), **drawing.MARK)
    drawing.finish(ax, measure, t("Support for at least this"), percent="xy")
