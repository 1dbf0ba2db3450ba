"""Writes the frigate class's files, with records drawn from the true ship in `frigate.py`.

    python studies/synthetic/make_records.py models/frigate

The simulator runs each true ship for two years, and its failures become work orders. They are then
made as untidy as real ones: names in any case, the site's own codes, missing times, orders that are
still open, cancelled or found no fault, and equipment that is not on the list.
"""

import math
import sys
from datetime import datetime, timedelta
from pathlib import Path

import frigate
import numpy as np
import xlsxwriter
from numpy.random import Generator

import rambayes as rb

SEED = 1
FIRST_DAY, RECORD_HOURS = datetime(2024, 1, 1), 731 * 24
NICKNAMES = {"Satellite terminal": "SATCOM", "Desalination plant": "RO plant"}
NOT_ON_THE_LIST = ("Galley oven", "Laundry dryer")
TUBES_TESTED, TEST_HOURS = 14, 4000
EXPERTS = ("Depot", "Fleet staff", "Supply office", "Shipyard")
FIRINGS = (("Block 1", 14, "30%"), ("Block 2", 11, "40%"))
"""Earlier blocks of the class's missile, their firings, and their similarity to the new one."""


def write_workbook(path: Path, title: str, sheets: dict[str, list[tuple]]) -> None:
    """Each sheet has the title above its table. The same rows always give the same bytes."""
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        book.set_properties({"created": FIRST_DAY})
        bold = book.add_format({"bold": True})
        for name, (header, *rows) in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.write(0, 0, title)
            sheet.write_row(2, 0, header, bold)
            for number, row in enumerate(rows, 3):
                sheet.write_row(number, 0, row)
            sheet.freeze_panes(3, 0)
            sheet.autofit()


def write_csv(path: Path, title: str, rows: list[tuple]) -> None:
    path.write_text("\n".join([title, *(",".join(map(str, row)) for row in rows)]) + "\n")


def moment(hours: float | None) -> datetime | None:
    """The date and time, to the minute."""
    return None if hours is None else FIRST_DAY + timedelta(minutes=round(60 * hours))


def one_ship(true: rb.System, rng: Generator) -> tuple[list[dict], dict[str, float]]:
    """A ship's failures, and the hours that it spent in each mission."""
    alone = true.model_copy(update={"fleet": true.fleet.model_copy(update={"ships": 1})})
    run = {"hours": RECORD_HOURS, "replications": 1, "seed": int(rng.integers(2**31))}
    result = rb.simulate(alone, trace=10**5, **run)
    failures, still_open, began = [], {}, {}
    for event in result.trace:
        if event.event == "failure":
            still_open[event.name] = {"part": event.name.partition(" #")[0], "start": event.time}
            failures.append(still_open[event.name])
        elif event.event == "repair starts":
            began[event.name] = event.time
        elif event.event == "repaired":
            hours = event.time - began[event.name]
            still_open.pop(event.name).update(end=event.time, repair=max(round(hours, 1), 0.1))
    return failures, {name: mission.hours for name, mission in result.missions.items()}


def other_orders(parts: list[str], rng: Generator) -> list[dict]:
    """The orders of one ship that are no failures of a listed part."""
    kinds = [(parts, "M2", "Closed", 40), (parts, "M1", "No fault found", 7)]
    kinds += [(parts, "M1", "Cancelled", 3), (NOT_ON_THE_LIST, "M1", "Closed", 2)]
    orders = []
    for names, code, status, mean_count in kinds:
        for start in rng.uniform(0, RECORD_HOURS - 100, rng.poisson(mean_count)):
            repair = round(rng.uniform(1, 8), 1)
            order = {"part": str(rng.choice(names)), "code": code, "status": status}
            orders.append(order | {"start": start, "end": start + repair, "repair": repair})
    return orders


def as_typed(order: dict, ship: str, rng: Generator) -> tuple:
    """An order as a busy crew would enter it."""
    part = order["part"]
    if part in NICKNAMES and rng.random() < 0.4:
        part = NICKNAMES[part]
    part = str(rng.choice([part, part.upper(), part.lower(), part + " "], p=[0.7, 0.1, 0.1, 0.1]))
    ship = ship.lower() if rng.random() < 0.1 else ship
    repair = None if rng.random() < 0.08 else order.get("repair")
    status = order.get("status", "Closed" if "end" in order else "Open")
    times = moment(order["start"]), moment(order.get("end"))
    return ship, part, order.get("code", "M1"), status, *times, repair


