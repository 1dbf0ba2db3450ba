"""Han et al.'s hybrid genetic algorithm, with a gene added for each lever that they do not have.

Their settings: 50 designs a generation, 10 replications each, one-point crossover at 0.7, mutation
falling from 0.5 to 0.2, elitism, a tolerance of 0.01, and steps of 20% (MTBF) and 10% (the rest).
Their heuristic simulates every possible step, which would use up the whole budget on one design.
Here it reads the steps' effects from rambayes's corrected formula, which favours it.
"""

import itertools
import time
from typing import NamedTuple

import numpy as np

from rambayes.optimisation.allocation.alternatives import Alternatives
from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.results import Floats, Integers
from rambayes.system.design import Improvements
from rambayes.system.parts import parts_of

POPULATION, REPLICATIONS, CROSSOVER, TOLERANCE = 50, 10, 0.7, 0.01
GENES_MUTATED = 0.01
MTBF_STEP, CUT_STEP, MORE_SPARES, INTERVALS = 0.2, 0.1, 3, 8
STEPS_AT_ONCE = 20


class Gene(NamedTuple):
    """A lever's values in order, and the Ao gained and the cost at each, the others held."""

    kind: str
    name: object
    values: list
    gains: Floats
    costs: Floats


class Individual(NamedTuple):
    """A design, ranked by how far it fell short and then by its cost."""

    fitness: tuple[float, float]
    genome: Integers
    design: Candidate


class Genetic:
    """A genome holds the place of each gene's value."""

    def __init__(self, model: Surrogate) -> None:
        self._model, self._problem = model, model.problem
        self._rng = np.random.default_rng(self._problem.seed)
        self._genes = [*_separable_genes(model), *_coupled_genes(model)]
        self._most = np.array([len(gene.values) - 1 for gene in self._genes])
        widest = self._most.max() + 1
        self._gains, self._costs = (
            np.array([np.pad(table, (0, widest - len(table)), "edge") for table in tables])
            for tables in zip(*((gene.gains, gene.costs) for gene in self._genes), strict=True)
        )
        self._separable = np.array([gene.kind not in ("crews", "every") for gene in self._genes])
        self._smooth = np.array([gene.kind in Improvements._fields for gene in self._genes])
        self._numbers = itertools.count()

    def best(self, seconds: float) -> Candidate:
        """The cheapest design that the search saw meet the target, or else the nearest."""
        started, rng, seen = time.process_time(), self._rng, []
        while (spent := (time.process_time() - started) / seconds) < 1:
            if len(seen) % POPULATION == 0:
                parents = sorted(seen, key=lambda one: one.fitness)[:POPULATION]
            genome = self._child(parents, spent) if parents else rng.integers(0, self._most + 1)
            seen.append(self._tried(genome))
        return min(seen, key=lambda one: one.fitness).design

    def _child(self, parents: list[Individual], spent: float) -> Integers:
        rng = self._rng
        mother, father = (parents[rng.integers(POPULATION, size=2).min()].genome for _ in range(2))
        child = mother.copy()
        if rng.random() < CROSSOVER:
            cut = rng.integers(1, len(child))
            child[cut:] = father[cut:]
        if rng.random() < 0.5 - 0.3 * spent:
            mutated = rng.random(len(child)) < GENES_MUTATED
            child[mutated] = rng.integers(0, self._most + 1)[mutated]
        return child

    def _tried(self, genome: Integers) -> Individual:
        """The heuristic moves all the separable genes, and then the new makes' improvements."""
        for movable in (self._separable, self._smooth):
            reached = self._model.at(self._design(genome)).availability
            genome = self._improved(genome, reached, movable)
        design, problem = self._design(genome), self._problem
        run = problem.simulate(design, REPLICATIONS / problem.replications, next(self._numbers))
        shortfall = max(problem.goal.required - run.score.mean, 0)
        return Individual((shortfall, run.cost.mean), genome, design)

    def _improved(self, genome: Integers, reached: float, movable: np.ndarray) -> Integers:
        """Take the best steps while short of the target, or undo the worst while well past it."""
        genome, genes = genome.copy(), np.arange(len(genome))
        surplus = reached - self._problem.goal.required
        for _ in genes:
            way = 1 if surplus < 0 else -1
            moved = np.where(movable, np.clip(genome + way, 0, self._most), genome)
            if 0 <= surplus <= TOLERANCE or (moved == genome).all():
                break
            gain, cost = (
                way * (table[genes, moved] - table[genes, genome])
                for table in (self._gains, self._costs)
            )
            ratio = np.where(moved != genome, way * gain / np.maximum(cost, 1e-9), -np.inf)
            order = np.argsort(-ratio)[: np.sum(moved != genome)]
            wanted = -surplus if surplus < 0 else surplus - TOLERANCE
            chosen = order[
                : min(np.searchsorted(np.cumsum(gain[order]), wanted), STEPS_AT_ONCE) + 1
            ]
            genome[chosen] = moved[chosen]
            surplus += way * gain[chosen].sum()
        return genome

    def _values(self, genome: Integers, kind: str) -> dict:
        pairs = zip(self._genes, genome.tolist(), strict=True)
        return {gene.name: gene.values[place] for gene, place in pairs if gene.kind == kind}

    def _design(self, genome: Integers) -> Candidate:
        kinds = ("options", "quantities", "spares", "every")
        tables = {kind: self._values(genome, kind) for kind in kinds}
        design = self._problem.start.changed(**tables, crews=self._values(genome, "crews")[None])
        mtbf, mttr, aldt = (
            list(self._values(genome, kind).values()) for kind in Improvements._fields
        )
        return design.improved(Improvements(np.array(mtbf), np.array(mttr), aldt[0]))


