"""A unit's own history: its lives, its age, and the lengths of its delays and repairs."""

from typing import Any

import numpy as np

from rambayes.simulation.kernel import variates, ziggurat
from rambayes.simulation.kernel.arrays import EXPONENTIAL, Array, Sim
from rambayes.simulation.kernel.compiler import inlined


@inlined
def whole_ticks(sim: Sim, time: float) -> int:
    """Round a duration. Past the horizon its length no longer matters, and must not overflow."""
    return int(min(time + 0.5, sim.settings.longest))


@inlined
def life_left(sim: Sim, u: Any, hazard: float) -> int:
    """The use after which a working unit has borne so much more hazard, and fails."""
    unit, state = sim.model.units[u], sim.state.units[u]
    if unit.life == EXPONENTIAL:
        return whole_ticks(sim, unit.life_scale * hazard)
    state.fatal_hazard = variates.hazard_by(unit, state.age) + hazard
    state.span = whole_ticks(sim, max(variates.age_at(unit, state.fatal_hazard) - state.age, 0.0))
    return state.span


@inlined
def next_life(sim: Sim, u: Any) -> int:
    """Give the unit's next life, and draw the delay and the repair that will follow it.

    All is drawn a step before it is needed, so that the processor need not wait for the numbers.
    """
    unit, state = sim.model.units[u], sim.state.units[u]
    life = life_left(sim, u, state.next_hazard)
    state.stream += variates.STRIDE
    state.next_hazard = ziggurat.exponential(variates.bits(state.stream, variates.LIFE))
    state.delay = _delay(sim.model.delays, state.stream)
    state.repair = whole_ticks(sim, variates.repair_time(unit, state.stream))
    return life


@inlined
def first_life(sim: Sim, u: Any, replication: Any) -> int:
    """Make a unit new, with a stream of numbers that depends on its name but not on its place."""
    state = sim.state.units[u]
    state.age, state.stream = 0.0, ziggurat.mix(replication ^ sim.model.units[u].name_hash)
    state.next_hazard = ziggurat.exponential(variates.bits(state.stream, variates.LIFE))
    return next_life(sim, u)


@inlined
def next_shock(sim: Sim, u: Any) -> int:
    """The use until a common-cause shock comes again."""
    state = sim.state.units[u]
    state.stream += variates.STRIDE
    hazard = ziggurat.exponential(variates.bits(state.stream, variates.LIFE))
    return whole_ticks(sim, sim.model.units[u].life_scale * hazard)


@inlined
def needs_spare(unit: Any, state: Any) -> bool:
    """Whether a unit's coming failure is one that takes a spare. Asking draws nothing."""
    return ziggurat.uniform(variates.bits(state.stream, variates.DISCARD)) < unit.discard_share


@inlined
def year_of(sim: Sim, time: int) -> Any:
    """The year that a time falls in, counted from 0. Half a tick outweighs any rounding."""
    return np.uint64(int((time + 0.5) * sim.settings.years_a_tick))


@inlined
def wear_out(sim: Sim, u: Any, year: Any) -> bool:
    """Count a failure, and set the age that the unit will have after it. True if discarded."""
    unit, state = sim.model.units[u], sim.state.units[u]
    sim.unit_totals[unit.row].failures += 1
    sim.costs[year].repair += unit.repair_cost
    if unit.life != EXPONENTIAL:
        state.age = (state.age + state.span) * unit.age_kept
    if not unit.discard_share:
        return False
    discarded = needs_spare(unit, state)
    state.age *= not discarded
    return discarded


@inlined
def _delay(delays: Array, stream: Any) -> int:
    """Draw a path, by a binary search in which no step branches on the chance."""
    low, count = 0, len(delays)
    if count == 1:
        return delays[0].ticks
    chance = ziggurat.uniform(variates.bits(stream, variates.DELAY_PATH))
    while count > 1:
        half = count >> 1
        low += half * (chance >= delays[low + half - 1].cumulative)
        count -= half
    return delays[low].ticks
