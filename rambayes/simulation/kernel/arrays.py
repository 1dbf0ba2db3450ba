"""The named arrays that the kernel works on. Times are in ticks."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

Array: TypeAlias = Any

UNIT_BITS = 18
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
    "common cause",
)
FAILURE, STOCK_OUT, REPAIR_STARTS, REPAIRED, DOWN, UP, MISSION, MAINTENANCE, SHOCK = range(9)

WENT_DOWN, CAME_UP = -2, -3
"""The subjects of the messages that are not orders."""
MESSAGES_A_TURN = 256
"""A turn ends with the event that reaches so many. One event can send two."""

SPREAD_STEPS = 4096
"""Shares of down time are counted in so many steps of their fourth root, to be finest near 0."""
WHOLE_HORIZON, ONE_YEAR = range(2)


def _record(whole: str = "", real: str = "", **others: str) -> np.dtype[Any]:
    """Fields by type. Narrow ones keep a large system in the processor's cache."""
    kinds = {"int64": whole, "float64": real, **others}
    fields = [(name, kind) for kind, names in kinds.items() for name in names.split()]
    return np.dtype(fields, align=True)


# Units with the same `usage` are in use in the same phases, so they share a clock and a queue.
# `masked_by` is the group that masks the unit's lone failures, where those can be skipped.
# `part` is NONE unless a stock of it has a limit, and `orders` is set if a depot refills it.
# After the units come the common-cause shocks, which age and come due as units do.
UNIT = _record(
    real="life_scale life_shape repair_scale repair_shape age_kept discard_share",
    uint64="name_hash",
    uint32="usage leaf row",
    int32="masked_by part",
    uint8="life repair needs_port orders",
)
# `due` is the usage clock at which the unit fails or, while it rests on standby, the life left.
# `span` is the use from `age` until that failure, for a life that wears.
# `delay`, `repair` and `next_hazard` are already drawn for that failure and the life after it.
# A failed unit's spare leaves the depot at `shipped_at`, and is on board at `spare_at`. Its delay
# runs from `delay_at` to `ready_at`, and its repair from `start_at`.
# `older` and `newer` chain the failed units in the order of their failures.
UNIT_STATE = _record(
    whole="due span delay repair shipped_at spare_at delay_at ready_at start_at",
    real="age fatal_hazard next_hazard",
    uint64="stream",
    int32="resting older newer",
)
ROW = _record(real="repair_cost", uint32="first_unit end_unit")
# `slack` is the working members beyond those needed, and a node works while it is 0 or more.
# The `first_` and `end_` fields mark stretches of `Model.links`.
NODE = _record(
    int32="full_slack need",
    uint32="first_parent end_parent first_member end_member first_unit end_unit",
    uint8="standby masks",
)
NODE_STATE = _record(int32="slack", int8="needed resting")
# A usage's tree of `leaves` starts at `tree`, and it has a `leaf` in the tree of all the usages.
USAGE = _record(uint64="tree leaves leaf")
# A usage clock reads `Run.clock - offset` while it is running, and `offset` while it is not.
USAGE_STATE = _record(whole="running offset")
PHASE = _record(whole="ticks")
LEVEL = _record(whole="every ticks", real="age_kept cost")
DELAY = _record(whole="ticks", real="cumulative")
# A stock of NONE has no limit. Its slots start at `first_slot` on board, and at
# `first_depot_slot` at the depot.
PART = _record(whole="spares depot_spares turnaround first_slot first_depot_slot")
# `taken` counts the spares asked of a ship's stock since it was last full, in `operation`.
STOCK = _record(whole="taken operation")
# A ship starts in `first_phase`, which ends at `phase_end`. `luck` sets its numbers apart.
SHIP = _record(whole="first_phase phase_end operation_end", uint64="luck")
# `units` leaves out the shocks. `operation` is 0 with no missions.
# `allowed_down` is the share of the time that the target leaves for being down.
SETTINGS = _record(
    whole="horizon year operation crews stops units first_function shipping delivers_in_port "
    "ships traced_ship most_events",
    real="longest allowed_down",
)
# `clock` is the time for which units could age; `broken` counts the needed functions that are down.
# `last_port` is when the last operation ended, and `checkpoint` the next end of a bin or a year.
# Of the messages `sent` in its last turn, the shore has `read` so many.
RUN = _record(
    whole="now clock phase segment_start segment_end operation operation_end last_port broken "
    "was_broken clean culprit oldest newest free_crews charged_until down events turns traced "
    "checkpoint bin bin_end year_end down_before_year ship sent read reported_down awaits_answer"
)
MESSAGE = _record(whole="time", int32="subject slot")
SHORE = _record(whole="ships_up counted_until")
TOTALS = _record(
    whole="down repair delay spares port crew scheduled system_failures failures "
    "repairs crew_worked good_ships good_years",
    real="repair_cost maintenance_cost",
)
PHASE_TOTALS = _record(whole="ticks down finished clean")
# A row's `waited` is for spares, for port and for crews together.
UNIT_TOTALS = _record(whole="failures blamed spares_used stock_outs waited crew_waited")
# A part's `waited` adds up the waits within the horizon, and `lost` the down time that they cause.
PART_TOTALS = _record(whole="stock_outs waited lost depot_stock_outs depot_waited depot_lost")
TRACE = _record(whole="time event index")


class Model(NamedTuple):
    """What stays the same in every replication. `first_due` is by ship and level of maintenance."""

    settings: Array
    units: Array
    rows: Array
    nodes: Array
    links: Array
    usages: Array
    phases: Array
    phase_needs: Array
    phase_runs: Array
    levels: Array
    first_due: Array
    delays: Array
    parts: Array
    ships: Array


class State(NamedTuple):
    """A ship's scratch space. A thread has all its ships' in one, with the ship as first axis."""

    run: Array
    units: Array
    nodes: Array
    usages: Array
    queues: Array
    repairs: Array
    waiting: Array
    stocks: Array
    slots: Array
    messages: Array


class Shared(NamedTuple):
    """The scratch space that a thread's ships have in common. `orders` counts each part's.

    `visited` has the number of the search that last came to each node, and at its end the count of
    searches.
    """

    shore: Array
    turns: Array
    orders: Array
    depot_slots: Array
    stack: Array
    visited: Array
    keys: Array
    trace: Array


class Totals(NamedTuple):
    """What replications add up over their ships, one row each.

    `units` is by row of the parts list. `timeline` is the down time so far, by bin. `ships_up` is
    the time with 0, 1, ... ships up, if there are several. `spread` alone is for all the rows
    together: it counts ships, and ship-years, by their share of down time.
    """

    system: Array
    phases: Array
    units: Array
    parts: Array
    timeline: Array
    ships_up: Array
    spread: Array


class Sim(NamedTuple):
    """One ship's view of it all, in one replication."""

    model: Model
    state: State
    settings: Array
    run: Array
    totals: Array
    phase_totals: Array
    unit_totals: Array
    part_totals: Array
    timeline: Array
    spread: Array
    stack: Array
    visited: Array
    keys: Array
    trace: Array
