"""Ao, ships ready and mission success under both analyses, when a system's inputs are uncertain."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from rambayes import defaults
from rambayes.language import say
from rambayes.results import TAILS, Bounds, Estimate, Floats, Notice, Record, Summary, warning
from rambayes.simulation.engine import Engine, stream
from rambayes.simulation.moments import Moments
from rambayes.simulation.uncertain.inputs import Road, UncertainTimes
from rambayes.simulation.uncertain.losses import Loss
from rambayes.simulation.uncertain.margins import FAR_OFF, Margin
from rambayes.simulation.uncertain.nested import Draws, Spread, joint_support, meeting_all
from rambayes.simulation.uncertain.ranking import Ranking, rank_inputs
from rambayes.uncertainty.assessment import Assessment, needs_more_draws, reaches
from rambayes.uncertainty.quantity import independence_notices, input_notices

_NOISE_WANTED, _NOISE_ALLOWED = 1 / 5, 1 / 2
"""As shares of the inputs' spread. They widen a range by 2% and by 12%."""
_SPARE_EVENTS = 40_000_000
"""The work that may go into running the noise down, beyond what the replications ask for."""
_CENTRE_TO_DRAW, _FEWEST_REPLICATIONS = 40, 10
"""A draw starts with a fortieth of the replications at the point values, and at least ten."""
_HEAD_START = 4
_HOLDERS_KEPT = 5
_PERCENTILES = (np.arange(100) + 0.5) / 100
_MEASURES = {
    "availability": say("Ao"),
    "ready": say("the share of time with enough ships up"),
    "mission": say("mission success"),
}
_ENDS: tuple[Road, Road] = ("belief", "plausibility")

_log = logging.getLogger(__name__)


class Uncertainty(Record):
    """The average Ao over the inputs' draws, and the support for Ao >= target.

    `inputs` has each one's point value. Unless one `has_evidence`, the three supports are the same.
    Each support's interval allows for the finite number of draws, and for the draws that noise
    leaves undecided. `input_sd` is the spread that the inputs cause, `noise_sd` one draw's error.
    Unless every input `certifies`, there are only ranges, with no confidence and no support.
    With several inputs, that of Ao has their `ranking`. `sources` names the results that they
    come from.

    With field records, a target that is met would be so until their failure rates were `break_even`
    times as high. `held_down_by` has the leading inputs' shares of what the Ao of 90% belief lacks
    of the likeliest. What the evidence says `hangs_on` rows with no record, if it would change were
    their rates ten times off.
    """

    inputs: dict[str, float]
    has_evidence: bool
    draws: int
    replications: int
    availability: Summary
    bounds: Bounds
    input_sd: float
    noise_sd: float
    percentiles: dict[str, tuple[float, ...]]
    probability: Estimate | None
    belief: Estimate | None
    plausibility: Estimate | None
    certifies: bool = True
    ranking: Ranking | None = None
    sources: tuple[str, ...] = ()
    break_even: float | None = None
    held_down_by: dict[str, float] = Field(default_factory=dict)
    hangs_on: tuple[str, ...] = ()

    def assessment(self, target: float) -> Assessment:
        """With no evidence, belief would only repeat the probability, so there is none."""
        bounds = (self.belief, self.plausibility) if self.has_evidence else (None, None)
        return _assessed(target, self.hangs_on, self.probability, *bounds)


class AllAtOnce(Record):
    """The support for meeting every requirement with the same inputs.

    Its plausibility is an upper bound, since each requirement is taken at its own best inputs.
    """

    probability: Estimate
    belief: Estimate | None
    plausibility: Estimate | None
    hangs_on: tuple[str, ...] = ()

    @property
    def assessment(self) -> Assessment:
        """What is required is all of them, which is 1."""
        return _assessed(1, self.hangs_on, self.probability, self.belief, self.plausibility)


def _assessed(required: float, hangs_on: tuple[str, ...], *supports: Estimate | None) -> Assessment:
    counted = {name: s for name, s in zip(get_args(Road), supports, strict=True) if s}
    return Assessment(
        required=required,
        hangs_on=hangs_on,
        intervals={name: (support.low, support.high) for name, support in counted.items()},
        **{name: support.mean for name, support in counted.items()},
    ).at(defaults.CONFIDENCE)


class Asked(NamedTuple):
    """A measure's engine, its run at the point values, and its target.

    It has a `loss` of its own if the inputs that hurt it most are not those that hurt Ao most.
    """

    engine: Engine
    centre: Moments
    target: float | None
    loss: Loss | None = None


class Propagated(NamedTuple):
    """`drawn` has the posterior's rows of inputs, and `met` whether each meets all targets."""

    measures: dict[str, Uncertainty]
    all_at_once: AllAtOnce | None
    running_cost: Summary | None
    drawn: Floats
    met: NDArray[np.bool_] | None
    notices: list[Notice]

    def is_open(self, targets: Mapping[str, float | None]) -> bool:
        """Whether more draws could change how any requirement stands."""
        judged = [own.assessment(goal) for n, own in self.measures.items() if (goal := targets[n])]
        judged += [self.all_at_once.assessment] if self.all_at_once else []
        return any(map(needs_more_draws, judged))


