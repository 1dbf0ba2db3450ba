"""A system's reliability, from tests of its parts and of the whole."""

from dataclasses import replace

import numpy as np

from rambayes.language import plural
from rambayes.reliability.system.importance import NEXT_TRIALS
from rambayes.reliability.system.results import RowResult, SystemResult
from rambayes.report import assessment, comparison, drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import Words, chance, given, given_percent, percent
from rambayes.results import listed
from rambayes.uncertainty.evidence import Evidence

_ROWS_DRAWN = 14
_NEGLIGIBLE_NARROWING = 0.01


def section(result: SystemResult, t: Words) -> Section:
    """The verdict, the classical bound beside it, and what to do next."""
    figures = [
        Figure(
            "support",
            t("Support for each level of reliability."),
            lambda ax: _support(ax, result, t),
        ),
        Figure(
            "rows",
            t("The reliability of one copy of each row, from all the tests and from its own."),
            lambda ax: _rows_figure(ax, result, t),
        ),
    ]
    if result.posterior and len(result.rows) > 1:
        caption = t(
            "How much {trials} more of each row should narrow the system's interval.",
            trials=plural(NEXT_TRIALS, "trial"),
        )
        figures.append(Figure("next-tests", caption, lambda ax: _next_figure(ax, result, t)))
    fitted = replace(
        shared.prior_table(t, result.fitted_prior),
        title=t("The posterior, as a prior for plan and fit"),
        detail=True,
    )
    return Section(
        t("System reliability from parts and the whole"),
        "sampled" if result.posterior else "exact",
        [_verdict(result, t), _estimate(result, t), _limit(result, t), _next_tests(result, t)],
        [_system_table(result, t), _rows_table(result, t), _importance_table(result, t), fitted],
        figures,
        _assumptions(result, t),
    )


def _name(row: RowResult, t: Words) -> str:
    return row.name or t("the whole system")


def _verdict(result: SystemResult, t: Words) -> str:
    if result.reliability is None or result.evidence is None:
        return ""
    claim = t("system reliability at least {goal}", goal=given_percent(result.reliability))
    sentence = assessment.sentence(t, claim, result.assessments["reliability"])
    if result.contradicted:
        sentence = t(
            "The requirement ({claim}) cannot be judged from these tests together, since those of "
            "{names} contradict those of the parts.",
            claim=claim,
            names=listed(result.contradicted),
        )
    elif result.prior_for and result.posterior:
        sentence += t(
            " The probability rests on your priors, and the other two on the tests alone."
        )
    if own := result.own_evidence:
        sentence += t(
            " This system's {trials} alone: belief {bel}, plausibility {pl}.",
            trials=plural(result.rows[0].trials, "trial"),
            bel=chance(own.belief, result.confidence),
            pl=chance(own.plausibility, result.confidence),
        )
    return sentence


def _estimate(result: SystemResult, t: Words) -> str:
    sentence, bound = "", result.classical
    if result.posterior:
        estimate = shared.credible(t, result.posterior, percent)
        sentence = t("The system's reliability is {estimate}. ", estimate=estimate)
    if bound.estimate is None:
        return sentence + t("There is no classical bound, since a needed part is untested.")
    sentence += t(
        "The classical lower bound at {at} confidence is {low}: all the tests together are worth "
        "{trials} of the whole, with {failures}.",
        at=given_percent(result.confidence),
        low=percent(bound.low, against=result.reliability),
        trials=plural(round(bound.trials, 1), "trial"),
        failures=plural(round(bound.failures, 1), "failure"),
    )
    if result.reliability is None or result.contradicted:
        return sentence
    if bound.low >= result.reliability:
        return sentence + t(" That bound meets the requirement.")
    return sentence + t(" That bound does not show the requirement.")


def _row(result: SystemResult, name: str) -> RowResult:
    return next(row for row in result.rows if row.name == name)


