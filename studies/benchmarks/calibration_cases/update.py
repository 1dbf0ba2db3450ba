"""Twelve parts in three subsystems, of which the last part has no record."""

import numpy as np
from numpy.random import Generator

from calibration_cases import Case
from rambayes.records.parts import PartRecord
from rambayes.reliability.updating.parts import Parts, Prediction
from rambayes.results import Floats
from rambayes.sampling.trace import Trace

MTBF, MTTR = 1000, 5
HOURS = np.geomspace(500, 30_000, 11)
REPAIRS = 1 + np.arange(11) % 5
SUBSYSTEM = np.arange(12) % 3


def subsystem_means(ratio: float, rng: Generator) -> Floats:
    between = rng.lognormal(np.log(0.3), 0.7)
    return rng.lognormal(np.log(ratio) - between**2 / 2, between, 3)[SUBSYSTEM]


def updated_parts(rng: Generator) -> Case:
    ratio, repair_ratio = rng.lognormal(0, 1.2, 2)
    shape = rng.lognormal(np.log(0.7), 0.7) ** -2
    rates = rng.gamma(shape, subsystem_means(ratio, rng) / shape)
    shape = 2 + rng.lognormal(np.log(0.4), 0.7) ** -2
    times = subsystem_means(repair_ratio, rng) * (shape - 1) / rng.gamma(shape, size=12)
    failures = rng.poisson(rates[:-1] * HOURS / MTBF)
    repair_hours = rng.gamma(REPAIRS, MTTR * times[:-1])
    records = [
        PartRecord(
            hours={f"p{i}": HOURS[i]},
            failures=failures[i],
            repairs=REPAIRS[i],
            repair_hours=repair_hours[i],
        )
        for i in range(11)
    ]
    predictions = {f"p{i}": Prediction(f"s{g}", MTBF, MTTR) for i, g in enumerate(SUBSYSTEM)}
    parts = Parts.of(predictions, records, scatter=1)

    def named(ratio: Floats, repair_ratio: Floats, rates: Floats, times: Floats) -> dict:
        return {
            "ratio": ratio,
            "a part": rates[5],
            "a part with no record": rates[-1],
            "repair_ratio": repair_ratio,
            "a part's MTTR": times[5],
        }

    def derive(trace: Trace) -> dict[str, Floats]:
        rates, times = parts.draw(trace, int(rng.integers(2**31)))
        return named(trace["ratio"], trace["repair_ratio"], rates.ratios, times.ratios)

    return Case(parts.model(parts.priors(None)), named(ratio, repair_ratio, rates, times), derive)


CASES = {"update": updated_parts}
