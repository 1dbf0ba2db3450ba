"""Combined evidence, beside the posterior from the same data."""

from rambayes.evidence.results import EvidenceResult
from rambayes.language import plural
from rambayes.report import comparison
from rambayes.report.section import Column, Minor, Section, Table
from rambayes.report.wording import Words, chance, given, number, percent


def section(result: EvidenceResult, t: Words) -> Section:
    """What the sources support together, and how much they conflict."""
    names = {
        "value": t("The value"),
        "mean": t("The long-run mean"),
        "single": t("A single record"),
    }
    rules = {
        "dempster": t("Dempster's rule"),
        "yager": t("Yager's rule"),
        "average": t("Averaging"),
    }
    answers = _answers(result, t, names, rules[result.rule])
    low, high = Column(t("Low"), _show), Column(t("High"), _show)
    summary = [(t("Mean, {rules}", rules=rules[r]), b.low, b.high) for r, b in result.rules.items()]
    summary += [(t("Standard deviation of each end"), result.std.low, result.std.high)]
    summary += [(t("{level:.0%} quantile", level=q.level), q.low, q.high) for q in result.quantiles]
    summary += [(t("Pignistic mean"), result.pignistic_mean, result.pignistic_mean)]
    ends = "[low, high]" if result.closed else "(low, high]"
    return Section(
        t("Combined evidence"),
        "sampled" if result.diagnostics or result.data == "records" else "exact",
        answers,
        [
            Table(
                "focal",
                t("The combined focal elements"),
                [
                    Column(low.heading, given),
                    Column(high.heading, given),
                    Column(t("Mass"), lambda v: number(v, 3)),
                ],
                [(f.low, f.high, f.mass) for f in result.focal],
            ),
            Table(
                "summary",
                t("The evidence in brief"),
                [Column(t("Measure")), low, high],
                summary,
            ),
            *_details(result, t),
            *comparison.comparison_tables(t, {names[k]: v for k, v in result.comparison.items()}),
        ],
        [
            comparison.comparison_figure(t, key, names[key], v)
            for key, v in result.comparison.items()
        ],
        [
            t("Intervals are read as {ends} (Na 2022).", ends=ends),
            t(
                "Dempster's and Yager's rules take the sources to be independent "
                "reports of one value."
            ),
            (
                t(
                    "The combined evidence describes a single record. The bounds on the long-run "
                    "mean are drawn from all the records together, each taken to be independent."
                )
                if result.data == "records"
                else t(
                    "Belief here is how sure the sources say they are. It is no measurement, and "
                    "cannot reveal a mistake that they all share."
                )
            ),
        ],
        finding=_finding(result, t),
    )


def _finding(result: EvidenceResult, t: Words) -> str:
    """Later answers rest on the 90% ranges of the opinions, and not on their expected value."""
    if result.data != "opinions":
        return ""
    name = t("The opinions of {sources}", sources=plural(len(result.sources), "source"))
    return comparison.range_sentence(t, name, result.comparison["value"], number)


def _answers(result: EvidenceResult, t: Words, names: dict[str, str], rule: str) -> list[str]:
    """Raw records lead with their long-run mean, since the rule describes only a single record."""
    words = {
        "rule": rule,
        "sources": plural(len(result.sources), "source"),
        "means": t.span(_show(result.mean.low), _show(result.mean.high)),
        "conflict": chance(result.conflict),
    }
    older = _show(result.older_method)
    ranges, verdicts = {}, {}
    for key, value in result.comparison.items():
        ranges[key] = comparison.range_sentence(t, names[key], value, number)
        verdicts[key] = comparison.support_sentence(t, names[key].lower(), value, given)
    if result.data == "opinions":
        combined = t(
            "{rule} on {sources} puts the expected value at {means}, with a conflict of "
            "{conflict}.",
            **words,
        )
        ticked = t("The mean of the ticked categories is {mean}.", mean=older)
        return [combined + verdicts["value"], ranges["value"], Minor(ticked)]
    return [
        t("The records average {mean}. ", mean=older) + ranges["mean"] + verdicts["mean"],
        ranges["single"] + verdicts["single"],
        t(
            "{rule} on {sources} puts a single record's expected value at {means}, with a conflict "
            "of {conflict}. That range is no estimate of the long-run mean.",
            **words,
        ),
    ]


def _show(value: float) -> str:
    return number(value, 4)


def _details(result: EvidenceResult, t: Words) -> list[Table]:
    sources = sorted(result.sources, key=lambda source: source.conflict_without or 0)
    return [
        Table(
            "sources",
            t("Sources, by conflict"),
            [
                Column(t("Source")),
                Column(t("Mean, low"), _show),
                Column(t("Mean, high"), _show),
                Column(t("Conflict without it"), chance),
                Column(t("Discount"), percent),
            ],
            [
                (s.name, s.mean.low, s.mean.high, s.conflict_without, s.discount or None)
                for s in sources
            ],
            shown=12,
        ),
        Table(
            "cumulative",
            t("Support for the value being at most x"),
            [
                Column("x", given),
                Column(t("Belief (CBF)"), chance),
                Column(t("Plausibility (CPF)"), chance),
                Column(t("Pignistic"), chance),
            ],
            [(c.x, c.belief, c.plausibility, c.pignistic) for c in result.cumulative],
            detail=True,
        ),
    ]