def _limit(result: SystemResult, t: Words) -> str:
    parts = [row for row in result.rows if row.is_part]
    if len(parts) < 2:
        return ""
    if result.posterior is None:
        return t("To learn which part limits the answer and what to test next, leave out --exact.")
    first = _row(result, result.limiting[0])
    rise = {
        "now": percent(result.posterior.mean),
        "then": percent(min(result.posterior.mean + (first.gain or 0), 1)),
    }
    if len(result.limiting) > 1:
        return t(
            "No one part limits the answer: {names} weigh about alike. If {name} never failed, the "
            "mean reliability would rise from {now} to {then}.",
            names=listed(result.limiting),
            name=first.name,
            **rise,
        )
    return t(
        "The part that limits the answer is {name} ({failures} in {trials}). If it never failed, "
        "the mean reliability would rise from {now} to {then}.",
        name=first.name,
        failures=plural(first.failures, "failure"),
        trials=plural(first.trials, "trial"),
        **rise,
    )


def _next_tests(result: SystemResult, t: Words) -> str:
    whole, *beneath = result.rows
    if whole.narrowing is None or not beneath:
        return ""
    trials = plural(NEXT_TRIALS, "trial")
    if max(row.narrowing or 0 for row in result.rows) < _NEGLIGIBLE_NARROWING:
        return t("No {trials} more would narrow the interval by even 1%.", trials=trials)
    first = _row(result, result.test_next[0])
    return t(
        "Short of testing the whole, the next {trials} would narrow the interval most on {names}: "
        "by about {share}. As many of the whole system would narrow it by about {whole}.",
        trials=trials,
        names=first.name
        if len(result.test_next) == 1
        else t("any of {names}", names=listed(result.test_next, 3)),
        share=_rough(first.narrowing or 0),
        whole=_rough(whole.narrowing),
    )


def _rough(share: float) -> str:
    return f"{share:.1%}" if share < 0.1 else f"{share:.0%}"


def _system_table(result: SystemResult, t: Words) -> Table:
    bound, posterior, evidence = result.classical, result.posterior, result.evidence
    ends = result.comparison.bounds
    rows = [
        (t("Classical, one-sided"), bound.estimate, bound.low, None, None, None, None),
        (
            "Dempster-Shafer",
            None,
            ends.low,
            ends.high,
            None,
            *((evidence.belief, evidence.plausibility) if evidence else (None, None)),
        ),
    ]
    if posterior:
        rows.insert(
            0, (t("Posterior"), *shared.median_row(posterior), result.probability, None, None)
        )
    columns = [
        Column(t("Method")),
        *(Column(heading, percent) for heading in (t("Estimate"), t("Low"), t("High"))),
        *comparison.support_columns(t, result.confidence),
    ]
    return Table("system", t("The system's reliability (two-sided ranges hold 90%)"), columns, rows)


def _rows_table(result: SystemResult, t: Words) -> Table:
    has_copies = any((row.need, row.quantity) != (1, 1) for row in result.rows)
    is_nested = len({row.parent for row in result.rows[1:]}) > 1
    columns = [
        Column(t("Name")),
        Column(t("Part of")),
        Column(t("Needed")),
        Column(t("Trials"), given),
        Column(t.within("trials", "Failures"), given),
        Column(t("Classical low"), percent),
        Column(t("Mean"), percent),
        Column(t("{level}% low", level=90), percent),
    ]
    rows = [
        (
            _name(row, t),
            row.parent if is_nested else None,
            f"{row.need}/{row.quantity}" if has_copies else None,
            row.trials,
            row.failures,
            row.classical.low,
            *((row.posterior.mean, row.posterior.low) if row.posterior else (None, None)),
        )
        for row in result.rows
    ]
    return Table("rows", t("One copy of each row"), columns, rows)


def _importance_table(result: SystemResult, t: Words) -> Table:
    columns = [
        Column(t("Name")),
        Column(t("Gain if it never failed"), lambda gain: f"{gain:+.2%}"),
        Column(t("Narrowing by {trials} more", trials=plural(NEXT_TRIALS, "trial")), _rough),
    ]
    ranked = sorted(result.rows[1:], key=lambda row: -(row.gain or 0)) if result.posterior else []
    rows = [(row.name, row.gain, row.narrowing) for row in ranked]
    return Table("importance", t("What each row means to the system"), columns, rows, shown=10)


