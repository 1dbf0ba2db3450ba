"""What a trial sets. It is a few numbers, from which the formula makes a whole curve of designs.

Stored studies hold these names, so each must go on meaning what it does.

    crews, benches, hours between NAME, copies of ASSEMBLY
        the coupled levers themselves
    weight of waits for spares, weight of redundant rows
        factors on the two parts of the formula that assume most about independence
    worth of ships ready, worth of mission success
        factors on the worth that the formula gave each requirement
    measured ..., worth of ..., subsystem ...
        where only improvements are for sale: the trust in each correction, and the weight of each
        lever and subsystem
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution

from rambayes.optimisation.allocation.curves import Curve, balanced, best_design, curve_around
from rambayes.optimisation.allocation.improvements import Allocation
from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.problem import Evaluation
from rambayes.optimisation.surrogate import correction
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.system.choices import choices_of
from rambayes.system.parts import rows_of

Settings: TypeAlias = Mapping[str, Any]
Run: TypeAlias = Callable[[Candidate], Evaluation]

_MOST_TRUST = {
    "measured failures": 1.25,
    "measured waits": 1.25,
    "measured blame": 1.25,
    "measured crowding": 1.5,
}
_MOST_WORTH = {"worth of MTTR": 1.25, "worth of ALDT": 1.25, "worth of redundant units": 1.4}
_MOST_SUBSYSTEM_WORTH = 1.15
_MOST_SUBSYSTEMS = 10

_SPARES, _REDUNDANCY = "weight of waits for spares", "weight of redundant rows"
_MOST_WEIGHT = 1.5
_WORTH = {"ready": "worth of ships ready", "mission": "worth of mission success"}
_MOST_REQUIREMENT_WORTH = 2
"""As a factor on the worth that the formula gives a requirement, beside the first one's."""
_EVERY, _COPIES = "hours between ", "copies of "
_NEARLY_NESTED = 0.05


def _around_one(most: float) -> FloatDistribution:
    return FloatDistribution(1 / most, most, log=True)


class SmoothSpace:
    """Where only improvements are for sale: the trust in each correction, and levers' weights."""

    def __init__(self, initial: Surrogate) -> None:
        self._model = initial
        self._subsystem = [unit.top_subsystem for unit in initial.design.system.units]
        largest = [name for name, _ in Counter(self._subsystem).most_common(_MOST_SUBSYSTEMS)]
        self.ranges: dict[str, BaseDistribution] = {
            **{name: FloatDistribution(0, most) for name, most in _MOST_TRUST.items()},
            **{name: _around_one(most) for name, most in _MOST_WORTH.items()},
        }
        for name in largest if len(largest) > 1 else ():
            self.ranges[f"subsystem {name}"] = _around_one(_MOST_SUBSYSTEM_WORTH)
        measured = dict.fromkeys(self.ranges, 1.0)
        self.starts: dict[str, Settings] = {
            "analytic": measured | dict.fromkeys(_MOST_TRUST, 0.0),
            "measured": measured,
        }

    def curve(self, settings: Settings, run: Run) -> Curve:
        """The designs that these settings give."""
        model = self._model
        trusted = correction.trusted(
            model,
            failures=settings["measured failures"],
            waits=settings["measured waits"],
            blame=settings["measured blame"],
        )
        subsystems = np.array([settings.get(f"subsystem {name}", 1.0) for name in self._subsystem])
        redundant = np.where(model.redundant(model.rows), settings["worth of redundant units"], 1)
        return Allocation(
            trusted,
            reference=model,
            row_weights=subsystems * redundant,
            mttr_weight=settings["worth of MTTR"],
            aldt_weight=settings["worth of ALDT"],
            crew_weight=settings["measured crowding"],
        )


