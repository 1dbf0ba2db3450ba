"""How often the answer about Ao holds the truth, from work orders through to the simulation.

    python studies/benchmarks/whole_chain.py RESULTS.jsonl [--share 1] [--cases prior drift]

Each true ship differs from one parts list by random ratios. The simulator runs a few of it, and
their failures are written as work orders. `update` reads those, and `simulate` carries the result.
The truth is the true ship's own simulated Ao. The ship has redundancy, standby, duties, missions,
maintenance, and a delay that the list has wrong.

    prior      the ratios come from the model's own priors
    lognormal  neither they nor the repair times follow the model
    drift      the same, with rates that rise 20% a year; the truth is the ship as it ends
    repeats    the same as lognormal, with a tenth of the orders entered twice

Each ship's result is added to the file as it comes, and a later run goes on from there.
"""

import argparse
import json
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pandas as pd
from numpy.random import Generator

import rambayes as rb
from rambayes.results import Floats
from rambayes.system.description import DelayStep, Unit


class Case(NamedTuple):
    """So many true ships are tried, each with a record of `hulls` ships over `years`."""

    ships: int
    hulls: int
    years: int


CASES = {
    "prior": Case(1000, hulls=2, years=1),
    "lognormal": Case(95, hulls=2, years=1),
    "drift": Case(50, hulls=5, years=2),
    "repeats": Case(49, hulls=5, years=2),
}
SEEDS = 4
WITH_BELIEF = 175
"""Belief is found for so many ships of each case. It would add half to the time of the rest."""
ROWS, SUBSYSTEMS = 30, 5
YEAR, HORIZON = 8760, 43_800
DRAWS = 39
"""Of the inputs, in `simulate`. Few draws blur each interval, but must not alter coverage."""
YEARLY_RISE, REPEATED = 1.2, 0.1
WAITS = {"routine": (0.5, 0.3), "ordered": (0.35, 1.0), "from abroad": (0.15, 10 / 3)}
"""The chance of each kind of wait before a repair, and its length over the mean."""
WARNINGS = {"rates-not-steady", "repeated-orders"}
MISSIONS = [
    {"name": "transit", "hours": 100, "functions": ["sail"]},
    {"name": "patrol", "hours": 200, "functions": ["sail", "fight"]},
    {"name": "harbour", "hours": 100, "functions": []},
]
COPIES = [{}, {"quantity": 3}, {"quantity": 2, "need": 1}, {"duty": 0.4}]
COPIES += [{"quantity": 2, "need": 1, "standby": True}, {"quantity": 4, "need": 3}]


