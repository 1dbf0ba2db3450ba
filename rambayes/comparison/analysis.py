"""Simulates every option on the same random numbers and the same draws, and chooses."""

import logging
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from rambayes import checks, defaults
from rambayes.comparison.choice import penalty_ranges
from rambayes.comparison.differences import differences, footing_notices
from rambayes.comparison.options import Options, candidates
from rambayes.comparison.results import ComparisonResult, Loss, Option
from rambayes.comparison.testing import check_tests
from rambayes.comparison.weighing import prospects_of, weigh
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.noticing import notices_of
from rambayes.preparing import in_one_step
from rambayes.results import Estimate, Notice, listed, note, warning
from rambayes.simulation.analysis import prepare_simulation
from rambayes.simulation.moments import Moments
from rambayes.simulation.results import SimulationResult, required_measures
from rambayes.simulation.running import Simulation
from rambayes.simulation.uncertain.sources import UncertainInputs

_log = logging.getLogger(__name__)


def prepare_comparison(
    options: Options,
    *,
    hours: float,
    penalty: float | None = None,
    test: Mapping[str, float] | None = None,
    uncertain: UncertainInputs | None = None,
    draws: int = defaults.COMPARED_DRAWS,
    seed: int | None = None,
    **as_simulate: Any,
) -> Callable[[], ComparisonResult]:
    """Set options side by side, choose between them, and say whether to test first.

    `options` has systems by name, or designs from `optimize`, which are built into the first
    system. `penalty` is what missing any requirement would cost. `test` has the hours of each
    proposed test by its row. Every other keyword is one of `simulate`'s, such as `target` or
    `uncertain_from`, and a key of `uncertain` may begin with an option's name and a colon.
    """
    chosen, notices = candidates(options, uncertain)
    notices += notices_of(*options.values())
    checks.count("draws", draws)
    seed, tests = checks.seed(seed), dict(test or {})
    runs = {
        name: prepare_simulation(
            candidate.system,
            design=candidate.design,
            uncertain=candidate.uncertain,
            hours=hours,
            draws=draws,
            seed=seed,
            **as_simulate,
        )
        for name, candidate in chosen.items()
    }
    systems = {name: run.engine.system for name, run in runs.items()}
    notices += footing_notices(systems)
    _check_penalty(penalty, tests, runs)
    check_tests(tests, runs)

    def run() -> ComparisonResult:
        results = _simulated(runs)
        prospects = prospects_of(results)
        losses = {n: p.loss(penalty) for n, p in prospects.items() if penalty is not None}
        count = min(result.replications for result in results.values())
        first, gaps = next(iter(results.values())), _differences(runs, count)
        return ComparisonResult(
            hours=hours,
            replications=count,
            draws=draws if any(run.inputs for run in runs.values()) else None,
            seed=seed,
            currency=max(system.currency for system in systems.values()),
            penalty=penalty,
            options={
                name: _option(
                    result, first, gaps[name], losses.get(name), is_design=bool(chosen[name].design)
                )
                for name, result in results.items()
            },
            differences=differences(systems),
            penalty_ranges={
                rule: penalty_ranges({n: (p.cost, getattr(p, on)) for n, p in prospects.items()})
                for rule, on in (("bayesian", "probability"), ("cautious", "belief"))
                if prospects
            },
            notices=notices + _each_once(results),
            **(weigh(runs, results, penalty, tests) if penalty else {"choice": None}),
        )

    return run


compare = in_one_step(prepare_comparison, "compare")


def _check_penalty(
    penalty: float | None, tests: Mapping[str, float], runs: Mapping[str, Simulation]
) -> None:
    if penalty is None:
        if tests:
            raise InputError(
                say("A test is worth what it saves, so --test needs --penalty, the cost of a miss.")
            )
        return
    checks.positive("penalty", penalty)
    wanted = next(iter(runs.values())).wanted
    if not (wanted.target or wanted.ready_target or wanted.mission_target):
        raise InputError(
            say(
                "A penalty is for missing a requirement. Give --target, --ready-target or "
                "--mission-target."
            )
        )
    if not all(q.certifies for run in runs.values() for q in run.gathered.quantities.values()):
        raise InputError(
            say(
                "An input is only a range of expected values, which says nothing of the chance of "
                "a miss. So no penalty can be weighed."
            )
        )


def _simulated(runs: Mapping[str, Simulation]) -> dict[str, SimulationResult]:
    every_input = [
        quantity for run in runs.values() for quantity in run.gathered.quantities.values()
    ]
    results = {}
    for name, run in runs.items():
        _log.info(say("simulating the option {name}", name=name))
        run.among, run.availabilities = every_input, []
        results[name] = run()
    return results


def _differences(runs: Mapping[str, Simulation], count: int) -> dict[str, Estimate]:
    """Each option's Ao less the first's, replication by replication."""
    by_replication = {
        name: np.concatenate(run.availabilities or [])[:count] for name, run in runs.items()
    }
    first = next(iter(by_replication.values()))
    gaps = Moments.of({name: own - first for name, own in by_replication.items()})
    margins = {name: float(gaps.reach * gaps.error(name)) for name in runs}
    return {
        name: Estimate(
            mean=mean, low=max(mean - margins[name], -1), high=min(mean + margins[name], 1)
        )
        for name, mean in gaps.mean.items()
    }


def _option(
    result: SimulationResult,
    first: SimulationResult,
    difference: Estimate,
    loss: Loss | None,
    *,
    is_design: bool,
) -> Option:
    extra = result.cost.mean - first.cost.mean
    return Option(
        availability=result.availability,
        cost=result.cost,
        difference=difference,
        cost_of_a_point=extra / (100 * difference.mean) if difference.low > 0 else None,
        measures={name: measure.at_point for name, measure in required_measures(result).items()},
        spread=result.uncertainty.availability if result.uncertainty else None,
        assessments=result.assessments,
        loss=loss,
        is_design=is_design,
        readiness=result.readiness,
        mission_success=result.mission_success,
        fleet=result.fleet,
        cost_by_year=result.cost_by_year,
    )


def _each_once(results: Mapping[str, SimulationResult]) -> list[Notice]:
    """The simulations' notices, each with the options that it is about unless that is all."""
    about: dict[Notice, list[str]] = {}
    for name, result in results.items():
        for notice in result.notices:
            about.setdefault(notice, []).append(name)
    return [
        notice
        if len(names) == len(results)
        else (warning if notice.level == "warning" else note)(
            notice.code, say("For {names}: {notice}", names=listed(names), notice=notice.text)
        )
        for notice, names in about.items()
    ]
