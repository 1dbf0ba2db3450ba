"""What a sound system takes for granted, or says to no effect, that its user should know."""

from collections.abc import Iterator, Mapping

import numpy as np

from rambayes.language import say
from rambayes.results import Notice, listed, note, warning
from rambayes.system.description import System
from rambayes.system.diagram import single_points
from rambayes.system.parts import ancestors, needed, parts_of, rows_of
from rambayes.system.structure import Structure

_FLATTERY, _FLATTERED_SHARE = 0.005, 0.2
"""Idle time flatters Ao if it adds so much, and hides such a share of the down time."""


def model_notices(system: System, structure: Structure) -> list[Notice]:
    """The notices for any simulation of a system whose scenario is in force."""
    return [
        *_redundancy_notices(system, structure),
        *_standby_notices(system, structure),
        *_test_notices(system),
        *_dormancy_notices(system, structure),
        *_stock_notices(system),
        *_depot_notices(system),
        *_fate_notices(system),
        *_stowage_notices(system),
    ]


def _redundancy_notices(system: System, structure: Structure) -> Iterator[Notice]:
    rows, points = rows_of(system), single_points(system, structure)
    in_use = structure.in_use()[structure.first_copies]
    unstated, stated_as_none, alone, not_needed = (list[str]() for _ in range(4))
    for index, unit in enumerate(system.units):
        lineage = [unit, *ancestors(unit, rows)]
        if not all(needed(row) for row in lineage):
            not_needed.append(unit.name)
        elif unit.common_cause:
            if all((row.max_quantity or row.quantity) == 1 for row in lineage):
                alone.append(unit.name)
        elif in_use[index].any() and unit.name not in points:
            (unstated if unit.common_cause is None else stated_as_none).append(unit.name)
    if unstated:
        text = say(
            "The redundancy of {names} rests on there being no common cause: nothing ever fails "
            "two of them at once. If something can, Ao is lower. Give each row of copies a "
            "common_cause, or write 0 there to accept this.",
            names=listed(unstated),
        )
        yield warning("no-common-cause", text)
    if stated_as_none:
        text = say(
            "The redundancy of {names} rests on a common_cause of 0.", names=listed(stated_as_none)
        )
        yield note("common-cause-of-zero", text)
    if alone:
        text = say(
            "common_cause does nothing for {names}, since it strikes only the copies of one row. "
            "List units that fail together as one row with a quantity.",
            names=listed(alone),
        )
        yield warning("common-cause-of-one", text)
    if not_needed:
        text = say(
            "With a need of 0, {names} never bring the system down, but use crews and spares.",
            names=listed(not_needed),
        )
        yield note("not-needed", text)


def _rows_on_standby(structure: Structure) -> set[int]:
    return {
        int(structure.row_of[unit])
        for node in np.flatnonzero(structure.standby)
        for member in structure.members[node][structure.need[node] :]
        for unit in structure.units_beneath(member)
    }


def _standby_notices(system: System, structure: Structure) -> Iterator[Notice]:
    units = [system.units[row] for row in sorted(_rows_on_standby(structure))]
    if unstated := [unit.name for unit in units if unit.dormancy is None]:
        text = say(
            "The redundancy of {names} rests on standby units that never fail at rest, and always "
            "start. If they can fail unseen, Ao is lower. Give each a dormancy and a test_every, "
            "or write a dormancy of 0 to accept this.",
            names=listed(unstated),
        )
        yield warning("standby-never-fails", text)


def _test_notices(system: System) -> Iterator[Notice]:
    if idle := [u.name for u in system.units if u.test_every and not (u.hidden or u.dormancy)]:
        text = say(
            "The tests of {names} find nothing, since every failure there is seen at once. Set "
            "hidden, or give a dormancy.",
            names=listed(idle),
        )
        yield warning("nothing-to-test", text)


def _dormancy_notices(system: System, structure: Structure) -> Iterator[Notice]:
    """Only of rows that are tested, whose owner surely expects failures that no one sees."""
    in_use = structure.in_use()[structure.first_copies]
    on_standby = _rows_on_standby(structure)
    never_resting = [
        unit.name
        for row, unit in enumerate(system.units)
        if unit.dormancy and unit.test_every and not unit.hidden
        if in_use[row].all() and row not in on_standby
    ]
    if never_resting:
        text = say(
            "The dormancy and the tests of {names} do nothing, since no copy is ever on standby or "
            "left unneeded by a mission. If a failure there goes unseen until a test, set hidden.",
            names=listed(never_resting),
        )
        yield warning("never-at-rest", text)


