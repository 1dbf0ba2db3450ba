"""Several systems' records, which inform each other and predict a new system."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from rambayes import checks, defaults, limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.preparing import in_one_step
from rambayes.reliability.mixture import BetaMixture, Component, check_trials
from rambayes.reliability.mixture_fit import fit_mixture
from rambayes.reliability.pool_belief import OwnHours, OwnRecord, OwnRepairs, OwnTrials
from rambayes.reliability.populations import (
    LEAST_REPAIR_SPREAD,
    Measure,
    Population,
    Rates,
    Reliabilities,
    Repairs,
)
from rambayes.results import Bounds, Floats, Notice, Quantiles, Record, Summary, listed, warning
from rambayes.sampling import sampler
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.uncertainty.evidence import Evidence
from rambayes.uncertainty.quantity import Quantity, QuantitySource, input_notices

if TYPE_CHECKING:
    import pymc as pm

NEW = "new"
BEYOND_RECORDS = "beyond-records"

_FEWEST_SYSTEMS = 4


@dataclass(frozen=True)
class FailureCounts:
    """Each system's (hours, failures)."""

    systems: Mapping[str, tuple[float, int]]

    def __post_init__(self) -> None:
        _check_names(self.systems)
        for name, (hours, failures) in self.systems.items():
            checks.positive(say("The hours of {name}", name=name), hours)
            checks.count(say("The failures of {name}", name=name), failures)


@dataclass(frozen=True)
class TrialCounts:
    """Each system's (trials, failures)."""

    systems: Mapping[str, tuple[int, int]]

    def __post_init__(self) -> None:
        _check_names(self.systems)
        for name, (trials, failures) in self.systems.items():
            checks.count(say("The trials of {name}", name=name), trials, least=1)
            check_trials(trials, failures)


@dataclass(frozen=True)
class RepairTimes:
    """Each system's repair times, in hours."""

    systems: Mapping[str, Sequence[float]]

    def __post_init__(self) -> None:
        _check_names(self.systems)
        for name, times in self.systems.items():
            checks.count(say("The number of repairs of {name}", name=name), len(times), least=1)
            for extreme in (np.min(times), np.max(times)):
                checks.positive(say("A repair time of {name}", name=name), extreme)


PoolData: TypeAlias = FailureCounts | TrialCounts | RepairTimes


def _check_names(systems: Mapping[str, object]) -> None:
    checks.count(say("The number of systems"), len(systems), least=1, most=limits.POOLED_SYSTEMS)
    if NEW in systems:
        raise InputError(
            say("Rename the system {new!r}: that name is kept for the prediction.", new=NEW)
        )


class Pooled(Record):
    """One system's posterior, beside the `plain` estimate from its own record alone.

    The MTBF has no mean, since that of 1 / rate can be infinite. `bounds` are the 90% range of the
    evidence in its own `record`, for the MTBF, reliability or MTTR. A median is `beyond_records` if
    all the records together are too short to show a value so extreme.
    """

    plain: float | None = None
    rate: Summary | None = None
    mtbf: Quantiles | None = None
    reliability: Summary | None = None
    mttr: Summary | None = None
    record: OwnHours | OwnTrials | OwnRepairs | None = None
    bounds: Bounds | None = None
    beyond_records: bool = False


class PoolResult(sampler.Sampled, QuantitySource):
    """Every system, and the prediction for a new one.

    For pass/fail records, `prior` is that prediction as a beta mixture, and `prior_error` the
    largest gap between their cumulative probabilities.
    """

    kind = "pool"
    measure: Measure
    systems: dict[str, Pooled]
    new: Pooled
    prior: tuple[Component, ...] = ()
    prior_error: float | None = None

    def to_prior(self) -> BetaMixture:
        """The prediction for a new system, as a prior for `plan_test` or `fit_reliability`."""
        if not self.prior:
            raise InputError(say("Only pass/fail records give a prior for reliability."))
        return BetaMixture.from_components(self.prior, input_notices([self.quantity()]))

    def quantities(self) -> dict[str, Quantity]:
        """`new.mtbf`, `NAME.rate` and the like. The point value is the posterior median.

        A system on record also has the evidence of that record.
        """
        if self.trace is None:
            raise InputError(say("This result holds no draws: JSON leaves them out. Fit it again."))
        columns = [self.trace[f"new_{self.measure}"], *self.trace[self.measure].T]
        systems, offered = {NEW: self.new, **self.systems}, {}
        for (name, system), draws in zip(systems.items(), columns, strict=True):
            own = system.record.evidence() if system.record else None
            if self.measure == "rate":
                offered[f"{name}.mtbf"] = _quantity(1 / draws, own)
                own = own and Evidence.merged(1 / own.high, 1 / own.low, own.mass)
            offered[f"{name}.{self.measure}"] = _quantity(draws, own)
        return offered

    def _bears_on(self, notice: Notice, key: str) -> bool:
        system = self.systems.get(key.rpartition(".")[0], self.new)
        return notice.code != BEYOND_RECORDS or system.beyond_records or system is self.new


