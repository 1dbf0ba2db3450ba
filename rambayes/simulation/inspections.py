"""How Ao moves with the interval between the tests that find unseen failures."""

import numpy as np

from rambayes import limits
from rambayes.results import Estimate, Floats, Record
from rambayes.simulation.engine import Batch, Engine
from rambayes.simulation.moments import Moments, interval
from rambayes.system.description import System, Unit

FACTORS = (0.25, 0.5, 1, 2, 4)
_FEWEST_REPLICATIONS = 20


class IntervalPoint(Record):
    """Ao if every `test_every` were `factor` times as long. `hours` is that, if all rows agree."""

    factor: float
    hours: float | None
    availability: Estimate


def by_test_interval(engine: Engine, batch: Batch, centre: Moments) -> list[IntervalPoint]:
    """Each point is the main run's Ao, plus its difference from that on the same random numbers.

    Together they take as many replications as the main run, whose moments are `centre`.
    """
    if not (
        intervals := {unit.test_every or 0 for unit in engine.system.units if _is_tested(unit)}
    ):
        return []
    count = min(max(centre.count // len(FACTORS), _FEWEST_REPLICATIONS), centre.count)
    runs: dict[float, Floats] = {}
    for factor in FACTORS:
        other = Engine(_stretched(engine.system, factor), engine.hours, engine.threads)
        blocks = other.run(batch._replace(count=count), other.availability)
        runs[factor] = np.concatenate(list(blocks))
    points = []
    for factor, values in runs.items():
        gap = Moments.of({"gap": values - runs[1]})
        margin = np.hypot(gap.reach * gap.error("gap"), centre.reach * centre.error("availability"))
        mean = float(np.clip(centre.mean["availability"] + gap.mean["gap"], 0, 1))
        hours = factor * min(intervals) if len(intervals) == 1 else None
        points.append(
            IntervalPoint(factor=factor, hours=hours, availability=interval(mean, margin, 1))
        )
    return points


def _is_tested(unit: Unit) -> bool:
    return bool(unit.test_every and (unit.hidden or unit.dormancy))


def _stretched(system: System, factor: float) -> System:
    units = tuple(
        unit.model_copy(update={"test_every": min(unit.test_every * factor, limits.HOURS)})
        if unit.test_every
        else unit
        for unit in system.units
    )
    return system.model_copy(update={"units": units})
