"""Modes of failure that compete for the same items.

Each mode is fitted with every other row as a suspension. An item works while no mode has ended it,

    R(t) = R_1(t) R_2(t) ... R_m(t)

and the likelihood is the product of the modes' own. Removing a mode leaves out its factor.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter, methodcaller
from typing import Any, cast

import numpy as np

from rambayes.language import say
from rambayes.reliability.life import curves, model
from rambayes.reliability.life.data import Lives
from rambayes.reliability.life.distributions import Competing, Law
from rambayes.reliability.life.fitting import B10, Assumed, Fit
from rambayes.reliability.life.priors import priors_of
from rambayes.reliability.life.results import (
    OTHER_DECISION,
    AllModes,
    Lasting,
    LifeResult,
    Mode,
)
from rambayes.reliability.life.terms import Terms
from rambayes.results import Floats, Notice, Summary, listed, note, warning
from rambayes.sampling import sampler
from rambayes.uncertainty.assessment import Assessment
from rambayes.uncertainty.likelihood import UNBOUNDED, Likelihood
from rambayes.uncertainty.search import Box

MOST_MODES = 8
"""Of more modes than this, the rarest are fitted as one."""
OTHER_MODES = "(others)"


@dataclass(frozen=True, eq=False)
class _Together(Fit):
    """Several modes' fits as one, whose points are theirs one under another."""

    fits: Sequence[Fit]

    @classmethod
    def of_fits(cls, fits: Sequence[Fit]) -> _Together:
        """The maximum is each one's own, so nothing is searched again."""
        parts = [fit.likelihood for fit in fits]
        best = np.concatenate([part.best for part in parts])

        def log_likelihood(points: Floats) -> Any:
            pairs = zip(parts, _apart(fits, points), strict=True)
            return sum(np.asarray(part.log_likelihood(own)) for part, own in pairs)

        # Each mode's known points, with the other modes at their best.
        blocks = [np.tile(best[:, None], len(part.heights)) for part in parts]
        for i, (part, block) in enumerate(zip(parts, blocks, strict=True)):
            _apart(fits, block)[i][:] = part.points
        ends = (np.concatenate([getattr(p.box, e) for p in parts]) for e in ("low", "high", "step"))
        likelihood = Likelihood(
            log_likelihood=log_likelihood,
            axes=tuple(axis for part in parts for axis in part.axes),
            box=Box(*ends),
            peaks=(best,),
            maximum=sum(part.maximum for part in parts),
            points=np.hstack(blocks),
            heights=np.concatenate([part.heights for part in parts]),
            searches=len(parts),  # any one of the modes may be the one that ends the most lives
            starts=np.empty((0, len(best))),
        )
        return cls(fits[0].assumed, fits[0].reference, likelihood, True, fits)

    @property
    def best(self) -> Law:
        return self.law(self.likelihood.best)

    def law(self, points: Floats) -> Law:
        pairs = zip(self.fits, _apart(self.fits, points), strict=True)
        return cast(Law, Competing([fit.law(own) for fit, own in pairs]))


def _apart(fits: Sequence[Fit], points: Floats) -> list[Floats]:
    return np.split(points, np.cumsum([fit.assumed.estimated for fit in fits])[:-1])


