"""Finds what is wrong with a system, and says where and how to mend it."""

import graphlib
import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping

from rambayes import limits
from rambayes.errors import refuse, suggestion
from rambayes.language import say
from rambayes.system.description import DelayStep, Maintenance, Scenario, System
from rambayes.system.parts import ancestors, children_of, functions_of, rows_of
from rambayes.system.row_checks import COST, find_loop, out_of_range, row_errors, tree_errors
from rambayes.system.support_checks import size_errors, support_errors

_WRONG_NAMES = 15
_ROUNDING_OF_CHANCES = 1e-6


def check_system(system: System) -> None:
    """Refuse an unsound system, with all its errors at once."""
    refuse(system_errors(system))


def system_errors(system: System) -> list[str]:
    """One sentence for each error."""
    if not 0 < len(system.units) <= limits.UNITS:
        return [
            say(
                "A system needs 1 to {most:,} units, but has {units:,}.",
                most=limits.UNITS,
                units=len(system.units),
            )
        ]
    errors = [error.sentence for error in row_errors(system)]
    # Each of these can be checked only once those before it have passed.
    for check in (
        _name_errors,
        _parent_errors,
        _nesting_errors,
        size_errors,
        _use_errors,
    ):
        if found := _first(check(system)):
            errors += found
            break
    errors += support_errors(system)
    errors += _plan_errors(system)
    errors += _operation_errors(system, system, "")
    for name, scenario in system.scenarios.items():
        errors += _operation_errors(system, scenario, f"scenarios.{name}.")
    return errors


def _first(errors: Iterator[str]) -> list[str]:
    """Each suggestion searches all the names, which for the wrong table would take minutes."""
    found = list(itertools.islice(errors, _WRONG_NAMES))
    if next(errors, None) is not None:
        found.append(say("There are more wrong names than these."))
    return found


def _repeats(names: Iterable[str]) -> list[str]:
    return [name for name, times in Counter(names).items() if times > 1]


def _list_errors(
    place: str, names: Collection[str], known: Collection[str], kind: str
) -> Iterator[str]:
    for name in names:
        if name not in known:
            yield say(
                "{place}: there is no {kind} {name!r}. {hint}",
                place=place,
                kind=kind,
                name=name,
                hint=suggestion(name, known),
            )
    for name in _repeats(names):
        yield say("{place}: {name!r} is listed twice. Remove one.", place=place, name=name)


def _name_errors(system: System) -> Iterator[str]:
    names = [*(u.name for u in system.units), *(a.name for a in system.assemblies), *system.groups]
    known = set(names)
    for name in _repeats(names):
        yield say("Two units or groups are named {name!r}. Rename one.", name=name)
    for name, group in system.groups.items():
        yield from _list_errors(f"groups.{name}", group.of, known, say("unit or group"))
        yield from out_of_range(f"groups.{name}: ", group, {"need": (1, len(group.of))})
    for name, members in system.functions.items():
        yield from _list_errors(f"functions.{name}", members, known, say("unit or group"))
        if not members:
            yield say("functions.{name}: list the units and groups that it needs.", name=name)


def _parent_errors(system: System) -> Iterator[str]:
    return (cell.sentence for cell in tree_errors(system))


def _members(system: System) -> dict[str, tuple[str, ...]]:
    """What each group and each assembly contains."""
    children = {name: tuple(row.name for row in rows) for name, rows in children_of(system).items()}
    return {name: group.of for name, group in system.groups.items()} | children


def _nesting_errors(system: System) -> Iterator[str]:
    graph = _members(system)
    if loop := find_loop(graph):
        yield say(
            "groups: these contain each other in a loop: {loop}. Take one out of the other.",
            loop=" -> ".join(loop),
        )
        return
    depth: dict[str, int] = {}
    for name in graphlib.TopologicalSorter(graph).static_order():
        depth[name] = max((depth[member] + 1 for member in graph.get(name, ())), default=0)
        if depth[name] > limits.NESTING:
            yield say(
                "{name}: groups and assemblies are nested past the limit of {nesting} levels.",
                name=name,
                nesting=limits.NESTING,
            )
            return


def _beneath(members: Mapping[str, Iterable[str]], names: Iterable[str]) -> set[str]:
    """These rows and groups, and all that they contain."""
    found, waiting = set(), list(names)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += members.get(name, ())
    return found


def _use_errors(system: System) -> Iterator[str]:
    members, functions = _members(system), functions_of(system)
    used = _beneath(members, itertools.chain(*functions.values()))
    for kind, names in (
        (say("unit"), [u.name for u in system.units]),
        (say("group"), list(system.groups)),
    ):
        for name in names:
            if name not in used:
                yield say(
                    "No function uses the {kind} {name!r}. Add it to one, or remove it.",
                    kind=kind,
                    name=name,
                )
    yield from _errors_of_listed_copies(system)
    lists = [*functions.values(), *(inner for name, inner in members.items() if name in used)]
    uses = Counter(itertools.chain(*lists))
    for name, group in system.groups.items():
        for shared in sorted(_beneath(members, group.of) if group.standby else ()):
            if uses[shared] > 1:
                yield say(
                    "groups.{name}: {shared!r} cannot be on cold standby and also be "
                    "listed elsewhere. List the group {name!r} there instead.",
                    name=name,
                    shared=shared,
                )


