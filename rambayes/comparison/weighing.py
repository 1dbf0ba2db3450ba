"""From the simulations and a penalty to the choice, its grounds, and the worth of tests."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rambayes.comparison import information
from rambayes.comparison.choice import Prospect, choose
from rambayes.comparison.results import Choice
from rambayes.comparison.testing import weigh_tests
from rambayes.results import Floats
from rambayes.simulation.results import SimulationResult, required_measures
from rambayes.simulation.running import Simulation

_REACH = 1.96
"""The standard errors on each side of a 95% interval."""
_BEYOND_CHANCE = 3.5
"""In standard errors. It is high, since each of many inputs is tried."""
_NAMED, _BESIDE_THE_LEADER = 3, 0.25
"""So many thin records are named, of those with at least such a share of the leader's effect."""


def prospects_of(results: Mapping[str, SimulationResult]) -> dict[str, Prospect]:
    """Empty if there is no requirement, or one that some option's inputs cannot judge."""
    found = {name: own for name, result in results.items() if (own := _prospect(result))}
    return found if len(found) == len(results) else {}


def _prospect(result: SimulationResult) -> Prospect | None:
    if not (measures := required_measures(result).values()):
        return None
    if result.uncertainty is None:
        # Only the simulation's noise can leave a requirement open.
        likely, surely, maybe = (
            float(all(getattr(m.at_point, end) >= m.target for m in measures))
            for end in ("mean", "low", "high")
        )
        return Prospect(result.cost.mean, likely, surely, maybe)
    whole = result.assessments.get("all") or next(iter(result.assessments.values()))
    if (p := whole.probability) is None:
        return None
    if whole.belief is None or whole.plausibility is None:
        return Prospect(result.cost.mean, p, p, p)
    return Prospect(result.cost.mean, p, whole.belief, whole.plausibility)


def weigh(
    runs: Mapping[str, Simulation],
    results: Mapping[str, SimulationResult],
    penalty: float,
    tests: Mapping[str, float],
) -> dict[str, Any]:
    """The fields of a comparison that a penalty brings, once the runs have given their results."""
    prospects = prospects_of(results)
    met = {name: _met_by_draw(run, prospects[name]) for name, run in runs.items()}
    choice = choose({name: prospect.loss(penalty) for name, prospect in prospects.items()})
    close = _too_close(choice, results, prospects, met, penalty)
    grounds = {"too_close": close, "ruled_out": [n for n in choice.ruled_out if n not in close]}
    if choice.bayesian != choice.cautious:
        grounds["thin_records"] = _thin_records(results[choice.bayesian], runs[choice.bayesian])
    found: dict[str, Any] = {"choice": Choice(**dict(choice) | grounds)}
    if any(run.inputs for run in runs.values()):
        losses = np.array([prospects[n].cost + penalty * (1 - own) for n, own in met.items()])
        found["tests"], found["best_test"] = weigh_tests(tests, runs, losses)
        found["perfect_information"] = information.of_perfect_information(losses)
    return found


def _met_by_draw(run: Simulation, prospect: Prospect) -> Floats:
    """An option with no uncertain input fares the same in every draw."""
    if run.propagated and run.propagated.met is not None:
        return run.propagated.met.astype(float)
    return np.full(run.effort.draws or 0, prospect.probability)


def _too_close(
    choice: Choice,
    results: Mapping[str, SimulationResult],
    prospects: Mapping[str, Prospect],
    met: Mapping[str, Floats],
    penalty: float,
) -> list[str]:
    """Either choice, with each option whose loss is within the simulation's 95% margin of it."""

    def is_close(best: str, other: str, support: str) -> bool:
        lead, rival = (getattr(prospects[name], support) for name in (best, other))
        # Belief's draws are not kept, so it has the wider margin of unpaired ones.
        variance = lead * (1 - lead) + rival * (1 - rival)
        if support == "probability":
            variance = np.var(met[best] - met[other])
        noise = _REACH * np.sqrt(variance / len(met[best]))
        # With exact inputs, noise shows as a requirement that may be met or missed.
        lead = lead if results[best].uncertainty else prospects[best].belief
        rival = rival if results[other].uncertainty else prospects[other].plausibility
        costs = results[best].cost, results[other].cost
        gap = costs[1].mean - costs[0].mean + penalty * (lead - rival)
        margins = [penalty * noise, *(cost.high - cost.mean for cost in costs)]
        return bool(gap <= np.linalg.norm(margins))

    close = set()
    for best, support in ((choice.bayesian, "probability"), (choice.cautious, "belief")):
        for other in results:
            if other != best and is_close(best, other, support):
                close |= {best, other}
    return [name for name in results if name in close]


def _thin_records(result: SimulationResult, run: Simulation) -> list[str]:
    """The inputs with evidence on which it turns most whether the option meets the requirements.

    Where the posterior's draws show none, they are those that hold belief in Ao down or spread it.
    """
    if not ((spread := result.uncertainty) and run.propagated):
        return []
    quantities, met = run.gathered.quantities, run.propagated.met
    doubted = [name for name, quantity in quantities.items() if quantity.evidence]
    effects = {}
    if met is not None and met.std():
        ranks = information.centred_ranks(run.propagated.drawn)
        scores = (met - met.mean()) @ ranks / (met.std() * np.sqrt(len(met)))
        each = zip(quantities, scores, strict=True)
        effects = {n: z**2 for n, z in each if abs(z) > _BEYOND_CHANCE and n in doubted}
    if not effects:
        shares = {n: s.mean for n, s in spread.ranking.shares.items()} if spread.ranking else {}
        effects = {n: max(shares.get(n, 0), spread.held_down_by.get(n, 0)) for n in doubted}
    least = _BESIDE_THE_LEADER * max(effects.values(), default=0)
    return sorted((n for n in effects if effects[n] >= least), key=lambda n: -effects[n])[:_NAMED]
