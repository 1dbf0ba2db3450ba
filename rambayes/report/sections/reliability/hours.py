"""The MTBF that test hours show, Bayesian beside Dempster-Shafer."""

import math
from functools import partial

import numpy as np

from rambayes.language import plural
from rambayes.reliability.hours import MtbfResult
from rambayes.report import assessment, drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import Words, given, given_percent, likely, number, rounded_down


def section(result: MtbfResult, t: Words) -> Section:
    """Whether the hours show the requirement, on each road."""
    classical = result.classical
    rows: list[tuple[str | float | None, ...]]
    rows = [(t("Chi-square bounds"), classical.mtbf, classical.low, classical.high, None)]
    rows += [
        (name, posterior.median, posterior.low, posterior.high, posterior.probability)
        for name, posterior in ((t("Posterior"), result.exact), ("PyMC", result.sampled))
        if posterior
    ]
    columns = [
        Column(t("Method")),
        *shared.range_columns(t, t("Estimate"), 90),
        Column(t("Probability"), partial(likely, against=result.confidence)),
    ]
    return Section(
        t("MTBF from test hours"),
        "sampled" if result.sampled else "exact",
        [_verdict(result, t), _estimate(result, t), _more_hours(result, t)],
        [Table("mtbf", t("MTBF (hours)"), columns, rows)],
        [Figure("support", t("Support for each MTBF."), lambda ax: _support(ax, result, t))],
        [
            t("The failure rate is constant, and the test stops at a set number of failures.")
            if result.failure_terminated
            else t("The failure rate is constant, and the test stops at a set time."),
            _prior(result, t),
            t(
                "Belief and plausibility use this test alone, with no prior. Belief is the "
                "classical confidence."
            ),
        ],
    )


def _verdict(result: MtbfResult, t: Words) -> str:
    if result.mtbf is None or result.evidence is None:
        return ""
    claim = t("MTBF at least {goal} hours", goal=given(result.mtbf))
    sentence = assessment.sentence(t, claim, result.assessments["mtbf"])
    if result.prior_hours is None:
        return sentence
    return sentence + t(" The prior is worth {failures} in {hours} hours.", **_worth(result))


def _worth(result: MtbfResult) -> dict[str, str]:
    """A prior that was fitted to a range has more digits than matter."""
    failures, hours = (float(f"{n:.5g}") for n in (result.prior_failures, result.prior_hours))
    return {"failures": plural(failures, "failure"), "hours": given(hours)}


def _estimate(result: MtbfResult, t: Words) -> str:
    classical = result.classical
    words = {
        "hours": given(result.hours),
        "level": given_percent(result.confidence),
        "least": rounded_down(classical.demonstrated),
    }
    if classical.mtbf is None:
        return t(
            "{hours} hours with no failure show an MTBF of at least {least} hours at {level} "
            "confidence.",
            **words,
        )
    return t(
        "After {failures} in {hours} hours, the MTBF is estimated at {estimate} hours, and is at "
        "least {least} hours at {level} confidence.",
        failures=plural(result.failures, "failure"),
        estimate=number(classical.mtbf),
        **words,
    )


def _more_hours(result: MtbfResult, t: Words) -> str:
    """Only while the estimate is above the requirement: otherwise more failures are to expect."""
    estimate = result.classical.mtbf or np.inf
    if result.more_hours is None or result.mtbf is None or estimate <= result.mtbf:
        return ""
    return t(
        "The classical plan that allows these failures runs {hours} hours longer. Extending a "
        "test after seeing its result raises the consumer's risk, so agree on that first.",
        hours=given(math.ceil(result.more_hours)),
    )


def _prior(result: MtbfResult, t: Words) -> str:
    if result.prior_hours is not None:
        return t("What is known beforehand is worth {failures} in {hours} hours.", **_worth(result))
    if result.failure_terminated:
        return t("The prior is Jeffreys', which here gives the classical answer.")
    return t(
        "The prior is Jeffreys', worth half a failure in no hours. With a whole failure the "
        "probability would be the belief, and with none it would be the plausibility."
    )


def _support(ax: Axes, result: MtbfResult, t: Words) -> None:
    posterior, least, most = result.roads
    shown = [*least.ppf([0.002, 0.9]), *posterior.ppf([0.01, 0.7]), *filter(None, [result.mtbf])]
    if result.failures:
        shown.append(most.ppf(0.95))
    x = np.geomspace(min(shown) / 1.05, max(shown) * 1.05, 300)
    band = t("Belief to plausibility")
    ax.fill_between(x, least.sf(x), most.sf(x), label=band, **drawing.EVIDENCE)
    ax.plot(x, posterior.sf(x), label=t("Posterior"), **drawing.MAIN)
    if result.mtbf:
        ax.axvline(result.mtbf, label=t("Requirement"), **drawing.MARK)
    ax.axhline(result.confidence, label=t("Confidence"), **drawing.PLAIN)
    ax.set_xlim(x[0], x[-1])
    shared.logarithmic(ax)
    drawing.finish(ax, t("MTBF (hours)"), t("Support for at least this"), percent="y")
