"""How much a prior is worth, and whether trials contradict it."""

import numpy as np
from scipy import special

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.reliability.mixture import BetaMixture
from rambayes.results import Floats, Notice, Record, warning

CONFLICT_LEVEL = 0.05


class SampleSize(Record):
    """The trials that a prior is worth. `elir` is None where it is undefined or below 0.

    It measures how narrow the prior is, and not how many trials it saves. `moment` is a + b of the
    one beta with the same mean and variance. `elir` measures how sharply the prior bends, so it is
    the larger for narrow humps far apart. It is small where an a or b equals 1, and undefined if
    one is below 1.
    """

    moment: float
    elir: float | None


def effective_sample_size(prior: BetaMixture) -> SampleSize:
    """By matching moments, and by the expected local information ratio (ELIR)."""
    mean = prior.mean()
    return SampleSize(moment=mean * (1 - mean) / prior.var() - 1, elir=_elir(prior))


def _elir(prior: BetaMixture) -> float | None:
    """E[-(log p)''(x) x (1 - x)]: the components' information less the variance of their scores."""
    used = prior.arrays[0] > 0
    weight, a, b = (values[used] for values in prior.arrays)
    if min(a.min(), b.min()) < 1:
        return None
    own = weight @ (np.where(a > 1, b, 0) + np.where(b > 1, a, 0))
    logits = _logit_grid(a, b)
    log_x, log_rest = special.log_expit(logits)[:, None], special.log_expit(-logits)[:, None]
    logs = np.log(weight) + (a - 1) * log_x + (b - 1) * log_rest - special.betaln(a, b)
    shares = special.softmax(logs, axis=1)
    scores = (a - 1) * np.exp(log_rest) - (b - 1) * np.exp(log_x)
    centred = scores - np.sum(shares * scores, axis=1, keepdims=True)
    elir = float(own - np.trapezoid(np.sum(np.exp(logs) * centred**2, axis=1), logits))
    return elir if elir >= 0 else None


def _logit_grid(a: Floats, b: Floats) -> Floats:
    """Points that are dense under each component and reach far into the tails."""
    spread = np.sqrt(1 / a + 1 / b)
    steps = np.sinh(np.linspace(-7, 7, max(400, 20_000 // len(a))))
    return np.unique(np.log(a / b) + spread * steps[:, None])


def conflict_notices(
    prior: BetaMixture, trials: int, failures: int, *, opinion: bool = False
) -> list[Notice]:
    """A warning if the prior, less its uniform part, makes a record this extreme unlikely."""
    weight, a, b = (values[:-1, None] for values in prior.arrays)
    if trials == 0 or weight.sum() == 0:
        return []
    # The beta-binomial tails, as binomial tails averaged over each component's quantiles.
    x = special.betaincinv(a, b, (np.arange(2000) + 0.5) / 2000)
    as_few = special.betainc(trials - failures, failures + 1, x) if failures < trials else 1
    as_many = special.betaincc(trials - failures + 1, failures, x) if failures else 1
    tails = [np.sum(weight * tail * np.ones_like(x)) / 2000 for tail in (as_few, as_many)]
    chance = min(tails) / weight.sum()
    if 2 * chance >= CONFLICT_LEVEL:
        return []
    extreme = say("so few failures") if tails[0] < tails[1] else say("so many failures")
    advice = say("Check that the earlier systems are really alike.")
    if opinion:
        advice = say("Show the answer beside a run without your range.")
    return [
        warning(
            "prior-conflict",
            say(
                "The trials conflict with the prior: it gives {extreme} "
                "({failures} in {trials}) a chance of {chance:.2%}. {advice}",
                advice=advice,
                extreme=extreme,
                failures=failures,
                trials=trials,
                chance=chance,
            ),
        )
    ]


def prior_alone_notices(chance: float, confidence: float) -> list[Notice]:
    """A warning if the requirement is met before any trial is run."""
    if chance < confidence:
        return []
    return [
        warning(
            "prior-is-enough",
            say(
                "The prior alone already meets the requirement ({chance:.1%} against a confidence "
                "of {confidence:.1%}). That conclusion rests on the prior, not on a test of this "
                "system.",
                chance=chance,
                confidence=confidence,
            ),
        )
    ]


def gamma_prior(failures: float | None, hours: float | None) -> tuple[float, float] | None:
    """The prior on a failure rate that is worth so many failures in so many hours, if given."""
    if failures is None and hours is None:
        return None
    if failures is None or hours is None:
        raise InputError(say("A gamma prior needs both its failures and its hours."))
    if failures == 0:
        raise InputError(
            say(
                "prior failures must be above 0, but is 0. For hours with no failure, give 1: the "
                "answer is then the classical one for all the hours together."
            )
        )
    checks.positive(say("prior failures"), failures)
    checks.positive(say("prior hours"), hours)
    return failures, hours
