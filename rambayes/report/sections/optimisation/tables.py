"""The tables of a least-cost design."""

from dataclasses import replace

from rambayes.optimisation.results import Change, OptimizationResult, Outcome
from rambayes.report import shared
from rambayes.report.section import Column, Table
from rambayes.report.sections.optimisation import purchases, requirements
from rambayes.report.sections.simulation.allocation import allocation_table
from rambayes.report.sections.simulation.money import in_currency, yearly_table
from rambayes.report.sections.simulation.support_tables import allowance_table
from rambayes.report.sections.simulation.tables import inputs_table
from rambayes.report.wording import Words, fine_percent, number, percent

_ROUNDING = 1e-9


def change_name(change: Change) -> str:
    """The lever, and the unit that it belongs to."""
    return f"{change.lever.upper()} {change.unit or ''}".strip()


def search_limits(t: Words) -> str:
    """What no search can promise."""
    return t(
        "The search is a heuristic, so a better design may exist, the more likely with few trials. "
        "The intervals cover the simulation's noise only, not errors in the model or its prices."
    )


def design_tables(result: OptimizationResult, t: Words) -> list[Table]:
    """What is bought first, then what it is made of and what it is compared with."""
    whole_numbers = [purchases.decisions_table(result, t), purchases.allowance_table(result, t)]
    allocation = _allocation(result, t)
    if result.changes or not any(table.rows and not table.detail for table in whole_numbers):
        bought = [allocation, *whole_numbers]
    else:
        bought = [*whole_numbers, replace(allocation, detail=True)]
    subsystems = allocation_table(result.subsystems, result.start_subsystems, t)
    return [
        *bought,
        requirements.table(result, t),
        _designs(result, t),
        purchases.readiness_table(result, t),
        purchases.spending_table(result, t),
        purchases.earnings_table(result, t),
        inputs_table(t, result.caution.inputs if result.caution else {}),
        _changes(result, t),
        _costs(result, t),
        _stages(result, t),
        allowance_table(result.parts, result.hours, result.currency, t),
        replace(subsystems, name="subsystems", detail=True),
        purchases.spares_curve_table(result, t),
        yearly_table(result.cost_by_year, result.currency, t),
    ]


def _allocation(result: OptimizationResult, t: Words) -> Table:
    units = sorted(result.design.units.items(), key=lambda pair: -pair[1].cost)
    aldt = number(result.design.aldt)
    return Table(
        "allocation",
        t("The allocation, with a delay before repair (ALDT) of {aldt} hours", aldt=aldt),
        [
            Column(t("Unit")),
            Column(t("MTBF (hours)")),
            Column(t("MTBF gain"), _share),
            Column(t("MTTR (hours)")),
            Column(t("MTTR cut"), _share),
            Column(in_currency(t("Cost"), result.currency)),
        ],
        [(name, u.mtbf, u.mtbf_gain, u.mttr, u.mttr_cut, u.cost) for name, u in units],
        shown=10,
    )


def _changes(result: OptimizationResult, t: Words) -> Table:
    return Table(
        "changes",
        t("The changes in MTBF, MTTR and ALDT that matter most (approximate)"),
        [
            Column(t("Change")),
            Column(t("Hours before")),
            Column(t("Hours after")),
            Column(in_currency(t("Cost"), result.currency)),
            Column(t("Ao lost without it"), fine_percent),
        ],
        [(change_name(c), c.before, c.after, c.cost, c.availability_gain) for c in result.changes],
        shown=10,
    )


def _stages(result: OptimizationResult, t: Words) -> Table:
    stages = {
        "analytic": t("The formula alone"),
        "present": t("The present crews and intervals"),
        "measured": t("Corrected by pilot runs"),
        "search": t("After Optuna's search"),
    }
    value = Column(in_currency(t("Cost in the final round"), result.currency))
    if result.budget:
        value = Column(t("Ao in the final round"), fine_percent)
    rows = [(name, result.stages[key]) for key, name in stages.items() if key in result.stages]
    return Table(
        "stages", t("What the search adds"), [Column(t("Stage")), value], rows, detail=True
    )


def _share(value: float) -> str:
    return percent(round(value, 3))


def _designs(result: OptimizationResult, t: Words) -> Table:
    designs: list[tuple[str, Outcome | OptimizationResult, float | None]]
    designs, caution = [(t("Starting"), result.start, None)], result.caution
    if caution:
        designs.append((t("Ignoring uncertainty"), caution.nominal, caution.nominal_assured.mean))
    designs.append((t("Chosen"), result, caution.assured.mean if caution else None))
    rows = [(name, d.cost.mean, *shared.mean_row(d.availability), ao) for name, d, ao in designs]
    columns = [
        Column(t("Design")),
        Column(in_currency(t("Cost"), result.currency)),
        *shared.range_columns(t, "Ao", 95, lambda v: percent(v, 2, result.target)),
        Column(t("Ao reached with the assurance"), fine_percent),
    ]
    return Table("designs", t("Designs"), columns, rows)


def cost_rows(result: OptimizationResult, t: Words) -> dict[str, dict[str, float]]:
    """The parts of the cost for each subsystem, and of what belongs to none, the dearest first."""
    keys = purchases.costs_in_use(t, [result.cost_parts])
    rows = {
        name or t("Units"): {key: getattr(own, key) for key in keys}
        for name, own in result.cost_by_subsystem.items()
    }
    rest = {
        key: getattr(result.cost_parts, key) - sum(own[key] for own in rows.values())
        for key in keys
    }
    rest = {key: cost if cost > _ROUNDING * result.cost.mean else 0 for key, cost in rest.items()}
    if any(rest.values()):
        rows[t("Ship-wide")] = rest
    return dict(sorted(rows.items(), key=lambda row: -sum(row[1].values())))


def _costs(result: OptimizationResult, t: Words) -> Table:
    names = purchases.costs_in_use(t, [result.cost_parts])
    whole = {key: getattr(result.cost_parts, key) for key in names}
    rows = [*cost_rows(result, t).items(), (t("All"), whole)]
    return Table(
        "costs",
        in_currency(t("Cost by subsystem and part"), result.currency),
        [Column(t("Subsystem")), *map(Column, names.values()), Column(t("Sum"))],
        [(name, *own.values(), sum(own.values())) for name, own in rows],
        detail=True,
    )