def idle_time_notices(system: System, by_mission: Mapping[str, float]) -> list[Notice]:
    """A warning if time that needs little or nothing flatters Ao. Give each mission's Ao."""
    if not (missions := [mission for mission in system.missions if mission.name in by_mission]):
        return []
    hardest = min(missions, key=lambda mission: by_mission[mission.name])
    needs, own = set(system.needs(hardest)), by_mission[hardest.name]
    easier = [m for m in missions if m.name != hardest.name and not needs <= set(system.needs(m))]
    hours = sum(mission.hours for mission in missions)
    added = sum(mission.hours * (by_mission[mission.name] - own) for mission in easier) / hours
    if added <= max(_FLATTERY, _FLATTERED_SHARE * (1 - own)):
        return []
    text = say(
        "A ship counts as up in {easier} even if it could not do {mission}, in which Ao is only "
        "{own:.1%}. To count the ships that are able to do it, add --ready-for {mission}.",
        easier=listed(dict.fromkeys(mission.name for mission in easier)),
        mission=hardest.name,
        own=own,
    )
    return [warning("idle-time-flatters", text)]


def _stock_notices(system: System) -> Iterator[Notice]:
    unused = [
        part
        for part in parts_of(system).values()
        if not part.in_demand and (part.spares, part.depot_spares) != (None, None)
    ]
    # Lists often fill in a stock of 0 for all that is repaired in place.
    if any(unit.discard_share for unit in system.units):
        unused = [part for part in unused if part.spares or part.depot_spares]
    if unused:
        text = say(
            "The stock of spares of {names} is never used, since no failure needs one. Set "
            "discard_share to the share of failures that do, such as 1.",
            names=listed(part.name for part in unused),
        )
        yield warning("stock-never-used", text)


def _depot_notices(system: System) -> Iterator[Notice]:
    parts = [part for part in parts_of(system).values() if part.in_demand]
    idle = [p.name for p in parts if p.turnaround is not None and p.depot_spares is None]
    if idle and not (system.depot and system.depot.benches):
        text = say(
            "The turnaround of {names} does nothing, since with no depot_spares the shore never "
            "runs out. Give the stock at a [depot], even if it is 0.",
            names=listed(idle),
        )
        yield warning("turnaround-not-used", text)
    elif system.depot and all(part.depot_spares is None for part in parts):
        text = say(
            "The depot never runs out, since no part that a failure needs has depot_spares and a "
            "turnaround."
        )
        yield warning("depot-never-short", text)
    if any(part.depot_spares is not None for part in parts) and (
        never_late := [p.name for p in parts if p.condemned and p.depot_spares is None]
    ):
        text = say(
            "The lead_time of {names} does nothing, since with no depot_spares the depot never "
            "runs out. Give its stock, even if that is 0.",
            names=listed(never_late),
        )
        yield warning("lead-time-not-used", text)
    if system.depot and (endless := [p.name for p in parts if p.spares is None]):
        text = say(
            "No ship ever waits for {names}, since an empty stock on board has no limit. For none "
            "on board, write 0 under spares.",
            names=listed(endless),
        )
        yield warning("stock-has-no-limit", text)


def _fate_notices(system: System) -> Iterator[Notice]:
    parts = parts_of(system).values()
    if unused := [p.name for p in parts if (p.condemned or p.local_share) and not p.in_demand]:
        text = say(
            "No item of {names} is ever mended on board or condemned, since no failure removes "
            "one. Set discard_share to the share of failures that do, such as 1.",
            names=listed(unused),
        )
        yield warning("never-removed", text)
    for time, share in (("lead_time", "condemned"), ("local_turnaround", "local_share")):
        if idle := [p.name for p in parts if getattr(p, time) and getattr(p, share) is None]:
            text = say(
                "The {time} of {names} does nothing, since {share} is empty.",
                time=time,
                names=listed(idle),
                share=share,
            )
            yield warning("time-not-used", text)


def _stowage_notices(system: System) -> Iterator[Notice]:
    for measure, limit in system.stowage:
        if limit is None:
            continue
        parts = parts_of(system).values()
        total = sum((part.spares or 0) * (getattr(part, measure) or 0) for part in parts)
        if total > limit:
            text = say(
                "The spares on board come to {total:,.6g}, past stowage.{measure} of {limit:,.6g}.",
                total=total,
                measure=measure,
                limit=limit,
            )
            yield warning("over-stowage", text)


def cost_notices(system: System) -> list[Notice]:
    """What has a price, but no number to multiply it by."""
    endless = [
        part.name
        for part in parts_of(system).values()
        if part.price and part.in_demand
        if part.spares is None or (system.depot and part.depot_spares is None)
    ]
    if system.crew_cost and system.crews is None:
        endless.insert(0, say("the crews"))
    if system.depot and system.depot.bench_cost and system.depot.benches is None:
        endless.insert(0, say("the benches"))
    if not endless:
        return []
    text = say(
        "The cost leaves out stocks and crews that have no limit: {names}.", names=listed(endless)
    )
    return [warning("not-priced", text)]
