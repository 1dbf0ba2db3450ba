"""The later orders, predicted from the earlier ones alone.

The model is fitted to the orders before a date. Given what the parts share, a part's ratio is then
Gamma(a, r), so where e more failures are predicted, its count is negative binomial:

    P(n or more) = I(e / (e + r); n, a)

with I the regularised incomplete beta function. That is averaged over the posterior.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from rambayes.analytic.running import Exposure
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.records.parts import PartOrders, PartRecords, Use
from rambayes.reliability.updating.orders import running_hours
from rambayes.reliability.updating.parts import Parts
from rambayes.reliability.updating.results import Since, Surprise
from rambayes.reliability.updating.trend import Calendar
from rambayes.results import TAILS, Floats, Notice, warning
from rambayes.sampling import sampler
from rambayes.sampling.counts import poisson
from rambayes.sampling.priors import Priors
from rambayes.system.description import System
from rambayes.system.design import Times

_CHANCE_ALONE = 0.05
"""How often any part may be named as a surprise, when nothing has changed."""
_DRAWS_TESTED = 200


@dataclass(frozen=True, eq=False)
class Split:
    """The parts with their `earlier` records, and each one's later failures, seen and predicted."""

    date: str
    earlier: Parts
    seen: Floats
    predicted: Floats

    @classmethod
    def of(cls, system: System, records: PartRecords, parts: Parts) -> Split | None:
        """None unless the records were read with `since`."""
        orders, whole = records.orders, parts.failures
        if orders is None or orders.since is None:
            return None
        part_of_row = np.array([parts.part_of[unit.name] for unit in system.units])
        part_of_record = np.zeros(len(part_of_row), int)
        part_of_record[orders.record_of_row] = part_of_row
        later = (orders.record >= 0) & (orders.log.start >= orders.since)
        size = len(whole.names)
        seen = np.bincount(part_of_record[orders.record[later]], orders.log.count[later], size)
        before, in_all = (
            np.bincount(part_of_row, _predicted_until(orders, system, moment), size)
            for moment in (orders.since, np.inf)
        )
        predicted = whole.exposure * np.divide(
            in_all - before, in_all, out=np.zeros(size), where=in_all > 0
        )
        date = orders.log.axis.shown(orders.since)
        if not (before.any() and predicted.any()):
            raise InputError(
                say("--since must have hours of use before and after it, but is {date}.", date=date)
            )
        earlier = replace(whole, count=whole.count - seen, exposure=whole.exposure - predicted)
        # A failure on a date with no hours of use tells nothing of a rate.
        earlier = replace(earlier, count=earlier.count * (earlier.exposure > 0))
        return cls(date, replace(parts, failures=earlier), seen.astype(float), predicted)

    def review(self, priors: Priors, *, seed: int, draws: int) -> tuple[Since, list[Notice]]:
        """Fit the earlier records, and set the later ones beside what that fit expects."""
        parts, rng = self.earlier, np.random.default_rng(seed)
        trace, diagnostics = sampler.sample(parts.model(priors), seed=seed, draws=draws)
        kept = parts.kept(trace)
        rates = parts.failures.draw(trace, kept, rng)
        low, high = np.quantile(
            poisson(rng, self.predicted @ rates.ratios), TAILS, method="nearest"
        )
        expected = rates.means * self.predicted
        shape, rate = parts.failures.posterior(trace, kept[:: max(1, len(kept) // _DRAWS_TESTED)])
        p_values = self._p_values(shape, rate)
        surprising = p_values * np.count_nonzero(self.predicted) < _CHANCE_ALONE
        found = {
            row: Surprise(observed=self.seen[i], expected=expected[i], p_value=p_values[i])
            for row, i in sorted(parts.part_of.items(), key=lambda pair: p_values[pair[1]])
            if surprising[i] and self.predicted[i]
        }
        since = Since(
            date=self.date,
            observed=self.seen.sum(),
            expected=expected.sum(),
            low=low,
            high=high,
            surprises=list(found),
            parts=found,
        )
        text = say(
            "The fit to the orders before {date} failed its sampling checks, so what it expects of "
            "the later ones may be wrong. Try more --draws.",
            date=self.date,
        )
        return since, [] if diagnostics.sound else [warning("earlier-fit-poor", text)]

    def _p_values(self, shape: Floats, rate: Floats) -> Floats:
        """Twice the smaller tail of each part's count."""
        seen, later = self.seen[:, None], self.predicted[:, None]
        share = later / (later + rate)
        as_many = np.where(seen > 0, special.betainc(np.maximum(seen, 1), shape, share), 1)
        as_few = special.betainc(shape, seen + 1, 1 - share)
        return np.minimum(2 * np.minimum(as_many.mean(axis=1), as_few.mean(axis=1)), 1)


def _predicted_until(orders: PartOrders, system: System, moment: float) -> Floats:
    """Each row's failures predicted up to a moment, had it never been down."""
    calendar, until = Calendar.of(orders), np.array([moment])
    missions = dict.fromkeys(spell.mission for spell in orders.use)
    use = [Use("", name, calendar.of_fleet({name: 1}, until).item()) for name in missions]
    return running_hours(use, Exposure.of(system)) / Times.of(system).mtbf
