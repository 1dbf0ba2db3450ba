"""Crow's growth models."""

from functools import partial

import numpy as np
from numpy.random import Generator

from calibration_cases import Case
from rambayes import growth_model
from rambayes.growth.records import GroupedFailures, Stages
from rambayes.records.histories import FailureTimes, History, Mode


def power_law(rng: Generator, *, grouped: bool) -> Case:
    beta, total = rng.lognormal(0, 0.8), rng.lognormal(np.log(20), 2.5)
    times = 500 * rng.random(rng.poisson(total)) ** (1 / beta)
    ends = (50, 120, 250, 400, 500)
    counts = GroupedFailures(ends, tuple(np.histogram(times, (0, *ends))[0]))
    model = growth_model(counts if grouped else FailureTimes((History(tuple(times), end=500),)))
    return Case(model, {"beta": beta, "expected_failures": total, "mtbf": 500 / total / beta})


def fleet(rng: Generator) -> Case:
    """Systems that were seen in different windows, one of them with a gap."""
    beta, total = rng.lognormal(0, 0.8), rng.lognormal(np.log(20), 2.5)
    systems = []
    for start, end, gap in ((0, 150, (0, 0)), (100, 500, (200, 350)), (300, 420, (0, 0))):
        times = 500 * rng.random(rng.poisson(total)) ** (1 / beta)
        seen = (start < times) & (times < end) & ~((gap[0] < times) & (times < gap[1]))
        systems.append(History(tuple(times[seen]), "", start, end, (gap,) if gap[1] else ()))
    model = growth_model(FailureTimes(tuple(systems)))
    return Case(model, {"beta": beta, "expected_failures": total, "mtbf": 500 / total / beta})


def stages(rng: Generator) -> Case:
    beta, worst = rng.lognormal(0, 0.8), rng.random()
    trials = (10, 15, 20, 25)
    shape = np.diff(np.cumsum((0, *trials)) ** beta) / trials
    chances = shape / shape.max() * worst
    model = growth_model(Stages(trials, tuple(rng.binomial(trials, chances))))
    return Case(
        model, {"beta": beta, "expected_failures": chances @ trials, "reliability": 1 - chances[-1]}
    )


def delayed_fixes(rng: Generator) -> Case:
    """A record with no BC or no BD failure has another model, so it is drawn again."""
    counts = np.zeros(3, int)
    while not counts[:2].all():
        others, found, repeats = expected = rng.lognormal(np.log(10), 2.5, 3)
        counts = rng.poisson(expected)
    beta, found_beta, place = rng.lognormal(0, 0.8), rng.random(), rng.random()
    firsts = (500 * rng.random(counts[1]) ** (1 / found_beta)).clip(1e-300)
    again = rng.multinomial(counts[2], np.ones(counts[1]) / counts[1])
    lows = rng.uniform(0.3, 0.7, counts[1])
    modes = [Mode("BC", "BC", tuple(500 * rng.random(counts[0]) ** (1 / beta)))] + [
        Mode(str(i), "BD", (first, *rng.uniform(first, 500, n)), low + 0.15, low, low + 0.3)
        for i, (first, n, low) in enumerate(zip(firsts, again, lows, strict=True))
    ]
    history = History(tuple(time for mode in modes for time in mode.times), end=500)
    fixed = lows + 0.3 * place
    of_repeats = np.average(fixed, weights=again if counts[2] else None)
    before = others * beta + found + repeats
    after = before - fixed.mean() * found * (1 - found_beta) - of_repeats * repeats
    truth = {"mtbf": 500 / before, "projected_mtbf": 500 / after, "new_modes_beta": found_beta}
    return Case(growth_model(FailureTimes((history,), modes=tuple(modes))), truth)


CASES = {
    "growth-times": partial(power_law, grouped=False),
    "growth-grouped": partial(power_law, grouped=True),
    "growth-fleet": fleet,
    "growth-stages": stages,
    "growth-fixes": delayed_fixes,
}