class _Runs(NamedTuple):
    """One measure's draws: from the posterior, and at the worse and the better end of each."""

    inputs: UncertainTimes
    main: Draws
    worst: Draws
    best: Draws


def propagate_inputs(
    inputs: UncertainTimes, asked: Mapping[str, Asked], *, ready: int | None, draws: int, seed: int
) -> Propagated:
    """Simulate so many draws of the inputs under each analysis, for Ao and any other measures."""

    def rows(source: UncertainTimes, road: Road) -> Floats:
        return source.draw(road, draws, stream(seed, "inputs"))

    @cache
    def posterior(engine: Engine) -> Draws:
        names = [name for name, own in asked.items() if own.engine is engine]
        centre = asked[names[0]].centre
        runs = Draws(engine, inputs, engine.shares, centre, stream(seed, "draws"), ready)
        events = engine.layout.events(inputs.point.improved(engine.shares))
        _run_down_noise(runs, rows(inputs, "probability"), names, centre.count, events)
        return runs

    @cache
    def with_ends(engine: Engine, loss: Loss | None) -> _Runs:
        main, source = posterior(engine), inputs.following(loss) if loss else inputs
        if not inputs.has_evidence:
            return _Runs(source, main, main, main)
        _log.info(say("simulating the ends of the evidence"))
        worst, best = (main.with_rows(rows(source, end)) for end in _ENDS)
        return _Runs(source, main, worst, best)

    @cache
    def averaged(engine: Engine, source: UncertainTimes) -> Draws:
        return posterior(engine).with_rows(rows(source, "belief"))

    _log.info(say("simulating {draws:,} draws of the uncertain inputs", draws=draws))
    has_records = len(inputs.whole_list.positions) > 0
    runs, found, notices = {}, {}, []
    for name, (engine, centre, target, loss) in asked.items():
        runs[name] = with_ends(engine, loss if has_records else None)
        found[name] = _judged(name, runs[name], centre, target)
        notices += _noise_notices(_MEASURES[name], found[name])
        belief = found[name].belief
        if target and belief and reaches(belief.mean, defaults.CONFIDENCE) and inputs.averaged:
            if_averaged = averaged(engine, inputs.averaged).spread(name).support(target).mean
            notices += independence_notices(
                _MEASURES[name], belief.mean, if_averaged, defaults.CONFIDENCE
            )
    notices += input_notices(inputs.quantities.values())
    (engine, centre, *_), main = asked["availability"], runs["availability"].main
    if not found["availability"].certifies:
        return Propagated(found, None, None, main.rows, None, notices)
    ranking = rank_inputs(engine, inputs, main, centre, seed)
    found["availability"] = found["availability"].model_copy(update={"ranking": ranking})
    targets = {name: own.target for name, own in asked.items() if own.target}
    posteriors = [(runs[name].main.spread(name), target) for name, target in targets.items()]
    return Propagated(
        measures=found,
        all_at_once=_all_at_once(targets, runs, found) if len(targets) > 1 else None,
        running_cost=_summary(main.spread("running_cost", most=np.inf)),
        drawn=main.rows,
        met=meeting_all(posteriors) if targets else None,
        notices=notices,
    )


def _judged(name: str, runs: _Runs, centre: Moments, target: float | None) -> Uncertainty:
    """One measure's spread, with the grounds of its verdict."""
    inputs, main, worst, best = runs
    spreads = (draws.spread(name) for draws in (main, worst, best))
    found = _summarised(
        inputs, *spreads, target=target, replications=main.spent // len(main.counts)
    )
    if not found.certifies:
        return found
    grounds: dict[str, object] = {"held_down_by": _held_down_by(inputs)}
    if target:
        judged = found.assessment(target)
        grounds["hangs_on"] = hangs_on = _hangs_on(inputs, judged, name, worst, best, centre)
        judged = judged.model_copy(update={"hangs_on": hangs_on}).at(judged.confidence)
        grounds["break_even"] = _break_even(inputs, judged, name, main, worst)
    return found.model_copy(update=grounds)


def _all_at_once(
    targets: Mapping[str, float], runs: Mapping[str, _Runs], found: Mapping[str, Uncertainty]
) -> AllAtOnce:
    """The measures share each draw's focal element, which supports them all if it does each."""

    def support(draws_of: Callable[[_Runs], Draws]) -> Estimate:
        return joint_support([(draws_of(runs[n]).spread(n), goal) for n, goal in targets.items()])

    has_evidence = found["availability"].has_evidence
    return AllAtOnce(
        probability=support(lambda own: own.main),
        belief=support(lambda own: own.worst) if has_evidence else None,
        plausibility=support(lambda own: own.best) if has_evidence else None,
        hangs_on=list(dict.fromkeys(row for name in targets for row in found[name].hangs_on)),
    )


