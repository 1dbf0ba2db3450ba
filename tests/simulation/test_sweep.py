import pytest

from rambayes.errors import InputError
from rambayes.simulation.analysis import simulate
from rambayes.simulation.sweep import sweep


def test_the_papers_48_cells_match_the_formula(build, on_target):
    result = sweep(build({"a": {}}, aldt=20), hours=200_000, replications=20, seed=1)
    keys = [(cell.aldt_cut, cell.mtbf_gain, cell.mttr_cut) for cell in result.cells]
    assert keys == sorted(set(keys))
    assert len(keys) == 48
    for (z, x, y), cell in zip(keys, result.cells, strict=True):
        up = 100 * (1 + x)
        assert on_target(cell.availability, up / (up + 10 * (1 - y) + 20 * (1 - z)))


def test_the_unchanged_cell_is_the_simulation(warship):
    options = {"hours": 5000, "replications": 10, "seed": 4}
    (cell,) = sweep(warship, mtbf_gains=[0], mttr_cuts=[0], aldt_cuts=[0, 0], **options).cells
    assert cell.availability == simulate(warship, **options).availability


def test_shares_come_on_top_of_a_design(build, fixed):
    system = build({"a": fixed(100, 40, mtbf_gain=0.5, mttr_cut=0.5)}, aldt=30)
    (cell,) = sweep(system, hours=3100, mtbf_gains=[1], mttr_cuts=[0.5], aldt_cuts=[1]).cells
    assert cell.availability.mean == pytest.approx(300 / 310)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mttr_cuts": [20]}, "A cut must be from 0 to 1, but is 20"),
        ({"aldt_cuts": [float("nan")]}, "A cut must be from 0 to 1"),
        ({"mtbf_gains": [-0.1]}, "An MTBF gain must be"),
        ({"mtbf_gains": []}, "The number of cells"),
        ({"replications": 0}, "replications must be"),
        ({"target": 85}, "write 0.85"),
    ],
)
def test_bad_options_are_refused(build, options, message):
    with pytest.raises(InputError, match=message):
        sweep(build({"a": {}}), hours=100, **options)


def test_a_sweep_that_sees_no_outage_says_so(build):
    result = sweep(build({"a": {"mtbf": 1e9}}), hours=100, aldt_cuts=[0], mttr_cuts=[0], seed=1)
    assert [(n.code, n.level) for n in result.notices] == [("few-failures", "warning")]
