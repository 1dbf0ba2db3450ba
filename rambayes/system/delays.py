"""Administrative and logistic delay (ALDT) as the paths through a decision tree."""

from rambayes.results import Record
from rambayes.system.description import System


class DelayPath(Record):
    """One way that a failure can go before repair starts."""

    steps: tuple[str, ...]
    probability: float
    hours: float


def delay_paths(system: System) -> list[DelayPath]:
    """Every path from the tree's first step, before any `aldt_cut`. A number is one path."""
    if not isinstance(system.aldt, str):
        return [DelayPath(steps=(), probability=1, hours=system.aldt)]
    tree = system.delays[system.aldt]
    paths = []
    waiting: list[tuple[tuple[str, ...], float, float]] = [((next(iter(tree)),), 1.0, 0.0)]
    while waiting:
        steps, probability, hours = waiting.pop()
        step = tree[steps[-1]]
        hours += step.hours
        if not step.next:
            paths.append(DelayPath(steps=steps, probability=probability, hours=hours))
        for name, chance in reversed(step.next.items()):
            waiting.append(((*steps, name), probability * chance, hours))
    return paths


def mean_delay(system: System) -> float:
    """The mean ALDT, before any `aldt_cut`."""
    return sum(path.probability * path.hours for path in delay_paths(system))
