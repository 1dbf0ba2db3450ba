"""Several systems' records, pooled."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from rambayes.language import plural
from rambayes.reliability.pool_belief import OwnHours
from rambayes.reliability.pooling import Pooled, PoolResult
from rambayes.report import drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import Words, number, percent
from rambayes.results import Quantiles

_ROWS_DRAWN = 16
_WIDE_RATIO = 30
"""A figure whose values differ by more than this has a logarithmic axis."""
_FARTHEST = 100
"""The axis stops at this many times the hours on record."""


def section(result: PoolResult, t: Words) -> Section:
    """Each system, and a new one."""
    name = {
        "rate": t("MTBF (hours)"),
        "reliability": t("Reliability"),
        "mttr": t("MTTR (hours)"),
    }[result.measure]
    show = percent if result.measure == "reliability" else number
    rows = [(t("A new system"), result.new), *result.systems.items()]
    columns = [
        Column(t("System")),
        Column(t("Own record alone"), show),
        *shared.range_columns(t, t("Pooled median"), 90, show),
        Column(t("Evidence low"), show),
        Column(t("Evidence high"), show),
        Column(t("Mean failures an hour")),
        Column(t("Median set by")),
    ]
    caption = t("Each system, pooled and alone. Short records are pulled toward the rest.")
    return Section(
        t("Pooled records"),
        "sampled",
        [_prediction(result, t, name, show), _systems(result, t, show)],
        [
            Table("systems", name, columns, [(label, *_cells(p, t)) for label, p in rows]),
            replace(
                shared.prior_table(t, result.prior),
                title=t("A new system's reliability, as a prior for plan and fit"),
            ),
        ],
        [Figure("systems", caption, lambda ax: _draw(ax, result, name, t))],
        [
            t(
                "The systems, and the new one, are alike in kind: nothing known "
                "beforehand marks one as better."
            ),
            t("Repair times are log-normal.")
            if result.measure == "mttr"
            else t("Each system's own value is constant over its record."),
            _of_evidence(result, t),
        ],
    )


def _prediction(result: PoolResult, t: Words, name: str, show: Callable[[float], str]) -> str:
    predicted, hours = _value(result.new), _hours(result.systems.values())
    if result.new.beyond_records and result.measure == "rate":
        return t(
            "{name} of a new system like these: above {low} with a probability of 95%. The "
            "records are too short to show a median, or a high end.",
            name=name,
            low=show(predicted.low),
        )
    sentence = t(
        "{name} of a new system like these: {predicted}.",
        name=name,
        predicted=shared.credible(t, predicted, show),
    )
    if result.new.beyond_records:
        return sentence + t(" The model sets this median: the records are too short to show it.")
    if predicted.high > hours:
        return sentence + t(
            " The high end is the model's: it is longer than all {hours} hours on record.",
            hours=number(hours),
        )
    return sentence + t(" This is a prediction from other systems, and not a test result.")


def _systems(result: PoolResult, t: Words, show: Callable[[float], str]) -> str:
    """The spread of the medians, less those that the records do not set."""
    medians = [_value(s).median for s in result.systems.values() if not s.beyond_records]
    unset = len(result.systems) - len(medians)
    if len(result.systems) == 1 or not medians:
        return ""
    span = t.span(show(min(medians)), show(max(medians))) if medians[1:] else show(medians[0])
    if not unset:
        return t(
            "After pooling, the medians of the {systems} on record run from {span}.",
            systems=plural(len(medians), "system"),
            span=span,
        )
    return t(
        "After pooling, the records support a median for {systems}: {span}. For the other "
        "{unset:,} they show only one end of the range.",
        systems=plural(len(medians), "system"),
        span=span,
        unset=unset,
    )


def _of_evidence(result: PoolResult, t: Words) -> str:
    if not any(system.bounds for system in result.systems.values()):
        return ""
    if result.measure == "mttr":
        return t(
            "Evidence low and high use no prior. Each end has a belief of 95%, from the likelihood "
            "of the system's own repairs, with the scatter that all the systems share. That is "
            "about as strict as a one-sided confidence of 99.3%."
        )
    return t(
        "Evidence low and high come from the system's own record, with no prior and no pooling. "
        "Each end has a belief of 95%, which is also its classical confidence."
    )


def _cells(pooled: Pooled, t: Words) -> tuple[float | str | None, ...]:
    return (
        _plain(pooled),
        *shared.median_row(_value(pooled)),
        *_bounds(pooled),
        pooled.rate.mean if pooled.rate else None,
        t("the model") if pooled.beyond_records else "",
    )


def _draw(ax: Axes, result: PoolResult, name: str, t: Words) -> None:
    """A range with no end, or with one that only the model sets, runs off the axis."""
    names = [t("A new system"), *result.systems][:_ROWS_DRAWN]
    systems = [result.new, *result.systems.values()][:_ROWS_DRAWN]
    median, low, high = np.array([shared.median_row(_value(s)) for s in systems], float).T
    starts, ends = np.array([_bounds(system) for system in systems], float).T
    own = np.array([_plain(system) for system in systems], float)
    y, is_share = np.arange(len(systems)), result.measure == "reliability"
    marks = np.concatenate([low, high, starts, ends, own])
    marks = marks[np.isfinite(marks) & ((marks > 0) | is_share)]
    left, right = marks.min(), min(marks.max(), _FARTHEST * _hours(result.systems.values()))
    right = max(right, _FARTHEST * left) if right < marks.max() else right
    if right > _WIDE_RATIO * left and not is_share:
        ax.set_xscale("log")
        ax.locator_params(axis="x", numticks=5)
        left, right = left / 1.3, right * 1.3
    else:
        left, right = left - (right - left) / 25, right + (right - left) / 25
    if not np.isnan(starts).all():
        starts, ends = starts.clip(left, right), ends.clip(left, right)
        ax.barh(y, ends - starts, 0.6, starts, label=t("Own evidence"), **drawing.EVIDENCE)
    ax.hlines(y, low, high, **drawing.MAIN)
    ax.plot(median, y, "o", color=drawing.BLUE, label=t("Pooled, 90% interval"))
    ax.plot(own, y, "x", color=drawing.VERMILION, label=t("Own record alone"))
    ax.set_xlim(left, right)
    drawing.name_rows(ax, names)
    drawing.finish(ax, name, "", percent="x" if is_share else "")


def _hours(systems: Iterable[Pooled]) -> float:
    """All the hours on record. Records of another kind, or stored in format 1, set no limit."""
    return sum(s.record.hours if isinstance(s.record, OwnHours) else np.inf for s in systems)


def _bounds(pooled: Pooled) -> tuple[float | None, float | None]:
    return (pooled.bounds.low, pooled.bounds.high) if pooled.bounds else (None, None)


def _value(pooled: Pooled) -> Quantiles:
    return next(value for value in (pooled.mtbf, pooled.reliability, pooled.mttr) if value)


def _plain(pooled: Pooled) -> float | None:
    return (1 / pooled.plain if pooled.plain else None) if pooled.rate else pooled.plain