class CoupledSpace:
    """The crews, the benches, the intervals, the copies of assemblies, and the formula's weights.

    Each trial simulates the initial design under its own settings and corrects the formula by that
    run, so that stocks, makes and improvements are chosen for its own queues and its own wear.
    Under several requirements it sets what each is worth, since they pull the design apart. That
    takes the place of the weights, whose effect is then less than a trial's noise.
    """

    def __init__(self, initial: Surrogate) -> None:
        self._model, levers = initial, initial.problem.levers
        self.ranges: dict[str, BaseDistribution] = {}
        measured: dict[str, Any] = {}
        present: dict[str, Any] = {}

        def add(name: str, span: BaseDistribution, initially: Any, at_present: Any) -> None:
            self.ranges[name], measured[name], present[name] = span, initially, at_present

        system, every = initial.design.system, levers.present_intervals
        for kind, (least, most) in levers.counts.items():
            now = choices_of(levers.system)[kind] or most
            add(kind, IntDistribution(least, most), choices_of(system)[kind], now)
        for name, ends in levers.intervals.items():
            add(_EVERY + name, FloatDistribution(*ends, log=True), every[name], every[name])
        for name, (least, most) in levers.assemblies.items():
            add(_COPIES + name, IntDistribution(least, most), rows_of(system)[name].quantity, least)
        has_worths = initial.problem.goal.has_several
        if levers.stocks and not has_worths:
            add(_SPARES, _around_one(_MOST_WEIGHT), 1.0, 1.0)
        has_redundancy = initial.redundant(initial.rows).any()
        weighs_redundancy = has_redundancy and (levers.stocks or levers.has_improvements)
        if (levers.has_fittings or weighs_redundancy) and not has_worths:
            add(_REDUNDANCY, _around_one(_MOST_WEIGHT), 1.0, 1.0)
        for name in list(initial.formulas)[1:]:
            add(_WORTH[name], _around_one(_MOST_REQUIREMENT_WORTH), 1.0, 1.0)
        self.starts: dict[str, Settings] = {"measured": measured}
        if present != measured:
            self.starts["present"] = present
        # The best interval often lies at an end of its range, which a sampler never quite reaches.
        for name, (shortest, longest) in levers.intervals.items():
            for end, hours in (("longest", longest), ("shortest", shortest)):
                if hours != every[name]:
                    self.starts[f"{end} {name}"] = measured | {_EVERY + name: hours}
            others = [hours for hours in self._nested(name, every) if hours != every[name]]
            for hours in sorted(others, key=lambda hours: abs(np.log(hours / every[name])))[:2]:
                self.starts[f"{name} every {hours:g}"] = measured | {_EVERY + name: hours}

    def _nested(self, name: str, every: Mapping[str, float]) -> list[float]:
        """Where ships must be ready, a level's intervals that divide the next longer level's.

        Only those keep the ships' turns in step, so that two are seldom laid up at once. The gain
        is too narrow for a sampler to find.
        """
        problem = self._model.problem
        shortest, longest = problem.levers.intervals[name]
        levels = [every.get(m.name, m.every) for m in problem.start.system.maintenance]
        longer = min((hours for hours in levels if hours > longest), default=0)
        if problem.goal.ready_target is None:
            return []
        parts = range(math.ceil(longer / longest) or 1, math.floor(longer / shortest) + 1)
        return [longer / count for count in parts]

    def curve(self, settings: Settings, run: Run) -> Curve:
        """The designs that these settings give."""
        problem, initial = self._model.problem, self._model.design
        levers, every = problem.levers, {}
        for name, (shortest, longest) in levers.intervals.items():
            hours = settings[_EVERY + name]
            # A new interval is rounded to three figures, as a maintenance plan would give it.
            rounded = min(max(float(f"{hours:.3g}"), shortest), longest)
            nested = self._nested(name, levers.present_intervals)
            nearest = min(nested, key=lambda other: abs(other - hours), default=math.inf)
            rounded = nearest if abs(nearest / hours - 1) < _NEARLY_NESTED else rounded
            every[name] = hours if hours == levers.present_intervals[name] else rounded
        quantities = {name: settings[_COPIES + name] for name in levers.assemblies}
        counts = {kind: settings[kind] for kind in levers.counts}
        design = initial.changed(quantities=quantities, every=every, **counts)
        model = replace(
            self._model,
            spares_weight=settings.get(_SPARES, 1),
            redundancy_weight=settings.get(_REDUNDANCY, 1),
        )
        if design.system.assemblies != initial.system.assemblies:
            design = best_design(model.at(design), problem.goal.required).design
        model = balanced(correction.moved_to(model, run(design)))
        worth = {n: w * settings.get(_WORTH.get(n, n), 1) for n, w in model.worth.items()}
        return curve_around(replace(model, worth=worth))


Space: TypeAlias = SmoothSpace | CoupledSpace


def space_for(initial: Surrogate) -> Space:
    """The space that suits the levers on sale."""
    return SmoothSpace(initial) if initial.problem.is_smooth else CoupledSpace(initial)
