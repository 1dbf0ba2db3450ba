"""What the dates of work orders add to an update: the delay, the trend and the later orders."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rambayes.language import plural
from rambayes.reliability.updating.delay import Delay
from rambayes.reliability.updating.results import Since, Trend, UpdateResult
from rambayes.report import drawing
from rambayes.report.section import Column, Figure, Table
from rambayes.report.wording import Words, chance, given, number
from rambayes.results import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_QUARTERS_NAMED = 5


def answers(result: UpdateResult, t: Words) -> Iterator[str]:
    """A sentence for each that the orders show."""
    if result.delay:
        yield _delay(result.delay, t)
    if result.trend:
        yield _trend(result.trend, t)
    if result.since:
        yield _since(result.since, t)


def _delay(delay: Delay, t: Words) -> str:
    return t(
        "A repair waits {mean} hours to start on average (90% interval {span}), going by {orders}. "
        "The system had {predicted}.",
        mean=number(delay.mean),
        span=t.span(number(delay.low), number(delay.high)),
        orders=plural(delay.orders, "order"),
        predicted=number(delay.predicted),
    )


def _trend(trend: Trend, t: Words) -> str:
    verdict = t("The failure rate rose.") if trend.change > 1 else t("The failure rate fell.")
    return t(
        "{verdict} For an hour of use, it was {change} times as high at the end of the record as "
        "at its start (90% interval {span}).",
        verdict=verdict if trend.is_shown else t("No trend in the failure rate is established."),
        change=number(trend.change),
        span=t.span(number(trend.low), number(trend.high)),
    )


def _since(since: Since, t: Words) -> str:
    answer = t(
        "Since {date}: {failures}, where the earlier orders predict {expected} (90% range {span}).",
        date=since.date,
        failures=plural(since.observed, "failure"),
        expected=number(since.expected),
        span=t.span(given(since.low), given(since.high)),
    )
    if not since.surprises:
        return answer + t(" No one part's count is a surprise.")
    return answer + t(" Surprises: {names}.", names=listed(since.surprises))


def tables(result: UpdateResult, t: Words) -> Iterator[Table]:
    """The surprises, and the quarters."""
    if since := result.since:
        columns = [
            Column(t("Part")),
            Column(t("Failures"), given),
            Column(t("Expected from the earlier orders")),
            Column(t("Chance of so wide a gap"), chance),
        ]
        rows = [(name, s.observed, s.expected, s.p_value) for name, s in since.parts.items()]
        yield Table("surprises", t("Surprises since {date}", date=since.date), columns, rows)
    if trend := result.trend:
        columns = [
            Column(t("Quarter")),
            Column(t("Failures"), given),
            Column(t("Failures predicted")),
        ]
        quarters = [(q.name, q.failures, q.predicted) for q in trend.quarters]
        yield Table("quarters", t("Failures by quarter"), columns, quarters, detail=True)


def assumptions(result: UpdateResult, t: Words) -> Iterator[str]:
    """What the delay and the trend rest on."""
    if result.delay:
        yield t(
            "A wait is an order's time from start to end, less its repair time. Its mean replaces "
            "the system's delay (aldt) in the updated list, and with --uncertain-from."
        )
    if result.delay and result.delay.left_out:
        yield t(
            "The delay leaves out {orders} that may have waited for a spare, a crew or port, since "
            "the simulator adds those waits itself.",
            orders=plural(result.delay.left_out, "order"),
        )
    if result.trend and not result.trend.use_is_dated:
        yield t(
            "With no dates on which they began, the hours of use were spread evenly over the "
            "record."
        )


def figures(result: UpdateResult, t: Words) -> Iterator[Figure]:
    """The failures by quarter."""
    if (trend := result.trend) and len(trend.quarters) > 1:
        caption = t("Failures by quarter, against those predicted for its hours of use.")
        yield Figure("quarters", caption, lambda ax: _quarters(ax, trend, t))


def _quarters(ax: Axes, trend: Trend, t: Words) -> None:
    from scipy import stats

    seen, predicted = np.array([(q.failures, q.predicted) for q in trend.quarters]).T
    steady, edges = predicted * seen.sum() / predicted.sum(), np.arange(len(seen) + 1) - 0.5
    low, high = np.nan_to_num(stats.poisson.interval(0.9, steady))
    label = t("At a steady rate, 90% range")
    ax.stairs(high, edges, baseline=low, fill=True, label=label, **drawing.BAND)
    ax.stairs(predicted, edges, baseline=None, label=t("As predicted"), **drawing.MARK)
    ax.plot(seen, "o", color=drawing.BLUE, label=t("Failures"))
    named = range(0, len(seen), -(-len(seen) // _QUARTERS_NAMED))
    ax.set_ylim(0, 1.08 * max(seen.max(), high.max(), predicted.max()))
    ax.set_xticks(named, [trend.quarters[i].name for i in named])
    drawing.finish(ax, t("Quarter"), t("Failures"), whole="y")
