"""Experts' intervals or raw records down both roads: combined as evidence, and fitted in PyMC."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from rambayes import checks, defaults
from rambayes.errors import InputError
from rambayes.evidence.experts import Group, experts_model, experts_priors
from rambayes.evidence.fusion import fuse, ticked_mean
from rambayes.evidence.records import MEAN_DRAWS, binned, default_edges, random_mean_intervals
from rambayes.evidence.records_model import (
    check_records,
    predict_records,
    records_model,
    records_priors,
)
from rambayes.evidence.results import Cumulative, EvidenceResult, QuantileBounds
from rambayes.evidence.sources import EvidenceData, Opinions, Records
from rambayes.language import say
from rambayes.noticing import passes_notices
from rambayes.results import Bounds, Notice, note, warning
from rambayes.sampling import sampler
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.uncertainty.evidence import Evidence
from rambayes.uncertainty.quantity import (
    Comparison,
    Support,
    independence_notices,
)

if TYPE_CHECKING:
    import pymc as pm

ALL_SOURCES = "*"
_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_SOURCES = say("the intervals or raw records that read_evidence gives")
_FEW_RECORDS = 10
_LEADING = {"value": say("the experts' mean value"), "mean": say("the long-run mean")}


def evidence_model(
    data: EvidenceData, *, upper: float | None = None, prior_range: PriorRanges | None = None
) -> pm.Model:
    """The unsampled model: of the experts' `consensus`, or of raw records' long-run `mean`.

    Each expert has a private value, which their answer locates: an interval is picked by its mass,
    and the value is anywhere in it. The consensus is the mean of the groups, weighted by their
    sizes. Where the answers span M - H to M + H::

        an expert's value ~ Normal(the group's mean, 0.02 H + spread)
        a group's mean    ~ Normal(typical_answer, group_spread)
        typical_answer    ~ Normal(M, 2 H)
        spread            ~ LogNormal(0.3 H, 1)
        group_spread      ~ LogNormal(0.25 H, 0.7), if there are groups

    A raw record is 0, or `upper`, or else beta-distributed between them. With no upper bound it is
    0 or gamma-distributed. Each source has its own chance of each end and its own mean in between.
    On the scale of log-odds or logs, those are normal about these, with the standard deviation
    `between`::

        typical_zero   the chance of 0                    log-odds Normal(-1, 2.5)
        typical_full   the chance of the bound, if not 0  log-odds Normal(-3, 2.5)
        typical_value  the mean in between                log-odds Normal(0, 2.5) of the bound,
                       or with no bound LogNormal(the mean of all records above 0, 2.5)
        between        ~ LogNormal(0.4, 0.6)
        concentration  ~ LogNormal(3, 1.5), the beta's a + b or the gamma's shape

    The long-run mean weights the sources by their numbers of records. A prior range is a chance, or
    in the data's own unit. Observed are the `answers`, each shown by its mean, or the `records`.
    """
    checks.kind(data, EvidenceData, _SOURCES)
    build, priors = _model(data, upper, prior_range)
    return build(priors)


def _model(
    data: EvidenceData, upper: float | None, ranges: PriorRanges | None
) -> tuple[Callable[[Priors], pm.Model], Priors]:
    if isinstance(data, Opinions):
        questions = {"value": _groups(data)}
        return partial(experts_model, questions), experts_priors(questions, ranges)
    priors = records_priors(data.sources, ranges, upper=upper)
    return partial(records_model, data.sources, upper=upper), priors


def _can_be_modelled(data: EvidenceData, upper: float | None) -> bool:
    if isinstance(data, Opinions):
        return len(data.sources) > 1
    values = np.concatenate(list(data.sources.values()))
    return bool(values.min() >= 0 and (upper or values.max() > 0))


def _with_answers(
    trace: sampler.Trace, data: EvidenceData, upper: float | None, rng: np.random.Generator
) -> sampler.Trace:
    """With the experts' `value`, or with a `single` record from any of the sources."""
    if isinstance(data, Opinions):
        return trace.extended({"value": trace["consensus"][:, 0]})
    counts = np.array([len(values) for values in data.sources.values()])
    chosen = rng.choice(len(counts), len(trace["mean"]), p=counts / counts.sum())
    return trace.extended({"single": predict_records(trace, chosen, upper, rng)})


