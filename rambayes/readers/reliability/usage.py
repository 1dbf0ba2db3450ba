"""The hours for which the ships were in use while their work orders were kept."""

from __future__ import annotations

import numbers
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from rambayes import checks, limits
from rambayes.analytic.running import Exposure
from rambayes.errors import InputError, refuse, suggestion
from rambayes.language import say
from rambayes.readers.ledger import tell
from rambayes.readers.reliability.part_names import folded
from rambayes.readers.roster import ONE_SYSTEM
from rambayes.readers.tables.opening import TableSource, find_sheet, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import Column, Shape
from rambayes.readers.tables.table import LONG_RISE, Table
from rambayes.readers.timeline import Period, read_timeline
from rambayes.results import Floats, listed, note, warning
from rambayes.system.description import System

Hours: TypeAlias = "float | Mapping[str, float] | TableSource"
"""Every ship's hours of use, or each one's by its name, or a table of them."""

SHEETS = "hours, usage, hours of use, ship hours, operating hours, 운용시간, 가동시간, 운용실적"
SHIP = Column(
    say("The name of the ship, or of the vehicle or machine that the parts list describes."),
    "text",
    synonyms="ship name, vessel name, hull, hull no, hull number, platform, "
    "함정명, 함번, 선박, 선명",
    guesses="tail number, aircraft, vehicle id, vehicle no, 차량, 차량번호, 기체번호",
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


@dataclass(frozen=True)
class Ships:
    """The ships that have orders, and any that the options left out.

    `count` is that of all the ships, with any that have none. `calendar` is the period in hours.
    """

    names: Sequence[str]
    left_out: Sequence[str]
    count: int
    calendar: float | None


@dataclass(frozen=True)
class Usage:
    """Each ship's hours of use, by mission."""

    ships: Mapping[str, Mapping[str, float]]

    def hours(self, ship: str | None = None) -> float:
        """One ship's, or by default all."""
        return sum(sum(self.ships[name].values()) for name in ([ship] if ship else self.ships))

    def running(self, exposure: Exposure) -> Floats:
        """Each row's hours of running, over all its copies on all the ships."""
        each = {_ANY_MISSION: exposure.running} | exposure.by_mission
        spent = (pair for missions in self.ships.values() for pair in missions.items())
        return np.sum([hours * each[mission] for mission, hours in spent], axis=0)


def read_usage(
    hours: Hours | None,
    system: System,
    exposure: Exposure,
    ships: Ships,
    period: Period | None,
    options: TableOptions,
) -> Usage:
    """The hours given or, failing that, those that the system would have in the period."""
    if hours is None:
        hours = _assumed(system, exposure, ships.calendar)
    if isinstance(hours, numbers.Real):
        checks.positive("--hours", float(hours), most=limits.HOURS)
        unnamed = (f"#{number + 1}" for number in range(len(ships.names), ships.count))
        given = {ship: {_ANY_MISSION: float(hours)} for ship in (*ships.names, *unnamed)}
    elif isinstance(hours, Mapping):
        for ship, own in hours.items():
            checks.not_negative(say("The hours of {name}", name=ship), own)
        given = _of_these({str(ship): {_ANY_MISSION: own} for ship, own in hours.items()}, ships)
    else:
        given = _of_these(_from_table(hours, exposure, period, options), ships)
    usage = Usage(given)
    if not usage.hours() > 0:
        raise InputError(say("The ships have no hours of use in the period."))
    _check_calendar(usage, ships)
    _tell_of_missions(usage, system.in_force())
    return usage


def _assumed(system: System, exposure: Exposure, calendar: float | None) -> float:
    if calendar is None or system.in_force().while_down == "stop":
        raise InputError(
            say(
                "Work orders count failures, but not the hours in which they came. Give each "
                "ship's hours of use with --hours, or a table of them with --usage. If the table "
                'has each part\'s own hours, name that column with --columns "HEADER=hours".'
            )
        )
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
    source: TableSource, exposure: Exposure, period: Period | None, options: TableOptions
) -> dict[str, dict[str, float]]:
    sheet = find_sheet(source, SHEETS) or ()
    table = open_table(source, SHAPES, options.for_all_rows().model_copy(update={"sheet": sheet}))
    ships = table.names("system", fill=True) if "system" in table else [ONE_SYSTEM] * len(table)
    hours, missions = table.numbers("hours", "hours"), _missions(table, exposure)
    inside = np.ones(len(table), bool)
    if "start" in table and any(end is not None for end in period or ()):
        timeline = read_timeline(table, "start", period=period)
        starts = timeline.columns["start"]
        inside &= starts >= (-np.inf if timeline.start is None else timeline.start)
        inside &= starts < (np.inf if timeline.end is None else timeline.end)
    table.check_for_sums("hours")
    own_rows = hours[np.array(ships) == ships[0]]
    table.warn_if_rising("hours", own_rows, least=LONG_RISE)
    given: dict[str, dict[str, float]] = {ship: defaultdict(float) for ship in ships}
    for i in np.flatnonzero(inside).tolist():
        given[ships[i]][missions[i]] += hours[i]
    with table.building():
        return given