def _held_down_by(inputs: UncertainTimes) -> dict[str, float]:
    if not len(inputs.whole_list.positions):
        return {}
    return dict(list(inputs.whole_list.holding_down(defaults.CONFIDENCE).items())[:_HOLDERS_KEPT])


def _break_even(
    inputs: UncertainTimes, judged: Assessment, measure: str, main: Draws, worst: Draws
) -> float | None:
    """The least factor on the recorded rates at which an analysis no longer finds it met."""
    recorded = inputs.field_mtbfs(recorded=True)
    met = {"both": [main, worst], "bayesian": [main], "evidence": [worst]}.get(judged.verdict or "")
    if not (recorded.any() and met):
        return None
    return min(Margin(runs, measure).break_even(judged.required, recorded) for runs in met)


def _hangs_on(
    inputs: UncertainTimes,
    judged: Assessment,
    measure: str,
    worst: Draws,
    best: Draws,
    centre: Moments,
) -> tuple[str, ...]:
    """The rows with no record, those most to blame first, if the evidence's verdict needs them."""
    unrecorded = inputs.field_mtbfs(recorded=False)
    if judged.belief is None or not unrecorded.any():
        return ()
    if judged.standing == "missed":
        at_best = Margin(best, measure, 1 - judged.confidence).at(1 / FAR_OFF, unrecorded)
        stands = at_best < judged.required
    else:
        stands = Margin(worst, measure).holds(judged.required, unrecorded)
    names, blame = list(inputs.quantities), centre.mean["unit_down"][inputs.rows]
    by_blame = (i for i in np.argsort(-blame, kind="stable") if unrecorded[i])
    return () if stands else tuple(names[i].rpartition(".")[0] for i in by_blame)


def _run_down_noise(
    runs: Draws, rows: Floats, measures: list[str], at_point: int, events: float
) -> None:
    """Double the draws' replications until their noise is small, or the work allowed is done.

    A long run starts lower, since the spread of many inputs often hides the noise at once.
    """
    usual = max(at_point // _CENTRE_TO_DRAW, _FEWEST_REPLICATIONS)
    first, most = usual, _SPARE_EVENTS / events
    if usual * len(rows) > most:
        first = math.ceil(usual / _HEAD_START)
        most = _HEAD_START * first * len(rows)
    runs.add(rows, first)
    while 2 * runs.spent <= most and any(_is_noisy(runs.spread(name)) for name in measures):
        runs.lengthen(np.arange(len(rows)), runs.counts)


def _is_noisy(spread: Spread) -> bool:
    return spread.noise >= _NOISE_WANTED * spread.input_sd


def _summarised(
    inputs: UncertainTimes,
    main: Spread,
    worst: Spread,
    best: Spread,
    *,
    target: float | None,
    replications: int,
) -> Uncertainty:
    certifies = all(quantity.certifies for quantity in inputs.quantities.values())
    roads = {"probability": main, "belief": worst, "plausibility": best}
    curves = {road: _quantiles(s, _PERCENTILES) for road, s in roads.items()}
    return Uncertainty(
        inputs=inputs.values,
        has_evidence=inputs.has_evidence,
        draws=len(main.values),
        replications=replications,
        availability=_summary(main),
        bounds=Bounds(low=_quantiles(worst, TAILS)[0], high=_quantiles(best, TAILS)[1]),
        input_sd=main.input_sd,
        noise_sd=np.hypot(main.noise, main.shared_error),
        percentiles=curves if certifies else {},
        certifies=certifies,
        sources=list(dict.fromkeys(q.source for q in inputs.quantities.values() if q.source)),
        **{road: s.support(target) if target and certifies else None for road, s in roads.items()},
    )


def _summary(spread: Spread) -> Summary:
    low, median, high = _quantiles(spread, [TAILS[0], 0.5, TAILS[1]])
    return Summary(mean=spread.values.mean(), median=median, low=low, high=high)


def _quantiles(spread: Spread, levels: Sequence[float] | Floats) -> list[float]:
    """The k-th of n draws has k / (n + 1) of the distribution below it, on average. With NumPy's
    usual rule, a 90% interval from 200 draws would hold only 89.1%."""
    return np.quantile(spread.values, levels, method="weibull").tolist()


def _noise_notices(measure: str, found: Uncertainty) -> list[Notice]:
    """A warning if the simulation's noise visibly blurs the range that the inputs cause."""
    if found.noise_sd <= _NOISE_ALLOWED * found.input_sd:
        return []
    text = say(
        "The simulation's noise in {measure} ({noise_sd:.2g}) is not small beside the spread that "
        "the inputs cause ({input_sd:.2g}), so its range is partly noise. More replications would "
        "sharpen it.",
        measure=measure,
        noise_sd=found.noise_sd,
        input_sd=found.input_sd,
    )
    return [warning("noisy-draws", text)]