@passes_notices
def combine_evidence(
    data: EvidenceData,
    *,
    rule: str = defaults.RULE,
    closed: bool = False,
    query: tuple[float, float] | None = None,
    confidence: float = defaults.CONFIDENCE,
    edges: Mapping[str, Sequence[float]] | None = None,
    upper: float | None = None,
    weights: Mapping[str, float] | None = None,
    discounts: Mapping[str, float] | None = None,
    step: float | None = None,
    prior_range: PriorRanges | None = None,
    exact: bool = False,
    draws: int = defaults.DRAWS,
    seed: int | None = None,
) -> EvidenceResult:
    """Combine sources by the rule 'dempster', 'yager' or 'average', and weigh a `query` range.

    Intervals and the query are (low, high] unless `closed`. Raw records are binned by `edges`,
    given for each source or for all as '*'; with `upper`, a record lies between 0 and that. `step`
    is the width of the older method's categories. `exact` skips PyMC, and `prior_range` gives your
    own 90% range for any of its parameters, by name.
    """
    checks.kind(data, EvidenceData, _SOURCES)
    checks.probability("confidence", confidence)
    sampler.check_draws(draws)
    if query and not query[0] <= query[1]:
        raise InputError(
            say(
                "The query's ends are not in order: {low:g} and {high:g}.",
                low=query[0],
                high=query[1],
            )
        )
    bodies, cuts = _bodies(data, edges or {}, upper, closed)
    fusion = fuse(bodies, rule, weights or {}, discounts or {})
    evidence, notices = fusion.evidence, fusion.notices
    ends = evidence.mean()
    middle = (ends.low + ends.high) / 2
    seed = checks.seed(seed)
    rng = np.random.default_rng(seed)
    if isinstance(data, Opinions):
        older, roads = ticked_mean(data.sources, step), {"value": evidence}
        point = older if ends.low <= older <= ends.high else middle
    else:
        values = np.sort(np.concatenate(list(data.sources.values())))
        low, high = min(c[0] for c in cuts.values()), max(c[-1] for c in cuts.values())
        low, high = (low, high) if upper is None else (0, upper)
        means = random_mean_intervals(values, low, high, rng)
        of_mean = Evidence.merged(*means, np.ones(MEAN_DRAWS))
        point = older = float(values.mean())
        roads = {"mean": of_mean, "single": evidence}
        if len(bodies) > 1 and rule != "average":
            notices = [*notices, _RECORDS_VARY]
        if len(values) < _FEW_RECORDS and not edges and upper is None:
            notices = [*notices, _THIN]
    trace, diagnostics, priors, answers = None, None, None, {}
    if _can_be_modelled(data, upper):
        build, priors = _model(data, upper, prior_range)
        if not exact:
            trace, diagnostics = sampler.fit(build, priors, seed=seed, draws=draws)
            trace = _with_answers(trace, data, upper, rng)
            answers = {_LEADING[key]: trace[key] for key in roads if key in _LEADING}
    elif prior_range:
        raise InputError(say("A prior range has no use here.") + " " + _NO_POSTERIOR.text)
    elif not exact:
        notices = [*notices, _NO_POSTERIOR]
    if (weights or discounts) and (trace is not None or isinstance(data, Records)):
        notices = [*notices, _UNWEIGHTED]

    if query:
        belief = evidence.belief(*query, closed=closed)
        averaged = fusion.by_rule["average"].belief(*query, closed=closed)
        notices = notices + independence_notices(say("the query"), belief, averaged, confidence)

    comparison = {}
    for key, body in roads.items():
        sample = trace[key] if trace else None
        support = query and Support.of(sample, body, query, confidence, closed=closed)
        comparison[key] = Comparison.of(point, sample, body, support)
    return EvidenceResult(
        data="opinions" if isinstance(data, Opinions) else "records",
        rule=rule,
        closed=closed,
        conflict=fusion.conflict,
        focal=evidence.focal,
        mean=ends,
        std=evidence.std(),
        pignistic_mean=middle,
        quantiles=[QuantileBounds(level=q, **dict(evidence.quantile(q))) for q in _QUANTILES],
        cumulative=_cumulative(evidence),
        query=query and Bounds(low=query[0], high=query[1]),
        belief=query and evidence.belief(*query, closed=closed),
        plausibility=query and evidence.plausibility(*query, closed=closed),
        older_method=older,
        rules={name: body.mean() for name, body in fusion.by_rule.items()},
        sources=fusion.sources,
        edges=cuts,
        comparison=comparison,
        **sampler.fitted(
            seed,
            trace,
            diagnostics,
            notices + _query_notices(evidence, query, closed),
            priors=priors,
            answers=answers,
        ),
    )


