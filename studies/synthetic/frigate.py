"""An invented frigate class: the workbook that its programme keeps, and the ship as it truly is.

`predictions.csv` is the parts list. `true-ratios.csv` says by how much each prediction is wrong,
which the programme has to find out from its records. Costs are in thousands of dollars.
"""

from pathlib import Path

import pandas as pd

import rambayes as rb

HERE = Path(__file__).parent
SHIPS = 6
TRUE_DELAY = 31
"""The mean hours from a failure until its repair can start. The support contract says 24."""
TUBE, TUBE_SHAPE = "Transmitter tube", 2.4
"""The one part that wears out, with its Weibull shape. It is predicted at a constant rate."""
REPAIR_SCATTER = 0.7
"""Repair times are truly log-normal, with this standard deviation of their logarithm."""
COMMON_CAUSE = 0.05
"""That of the sea water pumps and the frequency converters. The experts are asked for it."""
MISSILE_RELIABILITY = 0.9

ARRAY, ARRAY_MTBF = "Solid-state array", 7000
"""The new part of the yard's offer, and its true MTBF. Its maker claims 20,000 hours."""
REPLACED = (TUBE, "Antenna drive")
OFFERED = {
    ARRAY: {"Level": 3, "Failure rate (FPMH)": 50, "MTTR (h)": 16, "Price": 350, "Repair cost": 6},
    "Gyro compass": {"Qty": 2, "Required": 1},
    "Radar cooling unit": {"Qty": 2, "Required": 1},
}
OFFERED_SPARES = {
    **dict.fromkeys(("CP-75", "VR-2", "DS-27"), 4),
    **dict.fromkeys(("IP-12", "SA-7"), 3),
    **dict.fromkeys(("LP-20", "FC-400", "HF-1K", "DL-16", "RX-4", "CC-3"), 2),
    "NR-9": 1,
}
OFFERED_DELAY_CUT = 0.2

SHEETS = {
    "functions": [
        ("Function", "Needs"),
        ("stay afloat", "Electric plant, Ship services"),
        ("sail", "Propulsion, Navigation, Communications"),
        ("search", "Sensors"),
        ("fight", "Weapons"),
    ],
    "missions": [
        ("Mission", "Hours", "Functions", "Grace"),
        ("transit", 48, "stay afloat, sail", 48),
        ("patrol", 312, "stay afloat, sail, search", 48),
        ("exercise", 72, "all", 48),
        ("transit", 48, "stay afloat, sail", 48),
        ("harbour", 240, "stay afloat", 240),
    ],
    "maintenance": [
        ("Name", "Every", "Hours", "Effect", "Cost", "Min every", "Max every"),
        ("assisted maintenance", 4320, 72, 0.6, 30, 2160, 6480),
        ("docking", 21600, 504, 0.9, 1500, None, None),
    ],
    "settings": [
        ("Setting", "Value"),
        ("name", "Synthetic frigate class"),
        ("ships", SHIPS),
        ("aldt", 24),
        ("aldt_cost", 16000),
        ("crews", 2),
        ("max_crews", 4),
        ("crew_cost", 1400),
        ("shipping", 72),
        ("delivery", "port"),
        ("currency", "kUSD"),
        ("discount_rate", 0.035),
    ],
}


def parts_list() -> list[tuple[object, ...]]:
    """The rows of the parts sheet, with its header."""
    table = pd.read_csv(HERE / "predictions.csv").astype(object)
    return [tuple(table.columns), *table.where(table.notna(), None).itertuples(index=False)]


def offer_sheets() -> dict[str, list[tuple]]:
    """The yard's refit: a radar with no tube or drive, more spares, and a shorter delay."""
    header, *rows = parts_list()
    offered = []
    for cells in rows:
        row = dict(zip(header, cells, strict=True))
        if row["Equipment"] == TUBE:
            row = dict.fromkeys(header) | {"Equipment": ARRAY}
        if row["Spares"] is not None:
            row["Spares"] = OFFERED_SPARES.get(row["Part number"], row["Spares"])
        if row["Equipment"] not in REPLACED:
            offered.append(tuple((row | OFFERED.get(row["Equipment"], {})).values()))
    settings = [*SHEETS["settings"], ("aldt_cut", OFFERED_DELAY_CUT)]
    return {"parts": [header, *offered]} | SHEETS | {"settings": settings}


def true_class(predicted: rb.System) -> rb.System:
    """The class with its true times. A rival make is off by as much as the fitted one."""
    ratios = pd.read_csv(HERE / "true-ratios.csv", index_col="Equipment")
    ratios.loc[ARRAY] = 1e6 / OFFERED[ARRAY]["Failure rate (FPMH)"] / ARRAY_MTBF, 1.3

    def true_unit(unit):
        rate, time = ratios.loc[unit.name]
        changes = {"mtbf": unit.mtbf / rate, "mttr": unit.mttr * time}
        changes |= {"repair": "lognormal", "repair_shape": REPAIR_SCATTER}
        if unit.name == TUBE:
            changes |= {"life": "weibull", "life_shape": TUBE_SHAPE}
        return unit.model_copy(update=changes)

    units, rivals = (tuple(map(true_unit, rows)) for rows in (predicted.units, predicted.rivals))
    return predicted.model_copy(update={"units": units, "rivals": rivals, "aldt": TRUE_DELAY})
