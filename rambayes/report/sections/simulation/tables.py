"""The tables of a simulation."""

from collections.abc import Mapping

from rambayes.report import assessment, shared
from rambayes.report.section import Column, Table
from rambayes.report.sections.simulation import missions, money, support_tables
from rambayes.report.sections.simulation.inputs import MOST_LISTED, ranking_table
from rambayes.report.wording import Words, chance, fine_percent, given, number, percent
from rambayes.simulation.results import SimulationResult


def cause_names(t: Words) -> dict[str, str]:
    """The parts of the down time."""
    return {
        "repair": t("Corrective repair"),
        "delay": t("Logistic delay"),
        "spares": t("Waiting for spares"),
        "crew": t("Waiting for a crew"),
        "scheduled": t("Scheduled maintenance"),
        "port": t("Waiting for port"),
        "unseen": t("Failed, but not yet seen"),
    }


def simulation_tables(result: SimulationResult, t: Words) -> list[Table]:
    """The measures first, then the system taken apart."""
    down = shared.range_columns(t, t("Down hours"), 95)
    subsystems = sorted(result.subsystems.items(), key=lambda pair: pair[0].count("/"))
    top = sum("/" not in name for name in result.subsystems)
    has_copies = any(unit.copies > 1 for unit in result.units.values())
    return [
        _measures(result, t),
        _variation(result, t),
        *_uncertainty(result, t),
        *support_tables.readiness_tables(result.fleet, t, result.ready_for),
        Table(
            "causes",
            t("Down time by cause"),
            [Column(t("Cause")), *down],
            [
                (cause_names(t)[cause], *shared.mean_row(hours))
                for cause, hours in result.down_hours.items()
            ],
        ),
        _missions(result, t),
        *missions.ended_by_tables(result.mission, t),
        missions.interval_table(result, t),
        Table(
            "subsystems",
            t("Subsystems, by the down time that they cause"),
            [Column(t("Subsystem")), *down],
            [(name, *shared.mean_row(hours)) for name, hours in subsystems],
            shown=min(top, 12),
        ),
        Table(
            "units",
            t("Units, by the down time that they cause"),
            [
                Column(t("Unit")),
                *down,
                Column(t("Failures")),
                Column(t("Spares used")),
                Column(t("Stock-outs")),
                Column(t("Copies"), given),
            ],
            [
                (
                    name,
                    *shared.mean_row(u.down_hours),
                    u.failures.mean,
                    u.spares_used.mean or None,
                    u.stock_outs.mean or None,
                    u.copies if has_copies else None,
                )
                for name, u in result.units.items()
            ],
            shown=10,
        ),
        *support_tables.parts_tables(result, t),
        support_tables.allowance_table(result.parts, result.hours, result.currency, t),
        money.yearly_table(result.cost_by_year, result.currency, t),
        support_tables.single_points_table(result, t),
        Table(
            "delays",
            t("ALDT by path; the mean is {aldt} hours", aldt=number(result.aldt)),
            [
                Column(t("Path")),
                Column(t("Probability"), percent),
                Column(t("Hours")),
            ],
            [(" > ".join(path.steps), path.probability, path.hours) for path in result.delay_paths],
        ),
        Table(
            "trace",
            t("One ship's events in the first replication"),
            [
                Column(t("Hour"), lambda v: f"{v:,.3f}"),
                Column(t("Event")),
                Column(t("Name")),
            ],
            [(event.time, event.event, event.name) for event in result.trace],
            shown=2000,
        ),
    ]


