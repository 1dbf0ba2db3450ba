"""Corrects the formula by what runs of the simulator show.

A run gives each row's failures, its waits and the down time that it is blamed for. Each is set
beside the formula's figure, and shrunk toward it as if the formula had got a few more failures
right.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from rambayes.optimisation.approximation import Approximation
from rambayes.optimisation.problem import Reading
from rambayes.optimisation.rows import Corrections
from rambayes.results import Floats
from rambayes.system.design import Shares

_PRIOR_FAILURES = 30
_PRIOR_WAITS = 3
"""Waits are shrunk less, since the formula's guess of no wait is a poor one."""
_BUSIEST = 0.98
"""The crews' utilisation at most, so that an overloaded queue still has a finite wait."""


def measured(formula: Approximation, start: Reading, limit: Reading) -> Approximation:
    """The formula alone, corrected by runs of its outfit at its least and its greatest shares."""
    corrections = Corrections(
        log_rate=_log_rate(formula, start),
        log_rate_at_limit=_log_rate(formula, limit),
        wait=_wait(formula, start),
        wait_at_limit=_wait(formula, limit),
    )
    model = replace(formula, corrections=corrections)
    severity = (_log_severity(model, start) + _log_severity(model, limit)) / 2
    model = replace(model, log_severity=severity, offset=0, scale=1)
    low, high = (model.availability(reading.plan.shares) for reading in (start, limit))
    rise = limit.availability.mean - start.availability.mean
    scale = rise / (high - low) if rise > 0 and high > low else 1
    return replace(
        model,
        offset=start.availability.mean - scale * low,
        scale=scale,
        maintenance_cost=start.moments.mean["maintenance_cost"],
        crowding=(_crowding(model, start) + _crowding(model, limit)) / 2,
    )


def moved_to(model: Approximation, reading: Reading) -> Approximation:
    """A corrected formula made to agree with a run of any design. Its slopes with gain are kept."""
    model, shares = model.refitted(reading.plan.outfit), reading.plan.shares
    old, faster = model.corrections, _log_rate(model, reading)
    longer = _wait(model, reading) - model.rows.response(shares.mtbf).wait
    corrections = Corrections(
        log_rate=old.log_rate + faster,
        log_rate_at_limit=old.log_rate_at_limit + faster,
        wait=np.maximum(old.wait + longer, 0),
        wait_at_limit=np.maximum(old.wait_at_limit + longer, 0),
    )
    model = replace(model, corrections=corrections, offset=0, scale=1)
    return replace(
        model,
        scale=max(reading.availability.mean, 1e-9) / max(model.availability(shares), 1e-9),
        maintenance_cost=reading.moments.mean["maintenance_cost"],
        crowding=_crowding(model, reading),
    )


def trusted(model: Approximation, *, failures: float, waits: float, blame: float) -> Approximation:
    """The formula with each kind of correction taken from not at all (0) to in full (1)."""
    old = model.corrections
    corrections = Corrections(
        log_rate=failures * old.log_rate,
        log_rate_at_limit=failures * old.log_rate_at_limit,
        wait=waits * old.wait,
        wait_at_limit=waits * old.wait_at_limit,
    )
    return replace(model, corrections=corrections, log_severity=blame * model.log_severity)


def queued(model: Approximation, shares: Shares) -> Approximation:
    """A formula that has no wait for crews, with the mean wait of an M/M/c queue (Erlang C)."""
    engine, crews = model.outfit.engine, model.outfit.engine.system.crews
    failures = model.rows.response(shares.mtbf).failures
    work = float(failures @ (model.rows.mttr * (1 - shares.mttr)))
    if not (crews and work):
        return model
    offered = min(work / (engine.ships * engine.hours), _BUSIEST * crews)
    erlang_b = 1 - special.pdtr(crews - 1, offered) / special.pdtr(crews, offered)
    erlang_c = erlang_b / (1 - offered / crews * (1 - erlang_b))
    wait, old = erlang_c * work / failures.sum() / (crews - offered), model.corrections
    longer = old._replace(wait=old.wait + wait, wait_at_limit=old.wait_at_limit + wait)
    return replace(model, corrections=longer)


def _log_rate(model: Approximation, reading: Reading) -> Floats:
    engine, prior = model.outfit.engine, _PRIOR_FAILURES / reading.moments.count
    expected = model.rows.response(reading.plan.shares.mtbf).failures
    if engine.system.while_down == "stop":
        up_hours = reading.availability.mean * engine.hours * engine.ships
        expected = expected * up_hours / model.rows.running_hours
    return np.log((reading.moments.mean["failures"] + prior) / (expected + prior))


def _wait(model: Approximation, reading: Reading) -> Floats:
    """The wait for each failure. Where the formula has the stock, it is for crews and port only."""
    mean, system = reading.moments.mean, model.outfit.engine.system
    failures = mean["failures"] + _PRIOR_WAITS / reading.moments.count
    half_an_operation = sum(mission.hours for mission in system.missions) / 2
    for_port = np.array([0 if unit.at_sea else half_an_operation for unit in system.units])
    modelled = np.isfinite(model.rows.spares)
    return np.where(modelled, mean["crew_waited"] / failures + for_port, mean["waited"] / failures)


def _log_severity(model: Approximation, reading: Reading) -> Floats:
    """The down time that each block's rows were blamed for, over the formula's share of it."""
    blocks, mean = model.blocks, reading.moments.mean
    lost = blocks.evaluate(model.ratios(reading.plan.shares), np.ones(len(blocks.nodes)))[2]
    if not lost.sum() > 0 or not mean["blamed"].sum() > 0:
        return np.zeros(len(lost))
    claims = (lost / np.bincount(blocks.block_of))[blocks.block_of] + 1e-300
    shares = claims / np.bincount(blocks.row_of, claims)[blocks.row_of]
    blamed = np.bincount(blocks.block_of, shares * mean["blamed"][blocks.row_of])
    prior = _PRIOR_FAILURES / reading.moments.count * blamed.sum() / mean["failures"].sum()
    return np.log((blamed + prior) / (lost * blamed.sum() / lost.sum() + prior))


def _crowding(model: Approximation, reading: Reading) -> float:
    """A lightly loaded queue's wait goes as work^crews, so its slope is crews wait / work."""
    engine, mean = model.outfit.engine, reading.moments.mean
    work = mean["failures"] @ (model.rows.mttr * (1 - reading.plan.shares.mttr))
    lost = mean["crew"] / (engine.ships * engine.hours)
    return float((engine.system.crews or 0) * lost / max(work, 1e-9))