@dataclass(frozen=True, eq=False)
class Modes:
    """Each mode's lives and fit by its name, the commonest first, and what to tell of them."""

    lives: dict[str, Lives]
    fits: dict[str, Fit]
    notices: list[Notice]

    @classmethod
    def of(cls, lives: Lives, pooled: Fit) -> Modes:
        """Fit each. One whose failures cannot fix a shape takes that of all the failures."""
        notices = list(_without_failures(lives))
        names = list(lives.failures_by_mode())
        if not names:
            return cls({}, {}, notices)
        if pooled.assumed.accelerated or pooled.assumed.duds or pooled.best is None:
            return cls({}, {}, [*notices, _taken_together(names)])
        groups = {name: [name] for name in names}
        if len(names) > MOST_MODES:
            rare = names[MOST_MODES - 1 :]
            groups = {name: [name] for name in names[: MOST_MODES - 1]} | {OTHER_MODES: rare}
            text = say(
                "The rarest modes are fitted as one, {name}: {names}.",
                name=OTHER_MODES,
                names=listed(rare),
            )
            notices.append(note("rare-modes", text))
        each = {name: lives.of_mode(*group) for name, group in groups.items()}
        borrowed = pooled.assumed.model_copy(update={"shape": float(pooled.best.shape)})
        found = {n: _fit(own, pooled.assumed) or _fit(own, borrowed) for n, own in each.items()}
        fits = {name: fit for name, fit in found.items() if fit}
        if len(fits) < len(each):
            return cls({}, {}, [*notices, _taken_together(names)])
        if shapeless := [name for name, fit in fits.items() if fit.assumed != pooled.assumed]:
            text = say(
                "The failures by {names} cannot fix a shape, so that of all the failures, "
                "{shape:.3g}, was taken as known for them.",
                names=listed(map(repr, shapeless)),
                shape=borrowed.shape,
            )
            notices.append(warning("mode-without-shape", text))
        return cls(each, fits, notices)

    def sample(
        self, pooled: sampler.Trace, *, seed: int, draws: int
    ) -> tuple[sampler.Trace, dict[str, Law]]:
        """The `pooled` trace with `mode_shape` and `mode_scale` added, and each drawn law."""
        parts = [
            (lives, fit.assumed, priors_of(lives, fit.assumed, None))
            for lives, fit in zip(self.lives.values(), self.fits.values(), strict=True)
        ]
        trace, diagnostics = sampler.sample(model.build_modes(parts), seed=seed, draws=draws)
        self.notices.extend(diagnostics.notices)
        size = parts[0][0].unit.size
        laws = model.drawn_by_mode(trace, [assumed for _, assumed, _ in parts], size)
        shapes, scales = np.transpose([(law.shape, law.scale / size) for law in laws], (1, 2, 0))
        added = {"mode_shape": shapes, "mode_scale": scales}
        return pooled.extended(added, mode=list(self.fits)), dict(zip(self.fits, laws, strict=True))

    def each(
        self, drawn: Mapping[str, Law], at: float | None, reliability: float | None
    ) -> dict[str, Mode]:
        """Each mode alone, and all the others without it."""
        found = {}
        for name, fit in self.fits.items():
            others, law = [other for other in self.fits if other != name], drawn.get(name)
            measures = {"mean_life": attrgetter("mean")}
            if fit.assumed.shape is None:
                measures["shape"] = attrgetter("shape")
            without = _lasting(*self._together(others, drawn), at, reliability) if others else None
            found[name] = Mode(
                **dict(_lasting(fit, law, at, reliability)),
                failures=self.lives[name].failures,
                assumed=fit.assumed,
                mle=fit.parameters,
                shape=fit.fitted(measures["shape"]) if "shape" in measures else None,
                without=without,
                observed=curves.observed(self.lives[name], fit.best),
                offered={key: fit.offered(of, law) for key, of in measures.items()},
            )
        return found

    def all(
        self, drawn: Mapping[str, Law], at: float | None, reliability: float | None
    ) -> AllModes:
        """The modes together."""
        fit, law = self._together(list(self.fits), drawn)
        offered = {"b10": fit.offered(B10, law)}
        if at:
            offered["reliability"] = fit.offered(methodcaller("reliability", at), law, most=1)
        return AllModes(**dict(_lasting(fit, law, at, reliability)), offered=offered)

    def _together(self, names: Sequence[str], drawn: Mapping[str, Law]) -> tuple[Fit, Law | None]:
        law = cast(Law, Competing([drawn[name] for name in names])) if drawn else None
        return _Together.of_fits([self.fits[name] for name in names]), law


def _fit(lives: Lives, assumed: Assumed) -> Fit | None:
    if assumed.obstacle(lives):
        return None
    fit = Fit.of(lives, Terms.of(lives), assumed)
    return fit if fit.best else None


def _lasting(fit: Fit, drawn: Law | None, at: float | None, required: float | None) -> Lasting:
    found = Lasting(
        b10=fit.fitted(B10), b10_posterior=drawn and Summary.of(np.minimum(B10(drawn), UNBOUNDED))
    )
    if not at:
        return found
    measure = methodcaller("reliability", at)
    return found.model_copy(
        update={
            "reliability": fit.estimate(measure),
            "bounds": fit.bounds(measure),
            "posterior": drawn and Summary.of(measure(drawn)),
            "probability": required and drawn and float(np.mean(measure(drawn) >= required)),
            "evidence": required and fit.support(at, required),
        }
    )


def _without_failures(lives: Lives) -> Iterator[Notice]:
    if lives.mode is None:
        return
    named = set(np.unique(lives.mode[~lives.failed]).tolist())
    if unseen := sorted(named - {"", *lives.failures_by_mode()}):
        text = say(
            "No item failed by the mode {names}: all its rows are suspensions, so it has no fit, "
            "and is no part of the answer.",
            names=listed(map(repr, unseen)),
        )
        yield warning("mode-without-failure", text)


def _taken_together(names: Sequence[str]) -> Notice:
    text = say(
        "The modes of failure ({names}) were taken together, since they cannot all be fitted "
        "apart with these data and options. For one of them, add --only mode=NAME.",
        names=listed(names),
    )
    return warning("modes-taken-together", text)


def other_verdict(result: LifeResult) -> Iterator[Notice]:
    """A warning if the evidence judges otherwise once each mode has its own distribution."""
    if result.all_modes is None or result.reliability is None:
        return
    as_one, by_mode = (
        Assessment.of(result.reliability, result.confidence, None, evidence).standing
        for evidence in (result.evidence, result.all_modes.evidence)
    )
    if as_one != by_mode:
        text = say(
            "The verdict takes one distribution for all the failures, and is not the same with one "
            "for each mode. Where the modes' shapes differ, go by the modes."
        )
        yield warning(OTHER_DECISION, text)