def field_records(true: rb.System, rng: Generator) -> dict[str, list[tuple]]:
    """The sheets of work orders and of hours of use."""
    parts, orders, hours = [unit.name for unit in true.units], [], []
    for ship in (f"FF-{number}" for number in range(1, frigate.SHIPS + 1)):
        failures, missions = one_ship(true, rng)
        orders += [as_typed(order, ship, rng) for order in failures + other_orders(parts, rng)]
        hours += [(ship, mission, round(spent)) for mission, spent in missions.items()]
    header = "Work order", "Ship", "Equipment", "Type", "Status", "Opened", "Closed"
    by_date = sorted(orders, key=lambda order: order[4])
    numbered = [(f"WO-{number}", *order) for number, order in enumerate(by_date, 10_001)]
    return {
        "orders": [(*header, "Repair time (h)"), *numbered],
        "hours": [("Ship", "Mission", "Hours"), *hours],
    }


def life_test(true: rb.System, rng: Generator) -> list[tuple]:
    """Tubes run on a bench until they fail, or the test ends."""
    (tube,) = (unit for unit in true.units if unit.name == frigate.TUBE)
    scale = tube.mtbf / math.gamma(1 + 1 / frigate.TUBE_SHAPE)
    lives = np.sort(scale * rng.weibull(frigate.TUBE_SHAPE, TUBES_TESTED))
    rows = [(round(h), "failed") if h < TEST_HOURS else (TEST_HOURS, "running") for h in lives]
    return [("hours", "status"), *rows]


def opinions(truth: float, digits: int | None, rng: Generator) -> list[tuple]:
    """Each expert is off by about an eighth, and gives a likely range inside a sure one."""
    rows = [("source", "low", "high", "mass")]
    for expert in EXPERTS:
        guess = truth * rng.lognormal(0, 0.125)
        for reach, mass in ((1.2, 0.7), (1.5, 0.3)):
            rows.append((expert, round(guess / reach, digits), round(guess * reach, digits), mass))
    return rows


def firings(rng: Generator) -> list[tuple]:
    rows = [("name", "trials", "failures", "similarity")]
    for name, trials, similarity in FIRINGS:
        rows.append(
            (name, trials, rng.binomial(trials, 1 - frigate.MISSILE_RELIABILITY), similarity)
        )
    return rows


def make(folder: Path, seed: int = SEED) -> None:
    """Write all the files."""
    folder.mkdir(parents=True, exist_ok=True)
    sheets = {"parts": frigate.parts_list()} | frigate.SHEETS
    write_workbook(folder / "class.xlsx", "Synthetic: an invented frigate class", sheets)
    title = "Synthetic: a shipyard's offer to refit the invented frigates"
    write_workbook(folder / "offer.xlsx", title, frigate.offer_sheets())
    true, rng = (
        frigate.true_class(rb.read_system(folder / "class.xlsx")),
        np.random.default_rng(seed),
    )
    title = "Synthetic: two years of six invented frigates"
    write_workbook(folder / "work-orders.xlsx", title, field_records(true, rng))
    title = "Synthetic: a bench test of the search radar's transmitter tube"
    write_csv(folder / "tube-test.csv", title, life_test(true, rng))
    title = "Synthetic: four offices' ranges for the mean logistic delay in hours"
    write_csv(folder / "delay-opinions.csv", title, opinions(frigate.TRUE_DELAY, None, rng))
    title = "Synthetic: firings of the earlier blocks of the class's missile"
    write_csv(folder / "earlier-missiles.csv", title, firings(rng))
    title = "Synthetic: four offices' ranges for the share of failures with a common cause"
    write_csv(folder / "common-cause-opinions.csv", title, opinions(frigate.COMMON_CAUSE, 3, rng))


if __name__ == "__main__":
    make(Path(sys.argv[1]))
