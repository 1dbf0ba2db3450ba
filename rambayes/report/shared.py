"""Tables, columns and sentences that several sections have in common."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from rambayes.language import plural
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Table
from rambayes.report.wording import Words, chance, given, number
from rambayes.results import listed

if TYPE_CHECKING:
    from rambayes.reliability.mixture import Component
    from rambayes.results import Estimate, Quantiles
    from rambayes.sampling.diagnostics import Diagnostics


def part_name(t: Words, component: Component) -> str:
    """A prior component's name."""
    return t("uniform") if component.name == "uniform" else component.name


def prior_table(
    t: Words, prior: Sequence[Component], credited: Sequence[Sequence[str]] = ()
) -> Table:
    """The components of a beta mixture, with the functions credited to each similar system."""
    functions = [*(", ".join(names) for names in credited), *[""] * len(prior)]
    columns = [
        Column(t("Source")),
        Column(t.within("prior", "Weight")),
        *(Column(name, lambda value: f"{value:,.5g}") for name in "ab"),
        Column(t("Functions credited")),
    ]
    rows = [
        (part_name(t, c), c.weight, c.a, c.b, own) for c, own in zip(prior, functions, strict=False)
    ]
    return Table("prior", t("The prior"), columns, rows)


def risk_columns(t: Words) -> list[Column]:
    """The two risks of a plan, and its chance of passing under the prior."""
    headings = (
        t("Consumer's risk"),
        t("Producer's risk"),
        t("Chance to pass under prior"),
    )
    return [Column(heading, chance) for heading in headings]


def range_columns(
    t: Words, first: str, level: int, show: Callable[[Any], str] = number
) -> list[Column]:
    """A central value and the two ends of its interval."""
    ends = t("{level}% low", level=level), t("{level}% high", level=level)
    return [Column(heading, show) for heading in (first, *ends)]


def mean_row(value: Estimate | None) -> tuple[float | None, ...]:
    """The cells under `range_columns` for a simulated mean."""
    return (value.mean, value.low, value.high) if value else (None,) * 3


def median_row(value: Quantiles | None) -> tuple[float | None, ...]:
    """The cells under `range_columns` for a distribution."""
    return (value.median, value.low, value.high) if value else (None,) * 3


def credible(t: Words, value: Quantiles, show: Callable[[float], str] = number) -> str:
    """A median with its credible interval."""
    span = t.span(show(value.low), show(value.high))
    return t("{median} (90% credible interval {span})", median=show(value.median), span=span)


def simulated(t: Words, value: Estimate, show: Callable[[float], str] = number) -> str:
    """A simulated mean with its Monte Carlo interval."""
    span = t.span(show(value.low), show(value.high))
    return t("{mean} (95% interval {span})", mean=show(value.mean), span=span)


def diagnostics_table(t: Words, found: Diagnostics) -> Table:
    """How well the sampler did."""
    columns = [
        Column(t("Chains"), given),
        Column(t("Draws each"), given),
        Column("R-hat", lambda value: f"{value:.3f}"),
        Column(t("Bulk ESS")),
        Column(t("Tail ESS")),
        Column(t("Divergences"), given),
        Column(t("Checks")),
    ]
    passed = t("passed") if found.sound else t("FAILED")
    row = found.chains, found.draws, found.r_hat, found.ess_bulk, found.ess_tail, found.divergences
    return Table("diagnostics", t("Sampling checks"), columns, [(*row, passed)])


def independent_trials(t: Words) -> str:
    """The assumption behind every pass/fail plan."""
    return t("Trials are independent, and the reliability is the same in each.")


def system_title(title: str, name: str, scenario: str | None) -> str:
    """A title that names the system and its scenario."""
    names = ", ".join(filter(None, (name, scenario)))
    return title + (f": {names}" if names else "")


def failures_allowed(t: Words, count: int) -> str:
    """The failures with which a test still passes."""
    return t("at most {failures}", failures=plural(count, "failure")) if count else t("no failure")


def prior_name(t: Words, prior: Sequence[Component]) -> str:
    """A few words that say which prior an answer rests on."""
    parts = [c for c in prior if c.weight > 0 and (c.a, c.b) != (1, 1)]
    if not parts:
        return t("a uniform prior")
    names = (
        f"Beta({c.a:.4g}, {c.b:.4g})" if re.fullmatch(r"prior \d+", c.name) else c.name
        for c in parts
    )
    return t("the prior from {names}", names=listed(dict.fromkeys(names), 3))


def likelihood_belief(t: Words) -> str:
    """What every section must say of belief and plausibility that come from a likelihood."""
    return t(
        "Belief and plausibility come from the model's likelihood, with no prior. This belief is "
        "not a confidence level, as that from pass/fail trials is: a belief of 90% is about as "
        "strict as a one-sided confidence of 98.4%."
    )


def logarithmic(ax: Axes, *, upward: bool = False) -> None:
    """Make an axis logarithmic, with plain numbers on it. Set its limits first."""
    from matplotlib import ticker

    axis, set_scale = (ax.yaxis, ax.set_yscale) if upward else (ax.xaxis, ax.set_xscale)
    low, high = axis.get_view_interval()
    set_scale("log")
    if high / low < 4:
        axis.set_major_locator(ticker.MaxNLocator(5))
    elif upward and high / low < 12:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 3, 5, 7)))
    else:
        steps = (1, 2, 5) if high / low < 40 else (1, 3) if high / low < 300 else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=7))
    axis.set_major_formatter(ticker.ScalarFormatter())
    axis.set_minor_formatter(ticker.NullFormatter())
