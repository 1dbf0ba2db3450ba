"""Corrects the formula by what runs of the simulator show.

A run gives each row's failures, its waits and the down time that it is blamed for. Each is set
beside the formula's figure, and shrunk toward it as if the formula had got a few more failures
right.
"""

from dataclasses import replace

import numpy as np

from rambayes.analytic.stocks import erlang_c
from rambayes.optimisation.problem import Evaluation
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.results import Floats

_PRIOR_FAILURES = 30
_PRIOR_WAITS = 3
"""Waits are shrunk less, since the formula's guess of no wait is a poor one."""
_BUSIEST = 0.98
"""The crews' utilisation at most, so that an overloaded queue still has a finite wait."""


def measured(formula: Surrogate, least: Evaluation, most: Evaluation) -> Surrogate:
    """The formula alone, corrected by runs of its design at its least and its most improved."""
    runs = least, most
    model = formula.with_corrections(
        np.array([_log_factor(formula.at(run.design), run) for run in runs]),
        np.array([_wait(formula, run) for run in runs]),
    )
    severity = np.mean([_log_severity(model.at(run.design), run) for run in runs], axis=0)
    model = replace(model, log_severity=severity, offset=0, scale=1)
    low, high = (model.at(run.design).availability for run in runs)
    rise = most.availability.mean - least.availability.mean
    scale = rise / (high - low) if rise > 0 and high > low else 1
    model = replace(
        model,
        offset=least.availability.mean - scale * low,
        scale=scale,
        maintenance_cost=least.moments.mean["maintenance_cost"],
        crowding=sum(_crowding(model.at(run.design), run) for run in runs) / 2,
    )
    return _with_requirements(model, least)


def moved_to(model: Surrogate, run: Evaluation) -> Surrogate:
    """A corrected formula, moved and made to agree with a run. Its slopes with gain are kept."""
    model = model.at(run.design)
    log_factor = model.corrected.log_factor + _log_factor(model, run)
    wait = np.maximum(model.corrected.wait + _wait(model, run) - model.rows.wait, 0)
    model = replace(model.with_corrections(log_factor, wait), offset=0, scale=1)
    model = replace(
        model,
        scale=max(run.availability.mean, 1e-9) / max(model.availability, 1e-9),
        maintenance_cost=run.moments.mean["maintenance_cost"],
        crowding=_crowding(model, run),
    )
    return _with_requirements(model, run)


def _with_requirements(model: Surrogate, run: Evaluation) -> Surrogate:
    formulas = {name: formula.moved_to(model, run) for name, formula in model.formulas.items()}
    return replace(model, formulas=formulas)


def trusted(model: Surrogate, *, failures: float, waits: float, blame: float) -> Surrogate:
    """The formula with each kind of correction taken from not at all (0) to in full (1)."""
    rows = model.corrected
    model = model.with_corrections(failures * rows.log_factor, waits * rows.wait)
    return replace(model, log_severity=blame * model.log_severity)


def queued(model: Surrogate) -> Surrogate:
    """A formula that has no wait for crews, with the mean wait of an M/M/c queue (Erlang C)."""
    crews, work = model.design.system.crews, float(model.rows.failures @ model.rows.mttr)
    if not (crews and work):
        return model
    offered = min(work, _BUSIEST * crews)
    wait = erlang_c(crews, offered) * work / model.rows.failures.sum() / (crews - offered)
    return model.with_corrections(model.corrected.log_factor, model.corrected.wait + wait)


def _log_factor(model: Surrogate, run: Evaluation) -> Floats:
    expected, prior = model.failures, _PRIOR_FAILURES / run.moments.count
    if model.design.system.while_down == "stop":
        expected = expected * run.availability.mean / model.rows.outside_maintenance
    return np.log((run.moments.mean["failures"] + prior) / (expected + prior))


def _wait(model: Surrogate, run: Evaluation) -> Floats:
    """The wait for each failure. Where the formula has the stock, it is for crews and port only."""
    mean, system = run.moments.mean, model.design.system
    failures = mean["failures"] + _PRIOR_WAITS / run.moments.count
    half_an_operation = sum(mission.hours for mission in system.missions) / 2
    for_port = np.array([0 if unit.at_sea else half_an_operation for unit in system.units])
    modelled = np.isfinite(model.rows.spares)
    return np.where(modelled, mean["crew_waited"] / failures + for_port, mean["waited"] / failures)


def _log_severity(model: Surrogate, run: Evaluation) -> Floats:
    """The down time that each block's rows were blamed for, over the formula's share of it."""
    blocks, mean = model.formula.blocks, run.moments.mean
    lost = blocks.evaluate(model.ratios, model.waiting.together, np.ones(len(blocks.nodes))).lost
    if not lost.sum() > 0 or not mean["blamed"].sum() > 0:
        return np.zeros(len(lost))
    claims = (lost / np.bincount(blocks.block_of))[blocks.block_of] + 1e-300
    shares = claims / np.bincount(blocks.row_of, claims)[blocks.row_of]
    blamed = np.bincount(blocks.block_of, shares * mean["blamed"][blocks.row_of])
    prior = _PRIOR_FAILURES / run.moments.count * blamed.sum() / mean["failures"].sum()
    return np.log((blamed + prior) / (lost * blamed.sum() / lost.sum() + prior))


def _crowding(model: Surrogate, run: Evaluation) -> float:
    """A lightly loaded queue's wait goes as work^crews, so its slope is crews wait / work."""
    work = run.moments.mean["failures"] @ model.rows.mttr
    lost = run.moments.mean["crew"] / model.problem.ship_hours
    return float((model.design.system.crews or 0) * lost / max(work, 1e-9))
