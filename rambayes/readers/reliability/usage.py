"""The hours for which the ships were in use while their work orders were kept."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from rambayes import checks, limits
from rambayes.analytic.running import Exposure
from rambayes.errors import InputError, refuse, suggestion
from rambayes.language import say
from rambayes.readers.event_columns import SHIP_NAMES, VEHICLE_NAMES
from rambayes.readers.ledger import tell
from rambayes.readers.reliability.part_names import folded
from rambayes.readers.roster import ONE_SYSTEM
from rambayes.readers.tables import dates
from rambayes.readers.tables.opening import TableSource, find_sheet, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import Column, Shape
from rambayes.readers.tables.table import LONG_RISE, Table
from rambayes.readers.timeline import Period, moment_on, read_timeline
from rambayes.records.log import Axis, Log
from rambayes.records.parts import Use, hours_by_ship
from rambayes.results import listed, note, warning
from rambayes.system.description import System

Hours: TypeAlias = "float | Mapping[str, float] | TableSource"
"""Every ship's hours of use, or each one's by its name, or a table of them."""

SHEETS = "hours, usage, hours of use, ship hours, operating hours, 운용시간, 가동시간, 운용실적"
SHIP = Column(
    say("The name of the ship, or of the vehicle or machine that the parts list describes."),
    "text",
    synonyms=f"{SHIP_NAMES}, platform",
    guesses=VEHICLE_NAMES,
)
_COLUMNS = {
    "system": SHIP,
    "hours": Column(
        say("The ship's hours of use in this row alone."),
        "hours",
        synonyms="hours of use, use, usage, hours in use, running hours, run hours, "
        "steaming hours, sea hours, hours at sea, hours underway, underway hours, flight hours, "
        "사용시간, 항해시간",
    ),
    "mission": Column(say("The mission in which they were spent, as the system names it."), "text"),
    "start": Column(
        say("When they began, so that --from and --to can choose rows."),
        "moment",
        guesses="date, month, 일자, 날짜, 연월, 년월",
    ),
}
SHAPES = (Shape("hours of use", ("hours",), ("system", "mission", "start"), _COLUMNS),)

_ANY_MISSION = ""
_CALENDAR_SLACK = 1.005


class Ships(NamedTuple):
    """The `log` of the ships that have orders, and whether the options left any out.

    `total` counts all the ships, with any that have no order.
    """

    log: Log
    some_left_out: bool
    total: int


def read_usage(
    hours: Hours | None, system: System, ships: Ships, period: Period | None, options: TableOptions
) -> list[Use]:
    """The hours given or, failing that, those that the system would have in the period."""
    axis, names, exposure = ships.log.axis, ships.log.names, Exposure.of(system)
    calendar = None if axis.start is None or axis.end is None else axis.end - axis.start
    if hours is None:
        could_be_totals = not ships.log.has_moments and bool((ships.log.count != 1).any())
        hours = _assumed(system, exposure, calendar, could_be_totals)
    if isinstance(hours, numbers.Real):
        checks.positive("--hours", float(hours), most=limits.HOURS)
        unnamed = (f"#{number + 1}" for number in range(len(names), ships.total))
        use = [Use(ship, _ANY_MISSION, float(hours)) for ship in (*names, *unnamed)]
    elif isinstance(hours, Mapping):
        for ship, own in hours.items():
            checks.not_negative(say("The hours of {name}", name=ship), own)
        use = _of_these([Use(str(ship), _ANY_MISSION, own) for ship, own in hours.items()], ships)
    else:
        use = _of_these(_from_table(hours, exposure, axis, period, options), ships)
    if not any(spell.hours for spell in use):
        raise InputError(say("The ships have no hours of use in the period."))
    _check_calendar(use, calendar)
    _tell_of_missions(use, system.in_force())
    return use


def _assumed(
    system: System, exposure: Exposure, calendar: float | None, could_be_totals: bool
) -> float:
    if calendar is None or system.in_force().while_down == "stop":
        text = say(
            "Work orders count failures, but not the hours in which they came. Give each ship's "
            "hours of use with --hours, or a table of them with --usage."
        )
        if could_be_totals:
            text += say(
                " If the table has each part's own hours, name that column with "
                '--columns "HEADER=hours".'
            )
        raise InputError(text)
    hours = calendar * exposure.share_in_use
    text = say(
        "No hours of use were given, so each ship was taken to be in use as the system describes: "
        "{share:.0%} of the period, or {hours:,.0f} hours. If they ran less, the rates for an hour "
        "of use are too low. Give --hours or --usage.",
        share=exposure.share_in_use,
        hours=hours,
    )
    tell(warning("hours-assumed", text))
    return hours


def _from_table(
    source: TableSource,
    exposure: Exposure,
    axis: Axis,
    period: Period | None,
    options: TableOptions,
) -> list[Use]:
    """A row outside the period keeps its ship, but not its hours."""
    sheet = find_sheet(source, SHEETS) or ()
    table = open_table(source, SHAPES, options.for_all_rows().model_copy(update={"sheet": sheet}))
    ships = table.names("system", fill=True) if "system" in table else [ONE_SYSTEM] * len(table)
    hours, missions = table.numbers("hours", "hours"), _missions(table, exposure)
    table.check_for_sums("hours")
    table.warn_if_rising("hours", hours[np.array(ships) == ships[0]], least=LONG_RISE)
    starts = _starts(table, axis, period)
    first = -np.inf if axis.start is None else axis.start
    last = np.inf if axis.end is None else axis.end
    with table.building():
        return [
            Use(ship, mission, own, start)
            if start is None or first <= start < last
            else Use(ship, mission, 0.0, axis.start)
            for ship, mission, own, start in zip(ships, missions, hours, starts, strict=True)
        ]


def _starts(table: Table, axis: Axis, period: Period | None) -> Sequence[float | None]:
    """On the orders' axis. Unless a period needs them, they are taken only if they are plain."""
    are_plain = all(len(set(dates.readings(cell).values())) == 1 for cell in table.cells("start"))
    is_needed = axis.start is not None or axis.end is not None
    if "start" in table and (is_needed or are_plain):
        timeline = read_timeline(table, "start", period=period)
        if (timeline.zero is None) == (axis.zero is None):
            offset = moment_on(axis, "", timeline.zero) or 0.0
            return (timeline.columns["start"] + offset).tolist()
    return [None] * len(table)


