"""The tables of a life distribution. Their ages are in the unit of the user's own table."""

from __future__ import annotations

from functools import partial

from rambayes.reliability.life.results import LifeResult
from rambayes.reliability.life.rivals import model_name
from rambayes.report import comparison, shared
from rambayes.report.section import Column, Table
from rambayes.report.wording import Words, given, given_percent, number, percent, rounded_down

NO_AGE = 1e-6
"""A shelf life under this share of the oldest age is as good as none."""


def tables(result: LifeResult, t: Words) -> list[Table]:
    """The estimates first, or what each assumption buys if there is a requirement."""
    return [
        *_support(result, t),
        _estimates(result, t),
        *_shelf_life(result, t),
        _rivals(result, t),
        _by_age(result, t),
    ]


def in_unit(result: LifeResult, t: Words, name: str) -> str:
    """A heading with the unit of age."""
    if not result.unit.name:
        return name
    return t("{name} ({unit})", name=name, unit=t.of(result.unit.label))


def coefficient_name(result: LifeResult, t: Words) -> str:
    """What the field calls the coefficient of the stress."""
    is_arrhenius = result.stress and result.stress.law == "arrhenius"
    return t("Activation energy (eV)") if is_arrhenius else t("Power of the stress")


def share(value: float) -> str:
    """A reliability, less the far tails that only the model's form decides."""
    if 0 < value < 0.001:
        return "<0.1%"
    return ">99.9999%" if 1 - 1e-6 < value < 1 else percent(value)


def _shown(result: LifeResult, age: float | None) -> float | None:
    return age and age / result.unit.size


def _support(result: LifeResult, t: Words) -> list[Table]:
    if result.evidence is None:
        return []
    model = t.of(model_name(result.assumed))
    rows: list[tuple[str | float | None, ...]] = []
    if result.probability is not None:
        rows.append((t("A prior, and the {model}", model=model), result.probability, None, None))
    for name, support in (
        (t("Only the {model}", model=model), result.evidence),
        (t("No prior and no distribution"), result.distribution_free),
    ):
        if support:
            rows.append((name, None, support.belief, support.plausibility))
    columns = [Column(t("Assumed")), *comparison.support_columns(t, result.confidence)]
    return [Table("support", t("What each assumption buys"), columns, rows)]


def _estimates(result: LifeResult, t: Words) -> Table:
    plain = {
        "shape": t("Shape"),
        "duds": t("Duds"),
        "coefficient": coefficient_name(result, t),
        "reliability": t("Reliability at the age asked"),
    }
    ages = {
        "scale": t("Scale"),
        "mean_life": t("Mean life"),
        "b1": "B1",
        "b10": "B10",
        "b50": "B50",
    }
    rows = []
    for key, fitted in result.classical:
        if fitted is None:
            continue
        posterior = getattr(result.posterior, key, None)
        cells = [fitted.mle, fitted.low, fitted.high, *shared.median_row(posterior)]
        if key in plain:
            rows.append((plain[key], *cells))
        else:
            rows.append((in_unit(result, t, ages[key]), *(_shown(result, age) for age in cells)))
    headings = t("Posterior median"), t("Credible low"), t("Credible high")
    four_digits = partial(number, digits=4)
    columns = [
        Column(t("Quantity")),
        *shared.range_columns(t, t("Maximum likelihood"), 90, four_digits),
        *(Column(heading, four_digits) for heading in headings),
    ]
    return Table("estimates", t("Estimates"), columns, rows)


def _shelf_life(result: LifeResult, t: Words) -> list[Table]:
    if (shelf := result.shelf_life) is None or result.reliability is None:
        return []
    level = given_percent(result.confidence)
    roads = {
        t("Estimate, with no margin"): shelf.mle,
        t("Probability of {level}", level=level): shelf.bayesian,
        t("One-sided classical bound at {level}", level=level): shelf.classical,
        t("Belief of {level}", level=level): shelf.evidence,
    }
    title = t(
        "The age up to which reliability is at least {goal}", goal=given_percent(result.reliability)
    )
    age = Column(in_unit(result, t, t("Age")), rounded_down)
    rows = [(name, _shown(result, age)) for name, age in roads.items() if age is not None]
    return [Table("shelf_life", title, [Column(t("Method")), age], rows)]


def _rivals(result: LifeResult, t: Words) -> Table:
    columns = [
        Column(t("Model")),
        Column(t("Excess AIC"), lambda value: f"{value:,.1f}"),
        Column(in_unit(result, t, "B10")),
        Column(in_unit(result, t, t("B10 at least")), rounded_down),
        Column(t("Reliability"), share),
        *comparison.support_columns(t, result.confidence)[1:],
        Column(in_unit(result, t, t("Shown up to")), rounded_down),
    ]
    rows = [
        (
            t.of(model_name(rival.assumed)),
            rival.excess_aic if result.failures else None,
            _shown(result, rival.b10),
            _shown(result, rival.least_b10),
            rival.reliability,
            rival.evidence and rival.evidence.belief,
            rival.evidence and rival.evidence.plausibility,
            _shown(result, rival.shelf_life),
        )
        for rival in result.rivals
    ]
    title = t("Rival models (within 4 of the best Akaike criterion, AIC, they fit about as well)")
    if not result.failures:
        title = t("What a stated shape would show (B10 at 95% confidence)")
    return Table("rivals", title, columns, rows if len(rows) > 1 else [])


def _by_age(result: LifeResult, t: Words) -> Table:
    level = given_percent(result.confidence)
    headings = (
        t("Maximum likelihood"),
        t("Posterior median"),
        t("Credible low"),
        t("At least, with belief {level}", level=level),
    )
    columns = [
        Column(in_unit(result, t, t("Age")), given),
        Column(t("Trials"), given),
        Column(t.within("trials", "Failures"), given),
        *(Column(heading, share) for heading in headings),
    ]
    rows = [
        (
            _shown(result, point.age),
            point.trials,
            point.failures,
            point.mle,
            *shared.median_row(point.posterior)[:2],
            point.bounds.low,
        )
        for point in result.curve
    ]
    title = t("Reliability by age")
    return Table("by_age", title, columns, rows, detail=not result.one_shot, shown=50)
