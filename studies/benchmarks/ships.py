"""Generated systems, for benchmarks and tests."""

import itertools
import math
import random
from typing import Any

import numpy as np

from rambayes.system.description import (
    DISTRIBUTIONS,
    Assembly,
    DelayStep,
    Depot,
    Fleet,
    Group,
    Maintenance,
    Mission,
    System,
    Unit,
)
from rambayes.system.parts import copies as copies_of_rows

SUBSYSTEMS = ("hull", "propulsion", "electrical", "command", "auxiliary", "outfit", "armament")

# Members, how many are needed, and the typical MTBF. One round is 5 single units and 10 in groups.
_SINGLE, _PAIR, _VOTE = (1, 1, 26_000), (2, 1, 4_250), (3, 2, 4_250)
_ROUND = (_SINGLE, _PAIR, _SINGLE, _VOTE, _SINGLE, _PAIR, _SINGLE, _VOTE, _SINGLE)


def steady_ship(units: int = 312, seed: int = 0) -> System:
    """Single units, 1-of-2 and 2-of-3 groups in series, with exponential times and no missions.

    With 312 units it fails about 5,000 times in 87,600 hours, and its Ao is about 0.78.
    """
    rng = np.random.default_rng(seed)
    made: list[Unit] = []
    groups: dict[str, Group] = {}
    series: list[str] = []

    def around(typical: float, spread: float) -> float:
        return float(f"{typical * np.exp(rng.uniform(-spread, spread)):.3g}")

    for block, kind in enumerate(itertools.cycle(_ROUND)):
        if len(made) == units:
            break
        size, need, mtbf = kind if len(made) + kind[0] <= units else _SINGLE
        names = [f"unit-{block}{letter}" for letter in "abc"[:size]]
        first = Unit(
            name=names[0],
            subsystem=SUBSYSTEMS[block % len(SUBSYSTEMS)],
            mtbf=around(mtbf, 1.0),
            mttr=around(27, 1.2),
            development_cost=around(1500, 1.7),
            investment_cost=around(700, 1.7),
            repair_cost=around(1, 1.2),
        )
        made += [first.model_copy(update={"name": name}) for name in names]
        if size > 1:
            groups[f"group-{block}"] = Group(need=need, of=tuple(names))
        series.append(f"group-{block}" if size > 1 else names[0])
    return System(
        name=f"Steady ship of {units} units",
        units=tuple(made),
        groups=groups,
        functions={"sail": tuple(series)},
        aldt=12,
        aldt_cost=1000 * units,
    )


def tangled_system(seed: int, *, fixed: bool, independent: bool = False) -> System:
    """A small system that fails often, with a random choice of the simulator's features.

    With `fixed`, nothing in a replication is random. With `independent`, units do not interact:
    there are no crews or standby, and they run while the system is down.
    """
    rng = random.Random(seed)
    has_missions = rng.random() < 0.7
    units = [_any_unit(f"u{i}", rng, fixed, has_missions) for i in range(rng.randint(1, 10))]
    groups, functions = _any_structure([unit.name for unit in units], rng, not independent)
    missions = [
        Mission(
            name=rng.choice(["patrol", "transit", "harbour"]),
            hours=rng.uniform(10, 120),
            functions=tuple(name for name in functions if rng.random() < 0.7),
        )
        for _ in range(rng.randint(1, 4) * has_missions)
    ]
    maintenance = [
        Maintenance(
            name=f"level {i}",
            every=rng.uniform(150, 900),
            hours=rng.uniform(5, 100),
            effect=rng.choice([0, 1, rng.random()]),
        )
        for i in range(rng.randint(0, 3))
    ]
    chances = {"near": 1.0} if fixed else {"near": 0.7, "far": 0.3}
    tree = {"report": DelayStep(hours=rng.uniform(0, 3), next=chances)}
    tree |= {name: DelayStep(hours=rng.uniform(0, 5) / chance) for name, chance in chances.items()}
    return System(
        units=tuple(units),
        groups=groups,
        functions=functions,
        missions=tuple(missions),
        maintenance=tuple(maintenance),
        delays={"supply": tree},
        aldt="supply" if rng.random() < 0.4 else rng.choice([0, rng.uniform(1, 20)]),
        aldt_cut=rng.choice([0, 0.3]),
        crews=None if independent else rng.choice([None, 1, 2]),
        while_down="run" if independent or rng.random() < 0.5 else "stop",
    )