def predicted_ship(rows: int, rng: Generator) -> rb.System:
    """As predicted, it is up about nine tenths of the time."""
    units = []
    for i in range(rows):
        copies = COPIES[i % len(COPIES)]
        mtbf = rng.lognormal(np.log(rows * (120 if "need" in copies else 1000)), 0.8)
        mttr = rng.lognormal(np.log(20), 0.7)
        units.append(
            Unit(name=f"part {i}", subsystem=f"s{i % SUBSYSTEMS}", mtbf=mtbf, mttr=mttr, **copies)
        )
    names = [unit.name for unit in units]
    return rb.System(
        units=units,
        functions={"sail": names[: rows // 2], "fight": names[rows // 2 :]},
        missions=MISSIONS,
        maintenance=[{"name": "docking", "every": 8000, "hours": 200}],
        aldt=48,
    )


def true_ratios(rows: int, truth: str, rng: Generator) -> tuple[Floats, Floats]:
    """Each row's true failure rate and MTTR over the predicted ones."""

    def means(ratio: float, between: float) -> Floats:
        each = rng.lognormal(np.log(ratio) - between**2 / 2, between, SUBSYSTEMS)
        return each[np.arange(rows) % SUBSYSTEMS]

    if truth != "prior":
        rates = means(rng.lognormal(np.log(1.5), 0.4), 0.3) * rng.lognormal(-0.32, 0.8, rows)
        return rates, means(rng.lognormal(np.log(1.3), 0.3), 0.2) * rng.lognormal(-0.08, 0.4, rows)
    rates, times = (means(rng.lognormal(0, 1.2), rng.lognormal(np.log(0.3), 0.7)) for _ in "rt")
    shape, repair_shape = rng.lognormal(np.log([0.7, 0.4]), 0.7) ** -2 + [0, 2]
    rates = np.maximum(rates * rng.gamma(shape, 1 / shape, rows), 1e-9)
    return rates, times * (repair_shape - 1) / rng.gamma(repair_shape, size=rows)


def true_ship(predicted: rb.System, truth: str, rng: Generator) -> rb.System:
    repair = {"repair": "lognormal", "repair_shape": 0.9} if truth != "prior" else {}
    ratios = zip(predicted.units, *true_ratios(len(predicted.units), truth, rng), strict=True)
    units = tuple(
        unit.model_copy(update={"mtbf": unit.mtbf / rate, "mttr": unit.mttr * time} | repair)
        for unit, rate, time in ratios
    )
    delay = predicted.aldt * rng.lognormal(0, 0.4)
    tree = {"failed": DelayStep(next={name: chance for name, (chance, _) in WAITS.items()})}
    tree |= {name: DelayStep(hours=delay * length) for name, (_, length) in WAITS.items()}
    return predicted.model_copy(update={"units": units, "aldt": "true", "delays": {"true": tree}})


def work_orders(
    ship: rb.System, case: Case, rng: Generator
) -> tuple[pd.DataFrame, dict[str, float]]:
    """The orders of several ships, some still open at the end, and each ship's hours at sea."""
    orders, hours, record = [], {}, case.years * YEAR
    for name in map(str, range(case.hulls)):
        seed = int(rng.integers(2**31))
        events = rb.simulate(ship, hours=record, replications=1, trace=10**6, seed=seed).trace
        still_open, began = {}, {}
        for event in events:
            order = {"ship": name, "start": event.time}
            if event.event == "failure":
                part = event.name.partition(" #")[0]
                still_open[event.name] = order | {"part": part, "type": "corrective"}
                orders.append(still_open[event.name])
            elif event.event == "maintenance starts":
                orders.append(order | {"part": "hull", "type": "preventive", "end": event.time})
            elif event.event == "repair starts":
                began[event.name] = event.time
            elif event.event == "repaired":
                repair = event.time - began[event.name]
                still_open.pop(event.name).update({"end": event.time, "repair": repair})
        phases = [
            event for event in events if event.event in ("mission starts", "maintenance starts")
        ]
        lengths = np.diff([*(phase.time for phase in phases), record])
        hours[name] = float(lengths @ [phase.name in ("transit", "patrol") for phase in phases])
    return pd.DataFrame(orders), hours


def spoiled(orders: pd.DataFrame, name: str, rng: Generator) -> pd.DataFrame:
    """Rates that rose are made by dropping some of the earlier failures of the ship as it ends."""
    chances = rng.random(len(orders))
    if name == "drift":
        return orders[chances < YEARLY_RISE ** (orders["start"] / YEAR - CASES[name].years)]
    if name == "repeats":
        return pd.concat([orders, orders[chances < REPEATED]], ignore_index=True)
    return orders


@contextmanager
def only_the_answer(*, with_belief: bool) -> Iterator[None]:
    """Leave out of `simulate` what comes after the interval, and has no bearing on it."""
    inside = "rambayes.simulation.uncertain"
    with (
        mock.patch(f"{inside}.analysis.rank_inputs", return_value=None),
        mock.patch(f"{inside}.analysis._held_down_by", return_value={}),
        mock.patch(f"{inside}.inputs.UncertainTimes.has_evidence", with_belief),
    ):
        yield


def one_ship(name: str, number: int) -> dict[str, object]:
    """The true Ao, and what the chain says of it."""
    case, seed = CASES[name], 1 + number % SEEDS
    rng = np.random.default_rng([seed, list(CASES).index(name), number // SEEDS])
    predicted = predicted_ship(ROWS, rng)
    ship = true_ship(predicted, name, rng)
    orders, hours = work_orders(ship, case, rng)
    records = rb.read_part_records(
        spoiled(orders, name, rng), predicted, hours=hours, period=(0, case.years * YEAR)
    )
    own_seed = int(rng.integers(2**31))
    update = rb.update_system(predicted, records, draws=250, seed=own_seed)
    truth = rb.simulate(ship, hours=HORIZON, replications=1000, seed=own_seed + 1)
    run = {"hours": HORIZON, "replications": 200}
    with only_the_answer(with_belief=number < WITH_BELIEF):
        found = rb.simulate(predicted, uncertain_from=update, draws=DRAWS, seed=own_seed, **run)
    interval, levels = found.uncertainty.availability, (np.arange(100) + 0.5) / 100
    believed = np.interp(0.1, levels, found.uncertainty.percentiles["belief"])
    return {
        "case": name,
        "number": number,
        "seed": seed,
        "truth": truth.availability.mean,
        "low": interval.low,
        "high": interval.high,
        "believed": believed if found.uncertainty.has_evidence else None,
        "warned": any(notice.code in WARNINGS for notice in update.notices),
        "failures": update.on_record.classical.failures,
    }


def table(ships: pd.DataFrame) -> str:
    """A line for each case."""
    ships["held"] = ships.truth.between(ships.low, ships.high)
    lines = [
        "| Case | Ships | Median failures | Interval held | By seed | Truth below | Truth above "
        "| Bound of 90% belief held | Warned | Missed, unwarned |",
        "|---" * 10 + "|",
    ]
    for name, own in ships.groupby("case", sort=False):
        by_seed = ", ".join(f"{share:.0%}" for share in own.groupby("seed").held.mean())
        believed = (own.truth >= own.believed)[own.believed.notna()]
        events = own.truth < own.low, own.truth > own.high, believed, own.warned
        shares = " | ".join(f"{event.mean():.1%}" for event in (*events, ~own.held & ~own.warned))
        lines.append(
            f"| {name} | {len(own):,} | {own.failures.median():,.0f} | {own.held.mean():.1%} "
            f"| {by_seed} | {shares} |"
        )
    return "\n".join(lines)


def main() -> None:
    """Try the ships that the file lacks, and print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("--share", type=float, default=1, help="of each case's ships")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    options = parser.parse_args()
    logging.getLogger("rambayes").setLevel(logging.ERROR)
    warnings.simplefilter("ignore", rb.InputWarning)
    options.results.touch()
    ships = [json.loads(line) for line in options.results.read_text().splitlines()]
    done = {(ship["case"], ship["number"]) for ship in ships}
    wanted = [(n, i) for n in options.cases for i in range(round(options.share * CASES[n].ships))]
    for name, number in sorted(wanted, key=lambda ship: ship[1] / CASES[ship[0]].ships):
        if (name, number) not in done:
            ships.append(one_ship(name, number))
            with options.results.open("a") as file:
                print(json.dumps(ships[-1]), file=file)
    print(table(pd.DataFrame(ships)))


if __name__ == "__main__":
    main()
