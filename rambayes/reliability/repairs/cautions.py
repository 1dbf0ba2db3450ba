"""Reasons to refuse a history of repairs, or to doubt its fit."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.records.histories import FailureTimes
from rambayes.reliability.repairs.likelihood import SHAPES, RepairLikelihood
from rambayes.reliability.repairs.results import NEW_UNIT_ONLY, RepairFit
from rambayes.reliability.repairs.spells import Spells
from rambayes.results import Bounds, Floats, Notice, listed, warning
from rambayes.uncertainty.assessment import reaches
from rambayes.uncertainty.quantity import Comparison

_LEAST_FAILURES = 3
_FEW_FAILURES = 10
_AT_THE_EDGE = 0.01
_WIDE_EFFECT = 0.5
_PLAUSIBLE = 0.1
_NEAR_THE_DRAWS = 0.05


def check_fit(likelihood: RepairLikelihood) -> None:
    """Refuse a record whose likelihood has no maximum."""
    failures = likelihood.spells.failures
    if failures < _LEAST_FAILURES:
        raise InputError(
            say(
                "A shape, a mean life and a repair effect need at least {least} failures at known "
                "ages, but the record has {failures}. For an MTBF alone, use fit-mtbf.",
                least=_LEAST_FAILURES,
                failures=failures,
            )
        )
    log_shape, effect, _ = likelihood.peaks[:, 0]
    if log_shape > SHAPES.high - _AT_THE_EDGE:
        raise InputError(
            say(
                "The record cannot fix a shape: with a repair effect of {effect:.2f}, every "
                "failure came at almost the same age. Check that these are failures, and not "
                "scheduled services or the dates of inspections.",
                effect=effect,
            )
        )
    if log_shape < SHAPES.low + _AT_THE_EDGE:
        raise InputError(
            say(
                "The record cannot fix a shape: its failures come in bursts, with almost no "
                "running between them. Count the reports of one fault as one failure."
            )
        )


def record_notices(data: FailureTimes, spells: Spells) -> Iterator[Notice]:
    """What was done to the record to fit it, and what it lacks."""
    repeats = {h.name: len(h.times) - len(set(h.times)) for h in data.systems}
    if any(repeats.values()):
        text = say(
            "Failures at the same moment as another ({count:,}, of {names}) were counted once with "
            "it, since a repair must come between two failures. The MTBF is of stoppages.",
            count=sum(repeats.values()),
            names=listed(name for name, count in repeats.items() if count),
        )
        yield warning("simultaneous-failures", text)
    if not data.ages_known:
        text = say(
            "Each system was taken as new when its record began. If it was not, the mean life and "
            "the repair effect are wrong. Give each a start row with the date when it was new."
        )
        yield warning("taken-as-new", text)
    if (unseen := np.unique(spells.system[~spells.seen])).size:
        text = say(
            "Part of the running of {names} was not observed, so the ages after it are "
            "approximate, and the intervals too narrow. Of the {all:,} failures, {count:,} came "
            "first after such a stretch and only set the age. If you have the whole history from "
            "new, use it.",
            names=listed(data.systems[i].name for i in unseen),
            all=int(spells.repairs[spells.seen].sum()),
            count=int(spells.repairs[spells.seen & ~spells.counted].sum()),
        )
        yield warning("unobserved-running", text)
    if spells.failures < _FEW_FAILURES:
        text = say(
            "{failures} failures are few for three parameters. The shape tends to come out too "
            "high, and the likelihood's bounds too narrow.",
            failures=spells.failures,
        )
        yield warning("few-failures", text)


def effect_notices(effect: Bounds) -> Iterator[Notice]:
    """A warning that follows the repair effect, if the record leaves most of its range open."""
    if effect.high - effect.low > _WIDE_EFFECT:
        text = say(
            "The record hardly fixes the repair effect: anything from {low:.2f} to {high:.2f} fits "
            "it. Do not quote one value; carry the whole range into a simulation.",
            low=effect.low,
            high=effect.high,
        )
        yield warning("effect-not-fixed", text)


def unvisited_notices(maxima: Sequence[RepairFit], effects: Floats) -> Iterator[Notice]:
    """A warning if the chains kept away from a plausible maximum, as they may if it lies apart."""
    for fit in maxima:
        effect = fit.repair_effect or 0.0
        if fit.plausibility > _PLAUSIBLE and np.abs(effects - effect).min() > _NEAR_THE_DRAWS:
            text = say(
                "The likelihood has a maximum at a repair effect of {effect:.2f}, where no draw "
                "went, so the posterior may leave it out. Belief and plausibility allow for it.",
                effect=effect,
            )
            yield warning("maximum-not-sampled", text)


def requirement_notices(values: Mapping[str, Comparison]) -> Iterator[Notice]:
    """A warning if a new unit meets the requirement on a road on which one in service does not."""
    new, current = values["mtbf"].requirement, values["current_mtbf"].requirement
    if new is None or current is None:
        return
    roads = (new.belief, current.belief), (new.probability or 0, current.probability or 0)
    if any(reaches(a, new.confidence) and not reaches(b, new.confidence) for a, b in roads):
        text = say(
            "The required MTBF is shown for a new unit, but not for the units now in service, "
            "whose repairs leave some age behind."
        )
        yield warning(NEW_UNIT_ONLY, text)
