"""Ao when every unit is improved alike (Han et al. 2013, Tables 4 to 6)."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from rambayes import checks, defaults, limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.preparing import in_one_step
from rambayes.results import Estimate, Record, Result
from rambayes.simulation.engine import Batch, Engine, stream
from rambayes.simulation.kernel.arrays import Totals
from rambayes.simulation.moments import Moments, interval_notices
from rambayes.system.description import System
from rambayes.system.design import Improvements
from rambayes.system.notices import model_notices


class Cell(Record):
    """One combination of improvements."""

    aldt_cut: float
    mtbf_gain: float
    mttr_cut: float
    availability: Estimate


class SweepResult(Result):
    """The cells by ALDT, then MTBF, then MTTR. All of them use the same random numbers."""

    kind = "sweep"
    system_name: str
    scenario: str | None
    hours: float
    replications: int
    seed: int
    target: float | None
    cells: tuple[Cell, ...]


def prepare_sweep(
    system: System,
    *,
    hours: float,
    mtbf_gains: Sequence[float] = defaults.MTBF_GAINS,
    mttr_cuts: Sequence[float] = defaults.MTTR_CUTS,
    aldt_cuts: Sequence[float] = defaults.ALDT_CUTS,
    replications: int = defaults.SWEEP_REPLICATIONS,
    target: float | None = None,
    threads: int | None = None,
    seed: int | None = None,
) -> Callable[[], SweepResult]:
    """Simulate every combination of the shares, on top of any design that the system has."""
    for share in (*mttr_cuts, *aldt_cuts):
        if not 0 <= share <= 1:
            raise InputError(say("A cut must be from 0 to 1, but is {share:g}.", share=share))
    for share in mtbf_gains:
        if not 0 <= share < 10:
            raise InputError(
                say(
                    "An MTBF gain must be from 0 to below 10, as in 0.2 for 20%, but is {share:g}.",
                    share=share,
                )
            )
    if target is not None:
        checks.probability("target", target)
    size = len(set(aldt_cuts)) * len(set(mtbf_gains)) * len(set(mttr_cuts))
    checks.count(say("The number of cells"), size, least=1, most=limits.PLANS)
    engine = Engine(system, hours, threads)
    engine.check_size(replications)
    engine.check_size(size * replications)
    seed = checks.seed(seed)

    def run() -> SweepResult:
        axes = [sorted(set(shares)) for shares in (aldt_cuts, mtbf_gains, mttr_cuts)]
        times, ones = engine.times.improved(engine.shares), np.ones(len(system.units))

        def measure(totals: Totals) -> Moments:
            failures = totals.system["system_failures"]
            return Moments.of(
                {"availability": engine.availability(totals), "system_failures": failures}
            )

        cells, runs = [], []
        for aldt_cut, gain, cut in itertools.product(*axes):
            shares = Improvements(mtbf=gain * ones, mttr=cut * ones, aldt=aldt_cut)
            batch = Batch(times, shares, stream(seed), replications)
            runs.append(Moments.merged(engine.run(batch, measure)))
            availability = runs[-1].estimate("availability", most=1)
            cells.append(
                Cell(aldt_cut=aldt_cut, mtbf_gain=gain, mttr_cut=cut, availability=availability)
            )
        return SweepResult(
            system_name=system.name,
            scenario=system.scenario,
            hours=hours,
            replications=replications,
            seed=seed,
            target=target,
            cells=cells,
            notices=interval_notices(min(runs, key=lambda run: run.mean["system_failures"]))
            + model_notices(engine.system, engine.layout.structure),
        )

    return run


sweep = in_one_step(prepare_sweep, "sweep")
