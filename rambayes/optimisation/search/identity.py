"""What a stored study must have in common with the run that resumes it.

Uncertain inputs come from samplers, whose draws differ from one kind of processor to another. So
they are known by their quantiles, and need only agree within a sampler's noise. That is enough,
since stored trials only guide the search: the final round and the proof use the inputs in hand.

An earlier release kept only a fingerprint of the system as it read and fitted it. Where the same
files may give another system today, that cannot tell whether they were edited. Such a study is
taken on trust, for the same reason, and with a warning.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

import numpy as np

from rambayes import checks
from rambayes.language import say
from rambayes.noticing import notices_of
from rambayes.optimisation.levers import KINDS
from rambayes.optimisation.problem import Problem
from rambayes.system.description import System
from rambayes.system.features import features_of
from rambayes.uncertainty.quantity import Quantity, Uncertain, joint_draws

_UNCERTAIN, _DESCRIBED, _READ_ANEW = "uncertain", "described", "read anew"
_NEW_READINGS = {"rival-cells-empty", "no-part-number"}
"""The notices of a parts list that earlier releases read otherwise."""
_ONCE_UNREAD = {"repair on board", "condemnation", "dormancy", "hidden failures", "tests"}
"""The features whose columns they passed over."""
_LABELS: dict[str, Any] = dict.fromkeys(("name", "scenario", "scenarios", "currency"), True)
_LABELS |= {rows: {"__all__": {"labels"}} for rows in ("units", "rivals")}
_BEFORE_THEY_WERE_STORED = {"buy": "", "requirements": ""}
_QUANTILES, _DRAWS = (0.1, 0.5, 0.9), 4000
_SAME_SIZE = 0.05
"""The default size of a trial follows from the system, so it moves a little with its inputs."""
_MOST_SHIFT, _MOST_MEAN_SHIFT = 0.5, 0.12
"""Of one input's quantiles, and of all the inputs' on average, as shares of their 80% ranges."""


def digest(*parts: object) -> str:
    """A short fingerprint of anything that has a faithful repr."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def identity(
    problem: Problem, described: System, uncertain: Mapping[str, Uncertain], seed: int | None
) -> dict[str, Any]:
    """The system, the horizon, the goal, the size of a trial, the inputs, and any seed.

    The system is known as it was `described`, since fitted inputs put sampled numbers in it.
    """
    engine, times, goal = problem.start.engine, problem.times, problem.goal
    found: dict[str, Any] = {
        "system": _digest_of(engine.system),
        _DESCRIBED: _rounded_digest_of(described.in_force()),
        "hours": float(engine.hours),
        "target": goal.target,
        "requirements": "" if goal.is_plain else digest(*astuple(goal)),
        "buy": "" if problem.levers.kinds == KINDS else ",".join(sorted(problem.levers.kinds)),
        "replications": problem.replications,
        _UNCERTAIN: {name: _quantiles(Quantity.of(value)) for name, value in uncertain.items()},
    }
    is_fitted = found["system"] != _digest_of(described.in_force())
    found[_READ_ANEW] = is_fitted or _is_read_anew(described)
    if not uncertain:
        found["inputs"] = digest(times.mtbf.tolist(), times.mttr.tolist(), times.aldt)
    if goal.budget is not None:
        found["budget"] = float(goal.budget)
    return found | ({} if seed is None else {"seed": checks.seed(seed)})


def _digest_of(system: System) -> str:
    return digest(system.model_dump(exclude=_LABELS, exclude_defaults=True))


def _rounded_digest_of(system: System) -> str:
    """A reader's arithmetic, as from a Weibull scale, may differ by machine in its last digits."""
    text = system.model_dump_json(exclude=_LABELS, exclude_defaults=True)
    return digest(json.loads(text, parse_float=lambda number: f"{float(number):.10g}"))


def _is_read_anew(system: System) -> bool:
    codes = {notice.code for notice in notices_of(system)}
    return bool(codes & _NEW_READINGS or features_of(system) & _ONCE_UNREAD)


def to_store(now: Mapping[str, Any]) -> dict[str, Any]:
    """What a new study keeps. The rest is only for comparing with earlier releases' studies."""
    return {key: value for key, value in now.items() if key not in (_READ_ANEW, "inputs")}


def is_taken_on_trust(stored: Mapping[str, Any], now: Mapping[str, Any]) -> bool:
    """Whether an earlier release's system differs from this one, as it may with no file edited."""
    is_earlier = bool(stored) and _DESCRIBED not in stored
    return is_earlier and now[_READ_ANEW] and stored["system"] != now["system"]


def common_seed(now: Mapping[str, Any]) -> int:
    """A seed that workers who start together all derive alike."""
    return int(digest(now[_DESCRIBED], now["hours"], now["target"]), 16) % 2**31


def _quantiles(quantity: Quantity) -> list[float]:
    draws = joint_draws([quantity], _DRAWS, np.random.default_rng(0))[quantity.identity]
    return (quantity.scale * np.quantile(draws, _QUANTILES)).tolist()


def differences(stored: Mapping[str, Any], now: Mapping[str, Any]) -> list[str]:
    """What has changed, in words. Inputs that an earlier release did not store count as alike."""
    if is_taken_on_trust(stored, now):
        stored = {**stored, "system": now["system"]}
    changed, now = list[str](), dict(now)
    stored = _BEFORE_THEY_WERE_STORED | dict(stored) if stored else {}
    if _DESCRIBED in stored:
        stored, now["system"] = {**stored, "system": stored[_DESCRIBED]}, now.pop(_DESCRIBED)
    for key, new in now.items():
        old = stored.get(key, new)
        if key == _UNCERTAIN:
            changed += [] if _are_alike(old, new) else [say("the uncertain inputs")]
        elif key == "replications" and now[_UNCERTAIN] and abs(new - old) <= _SAME_SIZE * old:
            continue
        elif old != new:
            values = say("{key} ({old}, now {new})", key=key, old=old, new=new)
            changed.append(key if isinstance(old, str) else values)
    return changed


def _are_alike(old: Mapping[str, list[float]], new: Mapping[str, list[float]]) -> bool:
    if old.keys() != new.keys() or not old:
        return old == new
    before, after = (np.array([inputs[name] for name in old]) for inputs in (old, new))
    ranges = np.ptp(before, axis=1) + 1e-6 * np.abs(before[:, 1]) + 1e-300
    shifts = np.abs(after - before).mean(axis=1) / ranges
    return bool(shifts.max() <= _MOST_SHIFT and shifts.mean() <= _MOST_MEAN_SHIFT)
