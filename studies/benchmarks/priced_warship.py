"""The warship with a price on every lever. Costs are in thousands, as in its own files.

The prices follow a few rules of thumb, which were fixed before any design was looked at.
"""

from pathlib import Path

import rambayes as rb
from rambayes.system.description import Unit

SHIP = Path(__file__).parents[2] / "models" / "warship" / "ship.toml"

REPAIRS_A_PRICE = 40
"""A repair in place costs 2.5% of a new item."""
CREW = 3000
"""Four people at 75 a year, for ten years."""
MAINTENANCE = {
    "periodic repair": {"cost": 150, "every_range": (1000, 8760)},
    "docking": {"cost": 2000, "every_range": (13_140, 52_560)},
}


def priced_warship() -> rb.System:
    """Electronics can have one more copy. A pump's rival lasts 50% longer at twice the price."""
    ship = rb.read_system(SHIP)
    units = tuple(map(_priced, ship.units))
    rivals = tuple(
        unit.model_copy(
            update={"option": "heavy", "mtbf": 1.5 * unit.mtbf, "price": 2 * unit.price}
        )
        for unit in units
        if unit.option and unit.price
    )
    levels = tuple(level.model_copy(update=MAINTENANCE[level.name]) for level in ship.maintenance)
    changes = {"units": units, "rivals": rivals, "maintenance": levels}
    return ship.model_copy(update=changes | {"crew_cost": CREW, "max_crews": 5})


def _priced(unit: Unit) -> Unit:
    changes: dict[str, object] = {"price": REPAIRS_A_PRICE * unit.repair_cost}
    if unit.life == "exponential":
        changes |= {"max_quantity": unit.quantity + 1, "common_cause": 0.1}
    if "pump" in unit.name:
        changes["option"] = "standard"
    return unit.model_copy(update=changes)
