"""Rival makes that are whole assemblies."""

import pytest

import rambayes as rb
from rambayes.study.saved import system_toml
from rambayes.study.system_workbook import system_workbook

BY_PARENT = """name,parent,option,mtbf,mttr,price,max_quantity
radar,,old,,,,
transmitter,radar,,200,20,30,
aerial,radar,,500,20,10,
pump,,,1000,20,5,2
radar,,new,,,,
transmitter,radar,new,400,20,25,3
array,radar,new,4000,20,40,
radar,,gold,10000,20,500,
"""
BY_LEVEL = """level,name,option,mtbf,mttr,price,max_quantity
1,radar,old,,,,
2,transmitter,,200,20,30,
2,aerial,,500,20,10,
1,radar,new,,,,
2,transmitter,,400,20,25,3
2,array,,4000,20,40,
1,radar,gold,10000,20,500,
1,pump,,1000,20,5,2
"""
QUICK = {"hours": 1e5, "trials": 2, "replications": 10, "seed": 1}


@pytest.fixture(params=[BY_PARENT, BY_LEVEL], ids=["by parent", "by level"])
def system(request, write):
    return rb.read_system(write(request.param, "parts.csv"))


def test_each_make_keeps_its_own_rows_through_every_kind_of_file(system, write, tmp_path):
    assert [unit.name for unit in system.units] == ["transmitter", "aerial", "pump"]
    makes = {make.option: [unit.mtbf for unit in make.units] for make in system.rival_assemblies}
    assert makes == {"new": [400, 4000], "gold": [10_000]}
    (tmp_path / "again.xlsx").write_bytes(system_workbook(system))
    for path in (write(system_toml(system), "again.toml"), tmp_path / "again.xlsx"):
        assert rb.read_system(path).rival_assemblies == system.rival_assemblies


def test_a_make_is_weighed_with_the_design_that_suits_it(write):
    """The old radar cannot reach 0.96. The new one can, with a second transmitter."""
    system = rb.read_system(write(BY_PARENT, "parts.csv"))
    result = rb.optimize(system, target=0.96, **QUICK)
    assert (result.design.options, result.cost.mean) == ({"radar": "new"}, 2 * 25 + 40 + 5)
    assert result.start.cost.mean == 45
    assert "radar changes its make, from old to new." in str(result)
    again = rb.simulate(system, design=result.design, hours=10, replications=1)
    assert again.exact_availability == pytest.approx((1 - 21**-2) * 200 / 201 * 50 / 51)
    with pytest.raises(rb.InputError, match="describes one make of radar"):
        rb.optimize(system, target=0.96, uncertain={"aerial.mtbf": [400.0, 600.0]}, **QUICK)
