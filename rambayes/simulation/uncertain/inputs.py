"""A system's MTBFs, MTTRs, ALDT, wear and common causes, when some of them are uncertain."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rambayes import checks
from rambayes.errors import InputError, refuse, suggestion
from rambayes.language import say
from rambayes.results import Floats
from rambayes.simulation.engine import Batch, Engine, stream
from rambayes.simulation.uncertain.losses import Loss, availability_loss
from rambayes.simulation.uncertain.whole_list import WholeList
from rambayes.system.description import System, Unit
from rambayes.system.design import Improvements, Times
from rambayes.system.parts import needed
from rambayes.system.row_checks import SHAPES
from rambayes.uncertainty.counts import RecordedTime
from rambayes.uncertainty.focal import focal_ends
from rambayes.uncertainty.quantity import Quantity, Uncertain, joint_draws, spread_evenly

Road: TypeAlias = Literal["probability", "belief", "plausibility"]

UNIT_INPUTS = ("mtbf", "mttr", "life_shape", "repair_effect", "common_cause")
WEAR = ("life_shape", "repair_effect")

_SHORTEST_MTBF = 1e-3
"""Draws of an MTBF are kept above this share of its point value, so that a run stays finite."""
_PILOT_REPLICATIONS = 100
_KNOWN_QUANTITIES = {
    "mtbf": (say("a time between failures"), ["mtbf"]),
    "projected_mtbf": (say("a time between failures"), ["mtbf"]),
    "mttr": (say("a repair time"), ["mttr", "aldt"]),
    "mmax": (say("a time within which most repairs end, and not a mean"), []),
    "aldt": (say("a delay"), ["aldt"]),
    "rate": (say("a failure rate"), []),
    "reliability": (say("a probability"), []),
    "ratio": (say("a ratio of failure rates"), []),
    "b10": (say("a B10 life, and not a mean"), []),
    "mean_life": (say("a life that is not in hours"), []),
    "shape": (say("the shape of a life"), ["life_shape"]),
    "life_shape": (say("the shape of a life"), ["life_shape"]),
    "scale": (say("the scale of a life, and not its mean"), []),
    "repair_effect": (say("the effect of a repair"), ["repair_effect"]),
}
"""What the keys of earlier results stand for, and the inputs that each can fill."""


def check_inputs(system: System, uncertain: Mapping[str, Uncertain] | None) -> None:
    """Require names like `pump.mtbf`, `pump.mttr` or `aldt`, each given a value of its own kind."""
    units = {unit.name: unit for unit in system.units}
    refuse(
        fault
        for name, value in (uncertain or {}).items()
        for fault in _input_faults(units, name, Quantity.of(value).key)
    )


def _input_faults(units: Mapping[str, Unit], name: str, key: str) -> Iterator[str]:
    row, _, field = name.rpartition(".")
    if name != "aldt" and not (row in units and field in UNIT_INPUTS):
        known = ["aldt", *(f"{unit}.{field}" for unit in units for field in UNIT_INPUTS)]
        hint = suggestion(name, sorted(known))
        yield say("The system has no input {name!r}. {hint}", name=name, hint=hint)
        return
    meaning, fills = _KNOWN_QUANTITIES.get(key.rpartition(".")[2], ("", [field]))
    if field not in fills:
        yield say(
            "{name} cannot be taken from {key}, which is {meaning}.",
            name=name,
            key=key,
            meaning=meaning,
        )
    if field in WEAR and units[row].life not in SHAPES:
        yield say(
            "{name} needs a weibull or lognormal life, but the life of {row} is {life}.",
            name=name,
            row=row,
            life=units[row].life,
        )


class UncertainTimes:
    """Draws of a system's times, on the Bayesian road and at the corners of the evidence.

    `fields`, `rows` and `point_values` have an entry for each input, in the order of `quantities`.
    Systems whose inputs are drawn `among` the same others get the same draws of those they share.
    """

    def __init__(
        self, engine: Engine, uncertain: Mapping[str, Uncertain], among: Sequence[Quantity] = ()
    ) -> None:
        self._among = among
        check_inputs(engine.system, uncertain)
        self.quantities = {name: Quantity.of(value) for name, value in uncertain.items()}
        self.values = {name: quantity.value for name, quantity in self.quantities.items()}
        self._engine = engine
        index = {unit.name: row for row, unit in enumerate(engine.system.units)}
        places = [name.rpartition(".") for name in self.quantities]
        self.fields = np.array([field for _, _, field in places])
        self.rows = np.array([index.get(row, 0) for row, _, _ in places])
        self.point_values = np.array(list(self.values.values()))
        self._of_field = {field: self.fields == field for field in ("aldt", *UNIT_INPUTS)}
        self._least, self._most = np.array(list(map(self._range, self.values, self.rows))).T
        self.point = self.times(self.point_values)
        self._loss = availability_loss(engine.system)
        self.whole_list = WholeList(self._loss, self, engine.shares)

    def following(self, loss: Loss) -> UncertainTimes:
        """The same draws, but with the records' ends chosen by another loss than that of Ao."""
        other = copy.copy(self)
        other._loss, other.whole_list = loss, WholeList(loss, self, self._engine.shares)
        return other

    def _range(self, name: str, row: int) -> tuple[float, float]:
        """Check an input's point value, and give the range that its draws are kept within."""
        field, value = name.rpartition(".")[2], self.values[name]
        if field == "mtbf":
            checks.positive(name, value)
            return _SHORTEST_MTBF * value, math.inf
        checks.not_negative(name, value)
        if field in ("mttr", "aldt"):
            return 0, math.inf
        low, high = SHAPES[self._engine.system.units[row].life] if field == "life_shape" else (0, 1)
        if not low <= value <= high:
            raise InputError(
                say(
                    "{key} must be from {low:g} to {high:g}, but is {value:g}.",
                    key=name,
                    low=low,
                    high=high,
                    value=value,
                )
            )
        return low, high

    def times(self, values: Floats) -> Times:
        """The system's times with one value for each uncertain input."""
        values, times = np.clip(values, self._least, self._most), self._engine.times
        columns = {field: getattr(times, field).copy() for field in UNIT_INPUTS}
        for field, column in columns.items():
            given = self._of_field[field]
            column[self.rows[given]] = values[given]
        aldt = values[self._of_field["aldt"]]
        return Times(aldt=float(aldt[0]) if len(aldt) else times.aldt, **columns)

    def draw(
        self, road: Road, size: int, random_stream: int, shares: Improvements | None = None
    ) -> Floats:
        """A row of values for each draw.

        Belief takes the worse end of a random focal element, and plausibility the better. The
        inputs with field records have one between them, whose ends depend on the design: that of
        these `shares`, or else the system's own. Inputs with no evidence use their posterior.
        """
        rng, quantities = np.random.default_rng(random_stream), self.quantities.values()
        if road == "probability":
            drawn = joint_draws([*self._among, *quantities], size, rng)
            columns = [drawn[quantity.identity] for quantity in quantities]
        else:
            ends = focal_ends(list(quantities), size, rng)
            columns = [
                low if more_is_better == (road == "belief") else high
                for (low, high), more_is_better in zip(ends, self._more_is_better, strict=True)
            ]
        values = np.transpose(columns) * np.array([quantity.scale for quantity in quantities])
        if road != "probability" and len(self.whole_list.positions):
            recorded = WholeList(self._loss, self, shares) if shares else self.whole_list
            levels = 1 - spread_evenly(size, rng)
            values[:, recorded.positions] = recorded.values(levels, worst=road == "belief")
        return np.clip(values, self._least, self._most)

    def field_mtbfs(self, *, recorded: bool) -> NDArray[np.bool_]:
        """Which inputs are MTBFs from field records, or else of parts that have none."""
        found = [
            isinstance(quantity, RecordedTime) and (quantity.record is not None) == recorded
            for quantity in self.quantities.values()
        ]
        return np.array(found) & self._of_field["mtbf"]

    @cached_property
    def _more_is_better(self) -> list[bool]:
        """Ao rises with an MTBF and falls with the other times. A common cause defeats redundancy,
        but makes fewer outages of a row that needs all its copies. With wear it can go either way,
        so a short run at each end of the evidence decides."""
        found = (self.fields == "mtbf").tolist()
        for position, quantity in enumerate(self.quantities.values()):
            if self.fields[position] == "common_cause":
                unit = self._engine.system.units[self.rows[position]]
                found[position] = needed(unit) == unit.quantity
            if quantity.evidence and self.fields[position] in WEAR:
                ends = quantity.evidence.bounds()
                low, high = (
                    self._pilot(position, quantity.scale * end) for end in (ends.low, ends.high)
                )
                found[position] = high >= low
        return found

    def with_one_changed(self, position: int, value: float) -> Times:
        """The system's times with the other inputs at their point values."""
        values = self.point_values.copy()
        values[position] = value
        return self.times(values)

    def _pilot(self, position: int, value: float) -> float:
        engine, times = self._engine, self.with_one_changed(position, value)
        batch = Batch(times, engine.shares, stream(0, "pilot"), _PILOT_REPLICATIONS)
        return float(np.concatenate(list(engine.run(batch, engine.availability))).mean())

    @property
    def has_evidence(self) -> bool:
        """Whether the roads differ."""
        return any(quantity.evidence for quantity in self.quantities.values())

    @cached_property
    def averaged(self) -> UncertainTimes | None:
        """The same with sources averaged, if any evidence combines them as independent."""
        if not any(quantity.averaged for quantity in self.quantities.values()):
            return None
        quantities = self.quantities.items()
        return UncertainTimes(
            self._engine,
            {name: replace(q, evidence=q.averaged or q.evidence) for name, q in quantities},
        )
