"""Runs an Optuna study's trials so that stopping and resuming it changes nothing.

A trial's turn is the number that it would have had if no trial had ever been cut short. The sampler
is seeded by the turn, and a trial that was cut short is run again with the same turn.
"""

import logging
from collections.abc import Callable, Mapping
from typing import Any

import optuna
from optuna.samplers import BaseSampler
from optuna.trial import FrozenTrial, TrialState

from rambayes.language import say

CONSTRAINT = "shortfall"
START = "start"
"""The attribute that names a trial whose settings were given, and not sampled."""

_RETRY = "retry of"

_log = logging.getLogger(__name__)


def run_one(
    study: optuna.Study,
    objective: Callable[[optuna.Trial], float],
    sampler: Callable[[int], BaseSampler],
    starts: Mapping[str, Mapping[str, Any]],
) -> None:
    """Run a trial that was cut short, or else the next of the `starts`, or else a sampled one."""

    def seeded(trial: optuna.Trial) -> float:
        study.sampler = sampler(_turn(study.get_trials(deepcopy=False), trial.number))
        return objective(trial)

    optuna.storages.fail_stale_trials(study)
    _queue_next(study, starts)
    try:
        study.optimize(seeded, n_trials=1)
    except optuna.exceptions.UpdateFinishedTrialError:
        _log.info(say("this worker was taken for dead, so its trial will be run again"))


def _queue_next(study: optuna.Study, starts: Mapping[str, Mapping[str, Any]]) -> None:
    """Only one trial waits at a time, so that one which is cut short keeps its place in line."""
    trials = study.get_trials(deepcopy=False)
    if any(trial.state == TrialState.WAITING for trial in trials):
        return
    retried = {trial.user_attrs.get(_RETRY) for trial in trials}
    for trial in trials:
        if trial.state == TrialState.FAIL and trial.number not in retried:
            name = {START: trial.user_attrs[START]} if START in trial.user_attrs else {}
            given = starts.get(name.get(START, ""), {})
            study.enqueue_trial(dict(given), user_attrs=name | {_RETRY: trial.number})
            return
    begun = {trial.user_attrs.get(START) for trial in trials}
    for start, settings in starts.items():
        if start not in begun:
            study.enqueue_trial(dict(settings), user_attrs={START: start})
            return


def _turn(trials: list[FrozenTrial], number: int) -> int:
    originals = {t.number: t.user_attrs[_RETRY] for t in trials if _RETRY in t.user_attrs}
    while number in originals:
        number = originals[number]
    return number - sum(retry < number for retry in originals)


def finished(study: optuna.Study) -> list[FrozenTrial]:
    """The trials that ran to the end."""
    return study.get_trials(deepcopy=False, states=(TrialState.COMPLETE,))


def feasible(trial: FrozenTrial) -> bool:
    """Whether a trial's design came within its noise of every requirement."""
    return max(trial.constraints.values(), default=1) <= 0


def ranked(trials: list[FrozenTrial]) -> list[FrozenTrial]:
    """Feasible trials first, and the cheapest first."""
    return sorted(trials, key=lambda trial: (not feasible(trial), trial.value))
