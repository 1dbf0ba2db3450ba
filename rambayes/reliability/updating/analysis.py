"""Predicted MTBFs and MTTRs as the prior, and field records as the data."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from rambayes import checks, defaults, limits
from rambayes.errors import InputError, suggestion
from rambayes.language import say
from rambayes.preparing import in_one_step
from rambayes.records.parts import PartRecords
from rambayes.reliability.updating.delay import delay_of
from rambayes.reliability.updating.notices import Concern, changes_over_time, concerns_of, inputs_of
from rambayes.reliability.updating.parts import Parts, Prediction
from rambayes.reliability.updating.ratios import RatioDraws
from rambayes.reliability.updating.results import (
    FAR_WORSE,
    Classical,
    OnRecord,
    UpdatedPart,
    UpdatedSubsystem,
    UpdateResult,
)
from rambayes.reliability.updating.since import Split
from rambayes.reliability.updating.trend import trend_of
from rambayes.results import TAILS, Floats, Quantiles, Summary
from rambayes.sampling import sampler
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.system.description import AssemblyMake, System, Unit
from rambayes.system.makes import make_of
from rambayes.system.validation import check_system

if TYPE_CHECKING:
    import pymc as pm


def prepare_update(
    system: System,
    records: PartRecords,
    *,
    prior_range: PriorRanges | None = None,
    draws: int = defaults.DRAWS,
    seed: int | None = None,
) -> Callable[[], UpdateResult]:
    """Update a system's predicted MTBFs and MTTRs by the records that `read_part_records` gives.

    The result's `system` has the updated list. To carry the uncertainty as well, give the result
    to `simulate` or `optimize` as `uncertain_from`.
    """
    parts = _checked_parts(system, records)
    priors = parts.priors(prior_range)
    split = Split.of(system, records, parts)
    sampler.check_draws(draws)
    chosen_seed = checks.seed(seed)
    return lambda: _fit(system, records, parts, split, priors, draws=draws, seed=chosen_seed)


update_system = in_one_step(prepare_update, "update_system")


def update_model(
    system: System, records: PartRecords, *, prior_range: PriorRanges | None = None
) -> pm.Model:
    """The unsampled model of the ratios. Each part's own is integrated out.

    A part's failures are Poisson, with its ratio times the mean that was predicted. Within a
    subsystem the ratios are gamma-distributed, and the subsystems' means are log-normal about
    `ratio`. Repair times follow the same plan, with inverse-gamma ratios. Their likelihood is a
    gamma one, which estimates the mean rightly whatever their real distribution. Its scatter is
    estimated from the orders by moments, and with totals is that of exponential times. The priors,
    with their 90% ranges, are::

        ratio, repair_ratio     ~ LogNormal(1, 1.2)     0.14 to 7.2
        variation               ~ LogNormal(0.7, 0.7)   0.22 to 2.2
        repair_variation        ~ LogNormal(0.4, 0.7)   0.13 to 1.3
        between, repair_between ~ LogNormal(0.3, 0.7)   0.095 to 0.95

    A variation is the standard deviation of the ratios in a subsystem, over their mean, and
    `between` that of the subsystems' log ratios. Each part's ratio is drawn afterwards, so a saved
    result holds only what the parts share. The delay is fitted apart, with the same gamma
    likelihood and Jeffreys' prior.

    Observed are each part's `failures` and, if repairs were timed, its `mean_repair_ratio`. Tell
    `az.loo` which of the two with `var_name`.
    """
    parts = _checked_parts(system, records)
    return parts.model(parts.priors(prior_range))


def update_keys(system: System, records: PartRecords) -> list[str]:
    """The keys that an update will offer."""
    rows = [unit.name for unit in system.units]
    timed = _checked_parts(system, records).repairs
    keys = ["ratio", *inputs_of(rows, "mtbf"), *inputs_of(rows if timed else (), "mttr")]
    return [*keys, "aldt"] if delay_of(records, system)[0] else keys


def _checked_parts(system: System, records: PartRecords) -> Parts:
    """Refuse records that are not of this list, or that have no hours."""
    checks.kind(system, System, say("a System, as read_system gives"))
    check_system(system)
    predictions = {u.name: Prediction(u.top_subsystem, u.mtbf, u.mttr) for u in system.units}
    checks.kind(records, PartRecords, say("the records that read_part_records gives"))
    checks.within_limit(say("The number of rows to update"), len(predictions), limits.UPDATED_ROWS)
    for row in (row for record in records.records for row in record.hours):
        if row not in predictions:
            raise InputError(
                say(
                    "The records are of {name!r}, which is not on this parts list. {hint}",
                    name=row,
                    hint=suggestion(row, predictions),
                )
            )
    parts = Parts.of(predictions, records.records, records.scatter)
    if not parts.failures.exposure.any():
        raise InputError(say("The records have no hours of use for any part on the list."))
    return parts


def _fit(
    system: System,
    records: PartRecords,
    parts: Parts,
    split: Split | None,
    priors: Priors,
    *,
    draws: int,
    seed: int,
) -> UpdateResult:
    trace, diagnostics = sampler.fit(parts.model, priors, seed=seed, draws=draws)
    rates, repairs = parts.draw(trace, seed)
    rows = _rows(system, parts, rates, repairs)
    trend = trend_of(records, system, parts.failures.exposure.sum())
    delay, of_delay = delay_of(records, system)
    since, of_since = split.review(priors, seed=seed, draws=draws) if split else (None, [])
    concerns = [
        *concerns_of(system, records, parts, trace, rates),
        *changes_over_time(trend, since),
        *(Concern(notice, ("aldt",)) for notice in of_delay),
        *(Concern(notice, ()) for notice in of_since),
    ]
    answers = {say("the mean ratio of field to predicted rate"): trace["ratio"]}
    if repairs:
        answers[say("the mean ratio of field to predicted MTTR")] = trace["repair_ratio"]
    worse = [
        name
        for name, row in rows.items()
        if row.classical and min(row.ratio.low, row.classical.ratio) >= FAR_WORSE
    ]
    updated = _with_updated_times(system, rows, parts, trace)
    return UpdateResult(
        system_name=system.name,
        system=delay.applied_to(updated) if delay else updated,
        trend=trend,
        delay=delay,
        since=since,
        ratio=_quantiles(trace["ratio"][None])[0],
        variation=_quantiles(trace["variation"][None])[0],
        repair_ratio=_quantiles(trace["repair_ratio"][None])[0] if repairs else None,
        on_record=_on_record(parts, rates),
        subsystems=_subsystems(parts, trace),
        parts=rows,
        far_worse=sorted(worse, key=lambda name: -rows[name].ratio.low),
        records=records.records,
        unmatched=records.unmatched,
        repair_scatter=records.scatter,
        repairs_include_waits=records.include_waits and repairs is not None,
        concerns={c.notice.code: c.inputs for c in concerns if c.inputs is not None},
        **sampler.fitted(
            seed, trace, diagnostics, [c.notice for c in concerns], priors=priors, answers=answers
        ),
    )


def _quantiles(draws: Floats) -> list[Quantiles]:
    """Of each row."""
    ends = np.quantile(draws, [0.5, *TAILS], axis=1).T.tolist()
    return [Quantiles(median=median, low=low, high=high) for median, low, high in ends]


def _classical(failures: float, predicted: float) -> Classical | None:
    if not predicted:
        return None
    return Classical(
        failures=int(failures),
        predicted=predicted,
        ratio=failures / predicted,
        low=special.gammaincinv(failures, TAILS[0]) / predicted if failures else 0,
        high=special.gammaincinv(failures + 1, TAILS[1]) / predicted,
    )


def _rows(
    system: System, parts: Parts, rates: RatioDraws, repairs: RatioDraws | None
) -> dict[str, UpdatedPart]:
    ratios, repair_ratios = _quantiles(rates.ratios), repairs and _quantiles(repairs.ratios)
    rows = {}
    for predicted in system.units:
        i = parts.part_of[predicted.name]
        rate = {
            key: ratio / predicted.mtbf for key, ratio in (*ratios[i], ("mean", rates.means[i]))
        }
        rows[predicted.name] = UpdatedPart(
            subsystem=predicted.top_subsystem,
            predicted_mtbf=predicted.mtbf,
            predicted_mttr=predicted.mttr,
            mtbf=1 / rate["mean"],
            mttr=predicted.mttr * (repairs.means[i] if repairs else 1),
            rate=Summary(**rate),
            ratio=ratios[i],
            repair_ratio=repair_ratios[i] if repair_ratios else None,
            classical=_classical(parts.failures.count[i], parts.failures.exposure[i]),
            option=predicted.option,
        )
    return rows


def _with_updated_times(
    system: System, rows: dict[str, UpdatedPart], parts: Parts, trace: sampler.Trace
) -> System:
    """A make that is not fitted has no record, and so takes the mean ratios of its subsystem."""
    rates = parts.failures.subsystem_draws(trace).mean(axis=1)
    times = np.ones(len(rates))
    if parts.repairs:
        times = parts.repairs.subsystem_draws(trace).mean(axis=1)

    def rival(unit: Unit, fitted: str) -> Unit:
        own = parts.failures.subsystem_of[parts.part_of[fitted]]
        changes = {"mtbf": float(unit.mtbf / rates[own]), "mttr": float(unit.mttr * times[own])}
        return unit.model_copy(update=changes)

    def rival_assembly(make: AssemblyMake) -> AssemblyMake:
        fitted = make_of(system, make.name).units[0].name
        own = {"units": make.units, "rivals": make.rivals}
        return make.model_copy(
            update={key: tuple(rival(unit, fitted) for unit in each) for key, each in own.items()}
        )

    units = tuple(
        unit.model_copy(update={"mtbf": rows[unit.name].mtbf, "mttr": rows[unit.name].mttr})
        for unit in system.units
    )
    makes = {
        "rivals": tuple(rival(unit, unit.name) for unit in system.rivals),
        "rival_assemblies": tuple(map(rival_assembly, system.rival_assemblies)),
    }
    return system.model_copy(update={"units": units, **makes})


def _subsystems(parts: Parts, trace: sampler.Trace) -> dict[str, UpdatedSubsystem]:
    failures = parts.failures
    ratios = _quantiles(failures.subsystem_draws(trace))
    repair_ratios = parts.repairs and _quantiles(parts.repairs.subsystem_draws(trace))
    sizes = np.bincount(failures.subsystem_of)
    counts, predicted = map(failures.by_subsystem, (failures.count, failures.exposure))
    return {
        name: UpdatedSubsystem(
            parts=sizes[i],
            ratio=ratios[i],
            repair_ratio=repair_ratios[i] if repair_ratios else None,
            classical=_classical(counts[i], predicted[i]),
        )
        for i, name in enumerate(failures.subsystems)
    }


def _on_record(parts: Parts, rates: RatioDraws) -> OnRecord:
    exposure = parts.failures.exposure
    ratios = exposure @ rates.ratios / exposure.sum()
    classical = _classical(parts.failures.count.sum(), exposure.sum())
    assert classical is not None
    return OnRecord(
        classical=classical,
        posterior=_quantiles(ratios[None])[0],
        bounds=classical.believed(TAILS[1]),
        probability=np.mean(ratios <= 1),
        evidence=classical.at_most(1),
    )