def _missions(table: Table, exposure: Exposure) -> list[str]:
    known = {folded(name): name for name in (_ANY_MISSION, *exposure.by_mission)}
    written = table.names("mission", optional=True)
    for i, name in enumerate(written):
        if folded(name) not in known:
            hint = suggestion(name, exposure.by_mission)
            table.fault(i, "mission", say("is no mission of the system. {hint}", hint=hint))
    return [known.get(folded(name), _ANY_MISSION) for name in written]


def _of_these(
    given: Mapping[str, Mapping[str, float]], ships: Ships
) -> dict[str, dict[str, float]]:
    """The given hours under the orders' own spelling of each ship."""
    spelling = {folded(name): name for name in ships.names}
    found: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for ship, missions in given.items():
        if not ships.left_out or folded(ship) in spelling:
            own = found[spelling.setdefault(folded(ship), ship)]
            for mission, hours in missions.items():
                own[mission] += hours
    if list(ships.names) == [ONE_SYSTEM] or (list(found) == [ONE_SYSTEM] and ships.count == 1):
        return dict(found)
    refuse(
        say(
            "The ship {ship!r} has orders but no hours of use. Hours were given for: {names}.",
            ship=ship,
            names=listed(given, 10),
        )
        for ship in ships.names
        if not sum(found.get(ship, {}).values())
    )
    if quiet := [ship for ship in found if ship not in ships.names]:
        text = say(
            "These ships have hours of use but no orders, and count as free of failures: {names}. "
            "If their orders are not in the file, leave out their hours.",
            names=listed(quiet),
        )
        tell(warning("ships-without-orders", text))
    return dict(found)


def _check_calendar(usage: Usage, ships: Ships) -> None:
    for ship in usage.ships:
        if ships.calendar and usage.hours(ship) > _CALENDAR_SLACK * ships.calendar:
            raise InputError(
                say(
                    "{hours:,.0f} hours of use for {ship} are more than the period's "
                    "{calendar:,.0f}. Give one ship's hours within the period, not the fleet's, "
                    "and the number of ships with --systems.",
                    hours=usage.hours(ship),
                    ship=ship,
                    calendar=ships.calendar,
                )
            )


def _tell_of_missions(usage: Usage, system: System) -> None:
    missions = dict.fromkeys(mission.name for mission in system.missions if system.needs(mission))
    if missions and any(_ANY_MISSION in own for own in usage.ships.values()):
        text = say(
            "The hours of use were shared among all the missions that need something, as in the "
            "system's operation: {names}. To give each its own, use a table with --usage.",
            names=listed(missions, 12),
        )
        tell(note("hours-by-mission", text))
