"""Availability on both roads, when a system's times or its wear are uncertain."""

import logging
import math
from collections.abc import Mapping

import numpy as np

from rambayes import defaults
from rambayes.language import say
from rambayes.results import Bounds, Estimate, Floats, Notice, Record, Summary, warning
from rambayes.simulation.engine import Engine, stream
from rambayes.simulation.moments import Moments
from rambayes.simulation.uncertain.inputs import Road, UncertainTimes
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

    @property
    def supports(self) -> list[Estimate]:
        """Those of the probability, the belief and the plausibility that it has."""
        return [found for found in (self.probability, self.belief, self.plausibility) if found]

    def assessment(self, target: float) -> Assessment:
        """With no evidence, belief would only repeat the probability, so there is none."""
        names = ["probability", *(["belief", "plausibility"] if self.has_evidence else [])]
        support = {name: found.mean for name in names if (found := getattr(self, name))}
        return Assessment(required=target, **support).at(defaults.CONFIDENCE)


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
        belief = found[name].belief
        if target and belief and reaches(belief.mean, defaults.CONFIDENCE) and inputs.averaged:
            averaged = averaged or main.with_rows(rows(inputs.averaged, "belief"))
            if_averaged = averaged.spread(name).support(target).mean
            notices += independence_notices(
                _MEASURES[name], belief.mean, if_averaged, defaults.CONFIDENCE
            )
    if found["availability"].certifies:
        ranking = rank_inputs(engine, inputs, main, centre, seed)
        found["availability"] = found["availability"].model_copy(update={"ranking": ranking})
    return found, notices + input_notices(inputs.quantities.values())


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
    curves = {road: np.quantile(s.values, _PERCENTILES).tolist() for road, s in roads.items()}
    return Uncertainty(
        inputs=inputs.values,
        has_evidence=inputs.has_evidence,
        draws=len(main.values),
        replications=replications,
        availability=Summary.of(main.values),
        bounds=Bounds(low=Summary.of(worst.values).low, high=Summary.of(best.values).high),
        input_sd=main.input_sd,
        noise_sd=np.hypot(main.noise, main.shared_error),
        percentiles=curves if certifies else {},
        certifies=certifies,
        sources=list(dict.fromkeys(q.source for q in inputs.quantities.values() if q.source)),
        **{road: s.support(target) if target and certifies else None for road, s in roads.items()},
    )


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