def _any_unit(name: str, rng: random.Random, fixed: bool, limited_spares: bool) -> Unit:
    life, repair = ("fixed" if fixed else rng.choice(DISTRIBUTIONS) for _ in range(2))
    shapes = {"weibull": rng.uniform(0.7, 3), "lognormal": rng.uniform(0.3, 1.2)}
    return Unit.model_validate(
        {
            "name": name,
            "mtbf": rng.uniform(60, 400),
            "mttr": rng.uniform(2, 40),
            "life": life,
            "repair": repair,
            "life_shape": shapes.get(life),
            "repair_shape": shapes.get(repair),
            "repair_effect": rng.choice([1, rng.uniform(0.3, 1)]),
            "discard_share": rng.choice([0, 1 if fixed else rng.random(), 1]),
            "spares": rng.choice([None, 0, 1]) if limited_spares else None,
            "mtbf_gain": rng.choice([0, 0.2]),
            "mttr_cut": rng.choice([0, 0.2]),
        }
    )


def _any_structure(
    units: list[str], rng: random.Random, standby: bool
) -> tuple[dict[str, Group], dict[str, tuple[str, ...]]]:
    """Nested groups, of which some may be on standby; then groups and functions that share."""
    groups: dict[str, Group] = {}
    unused, sharable = list(units), set(units)

    def gather(members: list[str], on_standby: bool) -> None:
        name = f"g{len(groups)}"
        need = rng.randint(1, len(members))
        groups[name] = Group(need=need, of=tuple(members), standby=on_standby)
        unused[:] = [other for other in unused if other not in members] + [name]
        sharable.add(name)
        hidden = list(members) if on_standby else []
        while hidden:
            sharable.discard(member := hidden.pop())
            hidden += groups[member].of if member in groups else ()

    def some(names: list[str]) -> list[str]:
        return rng.sample(names, min(len(names), rng.randint(2, 3)))

    for _ in range(rng.randint(0, 3)):
        gather(some(unused), standby and rng.random() < 0.5)
    for _ in range(rng.randint(0, 2)):
        gather(some(sorted(sharable)), False)
    lists = [some(sorted(sharable))[1:] for _ in range(rng.randint(1, 3))]
    for name in unused:
        rng.choice(lists).append(name)
    return groups, {f"f{i}": tuple(dict.fromkeys(names)) for i, names in enumerate(lists) if names}


def tangled_fleet(seed: int, *, fixed: bool) -> System:
    """A small fleet with a parts list and, mostly, a depot that is often short.

    Fixed times are whole hours, so that copies and ships often have events at the same instant.
    """
    rng = random.Random(seed)
    has_missions, has_depot = rng.random() < 0.7, rng.random() < 0.75

    def copies() -> dict[str, Any]:
        quantity = rng.choice([1, 1, 2, 3])
        need = rng.choice([None, rng.randint(1, quantity), rng.randint(0, quantity)])
        return {"quantity": quantity, "need": need, "standby": need != 0 and rng.random() < 0.25}

    assemblies: list[Assembly] = []
    for i in range(rng.randint(0, 2)):
        parent = rng.choice(["", *(assembly.name for assembly in assemblies)])
        assemblies.append(Assembly(name=f"a{i}", parent=parent, **copies()))
    parents = [assembly.name for assembly in assemblies]
    parents += rng.choices(["", *parents], k=rng.randint(1, 3))
    stocks = {part: _any_stocks(rng, has_missions, has_depot) for part in ("p", "q", "r")}
    units = []
    for i, parent in enumerate(parents):
        part, kind = rng.choice(sorted(stocks)), "fixed" if fixed else "exponential"
        units.append(
            Unit(
                name=f"u{i}",
                parent=parent,
                mtbf=rng.randint(100, 500),
                mttr=rng.randint(2, 20),
                life=kind,
                repair=kind,
                duty=rng.choice([1, 1, 0.5]),
                common_cause=0 if fixed else rng.choice([0, 0.3]),
                at_sea=not has_missions or rng.random() < 0.8,
                discard_share=rng.choice([0, 1, 1, 1 if fixed else 0.5]),
                part=part,
                **copies(),
                **stocks[part],
            )
        )
    rows: list[Unit | Assembly] = [*units, *assemblies]
    tops = [row.name for row in rows if not row.parent]
    functions = {f"f{i}": (name,) for i, name in enumerate(tops)} if rng.random() < 0.7 else {}
    missions = [
        Mission(
            name=rng.choice(["patrol", "transit", "harbour"]),
            hours=12 * rng.randint(1, 8),
            functions=tuple(f for f in functions if rng.random() < 0.7) if functions else None,
        )
        for _ in range(rng.randint(1, 3) if has_missions else 0)
    ]
    maintenance = [
        Maintenance(
            name=f"level {i}",
            every=rng.choice([240, 480, 600]),
            hours=rng.randint(5, 60),
            effect=rng.choice([0, 1]),
        )
        for i in range(rng.randint(0, 2))
    ]
    delivery = "port" if has_missions and rng.random() < 0.6 else "anywhere"
    return System(
        units=units,
        assemblies=assemblies,
        functions=functions,
        missions=missions,
        maintenance=maintenance,
        aldt=rng.choice([0, rng.randint(1, 10)]),
        crews=rng.choice([None, 1, 2]),
        while_down=rng.choice(["run", "run", "stop"]),
        fleet=Fleet(ships=rng.randint(1, 4)),
        depot=Depot(shipping=rng.choice([0, 7, 90]), delivery=delivery) if has_depot else None,
    )


