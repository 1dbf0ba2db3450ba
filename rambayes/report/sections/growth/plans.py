"""Success/hold plans."""

from rambayes.growth.plans import GrowthPlanResult
from rambayes.language import plural
from rambayes.report import drawing
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import Words, chance, given, given_percent, number, percent


def section(result: GrowthPlanResult, t: Words) -> Section:
    """The budget, and how often it is enough."""
    goal, level = given_percent(result.reliability), given_percent(result.confidence)
    enough, assurance = chance(result.completion_probability), given_percent(result.assurance)
    budgets = {budget.trials: budget for budget in result.budgets}
    assured = budgets[result.assured_trials]
    answers = [
        t(
            "With each miss fixed and retested, a reliability of {goal} at {level} confidence "
            "takes {successes}. If there are {defects} on average and every fix works, the paper's "
            "budget of {trials} is enough {enough} of the time; for {assurance}, budget "
            "{assured:,}.",
            goal=goal,
            level=level,
            successes=plural(result.successes, "success"),
            defects=plural(result.defects, "latent defect"),
            trials=plural(result.trials, "trial"),
            enough=enough,
            assurance=assurance,
            assured=result.assured_trials,
        ),
        t(
            "The test takes {mean_trials} trials on average.",
            mean_trials=number(result.mean_trials),
        ),
    ]
    if assured.cost is not None:
        answers.append(t("The assured budget costs {cost}.", cost=given(assured.cost)))
    if assured.hours is not None:
        answers.append(t("It takes {hours} hours.", hours=given(assured.hours)))
    columns = [
        Column(t("Trials"), given),
        Column(t("Chance of success"), chance),
        Column(t("Cost"), given),
        Column(t("Hours"), given),
    ]
    held = {
        t("Success/hold, the paper's"): budgets[result.trials],
        t("Success/hold, assured"): assured,
    }
    plans = [(name, b.trials, b.probability, b.cost, b.hours) for name, b in held.items()]
    plans += [
        (
            t("Success/fail, {failures} may fail", failures=p.failures),
            p.trials,
            p.pass_chance,
            p.cost,
            p.hours,
        )
        for p in result.fixed_plans
    ]

    def draw(ax: Axes) -> None:
        ax.step(
            list(budgets), [b.probability for b in result.budgets], where="post", **drawing.MAIN
        )
        ax.axvline(result.trials, label=t("The paper's budget"), **drawing.SECOND)
        ax.axhline(result.assurance, label=t("Assurance"), **drawing.MARK)
        drawing.finish(
            ax,
            t("Trials budgeted"),
            t("Chance that they are enough"),
            percent="y",
            whole="x",
        )

    title = t("The chance that a budget is enough")
    defects, detection = given(result.defects), percent(result.detection)
    return Section(
        t("Growth test plan"),
        "exact",
        answers,
        [
            Table(
                "plans",
                t("Plans, all facing the same defects"),
                [Column(t("Plan")), *columns],
                plans,
            ),
            Table(
                "budgets",
                title,
                columns,
                [(b.trials, b.probability, b.cost, b.hours) for b in result.budgets],
                detail=True,
            ),
        ],
        [Figure("budgets", f"{title}.", draw)],
        [
            t(
                "There are {defects} latent defects on average, and each shows in a "
                "trial with probability {detection} (Lee et al. 2017).",
                defects=defects,
                detection=detection,
            ),
            t("Every defect that shows is removed, and no fix adds a new one."),
        ],
    )
