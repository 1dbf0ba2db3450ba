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


def _record(whole: str, real: str = "", unsigned: str = "") -> np.dtype[Any]:
    kinds = ((whole, np.int64), (real, np.float64), (unsigned, np.uint64))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# Units with the same `duty` are in use in the same phases, so they share a clock and a queue.
# `shelter` is the group that hides the unit's lone failures, where those can be skipped.
UNIT = _record(
    "life repair spares shelter",
    "life_scale life_shape repair_scale repair_shape age_kept discard_share repair_cost",
    "name_hash duty leaf",
)
# `due` is the duty clock at which the unit fails or, while it rests on standby, the life left.
# `span` is the use from `age` until that failure, for a life that wears.
# `delay`, `repair` and `next_hazard` are already drawn for that failure and the life after it.
# `older` and `newer` chain the failed units in the order of their failures.
UNIT_STATE = _record(
    "due span delay repair resting stock stocked_in spare_at ready_at start_at older newer",
    "age fatal_hazard next_hazard",
    "stream",
)
# `slack` is the working members beyond those needed, and a node works while it is 0 or more.
# The `first_` and `end_` fields mark stretches of `Model.links`.
NODE = _record(
    "full_slack need standby shelters",
    unsigned="first_parent end_parent first_member end_member first_unit end_unit",
)
NODE_STATE = _record("slack needed resting visited")
DUTY = _record("", unsigned="base")
# A duty's clock reads `Run.clock - offset` while it is running, and `offset` while it is not.
DUTY_STATE = _record("running offset front")
PHASE = _record("ticks")
LEVEL = _record("every ticks", "age_kept")
DELAY = _record("ticks", "cumulative")
SETTINGS = _record(
    "horizon operation crews stops first_function most_events",
    "longest",
    "repairs_base waiting_base first_leaf",
)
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