def _measures(result: SimulationResult, t: Words) -> Table:
    measures = {
        t("Ao"): result.availability,
        t("Ready for {mission}", mission=result.ready_for): result.readiness,
        t("Mission success"): result.mission_success,
        t("System MTBF (hours)"): result.mtbf,
        t("Mean down time (hours)"): result.mean_down_time,
        t("System failures"): result.system_failures,
        t("Unit failures"): result.failures,
        t("Spares used"): result.spares_used if result.spares_used.mean else None,
        t("Stock-outs"): result.stock_outs if result.spares_used.mean else None,
        t("Places waiting for a spare"): result.backorders if result.stock_outs.mean else None,
    }
    if result.crews:
        measures[t("Wait for a crew (hours a repair)")] = result.crew_wait
        measures[t("Repairs waiting for a crew")] = result.crews.queue
        measures[t("Share of crews' time at work")] = result.crews.use
    if result.benches:
        measures[t("Wait for a bench (hours an item)")] = result.benches.wait
        measures[t("Items waiting for a bench")] = result.benches.queue
        measures[t("Share of benches' time at work")] = result.benches.use
    measures[t("Items bought again, a year")] = result.items_bought
    if result.cost.mean > 0:
        whole = (
            t("Life-cycle cost, present value") if result.discount_rate else t("Life-cycle cost")
        )
        costs = {
            money.cost_names(t)[kind]: cost for kind, cost in result.cost_parts.items() if cost.mean
        }
        for name, cost in ({whole: result.cost} | costs).items():
            measures[money.in_currency(name, result.currency)] = cost
    title = t("Over the horizon")
    if result.fleet and result.fleet.ships > 1:
        title = t(
            "Over the horizon, for the average ship. Places, items and costs are for the fleet"
        )
    return Table(
        "measures",
        title,
        [
            Column(t("Measure")),
            *shared.range_columns(t, t("Mean"), 95, lambda v: number(v, 4)),
        ],
        [(name, *shared.mean_row(value)) for name, value in measures.items() if value],
    )


def _variation(result: SimulationResult, t: Words) -> Table:
    spans = {t("Each ship, over the horizon"): result.by_ship, t("Each ship-year"): result.by_year}
    headings = t("Median Ao"), t("Lowest 5% below"), t("Highest 5% above"), t("Reach the target")
    return Table(
        "variation",
        t("How single ships and years differ"),
        [Column(t("Span")), *(Column(heading, percent) for heading in headings)],
        [(name, v.median, v.low, v.high, v.reaching) for name, v in spans.items() if v],
        detail=True,
    )


def _missions(result: SimulationResult, t: Words) -> Table:
    success = shared.range_columns(t, t("No failure"), 95, chance)
    return Table(
        "missions",
        t("Missions"),
        [
            Column(t("Mission")),
            *shared.range_columns(t, "Ao", 95, fine_percent),
            success[0],
            *(Column(f"{success[0].heading}, {end.heading}", chance) for end in success[1:]),
        ],
        [
            (name, *shared.mean_row(m.availability), *shared.mean_row(m.success))
            for name, m in result.missions.items()
        ],
    )


def inputs_table(t: Words, inputs: Mapping[str, float]) -> Table:
    """What each uncertain input was taken to be, so that a wrong one can be seen."""
    all_are_times = not any(name.endswith((".life_shape", ".repair_effect")) for name in inputs)
    value = t("Point value (hours)") if all_are_times else t("Point value (times in hours)")
    columns = [Column(t("Input")), Column(value)]
    is_long = len(inputs) > MOST_LISTED
    return Table(
        "inputs", t("Uncertain inputs"), columns, list(inputs.items()), is_long, MOST_LISTED
    )


def _uncertainty(result: SimulationResult, t: Words) -> list[Table]:
    if (spread := result.uncertainty) is None:
        return []
    tables = {
        "availability": ("support", t("Support for the average Ao reaching the target")),
        "ready": ("ready_support", t("Support for enough ships being ready")),
        "mission": ("mission_support", t("Support for mission success reaching its target")),
    }
    supports = [
        Table(*tables[name], assessment.support_columns(t), [assessment.support_cells(found, t)])
        for name, found in result.assessments.items()
        if name in tables and spread.certifies
    ]
    return [
        inputs_table(t, spread.inputs),
        *supports,
        ranking_table(spread, t),
        Table(
            "noise",
            t("Standard deviation of Ao"),
            [
                Column(t("From the inputs")),
                Column(t("From simulation noise")),
            ],
            [(spread.input_sd, spread.noise_sd)],
        ),
    ]
