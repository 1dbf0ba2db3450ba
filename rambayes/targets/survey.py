"""A survey down both roads: Bae et al.'s factors, their posterior and their evidence bounds."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rambayes import checks, defaults
from rambayes.evidence.experts import Group, experts_model, experts_priors, unanimous
from rambayes.evidence.records import MEAN_DRAWS, random_mean_intervals
from rambayes.language import Text, say
from rambayes.noticing import passes_notices
from rambayes.results import Notice, listed, warning
from rambayes.sampling import sampler
from rambayes.sampling.priors import PriorRanges
from rambayes.targets.factors import QuestionFactor, Survey, conversion_factors
from rambayes.uncertainty.evidence import Evidence
from rambayes.uncertainty.quantity import Comparison, Quantity, QuantitySource

if TYPE_CHECKING:
    import pymc as pm

_ROUNDING = 1e-9


class SurveyResult(sampler.Sampled, QuantitySource):
    """Each question's factor, how it was reached, and how uncertain it is."""

    kind = "survey"
    fence: float
    factors: dict[str, float]
    questions: dict[str, QuestionFactor]
    comparison: dict[str, Comparison]

    def quantities(self) -> dict[str, Quantity]:
        """Each question's factor."""
        return {
            name: comparison.quantity(self.trace and self.trace["consensus"][:, i])
            for i, (name, comparison) in enumerate(self.comparison.items())
        }

    def _bears_on(self, notice: Notice, key: str) -> bool:
        """A doubt about some questions is none about the others."""
        if notice.code not in _DOUBTS:
            return True
        return _DOUBTS[notice.code].holds(self.questions[key], self.comparison[key])


class _Doubt(NamedTuple):
    holds: Callable[[QuestionFactor, Comparison], bool]
    text: Text


def _shows_no_spread(question: QuestionFactor, _: Comparison) -> bool:
    return unanimous(_groups(question))


def _rests_on_screening(question: QuestionFactor, value: Comparison) -> bool:
    """Whether the weighted mean of all the answers is one that the evidence rules out."""
    means = [np.mean([*g.kept, *(s.change for s in g.screened)]) for g in question.groups]
    factor = 1 + np.average(means, weights=[g.weight for g in question.groups]) / 100
    return not value.bounds.low - _ROUNDING <= factor <= value.bounds.high + _ROUNDING


_DOUBTS = {
    "no-spread": _Doubt(
        _shows_no_spread,
        say(
            "No group's answers differ, so the ranges are too narrow. A coarse scale, or experts "
            "who conferred, would do that"
        ),
    ),
    "screening-decides": _Doubt(
        _rests_on_screening,
        say(
            "Screening decides the factor. With the dropped answers put back, it would lie outside "
            "the range of the evidence"
        ),
    ),
}


def survey_model(
    survey: Survey, *, fence: float = defaults.FENCE, prior_range: PriorRanges | None = None
) -> pm.Model:
    """The unsampled model of the answers that screening keeps. `consensus` holds the factors.

    Each question has the experts' model of `evidence_model`, with the survey's weights.
    """
    questions, _ = conversion_factors(survey, fence)
    asked = {name: _groups(question) for name, question in questions.items()}
    return experts_model(asked, experts_priors(asked, prior_range))


@passes_notices
def fit_survey(
    survey: Survey,
    *,
    fence: float = defaults.FENCE,
    prior_range: PriorRanges | None = None,
    exact: bool = False,
    draws: int = defaults.DRAWS,
    seed: int | None = None,
) -> SurveyResult:
    """Turn a survey into conversion factors.

    Answers more than `fence` interquartile ranges beyond their group's quartiles are dropped. Both
    roads then estimate the weighted mean of the groups from the answers kept. `exact` skips PyMC.
    `prior_range` gives your own 90% ranges by name, as factors: 1.2 for a change of 20%.
    """
    sampler.check_draws(draws)
    questions, notices = conversion_factors(survey, fence)
    seed = checks.seed(seed)
    rng = np.random.default_rng(seed)
    asked = {name: _groups(question) for name, question in questions.items()}
    priors = experts_priors(asked, prior_range)
    trace, diagnostics, factors = None, None, {}
    if not exact:
        model = partial(experts_model, asked)
        trace, diagnostics = sampler.fit(model, priors, seed=seed, draws=draws)
        factors = dict(zip(questions, trace["consensus"].T, strict=True))
    answers = {say("the factor of {question}", question=q): each for q, each in factors.items()}
    comparison = {
        name: Comparison.of(question.factor, factors.get(name), _evidence(question, rng))
        for name, question in questions.items()
    }
    for code, doubt in _DOUBTS.items():
        if names := [name for name in questions if doubt.holds(questions[name], comparison[name])]:
            text = say("{doubt}: {names}.", doubt=doubt.text, names=listed(names))
            notices.append(warning(code, text))
    return SurveyResult(
        fence=fence,
        factors={name: question.factor for name, question in questions.items()},
        questions=questions,
        comparison=comparison,
        **sampler.fitted(seed, trace, diagnostics, notices, priors=priors, answers=answers),
    )


def _groups(question: QuestionFactor) -> dict[str, Group]:
    points = {c: 1 + c / 100 for group in question.groups for c in group.kept}
    answers = {change: Evidence.of([(x, x, 1)]) for change, x in points.items()}
    return {g.group: Group([answers[c] for c in g.kept], g.weight) for g in question.groups}


def _evidence(question: QuestionFactor, rng: np.random.Generator) -> Evidence:
    """An expert not asked might have given anything within the range of those who were."""
    given = [c for g in question.groups for c in (*g.kept, *(s.change for s in g.screened))]
    reach = min(given), max(given)
    means = [random_mean_intervals(np.array(g.kept), *reach, rng) for g in question.groups]
    low, high = np.average(means, axis=0, weights=[g.weight for g in question.groups]).clip(*reach)
    return Evidence.merged(1 + low / 100, 1 + high / 100, np.ones(MEAN_DRAWS))