def _separable_genes(model: Surrogate) -> list[Gene]:
    """A row's genes stand together, as in the paper. Effects are those at the initial design."""
    around, levers = model.design.improvements, model.problem.levers
    alternatives, genes = Alternatives(model), []
    present, reached, limit = alternatives.present(), model.availability, model.design.most
    parts = parts_of(levers.system)

    def add(kind: str, name: object, values: list, row: int, **varied: object) -> None:
        table = np.repeat(present[row], len(values))
        gains = np.reshape(varied.pop("gain", [around.mtbf[row]] * len(values)), (-1, 1))
        cuts = np.reshape(varied.pop("cut", [around.mttr[row]] * len(values)), (-1, 1))
        for key, column in varied.items():
            table[key] = column
        cost, loss = (found.ravel() for found in alternatives.weigh(table, gains, cuts))
        if kind == "spares":
            cost, loss = parts[name].price * np.array(values), loss * len(parts[name].rows)
        genes.append(Gene(kind, name, values, -reached * loss, cost))

    first_make = np.cumsum([0, *map(len, levers.makes)])
    for row, makes in enumerate(levers.makes):
        unit, gains, cuts = makes[0], _steps(limit.mtbf[row], MTBF_STEP), _steps(limit.mttr[row])
        add("mtbf", row, gains, row, gain=gains)
        add("mttr", row, cuts, row, cut=cuts)
        if len(makes) > 1:
            options = [make.option for make in makes]
            add("options", unit.name, options, row, make=first_make[row] + np.arange(len(makes)))
        if unit.max_quantity:
            copies = list(range(unit.quantity, unit.max_quantity + 1))
            add("quantities", unit.name, copies, row, quantity=copies)
        if unit.part_name in levers.stocks and row == parts[unit.part_name].rows[0]:
            spares = [unit.spares + more for more in range(MORE_SPARES + 1)]
            add("spares", unit.part_name, spares, row, spares=spares)
    cuts = _steps(limit.aldt)
    at_cuts = np.array([model.improved(around._replace(aldt=cut)).availability for cut in cuts])
    return [
        *genes,
        Gene("aldt", None, cuts, at_cuts, model.design.engine.prices.aldt * np.square(cuts)),
    ]


def _coupled_genes(model: Surrogate) -> list[Gene]:
    """No formula gives these genes' effects, so only selection moves them."""
    levers = model.problem.levers
    values = {
        ("crews", None): list(range(levers.counts["crews"][0], levers.most_counts["crews"] + 1))
    }
    for name, ends in levers.intervals.items():
        values["every", name] = np.geomspace(*ends, INTERVALS).tolist()
    return [Gene(*key, own, np.zeros(len(own)), np.zeros(len(own))) for key, own in values.items()]


def _steps(most: float, step: float = CUT_STEP) -> list[float]:
    return np.arange(0, most + 1e-9, step).tolist()
