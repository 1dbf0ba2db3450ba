"""Shares a ship's required MTBF and MTTR out among its subsystems, for their contracts.

A row's failure rate is its copies times its duty, over its MTBF. A subsystem's is the sum over its
rows, and its MTTR is their mean weighted by those rates. One factor scales all the rates and
another all the MTTRs, so that the ship's figures are those required.
"""

from collections import defaultdict

import numpy as np

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.noticing import passes_notices
from rambayes.results import Floats, Notice, Record, Result, listed, note
from rambayes.system.description import System
from rambayes.system.design import Improvements, Times, column
from rambayes.system.parts import ancestors, copies, rows_of
from rambayes.system.redesign import Design, with_design
from rambayes.system.validation import check_system


class MeanTimes(Record):
    """The mean time between failures of any unit, the mean repair, and the share of failures."""

    mtbf: float
    mttr: float
    share: float = 1.0


class AllocationResult(Result):
    """The ship's `mtbf` and `mttr`, and what they ask of its `subsystems`, the weakest first.

    `predicted` and `predicted_subsystems` are the same figures from the parts list.
    """

    kind = "allocate"
    system_name: str
    mtbf: float
    mttr: float
    subsystems: dict[str, MeanTimes]
    predicted: MeanTimes
    predicted_subsystems: dict[str, MeanTimes]


@passes_notices
def allocate(
    system: System,
    *,
    mtbf: float | None = None,
    mttr: float | None = None,
    design: Design | None = None,
) -> AllocationResult:
    """Share a ship's required `mtbf` and `mttr` out among its top-level subsystems.

    One that is left out stays as the parts list predicts. A `design`, from a result of `optimize`,
    is built into the system first.
    """
    checks.kind(system, System, say("a System, as read_system gives"))
    check_system(system)
    if mtbf is None and mttr is None and design is None:
        raise InputError(say("Give the ship's requirement, with --mtbf HOURS or --mttr HOURS."))
    for name, value in (("mtbf", mtbf), ("mttr", mttr)):
        if value is not None:
            checks.positive(name, value)
    system = system if design is None else with_design(system, design)
    rates, repairs = _rates_and_repairs(system)
    ship, predicted = _mean_times(rates, repairs, rates.sum()), subsystem_figures(system)
    if mttr and not ship.mttr:
        raise InputError(say("Every mttr in the parts list is 0, so there is none to scale."))
    longer, slower = mtbf / ship.mtbf if mtbf else 1, mttr / ship.mttr if mttr else 1
    return AllocationResult(
        system_name=system.name,
        mtbf=mtbf or ship.mtbf,
        mttr=mttr or ship.mttr,
        subsystems={
            name: MeanTimes(mtbf=own.mtbf * longer, mttr=own.mttr * slower, share=own.share)
            for name, own in predicted.items()
        },
        predicted=ship,
        predicted_subsystems=predicted,
        notices=_unplaced(system),
    )


def subsystem_figures(system: System, times: Times | None = None) -> dict[str, MeanTimes]:
    """Each top-level subsystem's, the least reliable first, at these times or the system's own.

    A row with no subsystem stands by itself, or with the rest of its outermost assembly.
    """
    (rates, repairs), rows = _rates_and_repairs(system, times), rows_of(system)
    members = defaultdict(list)
    for index, unit in enumerate(system.units):
        members[unit.top_subsystem or [unit, *ancestors(unit, rows)][-1].name].append(index)
    whole = rates.sum()
    found = {name: _mean_times(rates[own], repairs[own], whole) for name, own in members.items()}
    return dict(sorted(found.items(), key=lambda pair: pair[1].mtbf))


def _rates_and_repairs(system: System, times: Times | None = None) -> tuple[Floats, Floats]:
    times = times or Times.of(system).improved(Improvements.of(system))
    return copies(system) * column(system, "duty") / times.mtbf, times.mttr


def _mean_times(rates: Floats, repairs: Floats, whole: float) -> MeanTimes:
    rate = rates.sum()
    return MeanTimes(mtbf=1 / rate, mttr=np.average(repairs, weights=rates), share=rate / whole)


def _unplaced(system: System) -> list[Notice]:
    if not (names := [unit.name for unit in system.units if not unit.top_subsystem]):
        return []
    text = say(
        "These rows have no subsystem, so each stands by itself or with its assembly: {names}.",
        names=listed(names),
    )
    return [note("no-subsystem", text)]
