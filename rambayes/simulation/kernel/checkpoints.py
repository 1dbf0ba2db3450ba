"""A ship's down time by bin of the timeline, by year, and over the whole horizon."""

import math

from rambayes.simulation.kernel.arrays import ONE_YEAR, SPREAD_STEPS, WHOLE_HORIZON, Array, Sim
from rambayes.simulation.kernel.blame import charge_down_time
from rambayes.simulation.kernel.calendar import close_mission
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.queues import ONE


@inlined
def pass_checkpoint(sim: Sim) -> None:
    """Close the bin, the year or the horizon that ends now."""
    run, settings = sim.run, sim.settings
    charge_down_time(sim)
    if run.now == run.bin_end:
        sim.timeline[run.bin] += run.down
        run.bin += 1
        run.bin_end = settings.horizon * (run.bin + 1) // len(sim.timeline)
    if run.now == run.year_end:
        down = run.down - run.down_before_year
        _count(sim.spread[ONE_YEAR], down / settings.year)
        sim.totals.good_years += _meets_target(sim, down, settings.year)
        run.down_before_year = run.down
        run.year += ONE
        run.year_end += settings.year
    if run.now == settings.horizon:
        close_mission(sim)
        _count(sim.spread[WHOLE_HORIZON], run.down / settings.horizon)
        sim.totals.good_ships += _meets_target(sim, run.down, settings.horizon)
        sim.totals.down += run.down
    run.checkpoint = min(run.bin_end, run.year_end)


@inlined
def _count(steps: Array, share_down: float) -> None:
    steps[int(SPREAD_STEPS * math.sqrt(math.sqrt(share_down)))] += 1


@inlined
def _meets_target(sim: Sim, down: int, ticks: int) -> bool:
    """Half a tick allows for the rounding of a target that is met exactly."""
    return down <= sim.settings.allowed_down * ticks + 0.5
