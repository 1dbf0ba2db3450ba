"""Every field of a system, classified by the feature of the simulator that it switches on.

A formula or a short cut lists the features that it allows for, and declines a system unless
`features_of(system)` lies within them. So a new rule is declined until someone allows for it.
"""

from collections.abc import Iterator

from rambayes.results import Record
from rambayes.system.description import System

_ROW = "name option quantity need parent price max_quantity"

BASIC = {
    "": "name units assemblies groups functions mission_functions scenario scenarios rivals delays "
    "rival_assemblies "
    "fleet stowage aldt_cost aldt_cut max_aldt_cut crew_cost max_crews discount_rate currency",
    "units": f"{_ROW} subsystem part mtbf mttr duty discard_share weight volume labels "
    "mtbf_gain mttr_cut max_mtbf_gain max_mttr_cut development_cost investment_cost repair_cost",
    "assemblies": _ROW,
    "groups": "need of",
    "fleet": "ships",
    "depot": "bench_cost max_benches",
    "stowage": "weight volume",
}
"""What every method must allow for: the structure, the mean times, labels, costs and limits."""

FEATURES = {
    "missions": {"": "missions", "missions": "name hours functions grace"},
    "maintenance": {"": "maintenance", "maintenance": "name every hours effect cost every_range"},
    "stop while down": {"": "while_down"},
    "distributions": {"units": "life life_shape repair repair_shape repair_effect"},
    "standby": {"units": "standby", "assemblies": "standby", "groups": "standby"},
    "common cause": {"units": "common_cause"},
    "delay": {"": "aldt"},
    "crews": {"": "crews"},
    "repair in port": {"units": "at_sea"},
    "stock on board": {"units": "spares"},
    "depot": {"": "depot", "depot": "shipping delivery", "units": "depot_spares turnaround"},
    "benches": {"depot": "benches"},
    "random turnaround": {"depot": "repair"},
    "repair on board": {"units": "local_share local_turnaround"},
    "condemnation": {"units": "condemned lead_time"},
    "dormancy": {"units": "dormancy"},
    "hidden failures": {"units": "hidden"},
    "tests": {"units": "test_every"},
}
"""The fields of each, by the field of `System` that holds them. The system's own are under ""."""

FEATURE_OF = {
    (holder, field): feature
    for feature, holders in (FEATURES | {"basic": BASIC}).items()
    for holder, fields in holders.items()
    for field in fields.split()
}
NOT_ENTERED = ("scenarios", "rivals", "rival_assemblies", "delays")
"""What these hold counts only once it is in force, or fitted, or named by `aldt`."""
_OFF_AT_ZERO = ("dormancy", "local_share", "condemned")


def features_of(system: System) -> set[str]:
    """The features in use in the scenario in force. A field with none goes by its own name."""
    fields = set(_fields_in_use(system.in_force()))
    return {FEATURE_OF.get(field, field[1]) for field in fields} - {"basic"}


def _fields_in_use(record: Record, holder: str = "") -> Iterator[tuple[str, str]]:
    """Those that differ from their defaults, in a record and in the records that it holds."""
    fields = type(record).model_fields
    for name in record.model_fields_set.difference(NOT_ENTERED):
        value = getattr(record, name)
        if value not in (fields[name].default, {}) and (value or name not in _OFF_AT_ZERO):
            yield holder, name
        held = value.values() if isinstance(value, dict) else value
        for inner in held if isinstance(value, dict | tuple) else [value]:
            if isinstance(inner, Record):
                yield from _fields_in_use(inner, name)
