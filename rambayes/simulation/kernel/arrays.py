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
    "failure found",
)
FAILURE, STOCK_OUT, REPAIR_STARTS, REPAIRED, DOWN, UP = range(6)
MISSION, MAINTENANCE, SHOCK, FOUND = range(6, 10)

FINISHED, STOPPED, OUT_OF_ROOM = range(3)
"""How a run of replications ends."""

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


# Units with the same `usage` are in use in the same phases, so they share a clock and a `tree`.
# `masked_by` is the group that masks the unit's lone failures, where those can be skipped.
# `part` is NONE unless a stock of it has a limit or a depot follows its items, and `orders` is set
# if there is a depot. After the units come the common-cause shocks, which age and come due as units
# do.
UNIT = _record(
    real="life_shape repair_shape age_kept life_scale repair_scale discard_share repair_cost",
    uint64="name_hash",
    uint32="usage tree leaf row",
    int32="masked_by part",
    uint8="life repair needs_port orders dormant hidden",
)
# `due` is the usage clock at which the unit fails or, while it rests, the life that it had left
# as it began to. `resting` counts its reasons to rest.
# `span` is the use from `age` until that failure, for a life that wears.
# `delay`, `repair` and `next_hazard` are already drawn for that failure and the life after it.
# A failure is seen at `seen_at`, and has its spare at `spare_at`. Its delay runs from `delay_at` to
# `ready_at`, and its repair from `start_at`. A time that is not yet known is NEVER.
UNIT_STATE = _record(
    whole="due span delay repair seen_at spare_at delay_at ready_at start_at",
    real="age fatal_hazard next_hazard",
    uint64="stream",
    int32="resting",
)
# The failed units form a ring in the order of their failures, closed by a link after the last unit.
LINK = _record(uint32="older newer")
# Kept apart, since few failures need it: a dormant unit began its rest when its usage clock showed
# `rested_at`. A unit that waits for a spare has another `behind` it, and counts on that `order`.
WAIT = _record(whole="rested_at order behind")
ROW = _record(whole="test_every", real="dormancy", uint32="first_unit end_unit")
# `slack` is the working members beyond those needed, and a node works while it is 0 or more.
# The `first_` and `end_` fields mark stretches of `Model.links`.
NODE = _record(
    int32="full_slack need",
    uint32="first_parent end_parent first_member end_member first_unit end_unit",
    uint8="standby masks",
)
# A function is `needed` by the present mission, and `wanted` by the one to be ready for.
NODE_STATE = _record(int32="slack", int8="needed wanted resting")
# A usage's tree of `leaves` starts at `tree`, and it has a `leaf` in the tree of all the usages.
USAGE = _record(uint64="tree leaves leaf")
# A usage clock reads `Run.clock - offset` while it is running, and `offset` while it is not.
USAGE_STATE = _record(whole="running offset")
PHASE = _record(whole="ticks grace")
LEVEL = _record(whole="every ticks", real="age_kept cost")
DELAY = _record(whole="ticks", real="cumulative")
# A stock of NONE has no limit. Orders are `sent` to the depot unless it is never short and its
# benches do not matter. Its items come back `in_order` unless their times differ.
# Each `first_` marks a stretch of slots, and a ring's `mask` is its length, a power of 2, less 1.
PART = _record(
    whole="spares depot_spares turnaround local_turnaround lead_time first_shipped first_mended "
    "ship_mask first_return first_backorder backorder_mask",
    real="local_share condemned price mean_turnaround",
    uint8="sent in_order",
)
# A ship's stock has `taken` so many of its first items, which with no depot are new each
# `operation`. Of the items `ordered`, so many have been `shipped` and so many of those `fitted`. Of
# those `mending` on board, so many have been `refitted`. So many places are `waiting`, from `first`
# to `last`, and the stock is `in_doubt` while their wait hangs on what the depot has yet to say.
STOCK = _record(
    int32="taken operation waiting first last in_doubt",
    whole="ordered shipped fitted mending refitted",
)
# The depot has `taken` so many of its first items. Of the `orders` that ships wait for, or that it
# counts the wait of, it has `filled` so many.
DEPOT_STOCK = _record(whole="taken orders filled")
BACKORDER = _record(whole="time ship")
# A ship starts in `first_phase`, which ends at `phase_end`. `luck` sets its numbers apart.
SHIP = _record(whole="first_phase phase_end operation_end", uint64="luck")
# `units` leaves out the shocks. `operation` is 0 with no missions.
# A ship `reports` to the shore if the ships that are up, or ready, are to be counted.
# `allowed_down` is the share of the time that the target leaves for being down.
SETTINGS = _record(
    whole="horizon year operation crews stops units first_function shipping delivers_in_port "
    "ships traced_ship most_events benches random_turnaround asks_readiness reports",
    real="longest allowed_down years_a_tick",
)
# `clock` is the time for which units could age; `broken` counts the needed functions that are down.
# `unready` counts the wanted ones, and the outage in hand began at `down_since`.
# `last_port` is when the last operation ended, and `next_due` when maintenance first falls due
# after that. `checkpoint` is the next end of a bin or of a `year`, which is counted from 0.
# Of the messages `sent` in its last turn, the shore has `read` so many. Its next turn is at
# `resume_at`, and it knows all that the shore did by `heard_until`. So many of its stocks are
# `in_doubt`, and it `has_news` if the depot has answered one of those.
RUN = _record(
    whole="now clock phase segment_start segment_end operation operation_end last_port broken "
    "was_broken clean culprit free_crews charged_until down events turns traced "
    "checkpoint bin bin_end year_end down_before_year ship sent read reported_down unready "
    "last_mission down_since resume_at heard_until in_doubt has_news next_due",
    uint64="year",
)
# An order comes with a failed item, which needs so much `work` on a bench, or NONE if scrapped.
MESSAGE = _record(whole="time work subject")
SHORE = _record(whole="ships_up counted_until")
# Costs are present values. An outage has `overrun` if it was longer than its mission's grace, and
# the first such is blamed on `overrun_row`, in `overrun_phase`.
TOTALS = _record(
    whole="down repair delay spares port crew scheduled unseen system_failures failures repairs "
    "crew_worked good_ships good_years overrun overrun_row overrun_phase bench_repairs",
    real="repair_cost maintenance_cost purchase_cost bench_worked bench_waited",
)
YEAR_COSTS = _record(whole="items", real="repair maintenance purchase")
PHASE_TOTALS = _record(whole="ticks down finished clean")
# A row's `waited` is for spares, for port and for crews together.
UNIT_TOTALS = _record(whole="failures blamed spares_used stock_outs waited crew_waited")
# A part's `waited` adds up the waits within the horizon, and `lost` the down time that they cause.
PART_TOTALS = _record(
    whole="stock_outs waited lost depot_stock_outs depot_lost mended bought", real="depot_waited"
)
TRACE = _record(whole="time event index")


