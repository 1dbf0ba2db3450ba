"""Generated ships whose availability has a closed form, for benchmarks and tests."""

import itertools

import numpy as np

from rambayes.simulation.system import Group, System, Unit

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