def _missions(table: Table, exposure: Exposure) -> list[str]:
    known = {folded(name): name for name in (_ANY_MISSION, *exposure.by_mission)}
    written = table.names("mission", optional=True)
    for i, name in enumerate(written):
        if folded(name) not in known:
            hint = suggestion(name, exposure.by_mission)
            table.fault(i, "mission", say("is no mission of the system. {hint}", hint=hint))
    return [known.get(folded(name), _ANY_MISSION) for name in written]


def _of_these(given: list[Use], ships: Ships) -> list[Use]:
    """The given hours under the orders' own spelling of each ship."""
    names = ships.log.names
    spelling = {folded(name): name for name in names}
    use = [
        spell._replace(ship=spelling.setdefault(folded(spell.ship), spell.ship))
        for spell in given
        if not ships.some_left_out or folded(spell.ship) in spelling
    ]
    found = hours_by_ship(use)
    if names == (ONE_SYSTEM,) or (list(found) == [ONE_SYSTEM] and ships.total == 1):
        return use
    refuse(
        say(
            "The ship {ship!r} has orders but no hours of use. Hours were given for: {names}.",
            ship=ship,
            names=listed(hours_by_ship(given), 10),
        )
        for ship in names
        if not found.get(ship)
    )
    if quiet := [ship for ship in found if ship not in names]:
        text = say(
            "These ships have hours of use but no orders, and count as free of failures: {names}. "
            "If their orders are not in the file, leave out their hours.",
            names=listed(quiet),
        )
        tell(warning("ships-without-orders", text))
    return use


def _check_calendar(use: list[Use], calendar: float | None) -> None:
    for ship, hours in hours_by_ship(use).items():
        if calendar and hours > _CALENDAR_SLACK * calendar:
            raise InputError(
                say(
                    "{hours:,.0f} hours of use for {ship} are more than the period's "
                    "{calendar:,.0f}. Give one ship's hours within the period, not the fleet's, "
                    "and the number of ships with --systems.",
                    hours=hours,
                    ship=ship,
                    calendar=calendar,
                )
            )


def _tell_of_missions(use: list[Use], system: System) -> None:
    missions = dict.fromkeys(mission.name for mission in system.missions if system.needs(mission))
    if missions and any(spell.mission == _ANY_MISSION for spell in use):
        text = say(
            "The hours of use were shared among all the missions that need something, as in the "
            "system's operation: {names}. To give each its own, use a table with --usage.",
            names=listed(missions, 12),
        )
        tell(note("hours-by-mission", text))
