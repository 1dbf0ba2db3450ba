"""The named arrays that the kernel works on. Times are in ticks."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

Array: TypeAlias = Any

UNIT_BITS = 17
"""A queue's key is (time << UNIT_BITS) | unit, so one comparison orders by time, then by unit."""
UNIT_MASK = (1 << UNIT_BITS) - 1
NEVER = (1 << 63) - 1
MOST_TICKS = 10**13
NONE = -1

EXPONENTIAL, WEIBULL, LOGNORMAL, FIXED = range(4)

EVENTS = (
    "failure",
    "stock-out",
    "repair starts",
    "repaired",
    "system down",
    "system up",
    "mission starts",
    "maintenance starts",
)
FAILURE, STOCK_OUT, REPAIR_STARTS, REPAIRED, DOWN, UP, MISSION, MAINTENANCE = range(len(EVENTS))


def _record(whole: str = "", real: str = "", **others: str) -> np.dtype[Any]:
    """Fields by type. Narrow ones keep a large system in the processor's cache."""
    kinds = {"int64": whole, "float64": real, **others}
    fields = [(name, kind) for kind, names in kinds.items() for name in names.split()]
    return np.dtype(fields, align=True)


# Units with the same `duty` are in use in the same phases, so they share a clock and a queue.
# `shelter` is the group that hides the unit's lone failures, where those can be skipped.
UNIT = _record(
    "spares",
    "life_scale life_shape repair_scale repair_shape age_kept discard_share repair_cost",
    uint64="name_hash",
    uint32="duty leaf",
    int32="shelter",
    uint8="life repair",
)
# `due` is the duty clock at which the unit fails or, while it rests on standby, the life left.
# `span` is the use from `age` until that failure, for a life that wears.
# `delay`, `repair` and `next_hazard` are already drawn for that failure and the life after it.
# `older` and `newer` chain the failed units in the order of their failures.
UNIT_STATE = _record(
    "due span delay repair stock stocked_in spare_at ready_at start_at",
    "age fatal_hazard next_hazard",
    uint64="stream",
    int32="resting older newer",
)
# `slack` is the working members beyond those needed, and a node works while it is 0 or more.
# The `first_` and `end_` fields mark stretches of `Model.links`.
NODE = _record(
    int32="full_slack need",
    uint32="first_parent end_parent first_member end_member first_unit end_unit",
    uint8="standby shelters",
)
NODE_STATE = _record("visited", int32="slack", int8="needed resting")
DUTY = _record(uint64="base")
# A duty's clock reads `Run.clock - offset` while it is running, and `offset` while it is not.
DUTY_STATE = _record("running offset front")
PHASE = _record("ticks")
LEVEL = _record("every ticks", "age_kept")
DELAY = _record("ticks", "cumulative")
SETTINGS = _record("horizon operation crews stops first_function most_events", "longest")
# `clock` is the time for which units could age; `broken` counts the needed functions that are down.
RUN = _record(
    "now clock phase segment_start segment_end operation operation_end broken was_broken clean "
    "culprit oldest newest free_crews charged_until events bin bin_end visit traced"
)
TOTALS = _record("down repair delay spares crew scheduled system_failures failures", "repair_cost")
PHASE_TOTALS = _record("ticks down finished clean")
UNIT_TOTALS = _record("failures blamed spares_used stock_outs waited")
TRACE = _record("time event index")


class Model(NamedTuple):
    """What stays the same in every replication."""

    settings: Array
    units: Array
    nodes: Array
    links: Array
    duties: Array
    phases: Array
    phase_needs: Array
    phase_runs: Array
    levels: Array
    delays: Array


class State(NamedTuple):
    """One thread's scratch space."""

    run: Array
    units: Array
    nodes: Array
    duties: Array
    queues: Array
    repairs: Array
    waiting: Array
    stack: Array
    next_due: Array
    trace: Array


class Totals(NamedTuple):
    """What replications add up, one row each. `timeline` is the down time so far, by bin."""

    system: Array
    phases: Array
    units: Array
    timeline: Array


class Sim(NamedTuple):
    """One replication's view of it all."""

    model: Model
    state: State
    settings: Array
    run: Array
    totals: Array
    phase_totals: Array
    unit_totals: Array
    timeline: Array
