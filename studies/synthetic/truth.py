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
PARTS_HELD = 0.8
"""The least share of the parts whose own 90% intervals must hold their true rates."""


class Check(NamedTuple):
    """A true value, known to within a `margin`, and the range that an answer gives for it."""

    what: str
    truth: float
    low: float
    high: float
    margin: float = 0

    @property
    def holds(self) -> bool:
        return self.low - self.margin <= self.truth <= self.high + self.margin


def checks(answers: Mapping[str, Any]) -> Iterator[Check]:
    """The inputs, the fleet as it stands, and the true fleet with each design built in."""
    true, today = frigate.true_class(rb.read_system(WORKBOOK)), answers["today"]
    rates = {name: part.rate for name, part in answers["field"].parts.items()}
    held = [rates[unit.name].low <= 1 / unit.mtbf <= rates[unit.name].high for unit in true.units]
    yield Check("the share of parts whose rate is held", sum(held) / len(held), PARTS_HELD, 1)
    shape, delay = answers["tube"].posterior.shape, answers["field"].delay
    yield Check("the tube's shape", frigate.TUBE_SHAPE, shape.low, shape.high)
    yield Check("the delay", frigate.TRUE_DELAY, delay.low, delay.high)
    run = {"hours": today.hours, "replications": 300, "seed": 1}
    asked = {"ready_for": today.ready_for, "mission_target": today.mission and today.mission.target}
    for name, design in (("today", None), ("after", answers["design"].design)):
        real, found = rb.simulate(true, design=design, **asked, **run), answers[name]
        ao, ready = found.uncertainty.availability, found.fleet.uncertainty.availability
        yield Check(f"Ao, {name}", real.availability.mean, ao.low, ao.high)
        truly_ready = real.fleet.at_least[found.fleet.ready]
        yield Check(f"readiness, {name}", truly_ready, ready.low, ready.high)
        if found.mission:
            success = found.mission.uncertainty.availability
            truly = real.mission_success
            margin = (truly.high - truly.low) / 2
            yield Check(f"mission success, {name}", truly.mean, success.low, success.high, margin)
    for name in sorted({"design", "ao-alone"} & answers.keys()):
        real = rb.simulate(true, design=answers[name].design, **asked, **run)
        yield Check(f"the target, by {name}", real.availability.mean, today.target, 1)
        if "ready" in (required := answers[name].assessments):
            truly_ready = real.fleet.at_least[today.fleet.ready]
            yield Check(f"the ships ready, by {name}", truly_ready, required["ready"].required, 1)
        if "mission" in required:
            truly = real.mission_success.mean
            yield Check(f"mission success, by {name}", truly, required["mission"].required, 1)


if __name__ == "__main__":
    found = list(checks(rb.load_results(sys.argv[1])))
    for check in found:
        verdict = "held" if check.holds else "MISSED"
        truth = f"{check.truth:.4g}" + (f" ± {check.margin:.1g}" if check.margin else "")
        print(f"{check.what}: {truth} in {check.low:.4g} to {check.high:.4g}, {verdict}")
    sys.exit(not all(check.holds for check in found))
