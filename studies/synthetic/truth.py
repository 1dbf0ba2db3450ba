"""Sets the answers of the programme, or of the demo, beside the true ship.

    rambayes run studies/programme.toml --out out
    python studies/synthetic/truth.py out

A 90% interval misses one time in ten, so other records may fail here by chance.
"""

import sys
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import frigate

import rambayes as rb

WORKBOOK = frigate.HERE.parents[1] / "models" / "frigate" / "class.xlsx"
OFFER = WORKBOOK.with_name("offer.xlsx")
PRECISION = 0.001
"""Of the true Ao and mission success: a tenth of the reach of the answers' narrowest intervals."""
PARTS_HELD = 0.8
"""The least share of the parts whose own 90% intervals must hold their true rates."""


class Check(NamedTuple):
    """A true value, and the range that an answer gives for it."""

    what: str
    truth: float
    low: float
    high: float

    @property
    def holds(self) -> bool:
        return self.low <= self.truth <= self.high


def checks(answers: Mapping[str, Any]) -> Iterator[Check]:
    """The inputs, the fleet as it stands, and the true fleet with each design built in."""
    true, today = frigate.true_class(rb.read_system(WORKBOOK)), answers["today"]
    rates = {name: part.rate for name, part in answers["field"].parts.items()}
    held = [rates[unit.name].low <= 1 / unit.mtbf <= rates[unit.name].high for unit in true.units]
    yield Check("the share of parts whose rate is held", sum(held) / len(held), PARTS_HELD, 1)
    shape, delay = answers["tube"].posterior.shape, answers["field"].delay
    yield Check("the tube's shape", frigate.TUBE_SHAPE, shape.low, shape.high)
    yield Check("the delay", frigate.TRUE_DELAY, delay.low, delay.high)
    run = {"hours": today.hours, "precision": PRECISION, "seed": 1}
    asked = {"ready_for": today.ready_for, "mission_target": today.mission and today.mission.target}
    as_it_stands = rb.simulate(true, **asked, **run)
    with_design = rb.simulate(true, design=answers["design"].design, **asked, **run)
    for name, real in (("today", as_it_stands), ("after", with_design)):
        found = answers[name]
        holders = {"availability": found, "ready": found.fleet, "mission": found.mission}
        for measure, truth in measures(real, today.fleet.ready).items():
            spread = holders[measure].uncertainty.availability
            yield Check(f"{measure}, {name}", truth, spread.low, spread.high)
    reached = measures(with_design, today.fleet.ready)
    for measure, judged in answers["design"].assessments.items():
        yield Check(f"{measure}, as required of the design", reached[measure], judged.required, 1)
    if "choice" in answers:
        mtbf, ao = answers["array"].exact, answers["choice"].options["offer"].spread
        yield Check("the array's MTBF", frigate.ARRAY_MTBF, mtbf.low, mtbf.high)
        real = rb.simulate(frigate.true_class(rb.read_system(OFFER)), **run)
        yield Check("availability, offer", real.availability.mean, ao.low, ao.high)


def measures(real: rb.SimulationResult, ready: int) -> dict[str, float]:
    """Those of a true fleet, by the names of their requirements."""
    found = {"availability": real.availability.mean, "ready": real.fleet.at_least[ready]}
    return found | ({"mission": real.mission_success.mean} if real.mission_success else {})


if __name__ == "__main__":
    found = list(checks(rb.load_results(sys.argv[1])))
    for check in found:
        verdict = "held" if check.holds else "MISSED"
        print(f"{check.what}: {check.truth:.4g} in {check.low:.4g} to {check.high:.4g}, {verdict}")
    sys.exit(not all(check.holds for check in found))
