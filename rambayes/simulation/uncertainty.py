"""Availability when MTBFs, MTTRs or the ALDT are uncertain.

An outer loop draws the inputs and an inner one simulates them. Every draw uses the same random
numbers as a run at the point values, and only its difference from that run is kept, which takes
most of the simulation noise out of it.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy import special

from rambayes import checks
from rambayes.errors import InputError, refuse, suggestion
from rambayes.exact.quantity import Quantity, Uncertain, joint_draws
from rambayes.results import Bounds, Estimate, Floats, Record, Summary
from rambayes.simulation.design import Shares, Times
from rambayes.simulation.engine import Batch, Engine, stream
from rambayes.simulation.moments import Moments
from rambayes.simulation.system import System

Road: TypeAlias = Literal["probability", "belief", "plausibility"]

_SHORTEST_MTBF = 1e-3
"""Draws of an MTBF are kept above this share of its point value, so that a run stays finite."""


class Uncertainty(Record):
    """Ao over the inputs' draws, and the support for Ao >= target.

    Each support's interval allows for the finite number of draws, and for the draws that noise
    leaves undecided. `input_sd` is the spread that the inputs cause, `noise_sd` one draw's error.
    """

    inputs: tuple[str, ...]
    draws: int
    replications: int
    availability: Summary
    bounds: Bounds
    input_sd: float
    noise_sd: float
    percentiles: dict[str, tuple[float, ...]]
    probability: Estimate | None
    belief: Estimate | None
    plausibility: Estimate | None


def check_inputs(system: System, names: list[str]) -> None:
    """Require names like `pump.mtbf`, `pump.mttr` or `aldt`."""
    known = {"aldt", *(f"{unit.name}.{time}" for unit in system.units for time in ("mtbf", "mttr"))}
    refuse(
        f"The system has no input {name!r}. {suggestion(name, sorted(known))}"
        for name in names
        if name not in known
    )


class UncertainTimes:
    """Draws of a system's times, on the Bayesian road and at the corners of the evidence."""

    def __init__(self, engine: Engine, uncertain: Mapping[str, Uncertain]) -> None:
        check_inputs(engine.system, list(uncertain))
        self.quantities = {name: Quantity.of(value) for name, value in uncertain.items()}
        self._base = engine.times
        self._index = {unit.name: i for i, unit in enumerate(engine.system.units)}
        for name, quantity in self.quantities.items():
            (checks.positive if name.endswith(".mtbf") else checks.not_negative)(
                name, quantity.value
            )
        self.point = self.times(np.array([q.value for q in self.quantities.values()]))

    def times(self, values: Floats) -> Times:
        """The system's times with one value for each uncertain input."""
        mtbf, mttr, aldt = self._base.mtbf.copy(), self._base.mttr.copy(), self._base.aldt
        for name, value in zip(self.quantities, np.maximum(values, 0), strict=True):
            unit, _, time = name.rpartition(".")
            if time == "aldt":
                aldt = value
            elif time == "mttr":
                mttr[self._index[unit]] = value
            else:
                mtbf[self._index[unit]] = max(value, _SHORTEST_MTBF * self.quantities[name].value)
        return Times(mtbf, mttr, aldt)

    def draw(self, road: Road, size: int, random_stream: int) -> Floats:
        """A row of values for each draw.

        Belief takes the worst end of a random focal element and plausibility the best, since Ao
        rises with MTBF and falls with the other times. Inputs with no evidence use their posterior.
        """
        rng = np.random.default_rng(random_stream)
        drawn = joint_draws(self.quantities.values(), size, rng)
        bodies = {q.identity: q.evidence for q in self.quantities.values() if q.evidence}
        chosen = {key: rng.choice(len(e.mass), size, p=e.mass) for key, e in bodies.items()}
        columns = []
        for name, quantity in self.quantities.items():
            values, evidence = drawn[quantity.identity], quantity.evidence
            if evidence and road != "probability":
                low_end = name.endswith(".mtbf") == (road == "belief")
                values = (evidence.low if low_end else evidence.high)[chosen[quantity.identity]]
            columns.append(quantity.scale * values)
        return np.column_stack(columns)

    @property
    def has_evidence(self) -> bool:
        """Whether the roads differ."""
        return any(quantity.evidence for quantity in self.quantities.values())


