"""How often the 90% interval of Ao holds the truth, from work orders through to the simulation.

    python studies/benchmarks/whole_chain.py [--ships 200] [--rows 60] [--truth prior|lognormal]

Each true ship differs from one parts list by random ratios. The simulator runs two of it for a
year, and their failures are written as work orders. `update` reads those, and `simulate` carries
the result. The truth is the true ship's own simulated Ao.

The ship has redundancy, standby, duties, missions, maintenance and a delay. With `prior` the ratios
come from the model's own priors. With `lognormal` neither they nor the repair times follow it.
"""

import argparse
import logging
import math
import warnings

import numpy as np
import pandas as pd
from numpy.random import Generator

import rambayes as rb
from rambayes.results import Floats
from rambayes.system.description import Unit

SUBSYSTEMS = 5
SHIPS_ON_RECORD, RECORD_HOURS, HORIZON = 2, 8760, 43_800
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

    if truth == "lognormal":
        rates = means(rng.lognormal(np.log(1.5), 0.4), 0.3) * rng.lognormal(-0.32, 0.8, rows)
        return rates, means(rng.lognormal(np.log(1.3), 0.3), 0.2) * rng.lognormal(-0.08, 0.4, rows)
    rates, times = (means(rng.lognormal(0, 1.2), rng.lognormal(np.log(0.3), 0.7)) for _ in "rt")
    shape, repair_shape = rng.lognormal(np.log([0.7, 0.4]), 0.7) ** -2 + [0, 2]
    rates = np.maximum(rates * rng.gamma(shape, 1 / shape, rows), 1e-9)
    return rates, times * (repair_shape - 1) / rng.gamma(repair_shape, size=rows)


def true_ship(predicted: rb.System, truth: str, rng: Generator) -> rb.System:
    repair = {"repair": "lognormal", "repair_shape": 0.9} if truth == "lognormal" else {}
    ratios = zip(predicted.units, *true_ratios(len(predicted.units), truth, rng), strict=True)
    units = tuple(
        unit.model_copy(update={"mtbf": unit.mtbf / rate, "mttr": unit.mttr * time} | repair)
        for unit, rate, time in ratios
    )
    return predicted.model_copy(update={"units": units})


def work_orders(ship: rb.System, rng: Generator) -> tuple[pd.DataFrame, dict[str, float]]:
    """The orders of several ships, some still open at the end, and each ship's hours at sea."""
    orders, hours = [], {}
    for name in map(str, range(SHIPS_ON_RECORD)):
        seed = int(rng.integers(2**31))
        events = rb.simulate(ship, hours=RECORD_HOURS, replications=1, trace=10**6, seed=seed).trace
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
        lengths = np.diff([*(phase.time for phase in phases), RECORD_HOURS])
        hours[name] = float(lengths @ [phase.name in ("transit", "patrol") for phase in phases])
    return pd.DataFrame(orders), hours


def one_ship(rows: int, truth: str, seed: list[int]) -> dict[str, float]:
    """Where the true Ao lies, and how wide the bounds were."""
    rng = np.random.default_rng(seed)
    predicted = predicted_ship(rows, rng)
    ship = true_ship(predicted, truth, rng)
    orders, hours = work_orders(ship, rng)
    records = rb.read_part_records(orders, predicted, hours=hours, period=(0, RECORD_HOURS))
    run = {"hours": HORIZON, "seed": int(rng.integers(2**31))}
    update = rb.update_system(predicted, records, draws=500, seed=run["seed"])
    found = rb.simulate(predicted, uncertain_from=update, replications=400, **run).uncertainty
    true = rb.simulate(ship, hours=HORIZON, seed=run["seed"] + 1).availability.mean
    interval, bounds = found.availability, found.bounds
    return {
        "The 90% credible interval held the truth": interval.low <= true <= interval.high,
        "The truth was below it": true < interval.low,
        "The truth was above it": true > interval.high,
        "The evidence's bounds held the truth": bounds.low <= true <= bounds.high,
        "Mean width of the interval": interval.high - interval.low,
        "Mean width of the bounds": bounds.high - bounds.low,
    }


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ships", type=int, default=200)
    parser.add_argument("--rows", type=int, default=60)
    parser.add_argument("--truth", choices=("prior", "lognormal"), default="prior")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    logging.getLogger("rambayes").setLevel(logging.ERROR)
    warnings.simplefilter("ignore", rb.InputWarning)
    ships = [one_ship(options.rows, options.truth, [options.seed, i]) for i in range(options.ships)]
    margin = 1.96 * math.sqrt(0.9 * 0.1 / options.ships)
    print(f"{options.ships} ships of {options.rows} rows. The first should be 90% ± {margin:.1%}.")
    print("\n| Measure | Value |\n|---|---|")
    for measure, value in pd.DataFrame(ships).mean().items():
        print(f"| {measure} | {value:.1%} |")


if __name__ == "__main__":
    main()