def _errors_of_listed_copies(system: System) -> Iterator[str]:
    """A row that stands in several copies of an assembly does not work or fail as one."""
    rows = rows_of(system)
    lists = {f"functions.{name}": names for name, names in system.functions.items()}
    lists |= {f"groups.{name}": group.of for name, group in system.groups.items()}
    for place, names in lists.items():
        for name in filter(rows.__contains__, names):
            above = ancestors(rows[name], rows)
            if several := [a.name for a in above if (a.max_quantity or a.quantity) > 1]:
                yield say(
                    "{place}: {name!r} is inside each copy of {assembly!r}, so it cannot be "
                    "listed by itself. List {assembly!r} instead.",
                    place=place,
                    name=name,
                    assembly=several[-1],
                )


def _plan_errors(system: System) -> Iterator[str]:
    if system.scenario is not None:
        yield from _list_errors("scenario", [system.scenario], system.scenarios, say("scenario"))
    elif system.scenarios and not system.missions:
        yield say("scenario: name the default one. {hint}", hint=suggestion("", system.scenarios))
    for name, needs in system.mission_functions.items():
        place = f"mission_functions.{name}"
        yield from _list_errors(place, needs, functions_of(system), say("function"))
    for name, steps in system.delays.items():
        yield from list(_step_errors(f"delays.{name}", steps)) or _path_errors(name, steps)


def _step_errors(place: str, steps: Mapping[str, DelayStep]) -> Iterator[str]:
    if not steps:
        yield say("{place}: the tree has no steps.", place=place)
    for name, step in steps.items():
        yield from _list_errors(f"{place}.{name}", step.next, steps, say("step"))
        yield from out_of_range(f"{place}.{name}: ", step, {"hours": (0, limits.HOURS)})
        total = sum(step.next.values())
        if step.next and (abs(total - 1) > _ROUNDING_OF_CHANCES or min(step.next.values()) < 0):
            yield say(
                "{place}.{name}: the probabilities in next must be 0 or more and add "
                "up to 1, but add up to {total:.6g}.",
                place=place,
                name=name,
                total=total,
            )


def _path_errors(name: str, steps: Mapping[str, DelayStep]) -> Iterator[str]:
    graph = {key: list(step.next) for key, step in steps.items()}
    if loop := find_loop(graph):
        yield say(
            "delays.{name}: the steps go round in a loop: {loop}. Every path must end.",
            name=name,
            loop=" -> ".join(loop),
        )
        return
    first, *others = steps
    reached = {following for step in steps.values() for following in step.next}
    for key in others:
        if key not in reached:
            yield say(
                "delays.{name}.{key}: no step leads here. The tree starts at {first!r}.",
                name=name,
                key=key,
                first=first,
            )
    paths: dict[str, int] = {}
    for key in graphlib.TopologicalSorter(graph).static_order():
        paths[key] = sum(paths[following] for following in graph[key]) or 1
    if paths[first] > limits.DELAY_PATHS:
        yield say(
            "delays.{name}: the tree has more than the limit of {delay_paths:,} paths.",
            name=name,
            delay_paths=limits.DELAY_PATHS,
        )


def _operation_errors(system: System, part: System | Scenario, place: str) -> Iterator[str]:
    if isinstance(part.aldt, str):
        yield from _list_errors(f"{place}aldt", [part.aldt], system.delays, say("tree in [delays]"))
    else:
        yield from out_of_range(place, part, {"aldt": (0, limits.HOURS)})
    if part.crews is not None and part.crews < 1:
        yield say(
            "{place}crews must be 1 or more, but is {crews}. Leave it out for no limit.",
            place=place,
            crews=part.crews,
        )
    for mission in part.missions or ():
        at = f"{place}missions, {mission.name}"
        if mission.hours <= 0:
            yield say("{at}: hours must be above 0, but is {hours:g}.", at=at, hours=mission.hours)
        yield from out_of_range(at + ": ", mission, {"grace": (0, limits.HOURS)})
        is_listed = mission.functions is not None or mission.name in system.mission_functions
        if system.functions and not is_listed:
            yield say("{at}: list its functions (or []), here or under [mission_functions].", at=at)
        needs = mission.functions or ()
        yield from _list_errors(at, needs, functions_of(system), say("function"))
    for level in part.maintenance or ():
        yield from _maintenance_errors(f"{place}maintenance, {level.name}", level)


def _maintenance_errors(at: str, level: Maintenance) -> Iterator[str]:
    if not 0 <= level.hours < level.every:
        yield say(
            "{at}: hours ({hours:g}) must be from 0 to below every ({every:g}).",
            at=at,
            hours=level.hours,
            every=level.every,
        )
    yield from out_of_range(at + ": ", level, {"effect": (0, 1), "cost": COST})
    if level.every_range and not level.hours < level.every_range[0] <= level.every_range[1]:
        yield say(
            "{at}: every_range must be [shortest, longest], both above hours ({hours:g}).",
            at=at,
            hours=level.hours,
        )
