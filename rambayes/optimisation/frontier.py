"""The least cost by requirement or by starting times (Han et al. 2013, Figures 7 to 10)."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from rambayes import checks, defaults
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.optimisation.allocation.reach import OutOfReachError, safest
from rambayes.optimisation.analysis import optimize
from rambayes.optimisation.goal import FIELDS, Goal
from rambayes.optimisation.problem import Problem, trial_replications
from rambayes.optimisation.results import FrontierPoint, FrontierResult, OptimizationResult
from rambayes.optimisation.retiming import with_times
from rambayes.preparing import in_one_step
from rambayes.results import Notice, note, warning
from rambayes.simulation.engine import Engine
from rambayes.system.description import System

Varied: TypeAlias = Literal["target", "ready", "mission", "mtbf", "mttr", "aldt"]

_MEASURES = {"target": "availability", "ready": "ready", "mission": "mission"}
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
    ready: int | None = None,
    ready_target: float | None = None,
    ready_for: str | None = None,
    mission_target: float | None = None,
    mission_scenario: str | None = None,
    buy: Sequence[str] | None = None,
    trials: int = defaults.FRONTIER_TRIALS,
    replications: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
) -> Callable[[], FrontierResult]:
    """Optimise once for each of `values`, with a lighter search than `optimize` makes by default.

    The values are those of one requirement, by default spread over what the limits can reach, with
    any others held: the `target` for Ao, the share of the time with `ready` ships, or the chance
    of the `mission`. Or else they are shares by which every starting MTBF is longer, or MTTR or
    ALDT shorter.
    """
    checks.count("trials", trials, least=2)
    held: dict[str, Any] = {
        "target": target,
        "ready_target": ready_target,
        "mission_target": mission_target,
    }
    _check_values(vary, values, held)
    held |= {"ready": ready, "ready_for": ready_for, "mission_scenario": mission_scenario}

    def goal_at(value: float) -> dict[str, Any]:
        return held | ({FIELDS[_MEASURES[vary]]: value} if vary in _MEASURES else {})

    seed = checks.seed(seed)
    problem = Problem.of(
        system, hours, Goal(**goal_at(_BEYOND_ALL)), buy=buy, threads=threads, seed=seed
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
            chosen = _reachable(problem, _MEASURES[vary]) if vary in _MEASURES else _SHARES
        points, noticed = [], {}
        for value in sorted(set(chosen)):
            _log.info(say("finding the design for {value:,.13g}, on the frontier", value=value))
            try:
                found = search(_started_better(system, engine, vary, value), **goal_at(value))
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
            ready=ready,
            ready_target=ready_target,
            mission_target=mission_target,
            points=points,
            currency=system.currency,
            discount_rate=system.discount_rate,
            notices=_merged(noticed) if noticed else problem.levers.notices(),
        )

    return run


frontier = in_one_step(prepare_frontier, "frontier")


def _check_values(vary: Varied, values: Sequence[float] | None, held: Mapping[str, Any]) -> None:
    checks.one_of("vary", vary, get_args(Varied))
    if values is not None:
        checks.count(say("The number of values"), len(values), least=1, most=_MOST_POINTS)
    if vary in _MEASURES:
        if held[FIELDS[_MEASURES[vary]]] is not None:
            raise InputError(say("When the target is what varies, list the targets as values."))
        for value in values or ():
            checks.probability("target", value)
        return
    if all(value is None for value in held.values()):
        raise InputError(
            say("To vary the starting {vary}, give the target to hold.", vary=vary.upper())
        )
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
    shared = FrontierPoint.model_fields.keys() - {"value", "measures"}
    measures = {name: own.reached for name, own in found.requirements.items()}
    return FrontierPoint(
        value=value, measures=measures, **{key: getattr(found, key) for key in shared}
    )


def _missed(value: float, error: OutOfReachError) -> FrontierPoint:
    return FrontierPoint(
        value=value,
        availability=error.best,
        measures=error.measures,
        cost=None,
        uniform_cost=None,
        start_is_enough=False,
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
    if vary in _MEASURES:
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


def _reachable(problem: Problem, name: str) -> list[float]:
    """Six round targets between the starting design's measure and the limit's."""
    designs = problem.start, safest(problem).design
    low, high = (problem.simulate(design, 4, "range").measures[name].mean for design in designs)
    digits = int(np.ceil(-np.log10(max(high - low, 1e-9) / 20)))
    return np.clip(np.linspace(low, high, 8)[1:-1].round(digits), 1e-9, 1 - 1e-9).tolist()