@dataclass(frozen=True, eq=False)
class Spread:
    """The Ao of each draw, each one's own standard error, and the error that they share."""

    values: Floats
    errors: Floats
    shared_error: float

    def support(self, target: float) -> Estimate:
        """The share of draws that meet the target."""
        noise = 1.96 * np.hypot(self.errors, self.shared_error)
        n = len(self.values)
        met, surely, maybe = (int(np.sum(self.values + k * noise >= target)) for k in (0, -1, 1))
        return Estimate(
            mean=met / n,
            low=special.betaincinv(surely, n - surely + 1, 0.025) if surely else 0,
            high=special.betaincinv(maybe + 1, n - maybe, 0.975) if maybe < n else 1,
        )

    def assured(self, assurance: float) -> tuple[float, float]:
        """The Ao that a share `assurance` of draws reach, and a lower 95% bound on it."""
        ordered, n = np.sort(self.values), len(self.values)
        chances = special.bdtr(np.arange(n), n, 1 - assurance)
        if not (rank := int(np.searchsorted(chances, 0.025, side="right"))):
            raise InputError(f"An assurance of {assurance:g} is too high to check with {n} draws.")
        value = float(np.quantile(ordered, 1 - assurance))
        return value, value - float(np.hypot(value - ordered[rank - 1], 1.96 * self.shared_error))


def spread(
    engine: Engine,
    inputs: UncertainTimes,
    values: Floats,
    shares: Shares,
    *,
    centre: Moments,
    replications: int,
    random_stream: int,
) -> Spread:
    """Simulate each row of values. `centre` is a long, separate run at the point values."""
    engine.check_size(len(values) * replications)
    # Each draw has replications of its own, so that the draws' errors are independent.
    pairs = (
        Batch(times, shares, random_stream, replications, i * replications)
        for i, row in enumerate(values)
        for times in (inputs.times(row), inputs.point)
    )
    runs = np.array(list(engine.run_each(pairs, engine.availability, 2 * len(values))))
    gaps = runs[::2] - runs[1::2]
    return Spread(
        np.clip(centre.mean["availability"] + gaps.mean(axis=1), 0, 1),
        gaps.std(axis=1, ddof=1) / np.sqrt(replications),
        float(centre.error("availability")),
    )


def propagate_inputs(
    engine: Engine,
    inputs: UncertainTimes,
    centre: Moments,
    *,
    target: float | None,
    draws: int,
    seed: int,
) -> Uncertainty:
    """Ao on both roads."""
    inner = int(np.clip(centre.count // 40, 10, 1000))
    roads: dict[Road, Spread] = {}
    for road in ("probability", "belief", "plausibility"):
        if road == "probability" or inputs.has_evidence:
            values = inputs.draw(road, draws, stream(seed, "inputs"))
            roads[road] = spread(
                engine,
                inputs,
                values,
                engine.shares,
                centre=centre,
                replications=inner,
                random_stream=stream(seed, "draws"),
            )
        else:
            roads[road] = roads["probability"]
    main, worst, best = roads.values()
    noise = float(np.mean(main.errors**2))
    levels = (np.arange(100) + 0.5) / 100
    return Uncertainty(
        inputs=tuple(inputs.quantities),
        draws=draws,
        replications=inner,
        availability=Summary.of(main.values),
        bounds=Bounds(low=Summary.of(worst.values).low, high=Summary.of(best.values).high),
        input_sd=np.sqrt(max(0, np.var(main.values, ddof=1) - noise)),
        noise_sd=np.sqrt(noise + main.shared_error**2),
        percentiles={road: np.quantile(s.values, levels).tolist() for road, s in roads.items()},
        **{road: target and s.support(target) for road, s in roads.items()},
    )