def _quantity(draws: Floats, evidence: Evidence | None) -> Quantity:
    return Quantity(float(np.median(draws)), draws, evidence)


def population_of(data: PoolData) -> Population:
    """The records as arrays, in the population of their kind."""
    checks.kind(data, PoolData, say("the records that read_pool gives"))
    names = list(data.systems)
    if isinstance(data, RepairTimes):
        logs = [np.log(times) for times in data.systems.values()]
        columns = np.array([(len(x), x.mean(), len(x) * x.var()) for x in logs]).T
        means = np.array([np.mean(times) for times in data.systems.values()])
        return Repairs(names, columns[0], columns[1], columns[2], means)
    kind = Rates if isinstance(data, FailureCounts) else Reliabilities
    return kind(names, *np.array(list(data.systems.values()), float).T)


def pool_keys(data: PoolData) -> list[str]:
    """The keys that a fit of these data will offer."""
    measure = population_of(data).measure
    measures = ["mtbf", measure] if measure == "rate" else [measure]
    return [f"{name}.{measure}" for name in (NEW, *data.systems) for measure in measures]


def pool_model(data: PoolData, *, prior_range: PriorRanges | None = None) -> pm.Model:
    """The unsampled model of the population: gamma-Poisson, beta-binomial or log-normal.

    For hours and failures::

        failures         ~ Poisson(rate * hours)
        rate             ~ Gamma, with mean mean_rate and coefficient of variation variation
        mean_rate        ~ LogNormal(3 / the mean hours of a record, 3.5)
        variation        ~ LogNormal(0.7, 0.7)

    For trials and failures, with w = ln(the mean trials of a record)::

        successes        ~ Binomial(trials, reliability)
        reliability      ~ Beta(a, b)
        mean_reliability = a / (a + b), with log-odds Normal(w / 2, 1.5 + w / 4)
        likeness         = a b / (a + b) ~ LogNormal(3, 1.4)

    For repair times::

        ln(time)         ~ Normal(own centre, W),  so that MTTR = exp(own centre + W^2 / 2)
        own centre       ~ Normal(ln(typical_repair), between)
        typical_repair   ~ LogNormal(5 hours, 2.5)
        spread           = W - 0.01 ~ LogNormal(0.8, 0.6)
        between          ~ LogNormal(0.4, 0.7)

    The priors on `mean_rate` and `mean_reliability` follow the length of the records, never their
    failures, so they suit rare failures as well as common ones.

    Observed is each system's whole record: its `failures`, or the `mean_logs` of its repair times.
    It is predicted as a new system's record of the same length.
    """
    population = population_of(data)
    return population.model(Priors(population.priors(), prior_range))


def prepare_pool(
    data: PoolData,
    *,
    prior_range: PriorRanges | None = None,
    draws: int = defaults.DRAWS,
    seed: int | None = None,
) -> Callable[[], PoolResult]:
    """Estimate each system's failure rate, reliability or MTTR, and predict a new system's.

    `prior_range` gives your own 90% range for any of the population's parameters, by name.
    """
    population = population_of(data)
    priors = Priors(population.priors(), prior_range)
    sampler.check_draws(draws)
    chosen_seed = checks.seed(seed)
    return lambda: _fit(population, priors, draws, chosen_seed)


fit_pool = in_one_step(prepare_pool, "fit_pool")


