"""Each uncertain input's share of the variance of Ao.

A few hundred draws cannot tell hundreds of correlated inputs apart, by regression or by
correlation: a trivial part moves with all the rest, and so with Ao. So an input's effect f_j is
measured by itself, by simulating a few of its values with the others at their point values, on
common random numbers. Over thousands of joint draws, which need no simulation, its share is then

    Cov(f_j, F) / Var(F),   where F = sum(f_j)

These add up to 1, and split what correlated inputs do together equally between them; for a sum they
are the Shapley values of the variance. Only the inputs that could lead are measured. The down time
that their rows are blamed for picks the first of them, and stands in for the rest. Blame misses
some, such as a part that keeps the crew busy, and those show in what F fails to explain of the
simulated draws.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence

import numpy as np

from rambayes.language import say
from rambayes.results import Estimate, Floats, Record
from rambayes.simulation.engine import Batch, Engine, stream
from rambayes.simulation.moments import Moments
from rambayes.simulation.uncertain.inputs import UncertainTimes
from rambayes.simulation.uncertain.nested import Draws

_SLICES = ((0, 0.2), (0.6, 0.85), (0.85, 0.97), (0.97, 1))
"""An input is simulated at the mean of each of these slices of its distribution. Most are on the
bad side, where redundancy and spares give way."""
_BY_BLAME, _BY_RESIDUAL, _SEARCHES = 20, 5, 2
_LEADERS, _LEADERS_EFFORT = 10, 5
_DRAWS_TO_ONE_VALUE, _FEWEST_REPLICATIONS = 200, 8
"""One value of one input gets a 200th of the replications that all the draws had."""
_MOST_DRAWS, _FEWEST_DRAWS, _MOST_CELLS = 4000, 1000, 8_000_000
_RESAMPLES = 200

_log = logging.getLogger(__name__)


class Ranking(Record):
    """The leading inputs' shares of the variance of Ao, the largest first.

    Each interval is for the Monte Carlo error. `others` is the share of all other inputs, and
    `unexplained` that of inputs which matter only together. All of these add up to 1.
    """

    shares: dict[str, Estimate]
    others: float
    unexplained: float


def rank_inputs(
    engine: Engine, inputs: UncertainTimes, draws: Draws, centre: Moments, seed: int
) -> Ranking | None:
    """None unless several inputs vary, and their spread stands out from the noise."""
    spread = draws.spread()
    if sum(q.uncertain for q in inputs.quantities.values()) < 2 or spread.input_sd <= spread.noise:
        return None
    _log.info(say("ranking the inputs"))
    first = max(draws.spent // _DRAWS_TO_ONE_VALUE, _FEWEST_REPLICATIONS)
    effects = _Effects(engine, inputs, centre, _LEADERS_EFFORT * first, seed)
    simulated = effects.linear(draws.rows)
    effects.measure(effects.by_blame()[:_BY_BLAME], first)
    for _ in range(_SEARCHES):
        _, residuals = effects.fit(simulated, spread.values)
        effects.measure(effects.by_residual(simulated, residuals)[:_BY_RESIDUAL], first)
    rough = effects.shares(effects.fit(simulated, spread.values)[0])
    effects.measure(_leaders(rough), _LEADERS_EFFORT * first)
    rest, residuals = effects.fit(simulated, spread.values)
    missed = (np.var(residuals, ddof=1) - spread.noise**2) / spread.input_sd**2
    explained = float(np.clip(1 - missed, 0, 1))
    found, names = effects.shares(rest), list(inputs.quantities)
    shares = {}
    for j in _leaders(found):
        low, high = explained * np.quantile(found[j][1:], [0.025, 0.975])
        shares[names[j]] = Estimate(mean=explained * found[j][0], low=low, high=high)
    others = explained - sum(share.mean for share in shares.values())
    return Ranking(shares=shares, others=others, unexplained=1 - explained)


def _leaders(shares: dict[int, Floats]) -> list[int]:
    return sorted(shares, key=lambda j: -shares[j][0])[:_LEADERS]


class _Effects:
    """What is known of each input's effect on Ao. An MTBF is taken as a rate, in which that is
    nearly straight."""

    def __init__(
        self, engine: Engine, inputs: UncertainTimes, centre: Moments, most: int, seed: int
    ) -> None:
        self._engine, self._inputs = engine, inputs
        self._batch = Batch(inputs.point, engine.shares, stream(seed, "ranking"), most)
        self._at_point = np.concatenate(list(engine.run(self._batch, engine.availability)))
        self._rng = np.random.default_rng(stream(seed, "resamples"))
        self._powers = np.where(inputs.fields == "mtbf", -1.0, 1.0)
        self._point = self.linear(inputs.point_values)
        count = int(np.clip(_MOST_CELLS // len(self._point), _FEWEST_DRAWS, _MOST_DRAWS))
        self._joint = self.linear(inputs.draw("probability", count, stream(seed, "shares")))
        self._guesses = self._slopes_by_blame(centre.mean["unit_down"] / engine.hours)
        self._unmeasured = np.ptp(self._joint, axis=0) > 0
        self._nodes: dict[int, Floats] = {}
        self._gaps: dict[int, Floats] = {}
        """For each measured input, the change in Ao at each node (row) in each replication."""

    def linear(self, values: Floats) -> Floats:
        """The inputs' values, with rates in place of MTBFs."""
        return values**self._powers

    def _slopes_by_blame(self, blame: Floats) -> Floats:
        """As if a row's down time went with its rate times its outage; 0 for other inputs."""
        inputs, point = self._inputs, self._inputs.point
        outage = point.mttr + point.aldt
        per_hour = np.divide(blame, outage, out=np.zeros(len(blame)), where=outage > 0)
        slopes = np.where(inputs.fields == "mtbf", (blame * point.mtbf)[inputs.rows], 0)
        return -np.where(inputs.fields == "mttr", per_hour[inputs.rows], slopes)

    def by_blame(self) -> list[int]:
        """The inputs that vary: those of which blame says nothing, then by guessed share."""
        centred = self._joint - self._joint.mean(axis=0)
        guessed = self._guesses * (centred.T @ (centred @ self._guesses))
        return self._ordered(
            np.where(np.isin(self._inputs.fields, ["mtbf", "mttr"]), guessed, np.inf)
        )

    def by_residual(self, values: Floats, residuals: Floats) -> list[int]:
        """The unmeasured inputs, by how closely they go with what is left unexplained."""
        centred = values - values.mean(axis=0)
        sizes = np.linalg.norm(centred, axis=0)
        return self._ordered(np.abs(residuals @ centred) / np.where(sizes > 0, sizes, 1))

    def _ordered(self, scores: Floats) -> list[int]:
        order = np.argsort(-scores, kind="stable")
        return order[self._unmeasured[order]].tolist()

    def measure(self, chosen: Sequence[int], replications: int) -> None:
        """Bring these inputs up to so many replications at each of their nodes."""
        engine, jobs = self._engine, []
        for j in chosen:
            if j not in self._nodes:
                self._nodes[j] = self._nodes_of(j)
                self._gaps[j] = np.empty((len(self._nodes[j]), 0))
                self._unmeasured[j] = False
            done = self._gaps[j].shape[1]
            self._gaps[j] = np.pad(self._gaps[j], [(0, 0), (0, replications - done)])
            for node, gaps in zip(self._nodes[j], self._gaps[j], strict=True):
                times = self._inputs.with_one_changed(j, node ** self._powers[j])
                for first in range(done, replications, engine.block_size):
                    count = min(engine.block_size, replications - first)
                    jobs.append((gaps, self._batch._replace(times=times, first=first, count=count)))
        runs = engine.run_each((batch for _, batch in jobs), engine.availability, len(jobs))
        for (gaps, batch), found in zip(jobs, runs, strict=True):
            own = slice(batch.first, batch.first + batch.count)
            gaps[own] = found - self._at_point[own]

    def _nodes_of(self, j: int) -> Floats:
        ordered = np.sort(self._joint[:, j])
        means = [ordered[int(a * len(ordered)) : int(b * len(ordered))].mean() for a, b in _SLICES]
        _, distinct = np.unique(np.round(np.array(means) / ordered[-1], 9), return_index=True)
        nodes = np.array(means)[distinct]
        return nodes[np.abs(nodes - self._point[j]) > 1e-6 * np.ptp(ordered)]

    def _weights(self, j: int, values: Floats) -> Floats:
        """Each node's weight in the effect at these values: by straight lines between the nodes
        and the point value, and beyond the last node on the line from the point value."""
        nodes, point = self._nodes[j], self._point[j]
        places = np.append(nodes, point)
        order, inside = np.argsort(places), np.clip(values, places.min(), places.max())
        beyond = np.divide(
            values - point, inside - point, out=np.ones(len(values)), where=inside != point
        )
        units = np.eye(len(nodes), len(places))
        weights = [np.interp(inside, places[order], unit[order]) * beyond for unit in units]
        return np.reshape(weights, (len(nodes), len(values))).T

    def _guessed(self, values: Floats) -> Floats:
        return values @ (self._guesses * self._unmeasured)

    def fit(self, values: Floats, availability: Floats) -> tuple[float, Floats]:
        """The factor on the unmeasured inputs' guesses that best fits the simulated draws, and
        what is left of each draw's Ao."""
        measured = sum(
            self._weights(j, values[:, j]) @ g.mean(axis=1) for j, g in self._gaps.items()
        )
        left, guessed = availability - measured, self._guessed(values)
        left, guessed = left - left.mean(), guessed - guessed.mean()
        factor = max(0.0, float(guessed @ left / (guessed @ guessed))) if guessed.any() else 0.0
        return factor, left - factor * guessed

    def shares(self, rest: float) -> dict[int, Floats]:
        """Each measured input's share: as found, then with replications and draws resampled."""
        weights, means = {}, {}
        total = np.outer(rest * self._guessed(self._joint), np.ones(1 + _RESAMPLES))
        for j, gaps in self._gaps.items():
            count = gaps.shape[1]
            resampled = self._rng.multinomial(count, np.full(count, 1 / count), _RESAMPLES).T
            means[j] = gaps @ np.column_stack([np.ones(count), resampled]) / count
            weights[j] = self._weights(j, self._joint[:, j])
            total += weights[j] @ means[j]
        repeats = self._rng.poisson(1, total.shape)
        repeats[:, 0] = 1
        total -= np.average(total, axis=0, weights=repeats)
        squares = np.maximum(np.sum(repeats * total**2, axis=0), np.finfo(float).tiny)
        total *= repeats / squares
        return {j: np.sum(means[j] * (weights[j].T @ total), axis=0) for j in means}
