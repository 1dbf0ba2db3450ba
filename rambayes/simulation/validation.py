"""Finds what is wrong with a system, and says where and how to mend it."""

import graphlib
import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping

from rambayes import limits
from rambayes.errors import refuse, suggestion
from rambayes.simulation.system import DelayStep, Scenario, System, Unit

_WRONG_NAMES = 15
_SHAPES = {"weibull": (0.1, 100), "lognormal": (0.01, 5)}


def check_system(system: System) -> None:
    """Refuse a faulty system, with all its faults at once."""
    refuse(system_faults(system))


def system_faults(system: System) -> list[str]:
    """One sentence for each fault."""
    if not 0 < len(system.units) <= limits.UNITS:
        return [f"A system needs 1 to {limits.UNITS:,} units, but has {len(system.units):,}."]
    faults = [f"unit {u.name}: {text}" for u in system.units for _, text in unit_faults(u)]
    faults += _first(_name_faults(system)) or _nesting_faults(system) or list(_use_faults(system))
    faults += _support_faults(system)
    faults += _operation_faults(system, system, "")
    for name, scenario in system.scenarios.items():
        faults += _operation_faults(system, scenario, f"scenarios.{name}.")
    limited = [unit.name for unit in system.units if unit.spares is not None]
    plans = [
        s.missions or system.missions * (s.missions is None) for s in system.scenarios.values()
    ]
    if limited and not all(plans or [system.missions]):
        faults.append(
            f"unit {limited[0]}: limited spares need missions, since stocks are refilled at the "
            f"end of each operation. Add [[missions]], or leave spares empty."
        )
    return faults


def unit_faults(unit: Unit) -> Iterator[tuple[str, str]]:
    """Each faulty field of a unit, with a sentence."""
    ranges: dict[str, tuple[float, float]] = {
        "mttr": (0, 1e12),
        "repair_effect": (0, 1),
        "discard_share": (0, 1),
        "spares": (0, 1e12),
        "development_cost": (0, 1e18),
        "investment_cost": (0, 1e18),
        "repair_cost": (0, 1e18),
        "mtbf_gain": (0, 100),
        "max_mtbf_gain": (0, 100),
        "mttr_cut": (0, 1),
        "max_mttr_cut": (0, 1),
    }
    if not 0 < unit.mtbf <= 1e15:
        yield "mtbf", f"mtbf must be above 0 and at most 1e15, but is {unit.mtbf:g}."
    for time in ("life", "repair"):
        kind, key = getattr(unit, time), f"{time}_shape"
        if kind in _SHAPES:
            ranges[key] = _SHAPES[kind]
        if kind in _SHAPES and getattr(unit, key) is None:
            yield key, f"a {kind} {time} needs a {key}."
        if kind not in _SHAPES and getattr(unit, key) is not None:
            yield key, f"{key} has no meaning when {time} is {kind}. Set {time}, or empty {key}."
    for key, (low, high) in ranges.items():
        if (value := getattr(unit, key)) is not None and not low <= value <= high:
            yield key, f"{key} must be from {low:g} to {high:g}, but is {value:g}."
    if unit.life == "fixed" and unit.repair_effect == 0 and unit.discard_share == 0:
        yield (
            "repair_effect",
            "a fixed life with repair_effect 0 would fail again at once, forever.",
        )


def _first(faults: Iterator[str]) -> list[str]:
    """Each suggestion searches all the names, which for the wrong table would take minutes."""
    found = list(itertools.islice(faults, _WRONG_NAMES))
    return found + ["There are more wrong names than these."] * (next(faults, None) is not None)


def _repeats(names: Iterable[str]) -> list[str]:
    return [name for name, times in Counter(names).items() if times > 1]


def _list_faults(
    place: str, names: Collection[str], known: Collection[str], kind: str
) -> Iterator[str]:
    for name in names:
        if name not in known:
            yield f"{place}: there is no {kind} {name!r}. {suggestion(name, known)}"
    for name in _repeats(names):
        yield f"{place}: {name!r} is listed twice. Remove one."


def _name_faults(system: System) -> Iterator[str]:
    names = [*(unit.name for unit in system.units), *system.groups]
    known = set(names)
    for name in _repeats(names):
        yield f"Two units or groups are named {name!r}. Rename one."
    for name, group in system.groups.items():
        yield from _list_faults(f"groups.{name}", group.of, known, "unit or group")
        if not 1 <= group.need <= len(group.of):
            yield f"groups.{name}: need must be from 1 to {len(group.of)}, but is {group.need}."
    if not system.functions:
        yield "functions: list at least one function, with the units and groups that it needs."
    for name, members in system.functions.items():
        yield from _list_faults(f"functions.{name}", members, known, "unit or group")
        if not members:
            yield f"functions.{name}: list the units and groups that it needs."


def _loop(graph: Mapping[str, Iterable[str]]) -> str:
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return " -> ".join(reversed(error.args[1]))
    return ""


