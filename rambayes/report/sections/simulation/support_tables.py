"""The tables of a fleet, of its spares, and of what a system has no redundancy for."""

from collections.abc import Mapping, Sequence
from typing import Any

from rambayes.report import shared
from rambayes.report.section import Column, Table
from rambayes.report.sections.simulation.money import in_currency
from rambayes.report.wording import Words, chance, fine_percent, given
from rambayes.simulation.results import FleetResult, PartResult, SimulationResult, StockResult
from rambayes.system.costs import YEAR
from rambayes.system.description import WHOLE_SYSTEM

_PARTS_SHOWN = 10
_POINTS_SHOWN = 15
_MOST_SHIPS_SHOWN = 40


def at_least_heading(ready_for: str | None, t: Words) -> str:
    """What the ships of a fleet are counted by."""
    if ready_for is None:
        return t("At least so many ships up")
    return t("At least so many ships ready for {mission}", mission=ready_for)


def readiness_tables(
    fleet: FleetResult | None, t: Words, ready_for: str | None = None
) -> list[Table]:
    """From the whole fleet down to one ship."""
    if fleet is None or fleet.ships == 1:
        return []
    columns = [
        Column(at_least_heading(ready_for, t), given),
        *shared.range_columns(t, t("Share of time"), 95, fine_percent),
        Column(t("If independent"), fine_percent),
    ]
    shares = fleet.at_least, fleet.at_least_low, fleet.at_least_high, fleet.if_independent
    rows = [(count, *(share[count] for share in shares)) for count in range(fleet.ships, 0, -1)]
    return [Table("readiness", t("Ships ready"), columns, rows, shown=_MOST_SHIPS_SHOWN)]


def part_name(name: str, part: PartResult) -> str:
    """A stock number tells a reader little, so what it is fitted as goes with it."""
    if not part.rows or name in part.rows:
        return name
    return f"{name} ({part.rows[0]}{', …' if len(part.rows) > 1 else ''})"


def parts_tables(result: SimulationResult, t: Words) -> list[Table]:
    """The parts whose stock has a limit, on board and at the depot."""
    columns = [
        Column(t.within("supply", "Part")),
        Column(t("Stock"), given),
        Column(t("Demand")),
        Column(t("Fill rate"), chance),
        Column(t("Backorders")),
        Column(t("Ship-hours lost")),
    ]

    def table(name: str, title: str, stocks: dict[str, StockResult | None]) -> Table:
        rows = [
            (
                part_name(part, result.parts[part]),
                s.stock,
                _demand(result.parts[part], s),
                s.fill_rate,
                s.backorders.mean,
                s.hours_lost.mean,
            )
            for part, s in stocks.items()
            if s and s.stock is not None
        ]
        return Table(name, title, columns, rows, shown=_PARTS_SHOWN)

    on_board = t("Spares on board")
    if result.fleet and result.fleet.ships > 1:
        on_board = t(
            "Spares on board: the stock of each ship, and the rest for all the ships together"
        )
    return [
        table("spares", on_board, {name: part.on_board for name, part in result.parts.items()}),
        table(
            "depot", t("Spares at the depot"), {name: p.depot for name, p in result.parts.items()}
        ),
    ]


def _demand(part: PartResult, stock: StockResult) -> float:
    """What is mended on board is never asked of the depot."""
    kept = part.mended_on_board.mean if part.mended_on_board and stock is part.depot else 0
    return part.demand.mean - kept


def allowance_table(
    parts: Mapping[str, PartResult], hours: float, currency: str, t: Words
) -> Table:
    """Every part that failures need, in the order of the parts list, as a programme submits it."""
    headers = list(dict.fromkeys(header for part in parts.values() for header in part.labels))
    stock = Column(t("Stock in all"), given)
    lost, again = Column(t("Ship-hours lost a year")), Column(t("Items bought again, a year"))
    costs = [
        Column(in_currency(t("Cost of the stock"), currency)),
        Column(in_currency(t("Cost of items bought again, a year"), currency)),
    ]
    columns = [
        Column(t.within("supply", "Part")),
        Column(t("Fitted as")),
        *map(Column, headers),
        Column(t("Demand a year")),
        Column(t("Stock on each ship"), given),
        Column(t("Stock at the depot"), given),
        stock,
        Column(t("Fill rate on board"), chance),
        Column(t("Fill rate at the depot"), chance),
        lost,
        again,
        Column(in_currency(t("Price"), currency)),
        *costs,
    ]

    def row(name: str, part: PartResult) -> list[object]:
        years, depot = hours / YEAR, part.depot
        bought = part.bought.mean / years if part.bought else None
        fitted_as = ", ".join(part.rows)
        has_own_column = name == fitted_as or name in part.labels.values()
        return [
            *((fitted_as, "") if has_own_column else (name, fitted_as)),
            *(part.labels.get(header, "") for header in headers),
            part.demand.mean / years,
            *(stock and _stock_cell(stock, t) for stock in (part.on_board, depot)),
            part.total_stock,
            *(stock and stock.fill_rate for stock in (part.on_board, depot)),
            part.on_board.hours_lost.mean / years,
            bought,
            part.price,
            part.stock_cost,
            bought and bought * (part.price or 0),
        ]

    rows = [row(*pair) for pair in sorted(parts.items(), key=lambda pair: pair[1].place)]
    if len(rows) > 1:
        cells = dict(zip(columns, zip(*rows, strict=True), strict=True))
        sums = {column: _sum(cells[column]) for column in (stock, lost, again, *costs)}
        rows.append([t("Total"), *map(sums.get, columns[1:])])
    title = t("Allowance list. Demand, hours lost and costs are for all the ships together")
    return Table("allowance_list", title, columns, rows, detail=True, shown=0)


def _sum(cells: Sequence[Any]) -> float | None:
    given_cells = [cell for cell in cells if cell is not None]
    return sum(given_cells) if given_cells else None


def _stock_cell(stock: StockResult, t: Words) -> int | str:
    return t("no limit") if stock.stock is None else stock.stock


def _functions(names: Sequence[str], t: Words) -> str:
    return ", ".join(t("The whole system") if name == WHOLE_SYSTEM else name for name in names)


def single_points_table(result: SimulationResult, t: Words) -> Table:
    """In the order of the down time that they cause."""
    causes = {"one failure": t("any one failing"), "common cause": t("a common cause")}
    columns = [
        Column(t("Unit")),
        Column(t("Copies"), given),
        Column(t("Lost by")),
        Column(t("Functions lost")),
        Column(t("Down hours")),
    ]
    rows = [
        (
            name,
            unit.copies,
            causes[point.cause],
            _functions(point.functions, t),
            unit.down_hours.mean,
        )
        for name, unit in result.units.items()
        if (point := result.single_points.get(name))
    ]
    title = t("Single points of failure")
    if any(point.cause == "common cause" for point in result.single_points.values()):
        title = t("Single points of failure, and rows that one common cause takes down")
    return Table("single_points", title, columns, rows, detail=True, shown=_POINTS_SHOWN)