def _any_stocks(rng: random.Random, has_missions: bool, has_depot: bool) -> dict[str, Any]:
    spares = rng.choice([None, 0, 1, 2]) if has_missions or has_depot else None
    if not has_depot or rng.random() < 0.2:
        return {"spares": spares}
    return {"spares": spares, "depot_spares": rng.randint(0, 3), "turnaround": rng.randint(0, 300)}


def supported_fleet(seed: int, *, fixed: bool) -> System:
    """A tangled fleet whose items are mended on board, condemned, or queue for the benches."""
    rng, system = random.Random(f"support {seed}"), tangled_fleet(seed, fixed=fixed)
    facts: dict[str, dict[str, Any]] = {}
    shipping = rng.choice([0, 7, 90])
    for part in ("p", "q", "r"):
        facts[part] = {
            "spares": rng.choice([None, 0, 0, 1, 2]),
            "depot_spares": rng.choice([None, 0, 1, 3]) if part != system.units[0].part else 1,
            "turnaround": rng.randint(1, 150),
            "local_share": rng.choice([0, 0.4, 0.4, 1] if shipping else [0, 1]),
            "local_turnaround": rng.randint(0, 200),
            "condemned": rng.choice([0, 0.3, 0.3, 1]),
            "lead_time": rng.randint(1, 500),
            "price": rng.randint(1, 90),
        }
    costs = {"discard_share": 1, "repair_cost": 3}
    units = tuple(unit.model_copy(update=facts[unit.part] | costs) for unit in system.units)
    depot = Depot(
        shipping=shipping,
        delivery=rng.choice(["port", "anywhere"]) if system.missions else "anywhere",
        benches=rng.choice([None, 1, 2]),
        repair="fixed" if fixed else rng.choice(["fixed", "exponential"]),
    )
    return system.model_copy(update={"units": units, "depot": depot})


def with_unseen_failures(system: System, seed: int) -> System:
    """A system in which some rows age at rest, some fail unseen in use, and some are tested."""
    rng, units = random.Random(f"unseen {seed}"), []
    for unit in system.units:
        hidden = rng.random() < 0.3
        changes = {"hidden": hidden, "dormancy": rng.choice([0, 0.25, 0.5, 1])}
        tests = {"test_every": rng.randint(20, 200) if hidden or rng.random() < 0.5 else None}
        units.append(unit.model_copy(update=changes | tests))
    missions = [m.model_copy(update={"grace": rng.choice([0, 5, 30])}) for m in system.missions]
    return system.model_copy(update={"units": tuple(units), "missions": tuple(missions)})


def with_depot(ship: System, ships: int) -> System:
    """A fleet of a ship, whose depot has about as many of each part as are away for repair."""
    turnaround, counts = 1440, copies_of_rows(ship).tolist()
    units = []
    for unit, count in zip(ship.units, counts, strict=True):
        away = ships * count * unit.discard_share * turnaround / unit.mtbf
        stocks = {"depot_spares": math.ceil(away), "turnaround": turnaround} if away else {}
        units.append(unit.model_copy(update=stocks))
    changes = {"units": tuple(units), "fleet": Fleet(ships=ships), "depot": Depot(shipping=72)}
    return ship.model_copy(update=changes)
