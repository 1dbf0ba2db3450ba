"""Availability on both roads, when a system's times or its wear are uncertain."""

import logging
import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from rambayes import defaults
from rambayes.language import say
from rambayes.results import TAILS, Bounds, Estimate, Floats, Notice, Record, Summary, warning
from rambayes.simulation.engine import Engine, stream
from rambayes.simulation.moments import Moments
from rambayes.simulation.uncertain.inputs import Road, UncertainTimes
from rambayes.simulation.uncertain.margins import FAR_OFF, Margin
from rambayes.simulation.uncertain.nested import Draws, Spread
from rambayes.simulation.uncertain.ranking import Ranking, rank_inputs
from rambayes.uncertainty.assessment import Assessment, reaches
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
_MEASURES = {"availability": say("Ao"), "ready": say("the share of time with enough ships up")}

_log = logging.getLogger(__name__)


class Uncertainty(Record):
    """The average Ao over the inputs' draws, and the support for Ao >= target.

    `inputs` has each one's point value. Unless one `has_evidence`, the three roads are the same.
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

    @property
    def supports(self) -> list[Estimate]:
        """Those of the probability, the belief and the plausibility that it has."""
        return [found for found in (self.probability, self.belief, self.plausibility) if found]

    def assessment(self, target: float) -> Assessment:
        """With no evidence, belief would only repeat the probability, so there is none."""
        names = ["probability", *(["belief", "plausibility"] if self.has_evidence else [])]
        support = {name: found.mean for name in names if (found := getattr(self, name))}
        return Assessment(required=target, hangs_on=self.hangs_on, **support).at(
            defaults.CONFIDENCE
        )


def propagate_inputs(
    engine: Engine,
    inputs: UncertainTimes,
    centre: Moments,
    *,
    targets: Mapping[str, float | None],
    ready: int | None,
    draws: int,
    seed: int,
) -> tuple[dict[str, Uncertainty], list[Notice]]:
    """Simulate so many draws of the inputs on each road, for each measure that `targets` names.

    `centre` is a run at the point values.
    """

    def rows(source: UncertainTimes, road: Road) -> Floats:
        return source.draw(road, draws, stream(seed, "inputs"))

    _log.info("simulating %s draws of the uncertain inputs", f"{draws:,}")
    main = Draws(engine, inputs, engine.shares, centre, stream(seed, "draws"), ready)
    events = engine.layout.events(inputs.point.improved(engine.shares))
    _run_down_noise(main, rows(inputs, "probability"), list(targets), centre.count, events)
    worst = best = main
    if inputs.has_evidence:
        _log.info("simulating the ends of the evidence")
        worst = main.with_rows(rows(inputs, "belief"))
        best = main.with_rows(rows(inputs, "plausibility"))
    found, notices, averaged = {}, [], None
    for name, target in targets.items():
        spreads = (runs.spread(name) for runs in (main, worst, best))
        found[name] = _summarised(inputs, *spreads, target=target, replications=main.spent // draws)
        notices += _noise_notices(_MEASURES[name], found[name])
        if target and found[name].certifies:
            judged = found[name].assessment(target)
            grounds = {
                "break_even": _break_even(inputs, judged, name, main, worst),
                "hangs_on": _hangs_on(inputs, judged, name, worst, best, centre),
            }
            found[name] = found[name].model_copy(update=grounds)
        belief = found[name].belief
        if target and belief and reaches(belief.mean, defaults.CONFIDENCE) and inputs.averaged:
            averaged = averaged or main.with_rows(rows(inputs.averaged, "belief"))
            if_averaged = averaged.spread(name).support(target).mean
            notices += independence_notices(
                _MEASURES[name], belief.mean, if_averaged, defaults.CONFIDENCE
            )
    if found["availability"].certifies:
        causes = {
            "ranking": rank_inputs(engine, inputs, main, centre, seed),
            "held_down_by": _held_down_by(inputs),
        }
        found["availability"] = found["availability"].model_copy(update=causes)
    return found, notices + input_notices(inputs.quantities.values())


def _held_down_by(inputs: UncertainTimes) -> dict[str, float]:
    if not len(inputs.whole_list.positions):
        return {}
    return dict(list(inputs.whole_list.holding_down(defaults.CONFIDENCE).items())[:_HOLDERS_KEPT])


def _break_even(
    inputs: UncertainTimes, judged: Assessment, measure: str, main: Draws, worst: Draws
) -> float | None:
    """The least factor on the recorded rates at which an analysis no longer finds it met."""
    recorded = inputs.field_mtbfs(recorded=True)
    supports = ((main, judged.probability), (worst, judged.belief))
    met = [runs for runs, support in supports if reaches(support, judged.confidence)]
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
    low, median, high = _quantiles(main, [TAILS[0], 0.5, TAILS[1]])
    return Uncertainty(
        inputs=inputs.values,
        has_evidence=inputs.has_evidence,
        draws=len(main.values),
        replications=replications,
        availability=Summary(mean=main.values.mean(), median=median, low=low, high=high),
        bounds=Bounds(low=_quantiles(worst, TAILS)[0], high=_quantiles(best, TAILS)[1]),
        input_sd=main.input_sd,
        noise_sd=np.hypot(main.noise, main.shared_error),
        percentiles=curves if certifies else {},
        certifies=certifies,
        sources=list(dict.fromkeys(q.source for q in inputs.quantities.values() if q.source)),
        **{road: s.support(target) if target and certifies else None for road, s in roads.items()},
    )


def _quantiles(spread: Spread, levels: ArrayLike) -> list[float]:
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
