"""A hierarchical model of raw records with many zeros, such as monthly maintenance hours."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from rambayes import checks
from rambayes.bayes import sampling
from rambayes.bayes.hierarchy import group_effects
from rambayes.errors import InputError
from rambayes.results import Floats

if TYPE_CHECKING:
    import pymc as pm

CENTRE_SD = 1.5
SPREAD_BETWEEN = (np.log(0.4), 0.6)
CONCENTRATION = (np.log(3), 1.0)

_STATISTICS = ("zeros", "full", "inside", "sum_log", "sum_other", "rough_level")


def check_records(records: Mapping[str, Floats], upper: float | None) -> None:
    """Require records between 0 and the upper bound."""
    for source, values in records.items():
        checks.count(f"The number of records of {source}", len(values), least=1)
        checks.not_negative(f"A record of {source}", np.min(values))
        if upper is not None and np.max(values) > upper:
            raise InputError(f"{source} has a record of {np.max(values):g}, above {upper:g}.")
    if upper is not None:
        checks.positive("upper", upper)


def records_model(
    records: Mapping[str, Floats], *, upper: float | None = None, typical: float | None = None
) -> pm.Model:
    """The unsampled model. `mean` is the long-run mean, with sources weighted by their records.

    A record is 0, or `upper`, or else beta-distributed between them. With no upper bound it is 0 or
    else gamma-distributed, with the prior centred on `typical` (by default the records' size).
    The chances of the ends and the mean in between differ by source, about common values.
    """
    check_records(records, upper)
    pm = sampling.pymc()
    scale = upper or typical or float(np.mean(np.concatenate(list(records.values())))) or 1.0
    counts = np.array([len(values) for values in records.values()])
    statistics = np.array([_statistics(np.divide(v, scale), upper) for v in records.values()])
    with pm.Model(coords={"source": list(records)}) as model:
        zeros, full, inside, sum_log, sum_other, rough_level = (
            pm.Data(name, column) for name, column in zip(_STATISTICS, statistics.T, strict=True)
        )
        k = pm.LogNormal("concentration", *CONCENTRATION)
        level = _by_source(pm, "level", rough_level, inside * (k if upper is None else (k + 1) / 4))
        zero_logit, likelihood = _chance(pm, "zero", zeros, full + inside)
        if upper is None:
            between = positive = pm.math.exp(level)
            rate = k / between
            likelihood += inside * (k * pm.math.log(rate) - pm.math.gammaln(k))
            likelihood += (k - 1) * sum_log - rate * sum_other
        else:
            full_logit, of_full = _chance(pm, "full", full, inside)
            between = pm.math.sigmoid(level)
            a, b = k * between, k * pm.math.sigmoid(-level)
            log_beta = pm.math.gammaln(a) + pm.math.gammaln(b) - pm.math.gammaln(k)
            likelihood += (a - 1) * sum_log + (b - 1) * sum_other - inside * log_beta + of_full
            at_upper = pm.Deterministic("full_chance", pm.math.sigmoid(full_logit), dims="source")
            positive = at_upper + (1 - at_upper) * between
        pm.Potential("likelihood", likelihood.sum())
        pm.Deterministic("mean_between", scale * between, dims="source")
        at_zero = pm.Deterministic("zero_chance", pm.math.sigmoid(zero_logit), dims="source")
        means = pm.Deterministic("source_mean", scale * (1 - at_zero) * positive, dims="source")
        pm.Deterministic("mean", (means * counts).sum() / counts.sum())
    return model


def _statistics(shares: Floats, upper: float | None) -> tuple[float, ...]:
    """Counts at 0, at the bound and between; the sums that the beta or the gamma needs; a guess."""
    full = (shares == 1) & (upper is not None)
    inside = shares[(shares > 0) & ~full]
    mean = inside.mean() if len(inside) else 0.5
    other, level = inside.sum(), np.log(mean)
    if upper is not None:
        other, level = np.log1p(-inside).sum(), np.log(mean / (1 - mean))
    return np.sum(shares == 0), full.sum(), len(inside), np.log(inside).sum(), other, level


def _by_source(pm: Any, name: str, estimate: Any, precision: Any) -> Any:
    centre = pm.Normal(f"{name}_centre", 0, CENTRE_SD)
    if len(pm.modelcontext(None).coords["source"]) == 1:
        return centre[None]
    between = pm.LogNormal(f"{name}_between", *SPREAD_BETWEEN)
    return group_effects(
        name, centre=centre, between=between, estimate=estimate, precision=precision, dims="source"
    )


def _chance(pm: Any, name: str, yes: Any, no: Any) -> tuple[Any, Any]:
    """Each source's log-odds of something, and the log-likelihood of its counts."""
    logit = _by_source(pm, name, pm.math.log((yes + 0.5) / (no + 0.5)), yes * no / (yes + no + 1))
    return logit, yes * logit - (yes + no) * pm.math.log1pexp(logit)


def predict_records(
    trace: sampling.Trace, source: Any, upper: float | None, rng: np.random.Generator
) -> Floats:
    """One more record for each draw, from the source whose index is given for that draw."""
    rows = np.arange(len(source))
    between, k = trace["mean_between"][rows, source], trace["concentration"]
    if upper is None:
        values = rng.gamma(k, between / k)
    else:
        values = upper * rng.beta(k * between / upper, k * (1 - between / upper))
        values[rng.random(len(rows)) < trace["full_chance"][rows, source]] = upper
    return np.where(rng.random(len(rows)) < trace["zero_chance"][rows, source], 0, values)