class Model(NamedTuple):
    """What stays the same in every replication. `first_due` is by ship and level of maintenance.

    `phase_needs` and `phase_runs` have a last row for maintenance.
    `dormant` lists the units that age at rest, and `dormant_use` whether each phase uses each.
    `discounts` has a factor for each year.
    """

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
    ready_needs: Array
    dormant: Array
    dormant_use: Array
    discounts: Array


class State(NamedTuple):
    """A ship's scratch space. A thread has all its ships' in one, with the ship as first axis."""

    run: Array
    units: Array
    waits: Array
    failed: Array
    nodes: Array
    usages: Array
    queues: Array
    repairs: Array
    waiting: Array
    agenda: Array
    stocks: Array
    slots: Array
    messages: Array


class Shared(NamedTuple):
    """The scratch space that a thread's ships have in common.

    `visited` has the number of the search that last came to each node, and at its end the count of
    searches.
    """

    shore: Array
    turns: Array
    depot_stocks: Array
    depot_agenda: Array
    returns: Array
    backorders: Array
    benches: Array
    costs: Array
    stack: Array
    visited: Array
    keys: Array
    trace: Array


class Totals(NamedTuple):
    """What replications add up over their ships, one row each.

    `units` is by row of the parts list. `timeline` is the down time so far, by bin. `ships_up` is
    the time with 0, 1, ... ships up, if there are several. The last two are for all the rows
    together: `spread` counts ships, and ship-years, by their share of down time, and `costs` has
    each year's, not discounted.
    """

    system: Array
    phases: Array
    units: Array
    parts: Array
    timeline: Array
    ships_up: Array
    spread: Array
    costs: Array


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
    costs: Array
    stack: Array
    visited: Array
    keys: Array
    trace: Array
