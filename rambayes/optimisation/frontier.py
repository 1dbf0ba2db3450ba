"""The least cost by target or by starting times (Han et al. 2013, Figures 7 to 10)."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from rambayes import checks, defaults
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.optimisation.allocation.reach import OutOfReachError, safest
from rambayes.optimisation.analysis import optimize
from rambayes.optimisation.problem import Goal, Problem, trial_replications
from rambayes.optimisation.results import FrontierPoint, FrontierResult, OptimizationResult
from rambayes.optimisation.retiming import with_times
from rambayes.preparing import in_one_step
from rambayes.results import Notice, note, warning
from rambayes.simulation.engine import Engine
from rambayes.system.description import System

Varied: TypeAlias = Literal["target", "mtbf", "mttr", "aldt"]

_SHARES = (0.0, 0.2, 0.4, 0.6)
_MOST_POINTS = 100
_MOST_GAIN = 100
_BEYOND_ALL = 1 - 1e-12
_LIGHTER = 8
"""By default a point has this many times fewer replications than `optimize` would take."""

_log = logging.getLogger(__name__)


def prepare_frontier(
    system: System,
    *,
    hours: float,
    vary: Varied = "target",
    values: Sequence[float] | None = None,
    target: float | None = None,
    buy: Sequence[str] | None = None,
    trials: int = defaults.FRONTIER_TRIALS,
    replications: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
) -> Callable[[], FrontierResult]:
    """Optimise once for each of `values`, with a lighter search than `optimize` makes by default.

    The values are targets, by default spread over what the limits can reach. Or else, for one
    `target`, they are shares by which every starting MTBF is longer, or MTTR or ALDT shorter.
    """
    checks.count("trials", trials, least=2)
    _check_values(vary, values, target)
    seed = checks.seed(seed)
    problem = Problem.of(
        system, hours, Goal(target=_BEYOND_ALL), buy=buy, threads=threads, seed=seed
    )
    engine = problem.start.engine
    if replications is None:
        replications = max(10, trial_replications(engine, None) // _LIGHTER)
    engine.check_size(trial_replications(engine, replications))
    problem = replace(problem, replications=replications)
    search = partial(
        optimize,
        hours=hours,
        buy=buy,
        trials=trials,
        replications=replications,
        threads=threads,
        seed=seed,
    )

    def run() -> FrontierResult:
        chosen = values
        if chosen is None:
            chosen = _reachable(problem) if vary == "target" else _SHARES
        points, noticed = [], {}
        for value in sorted(set(chosen)):
            _log.info("frontier: %s %g", vary, value)
            try:
                found = search(_started_better(system, engine, vary, value), target=target or value)
            except OutOfReachError as error:
                points.append(_missed(value, error))
            else:
                points.append(_point(value, found))
                noticed[value] = found.notices
        return FrontierResult(
            system_name=system.name,
            scenario=system.scenario,
            hours=hours,
            vary=vary,
            target=target,
            seed=seed,
            points=points,
            currency=system.currency,
            discount_rate=system.discount_rate,
            notices=_merged(noticed) if noticed else problem.levers.notices(),
        )

    return run


frontier = in_one_step(prepare_frontier, "frontier")


def _check_values(vary: Varied, values: Sequence[float] | None, target: float | None) -> None:
    checks.one_of("vary", vary, ("target", "mtbf", "mttr", "aldt"))
    if values is not None:
        checks.count(say("The number of values"), len(values), least=1, most=_MOST_POINTS)
    if vary == "target":
        if target is not None:
            raise InputError(say("When the target is what varies, list the targets as values."))
        for value in values or ():
            checks.probability("target", value)
        return
    if target is None:
        raise InputError(
            say("To vary the starting {vary}, give the target to hold.", vary=vary.upper())
        )
    checks.probability("target", target)
    for share in values or ():
        if not 0 <= share <= (_MOST_GAIN if vary == "mtbf" else 1):
            raise InputError(
                say(
                    "{share:g} is not a share by which the {vary} can improve.",
                    share=share,
                    vary=vary.upper(),
                )
            )


def _point(value: float, found: OptimizationResult) -> FrontierPoint:
    shared = FrontierPoint.model_fields.keys() - {"value"}
    return FrontierPoint(value=value, **{key: getattr(found, key) for key in shared})


def _missed(value: float, error: OutOfReachError) -> FrontierPoint:
    return FrontierPoint(
        value=value, availability=error.best, cost=None, uniform_cost=None, start_is_enough=False
    )


def _merged(noticed: Mapping[float, Sequence[Notice]]) -> list[Notice]:
    """The points' notices, each once. One that not every point has says where it holds."""
    merged = []
    for notice in dict.fromkeys(notice for own in noticed.values() for notice in own):
        values = [f"{value:g}" for value, own in noticed.items() if notice in own]
        text = notice.text
        if len(values) < len(noticed):
            text = say("At {values}: {notice}", values=", ".join(values), notice=text)
        merged.append((warning if notice.level == "warning" else note)(notice.code, text))
    return merged


def _started_better(system: System, engine: Engine, vary: Varied, share: float) -> System:
    if vary == "target":
        return system
    factor = 1 + share if vary == "mtbf" else 1 - share
    better = with_times(
        system, engine.times._replace(**{vary: getattr(engine.times, vary) * factor})
    )
    if vary == "aldt":
        return better
    rivals = (
        make.model_copy(update={vary: getattr(make, vary) * factor}) for make in system.rivals
    )
    return better.model_copy(update={"rivals": tuple(rivals)})


def _reachable(problem: Problem) -> list[float]:
    """Six round targets between the starting design's Ao and the limit's."""
    designs = problem.start, safest(problem).design
    low, high = (problem.simulate(design, 4, "range").availability.mean for design in designs)
    digits = int(np.ceil(-np.log10(max(high - low, 1e-9) / 20)))
    return np.clip(np.linspace(low, high, 8)[1:-1].round(digits), 1e-9, 1 - 1e-9).tolist()