def _nesting_faults(system: System) -> list[str]:
    graph = {name: group.of for name, group in system.groups.items()}
    if loop := _loop(graph):
        return [f"groups: these contain each other in a loop: {loop}. Take one out of the other."]
    depth: dict[str, int] = {}
    for name in graphlib.TopologicalSorter(graph).static_order():
        depth[name] = max((depth[member] + 1 for member in graph.get(name, ())), default=0)
        if depth[name] > limits.NESTING:
            return [f"groups.{name}: groups are nested past the limit of {limits.NESTING} levels."]
    return []


def beneath(system: System, names: Iterable[str]) -> set[str]:
    """These units and groups, and all that they contain."""
    found, waiting = set(), list(names)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += system.groups[name].of if name in system.groups else ()
    return found


def _use_faults(system: System) -> Iterator[str]:
    lists = [*system.functions.values(), *(group.of for group in system.groups.values())]
    uses = Counter(member for members in lists for member in members)
    used = beneath(system, (name for members in system.functions.values() for name in members))
    for kind, names in (("unit", [u.name for u in system.units]), ("group", list(system.groups))):
        for name in names:
            if name not in used:
                yield f"No function uses the {kind} {name!r}. Add it to one, or remove it."
    for name, group in system.groups.items():
        for shared in sorted(beneath(system, group.of) if group.standby else ()):
            if uses[shared] > 1:
                yield (
                    f"groups.{name}: {shared!r} cannot be on cold standby and also be listed "
                    f"elsewhere. List the group {name!r} there instead."
                )


def _support_faults(system: System) -> Iterator[str]:
    for key, high in (("aldt_cut", 1), ("max_aldt_cut", 1), ("aldt_cost", 1e18)):
        if not 0 <= (value := getattr(system, key) or 0) <= high:
            yield f"{key} must be from 0 to {high:g}, but is {value:g}."
    if system.scenario is not None:
        yield from _list_faults("scenario", [system.scenario], system.scenarios, "scenario")
    elif system.scenarios and not system.missions:
        yield f"scenario: name the default one. {suggestion('', system.scenarios)}"
    for name, needs in system.mission_functions.items():
        yield from _list_faults(f"mission_functions.{name}", needs, system.functions, "function")
    for name, steps in system.delays.items():
        yield from list(_step_faults(f"delays.{name}", steps)) or _tree_faults(name, steps)


def _step_faults(place: str, steps: Mapping[str, DelayStep]) -> Iterator[str]:
    if not steps:
        yield f"{place}: the tree has no steps."
    for name, step in steps.items():
        yield from _list_faults(f"{place}.{name}", step.next, steps, "step")
        if not 0 <= step.hours <= limits.HOURS:
            yield f"{place}.{name}: hours must be from 0 to 1e8, but is {step.hours:g}."
        total = sum(step.next.values())
        if step.next and (abs(total - 1) > 1e-6 or min(step.next.values()) < 0):
            yield (
                f"{place}.{name}: the probabilities in next must be 0 or more and add up to 1, "
                f"but add up to {total:.6g}."
            )


def _tree_faults(name: str, steps: Mapping[str, DelayStep]) -> Iterator[str]:
    graph = {key: list(step.next) for key, step in steps.items()}
    if loop := _loop(graph):
        yield f"delays.{name}: the steps go round in a loop: {loop}. Every path must end."
        return
    first, *others = steps
    reached = {following for step in steps.values() for following in step.next}
    for key in others:
        if key not in reached:
            yield f"delays.{name}.{key}: no step leads here. The tree starts at {first!r}."
    paths: dict[str, int] = {}
    for key in graphlib.TopologicalSorter(graph).static_order():
        paths[key] = sum(paths[following] for following in graph[key]) or 1
    if paths[first] > limits.DELAY_PATHS:
        yield f"delays.{name}: the tree has more than the limit of {limits.DELAY_PATHS:,} paths."


def _operation_faults(system: System, part: System | Scenario, place: str) -> Iterator[str]:
    if isinstance(part.aldt, str):
        yield from _list_faults(f"{place}aldt", [part.aldt], system.delays, "tree in [delays]")
    elif part.aldt is not None and not 0 <= part.aldt <= limits.HOURS:
        yield f"{place}aldt must be from 0 to 1e8 hours, but is {part.aldt:g}."
    if part.crews is not None and part.crews < 1:
        yield f"{place}crews must be 1 or more, but is {part.crews}. Leave it out for no limit."
    for mission in part.missions or ():
        at = f"{place}missions, {mission.name}"
        if mission.hours <= 0:
            yield f"{at}: hours must be above 0, but is {mission.hours:g}."
        if mission.functions is None and mission.name not in system.mission_functions:
            yield f"{at}: list its functions (or []), here or under [mission_functions]."
        yield from _list_faults(at, mission.functions or (), system.functions, "function")
    for level in part.maintenance or ():
        at = f"{place}maintenance, {level.name}"
        if not 0 <= level.hours < level.every:
            yield f"{at}: hours ({level.hours:g}) must be from 0 to below every ({level.every:g})."
        if not 0 <= level.effect <= 1:
            yield f"{at}: effect must be from 0 to 1, but is {level.effect:g}."