def _assumptions(result: SystemResult, t: Words) -> list[str]:
    prior = t(
        "The whole system has a uniform prior, which is shared out among its parts so that their "
        "number does not count against it."
    )
    if result.prior_for:
        prior = t(
            "Before any test, the priors put the system's reliability at {before}.",
            before=shared.credible(t, result.before, percent),
        )
    return [
        t(
            "Each trial is of one copy, under the conditions of use, and is counted in one row "
            "only. A bench test that is gentler than a flight makes the answer too high."
        ),
        t(
            "The system fails only through the rows listed, and they fail independently. Copies "
            "share a reliability but not an outcome, so a common cause is not allowed for."
        ),
        prior if result.posterior else "",
        t(
            "The classical bound is Lindstrom and Madden's, and is approximate. Belief and "
            "plausibility join Dempster's pairs for the rows, with no prior. Belief allows for "
            "one unseen failure in every part, so with many parts it is far more cautious."
        ),
    ]


def _support(ax: Axes, result: SystemResult, t: Words) -> None:
    value = result.comparison
    evidence = Evidence.from_focal(value.focal)
    ends = [evidence.quantile(0.02).low, evidence.quantile(0.98).high, result.classical.low]
    ends += [*value.percentiles[:1], *filter(None, [result.reliability])]
    margin = (max(ends) - min(ends)) / 25 or 0.01
    x = np.linspace(max(min(ends) - margin, 0), min(max(ends) + margin, 1), 500)[1:-1]
    surely_below, maybe_below = evidence.cumulative(x)
    band = t("Belief to plausibility")
    ax.fill_between(x, 1 - maybe_below, 1 - surely_below, label=band, **drawing.EVIDENCE)
    if value.percentiles:
        above = 1 - (np.arange(len(value.percentiles)) + 0.5) / len(value.percentiles)
        ax.plot(value.percentiles, above, label=t("Posterior"), **drawing.MAIN)
    label = t("Classical bound")
    ax.plot(result.classical.low, result.confidence, "D", color=drawing.GREEN, label=label)
    if result.reliability is not None:
        ax.axvline(result.reliability, label=t("Requirement"), **drawing.MARK)
    ax.axhline(result.confidence, label=t("Confidence"), **drawing.PLAIN)
    drawing.finish(ax, t("System reliability"), t("Support for at least this"), percent="xy")


def _rows_figure(ax: Axes, result: SystemResult, t: Words) -> None:
    """The whole, and the rows that cost it most."""
    rows = sorted(result.rows, key=lambda row: (row.parent is not None, -(row.gain or 0)))
    rows = rows[:_ROWS_DRAWN]
    y = np.arange(len(rows))
    if result.posterior:
        median, low, high = np.array([shared.median_row(row.posterior) for row in rows], float).T
        ax.hlines(y, low, high, zorder=2, **drawing.MAIN)
        ax.plot(median, y, "o", color=drawing.BLUE, label=t("Posterior, 90% interval"))
    own = [1 - row.failures / row.trials if row.trials else np.nan for row in rows]
    ax.plot(own, y, "x", color=drawing.VERMILION, label=t("Own record alone"))
    bounds = [row.classical.low or np.nan for row in rows]
    ax.plot(bounds, y, "D", color=drawing.GREEN, markersize=4, label=t("Classical bound"))
    drawing.name_rows(ax, [_name(row, t) for row in rows])
    drawing.finish(ax, t("Reliability"), "", percent="x")


def _next_figure(ax: Axes, result: SystemResult, t: Words) -> None:
    rows = sorted(result.rows, key=lambda row: -(row.narrowing or 0))[:_ROWS_DRAWN]
    drawing.bars(ax, [_name(row, t) for row in rows], [row.narrowing or 0 for row in rows])
    drawing.finish(ax, t("Expected narrowing of the interval"), "", percent="x")