def _fit(population: Population, priors: Priors, draws: int, seed: int) -> PoolResult:
    measure, names = population.measure, population.names
    trace, diagnostics = sampler.fit(population.model, priors, seed=seed, draws=draws)
    values = population.system_draws(trace, np.random.default_rng(seed))
    of_new = values[:, -1]
    trace = trace.extended({measure: values[:, :-1], f"new_{measure}": of_new}, system=names)
    own = zip(names, values.T, population.plain(), _own_records(population), strict=False)
    systems = {name: _pooled(population, each, plain, record) for name, each, plain, record in own}
    new = _pooled(population, of_new, None, None)
    prior, error = None, None
    if isinstance(population, Reliabilities):
        prior, error = fit_mixture(trace["a"], trace["b"])
    label = {
        "rate": say("a new system's MTBF"),
        "reliability": say("a new system's reliability"),
        "mttr": say("a new system's MTTR"),
    }[measure]
    return PoolResult(
        measure=measure,
        systems=systems,
        new=new,
        prior=prior.components if prior else (),
        prior_error=error,
        **sampler.fitted(
            seed,
            trace,
            diagnostics,
            _notices(population, systems, new),
            priors=priors,
            answers={label: 1 / of_new if measure == "rate" else of_new},
        ),
    )


def _own_records(population: Population) -> Sequence[OwnRecord]:
    if isinstance(population, Rates):
        records = zip(population.hours, population.failures, strict=True)
        return [OwnHours(hours=hours, failures=int(failures)) for hours, failures in records]
    if isinstance(population, Reliabilities):
        records = zip(population.trials, population.failures, strict=True)
        return [
            OwnTrials(trials=int(trials), failures=int(failures)) for trials, failures in records
        ]
    freedom = int(np.sum(population.repairs - 1))
    spread = max(np.sqrt(population.squares.sum() / max(freedom, 1)), LEAST_REPAIR_SPREAD)
    return [
        OwnRepairs(repairs=int(repairs), mean_log=mean_log, spread=spread, freedom=freedom)
        for repairs, mean_log in zip(population.repairs, population.mean_logs, strict=True)
    ]


def _pooled(
    population: Population, draws: Floats, plain: float | None, record: OwnRecord | None
) -> Pooled:
    summary, mtbf, beyond = Summary.of(draws), None, False
    if isinstance(population, Rates):
        mtbf = Quantiles(median=1 / summary.median, low=1 / summary.high, high=1 / summary.low)
        beyond = not plain and mtbf.median > population.hours.sum()
    elif isinstance(population, Reliabilities):
        rarer = min(summary.median, 1 - summary.median)
        beyond = plain in (None, 0, 1) and rarer * population.trials.sum() < 1
    return Pooled(
        plain=plain,
        mtbf=mtbf,
        record=record,
        bounds=record.bounds() if record else None,
        beyond_records=bool(beyond),
        **{population.measure: summary},
    )


def _notices(population: Population, systems: Mapping[str, Pooled], new: Pooled) -> list[Notice]:
    notices = []
    if len(systems) < _FEWEST_SYSTEMS:
        few = say("One system says")
        if len(systems) > 1:
            few = say("{count} systems say", count=len(systems))
        text = say(
            "{few} little about how systems differ, so the prediction for a new one leans on the "
            "prior.",
            few=few,
        )
        notices.append(warning("few-systems", text))
    if isinstance(population, Repairs):
        return notices
    if not population.failures.any():
        return [*notices, _NO_FAILURES]
    beyond = [name for name, system in systems.items() if system.beyond_records]
    if new.beyond_records:
        beyond.insert(0, say("a new system"))
    if beyond:
        notices.append(warning(BEYOND_RECORDS, _beyond_records(population, listed(beyond, 8))))
    return notices


def _beyond_records(population: Rates | Reliabilities, names: str) -> str:
    if isinstance(population, Rates):
        return say(
            "The model, not the record, sets the MTBF of {names}: each median is longer than all "
            "{hours:,.0f} hours on record together. Quote only the low end of such a range, and "
            "check that the systems are really alike in kind.",
            names=names,
            hours=population.hours.sum(),
        )
    return say(
        "The model, not the record, sets the reliability of {names}: each median is nearer to 100% "
        "or 0% than all {trials:,.0f} trials on record could show. Quote only the other end of "
        "such a range, and check that the systems are really alike in kind.",
        names=names,
        trials=population.trials.sum(),
    )


_NO_FAILURES = warning(
    "no-failures",
    say(
        "No system has failed, so the records set only the cautious end of "
        "each interval. The prior sets the other end, and the median."
    ),
)
