"""The Optuna study: its trials, and the final round among the best of them.

All trials share their random numbers. A trial's value is that of its design, moved along its own
curve to exactly the aim, so that no trial wins by cutting it finer. The best of many noisy values
flatters, so a trial that would take the lead is run again, longer and on other numbers, and that
run gives its value.
"""

import logging
import math
import time
from functools import lru_cache, partial

import optuna
from optuna.distributions import FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial

from rambayes import defaults
from rambayes.language import Text, say
from rambayes.optimisation.allocation.curves import TOLERANCE, Curve
from rambayes.optimisation.problem import Problem
from rambayes.optimisation.search.proof import Root, find_root
from rambayes.optimisation.search.spaces import Run, Settings, Space
from rambayes.optimisation.search.trials import (
    CONSTRAINT,
    START,
    feasible,
    finished,
    ranked,
    run_one,
)
from rambayes.simulation.engine import stream

FINAL_EFFORT = 5

_CHECK_EFFORT = 3
_FINALISTS, _FINALISTS_FOR_WORTHS = 3, 5
_STAGES = ("analytic", "measured", "present")
"""The starts that go into the final round however they did, to show what the search adds."""
_RANDOM_TRIALS = 10
_RUNS_FOR_A_ROOT = 4
_RUNS_KEPT = 32
_FEWEST_TRIALS, _PATIENCE, _GAIN_THAT_PAYS = 8, 6, 0.003
"""With no coupled lever, the search stops when the last few trials have gained less than this
share of what is not yet spent."""
_FEWEST_FOR_WORTHS = 2 * _RANDOM_TRIALS
_SECONDS_BETWEEN_REPORTS = 4

_log = logging.getLogger(__name__)


