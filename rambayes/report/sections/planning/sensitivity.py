"""How a similar system's record and similarity move a plan."""

from rambayes.language import plural
from rambayes.planning.sensitivity import SensitivityResult
from rambayes.report import drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import Words, given, given_percent


def section(result: SensitivityResult, t: Words) -> Section:
    """The grid of sample sizes."""
    grid = [row.trials for row in result.rows]
    least, most = min(map(min, grid)), max(map(max, grid))
    earlier, classical = result.similar_trials, result.classical_trials

    def draw(ax: Axes) -> None:
        texts = [[given(trials) for trials in row] for row in grid]
        similarities = [given(row.similarity) for row in result.rows]
        drawing.heat_map(
            ax, grid, texts, similarities, list(map(given, result.similar_failures)), (least, most)
        )
        across = t("The similar system's failures in {earlier:,} trials", earlier=earlier)
        drawing.finish(ax, across, t("Similarity"))

    title = t("Trials needed, by similarity and earlier failures")
    columns = [
        Column(t("{count:,} failed", count=count), given) for count in result.similar_failures
    ]
    goal, level = given_percent(result.reliability), given_percent(result.confidence)
    return Section(
        t("Sensitivity of the plan"),
        "exact",
        [
            t(
                "One similar system with {earlier:,} trials moves the plan to between "
                "{least:,} and {most:,} trials, against {classical:,} for the "
                "classical plan.",
                earlier=earlier,
                least=least,
                most=most,
                classical=classical,
            )
        ],
        [
            Table(
                "grid",
                title,
                [Column(t("Similarity"), given), *columns],
                [(row.similarity, *row.trials) for row in result.rows],
            )
        ],
        [Figure("grid", f"{title}.", draw)],
        [
            shared.independent_trials(t),
            t(
                "Each trial saved against the classical plan raises the consumer's risk. The "
                "command plan gives that risk for one prior."
            ),
            t(
                "The plan shows {goal} at {level} confidence, and allows {failures}.",
                goal=goal,
                level=level,
                failures=plural(result.failures, "failure"),
            ),
        ],
    )
