"""A hierarchical model of experts' answers, as points or intervals, by question and group."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from rambayes.bayes import sampling
from rambayes.bayes.hierarchy import group_effects
from rambayes.exact.evidence import Evidence

if TYPE_CHECKING:
    import pymc as pm

# Priors on a scale where each question's answers span -1 to 1.
CONSENSUS_SD = 2.0
SPREAD_WITHIN = (np.log(0.3), 1.0)
SPREAD_BETWEEN = (np.log(0.25), 0.7)
LEAST_SPREAD = 0.02
"""Keeps the posterior proper when every expert gives the same answer."""

_NARROWEST = 1e-4
"""A point is taken as an interval this wide, so that one formula serves both."""


@dataclass(frozen=True)
class Group:
    """One group's answers to a question, and its weight in the consensus."""

    answers: Sequence[Evidence]
    weight: float = 1.0


def experts_model(
    questions: Mapping[str, Mapping[str, Group]], *, span: tuple[float, float] | None = None
) -> pm.Model:
    """The unsampled model. `consensus` is, for each question, the weighted mean of the groups.

    An expert's own value is normal about the group's mean, and the groups' means are normal about
    a common one. An answer with intervals says that the value lies in one of them, chosen by its
    mass, so its likelihood is the normal density averaged over them. The priors are scaled to
    `span`, by default the range of each question's answers.
    """
    pm = sampling.pymc()
    groups = list(dict.fromkeys(group for asked in questions.values() for group in asked))
    ends = np.array([span or _span(asked) for asked in questions.values()], float)
    middle, half = ends.mean(axis=1), np.diff(ends)[:, 0] / 2
    weights = np.array([[q[g].weight if g in q else 0 for g in groups] for q in questions.values()])
    question, group, count, low, high, mass = _padded_answers(questions, groups)
    middles = ((low + high) / 2 - middle[question, None]) / half[question, None]
    widths = np.maximum((high - low) / half[question, None], _NARROWEST)
    # A rough picture of each group, which only guides the sampler.
    own = np.sum(mass * middles, axis=1)
    vagueness = np.sum(mass * ((middles - own[:, None]) ** 2 + widths**2 / 12), axis=1)
    sums = np.zeros((3, *weights.shape))
    np.add.at(sums, (slice(None), question, group), count * np.array([own**0, own, vagueness]))
    sizes, rough_mean, rough_variance = sums[0], *(sums[1:] / np.maximum(sums[0], 1))

    with pm.Model(coords={"question": list(questions), "group": groups}) as model:
        within = LEAST_SPREAD + pm.LogNormal("within", *SPREAD_WITHIN, dims="question")
        means = pm.Normal("centre", 0, CONSENSUS_SD, dims="question")[:, None]
        if len(groups) > 1:
            means = group_effects(
                "group",
                centre=means,
                between=pm.LogNormal("between", *SPREAD_BETWEEN, dims="question")[:, None],
                estimate=pm.Data("rough_mean", rough_mean),
                precision=sizes / (within[:, None] ** 2 + rough_variance),
                dims=("question", "group"),
            )
        # Each interval is mirrored into the upper tail, where erfc does not cancel.
        gaps = pm.math.abs(pm.Data("middles", middles) - means[question, group][:, None])
        scale = np.sqrt(2) * within[question][:, None]
        inside = pm.math.erfc((gaps - widths / 2) / scale) - pm.math.erfc(
            (gaps + widths / 2) / scale
        )
        density = (inside * (mass / widths / 2)).sum(axis=1)
        pm.Potential("likelihood", (count * pm.math.log(density + 1e-300)).sum())
        values = middle[:, None] + half[:, None] * means
        pm.Deterministic("group_mean", values, dims=("question", "group"))
        shares = weights / weights.sum(axis=1, keepdims=True)
        pm.Deterministic("consensus", (values * shares).sum(axis=1), dims="question")
    return model


def _span(groups: Mapping[str, Group]) -> tuple[float, float]:
    answers = [answer for group in groups.values() for answer in group.answers]
    low, high = min(a.low[0] for a in answers), max(a.high.max() for a in answers)
    margin = 0 if high > low else abs(low) / 10 or 1
    return low - margin, high + margin


def _padded_answers(questions: Mapping[str, Mapping[str, Group]], groups: list[str]) -> Any:
    """A row for each distinct answer: its question, group and count, and its intervals."""
    counts = Counter(
        (q, groups.index(name), tuple(zip(a.low, a.high, a.mass, strict=True)))
        for q, asked in enumerate(questions.values())
        for name, group in asked.items()
        for a in group.answers
    )
    rows = sorted(counts)
    widest = max(len(focal) for _, _, focal in rows)
    padded = np.array([f + ((*f[0][:2], 0),) * (widest - len(f)) for _, _, f in rows])
    question, group, count = np.array([(*row[:2], counts[row]) for row in rows]).T
    return question, group, count, *np.moveaxis(padded, -1, 0)
