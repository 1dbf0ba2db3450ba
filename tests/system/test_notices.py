import pytest

from rambayes.simulation.analysis import simulate
from rambayes.simulation.sweep import sweep

DEPOT = {"depot": {"delivery": "anywhere"}}
AT_SEA = {"missions": [{"name": "trip", "hours": 50, "functions": ["run"]}]}
PAIR = {"quantity": 2, "need": 1}
STOCKED = {"discard_share": 1, "spares": 1, "depot_spares": 1, "turnaround": 10}


def notices(result):
    return {n.code: (n.level, n.message) for n in result.notices if not n.code.startswith("few-")}


@pytest.mark.parametrize(
    ("unit", "keys", "code", "level"),
    [
        (PAIR, {}, "no-common-cause", "warning"),
        (PAIR | {"common_cause": 0}, {}, "common-cause-of-zero", "note"),
        ({"common_cause": 0.1}, {}, "common-cause-of-one", "warning"),
        ({"need": 0}, {}, "not-needed", "note"),
        ({"spares": 2}, AT_SEA, "stock-never-used", "warning"),
        ({"discard_share": 1, "turnaround": 10}, {}, "turnaround-not-used", "warning"),
        (STOCKED | {"spares": None}, DEPOT, "stock-has-no-limit", "warning"),
        ({"discard_share": 1, "price": 5}, {}, "not-priced", "warning"),
    ],
)
def test_a_notice_names_the_row(build, unit, keys, code, level):
    found = notices(simulate(build({"pump": unit}, **keys), hours=10, replications=1))
    assert list(found) == [code]
    assert found[code][0] == level
    assert "pump" in found[code][1]


def test_a_lead_time_is_idle_at_a_depot_that_never_lacks_the_part(build):
    scrapped = {"discard_share": 1, "spares": 1, "condemned": 1, "lead_time": 900, "price": 0}
    system = build({"pump": STOCKED, "filter": scrapped}, **DEPOT)
    found = notices(simulate(system, hours=10, replications=1))
    assert list(found) == ["lead-time-not-used"]
    assert "of filter does" in found["lead-time-not-used"][1]


@pytest.mark.parametrize(
    ("unit", "keys", "codes"),
    [
        (PAIR | {"common_cause": 0.1}, {}, []),
        ({"quantity": 2}, {}, []),
        ({"common_cause": 0.1, "max_quantity": 2}, {}, []),
        (STOCKED | {"price": 5, "weight": 3}, DEPOT | {"stowage": {"weight": 3}}, []),
        (STOCKED | {"weight": 4}, DEPOT | {"stowage": {"weight": 3}}, ["over-stowage"]),
        ({"discard_share": 1, "spares": 1}, DEPOT, ["depot-never-short"]),
    ],
)
def test_only_these_notices_are_given(build, unit, keys, codes):
    assert list(notices(simulate(build({"pump": unit}, **keys), hours=10, replications=1))) == codes


def test_a_sweep_has_them_too(build):
    one_cell = {"mtbf_gains": [0], "mttr_cuts": [0], "aldt_cuts": [0]}
    assert "no-common-cause" in notices(sweep(build({"pump": PAIR}), hours=10, **one_cell))