def _bodies(
    data: EvidenceData, edges: Mapping[str, Sequence[float]], upper: float | None, closed: bool
) -> tuple[dict[str, Evidence], dict[str, tuple[float, ...]]]:
    """Each source as evidence, and the edges that binned it."""
    checks.count(say("The number of sources"), len(data.sources), least=1)
    if isinstance(data, Opinions):
        if edges or upper is not None:
            raise InputError(
                say("Edges and an upper bound apply to raw records, not to intervals.")
            )
        return {
            name: Evidence.merged(s.low, s.high, s.mass) if closed else s
            for name, s in data.sources.items()
        }, {}
    for name in edges:
        checks.one_of(say("A source with edges"), name, [*data.sources, ALL_SOURCES])
    if upper is not None:
        check_records(data.sources, upper)
    for name, values in data.sources.items():
        checks.count(say("The number of records of {name}", name=name), len(values), least=1)
        if not (finite := np.isfinite(values)).all():
            raise InputError(
                say(
                    "A record of {name} is {value}, but must be finite.",
                    name=name,
                    value=values[finite.argmin()],
                )
            )
    shared = default_edges(np.concatenate(list(data.sources.values())))
    if upper is not None and shared[-1] > upper:
        shared = (*(edge for edge in shared if edge < upper), upper)
    cuts = {name: tuple(edges.get(name, edges.get(ALL_SOURCES, shared))) for name in data.sources}
    return {
        name: binned(name, np.asarray(values), cuts[name], closed=closed)
        for name, values in data.sources.items()
    }, cuts


def _groups(data: Opinions) -> dict[str, Group]:
    members: dict[str, list[Evidence]] = {}
    for name, answer in data.sources.items():
        members.setdefault(data.groups.get(name, "all"), []).append(answer)
    return {name: Group(members[name], len(members[name])) for name in sorted(members)}


def _cumulative(evidence: Evidence) -> list[Cumulative]:
    x = np.unique([evidence.low, evidence.high])
    x = x[np.unique(np.linspace(0, len(x) - 1, 200).round().astype(int))]
    columns = x, *evidence.cumulative(x), evidence.pignistic_cdf(x)
    return [
        Cumulative(x=at, belief=belief, plausibility=plausibility, pignistic=pignistic)
        for at, belief, plausibility, pignistic in zip(*columns, strict=True)
    ]


_NO_POSTERIOR = note(
    "no-posterior",
    say(
        "There is no posterior: the models need two or more experts, or records of 0 or "
        "more with either an upper bound or one record above 0."
    ),
)


_UNWEIGHTED = note(
    "unweighted",
    say(
        "Weights and discounts act on the combined evidence only. The posterior, and the "
        "bounds on the mean of raw records, take every answer or record at face value."
    ),
)


_RECORDS_VARY = warning(
    "records-vary",
    say(
        "Records that vary from one to the next are not reports of one value. Combining "
        "them by this rule favours the values that the sources share, and shifts the mean."
    ),
)


_THIN = warning(
    "few-records",
    say(
        "The evidence takes every value to lie within the edges. So few records say little "
        "about the true range, so give it with --edges or --upper, or the bounds may be "
        "far too narrow."
    ),
)


def _query_notices(
    evidence: Evidence, query: tuple[float, float] | None, closed: bool
) -> list[Notice]:
    if not query or closed or query[0] == query[1]:
        return []
    on_the_edge = evidence.belief(query[0], query[0])
    if on_the_edge == 0:
        return []
    return [
        warning(
            "query-excludes-low",
            say(
                "The query leaves out its low end, {query:g}, which holds "
                "{on_the_edge:.1%} of the mass. To include it, start the query lower.",
                query=query[0],
                on_the_edge=on_the_edge,
            ),
        )
    ]
