"""The latent-defect model, fitted to outcomes."""

from rambayes.growth.defects import DefectsResult
from rambayes.language import plural
from rambayes.report import assessment, drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.sections.growth.figures import SEEN, band_caption
from rambayes.report.wording import Words, chance, given_percent, number, percent


def section(result: DefectsResult, t: Words) -> Section:
    """What is left to find, and how much of that is the prior's doing."""
    posterior = result.posterior
    following, left = (
        shared.credible(t, posterior.next_reliability, percent),
        number(posterior.defects_left.mean, 2),
    )
    answers = [
        t(
            "If each miss in {trials} was fixed for good, and nothing fails at random, the next "
            "one's reliability is {following}.",
            trials=plural(len(result.outcomes), "trial"),
            following=following,
        ),
        t(
            "From these trials and the prior, {left} defects are left on average, and the chance "
            "that none is left is {none_left}.",
            left=left,
            none_left=chance(posterior.none_left),
        ),
    ]
    if (rest := result.remaining) and result.reliability:
        goal = given_percent(result.reliability)
        mean, assurance = number(rest.mean_trials), given_percent(result.assurance)
        claim = t("the next trial's reliability at least {goal}", goal=goal)
        answers.insert(0, assessment.sentence(t, claim, result.assessments["reliability"]))
        answers += [
            t(
                "The success/hold plan still needs {successes}: {mean} trials on "
                "average, and {assured_trials:,} for {assurance} assurance.",
                successes=plural(rest.successes, "success"),
                mean=mean,
                assured_trials=rest.assured_trials,
                assurance=assurance,
            ),
        ]
    estimates = {
        t("Defects at the start, L"): (
            posterior.defects,
            result.prior_share["defects"],
        ),
        t("Chance to show, p"): (
            posterior.detection,
            result.prior_share["detection"],
        ),
        t("Defects left"): (posterior.defects_left, None),
        t("Next trial's reliability"): (posterior.next_reliability, None),
    }

    def draw(ax: Axes) -> None:
        x, curve = range(1, len(result.curve) + 1), result.curve
        if band := result.band:
            edges = [p.low for p in band], [p.high for p in band]
            ax.fill_between(
                [p.trial for p in band], *edges, label=t("Evidence"), **drawing.EVIDENCE
            )
        ax.fill_between(x, [s.low for s in curve], [s.high for s in curve], **drawing.BAND)
        ax.plot(
            x,
            [s.median for s in curve],
            label=t("Posterior, 90% band"),
            **drawing.MAIN,
        )
        ax.plot(x[:-1], list(map(float, result.outcomes)), label=t("Outcomes"), **SEEN)
        if result.reliability:
            ax.axhline(result.reliability, label=t("Requirement"), **drawing.MARK)
        drawing.finish(ax, t("Trial"), t("Reliability"), percent="y", whole="x")

    names, caption = list(estimates), t("Reliability, trial by trial.")
    if result.band:
        caption += band_caption(t, result.confidence)
    return Section(
        t("Latent defects"),
        "sampled",
        answers,
        [
            Table(
                "estimates",
                t("Estimates"),
                [
                    Column(t("Quantity")),
                    Column(t("Mean")),
                    *shared.range_columns(t, t("Median"), 90),
                    Column(t("Prior variance left"), chance),
                ],
                [
                    (name, value.mean, *shared.median_row(value), share)
                    for name, (value, share) in estimates.items()
                ],
            ),
            Table(
                "priors",
                t("The means under other priors; the first row is the one used"),
                [
                    Column(t("Prior L")),
                    Column(t("Prior p")),
                    Column(names[2]),
                    Column(names[3], percent),
                ],
                [
                    (a.defects, a.detection, a.defects_left, a.next_reliability)
                    for a in result.alternatives
                ],
            ),
        ],
        [Figure("reliability", caption, draw)],
        [
            t(
                "Each latent defect shows in a trial with the same chance, and is then "
                "removed (Lee et al. 2017)."
            ),
            t(
                "The model always has reliability rise, whatever the outcomes, so it is no test of "
                "growth. The table of other priors shows how much of the answer is the prior's."
            ),
            shared.likelihood_belief(t) if result.band else "",
            (
                t("The draws come from a fine grid, not from PyMC.")
                if not result.diagnostics
                else ""
            ),
        ],
    )