class Search:
    """Searches a space for the best design whose score reaches `aim`. Its value has a `shift`."""

    def __init__(self, problem: Problem, space: Space, aim: float, shift: float = 0) -> None:
        self._problem, self._space, self._aim, self._shift = problem, space, aim, shift
        self._simulate = lru_cache(_RUNS_KEPT)(problem.simulate)
        self._level = aim
        if problem.is_smooth:  # all its trials have one formula, so find its error once
            self._level = self._root(self._curve(space.starts["measured"]), aim, 1, "trial").level

    def _runner(self, effort: float, purpose: str) -> Run:
        return lambda design: self._simulate(design, effort, purpose)

    def _curve(self, settings: Settings) -> Curve:
        return self._space.curve(settings, self._runner(1, "trial"))

    def _root(self, curve: Curve, level: float, effort: float, purpose: str) -> Root:
        root = find_root(curve, self._runner(effort, purpose), level, self._aim, _RUNS_FOR_A_ROOT)
        return root._replace(objective=root.objective + self._shift)

    def _shortfall(self, root: Root) -> float:
        slack = max(root.last.margin / 4, TOLERANCE) * self._problem.levers.has_improvements
        return self._aim - root.score - slack

    def _objective(self, trial: optuna.Trial) -> float:
        root = self._root(self._curve(_suggest(trial, self._space)), self._level, 1, "trial")
        leader = min((t.value or 0 for t in finished(trial.study) if feasible(t)), default=math.inf)
        if self._shortfall(root) <= root.last.margin and root.objective < leader:
            root = self._root(root.curve, root.level, _CHECK_EFFORT, "check")
        trial.set_user_attr("level", root.level)
        trial.set_user_attr("availability", root.last.availability.mean)
        trial.set_user_attr("cost", root.last.cost.mean)
        goal, shortfall = self._problem.goal, self._shortfall(root)
        if goal.is_plain:
            trial.set_constraint(CONSTRAINT, shortfall)
        for name in () if goal.is_plain else goal.requirements:
            reached = root.last.measures[name].mean
            to_spare = root.last.slacks[name] - root.last.score.mean
            trial.set_user_attr(name, reached)
            trial.set_constraint(f"{CONSTRAINT} of {name}", shortfall - to_spare)
        return root.objective

    def run(self, study: optuna.Study, trials: int | None, starts: dict[str, Settings]) -> None:
        """Go on until the study has so many finished trials, whoever ran them.

        `starts` are settings to try after the space's own.
        """
        most, reported = trials or defaults.SEARCH_TRIALS, -math.inf
        seeded = partial(sampler, self._problem.seed)
        while len(done := finished(study)) < most and (trials or self._still_pays(done)):
            if done and time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
                _log.info(self._progress(done, most))
                reported = time.monotonic()
            run_one(study, self._objective, seeded, self._space.starts | starts)

    def _still_pays(self, done: list[FrozenTrial]) -> bool:
        fewest = _FEWEST_FOR_WORTHS if self._problem.goal.has_several else _FEWEST_TRIALS
        if self._problem.levers.has_coupled or len(done) < fewest:
            return True
        earlier, best = ranked(done[:-_PATIENCE])[0], ranked(done)[0]
        gain, at_stake = (earlier.value or 0) - (best.value or 0), abs(earlier.value or 0)
        if self._problem.goal.budget is None:
            start = self._problem.start
            at_stake = max(at_stake - start.engine.prices.up_front(start.improvements), 0)
        return not feasible(earlier) or gain > _GAIN_THAT_PAYS * at_stake

    def _progress(self, done: list[FrozenTrial], most: int) -> Text:
        count = say("Optuna: {done} of {most} trials; ", done=len(done), most=most)
        best = ranked(done)[0]
        if not feasible(best) or best.value is None:
            return count + say("none is good enough yet")
        if self._problem.goal.budget is None:
            return count + say("the best so far should cost about {cost:,.0f}", cost=best.value)
        return count + say("the best so far should have an Ao of about {ao:.2%}", ao=1 - best.value)

    def final(self, study: optuna.Study) -> list[tuple[FrozenTrial, Root]]:
        """Run the best trials and the starts again, on new numbers. The winner comes first."""
        done = ranked(finished(study))
        distinct: dict[object, FrozenTrial] = {}
        for trial in done:
            distinct.setdefault(tuple(sorted(trial.params.items())), trial)
        starts = [trial for trial in done if trial.user_attrs.get(START) in _STAGES]
        # With several requirements, the noise in the formula's correction also sets their worths.
        has_several = self._problem.goal.has_several
        best = list(distinct.values())[: _FINALISTS_FOR_WORTHS if has_several else _FINALISTS]
        correcting = self._runner(*((FINAL_EFFORT, "final") if has_several else (1, "trial")))
        entrants = {trial.number: trial for trial in (*starts, *best)}
        _log.info(
            say("running the best {count} trials again on new random numbers", count=len(entrants))
        )
        finalists = []
        for trial in entrants.values():
            curve = self._space.curve(_within(self._space, trial.params), correcting)
            root = self._root(curve, trial.user_attrs["level"], FINAL_EFFORT, "final")
            finalists.append((trial, root))
        return sorted(finalists, key=lambda f: (max(self._shortfall(f[1]), 0), f[1].objective))

    def stages(self, finalists: list[tuple[FrozenTrial, Root]]) -> dict[str, float]:
        """What each start that reached the aim came to, and what the winner did."""
        starts = {
            trial.user_attrs[START]: root.objective
            for trial, root in finalists
            if trial.user_attrs.get(START) in _STAGES and self._shortfall(root) <= 0
        }
        return starts | {"search": finalists[0][1].objective}


def _suggest(trial: optuna.Trial, space: Space) -> Settings:
    for name, span in space.ranges.items():
        if isinstance(span, IntDistribution):
            trial.suggest_int(name, span.low, span.high)
        elif isinstance(span, FloatDistribution):
            trial.suggest_float(name, span.low, span.high, log=span.log)
    return trial.params


def _within(space: Space, stored: Settings) -> Settings:
    """A study that was taken on trust may lack a setting, or hold one that is now out of range."""
    settings = dict(space.starts["measured"])
    for name, span in space.ranges.items():
        if name in stored and isinstance(span, IntDistribution | FloatDistribution):
            settings[name] = min(max(stored[name], span.low), span.high)
    return settings


def sampler(seed: int, turn: int) -> optuna.samplers.BaseSampler:
    """The sampler for one trial."""
    own = stream(seed, "sampler", turn) % 2**32
    return optuna.samplers.TPESampler(seed=own, multivariate=True, n_startup_trials=_RANDOM_TRIALS)
