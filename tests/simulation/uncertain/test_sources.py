"""Earlier results as a system's uncertain inputs, from the command line through to a design."""

import numpy as np
import pandas as pd
import pytest

import rambayes as rb
from rambayes.simulation.uncertain.sources import Source, gather_inputs
from rambayes.uncertainty.focal import focal_ends
from rambayes.uncertainty.quantity import Quantity

PARTS = "name,mtbf,mttr,development_cost\n" + "".join(f"p{i},2000,5,100\n" for i in range(8))
TOTALS = "name,hours,failures,mttr\nsonar,10,1,1\n" + "".join(
    f"p{i},8000,{n},6\n" for i, n in enumerate([5, 9, 7, 12, 8, 6, 10])
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """An update, saved as `field`."""
    folder = tmp_path_factory.mktemp("chain")
    (folder / "parts.csv").write_text(PARTS)
    (folder / "totals.csv").write_text(TOTALS)
    system = rb.read_system(folder / "parts.csv")
    records = rb.read_part_records(folder / "totals.csv", system)
    update = rb.update_system(system, records, draws=500, seed=1)
    rb.write_report({"update": update}, folder / "field")
    return folder


@pytest.fixture(scope="module")
def update(folder):
    return rb.load_results(folder / "field")["update"]


@pytest.fixture(scope="module")
def lives():
    times = 3000 * np.random.default_rng(1).weibull(2.5, 20)
    table = pd.DataFrame({"time (h)": times, "event": 1})
    return rb.fit_life(rb.read_lives(table), distribution="lognormal", draws=200, seed=1)


@pytest.fixture
def _brief(monkeypatch):
    """Short runs, where a small system would get many replications because they are cheap."""
    monkeypatch.setattr("rambayes.optimisation.caution._LEAST_EVENTS", 10_000)
    monkeypatch.setattr("rambayes.simulation.uncertain.analysis._SPARE_EVENTS", 0)


def series_availability(update):
    offered = update.quantities()
    loads = [offered[f"{row}.mttr"].draws / offered[f"{row}.mtbf"].draws for row in update.parts]
    return np.prod(1 / (1 + np.array(loads)), axis=0)


@pytest.mark.usefixtures("_brief")
def test_a_saved_update_is_carried_jointly_to_all_three_roads(cli, folder, update):
    exact = series_availability(update)
    found = cli(
        *("simulate", folder / "parts.csv", "--hours", 500_000, "--target", np.median(exact)),
        *("--use", folder / "field", "--uncertain-from", "field"),
        *("--replications", 100, "--draws", 200, "--seed", 1, "--json"),
    ).json
    spread = found["uncertainty"]
    assert len(spread["inputs"]) == 16
    assert spread["input_sd"] == pytest.approx(exact.std(), rel=0.15)
    assert spread["availability"]["median"] == pytest.approx(np.median(exact), abs=0.002)
    belief, p, plausibility = (spread[r]["mean"] for r in ("belief", "probability", "plausibility"))
    assert belief + 0.2 < p < plausibility - 0.2
    assert next(iter(spread["ranking"]["shares"])) == "p7.mtbf"
    messages = {notice["code"]: notice["message"] for notice in found["notices"]}
    assert messages["unmatched-records"].startswith("From the input 'field'")
    assert "belief-of-update" in messages


def test_the_updated_workbook_is_simulated_as_it_is(folder, update):
    listed = rb.read_system(folder / "field" / "update-parts.xlsx")
    assert [u.mtbf for u in listed.units] == pytest.approx([p.mtbf for p in update.parts.values()])
    assert update.system.units[0].mttr == update.parts["p0"].mttr != 5


def test_an_update_never_overwrites_the_list_that_it_reads(cli, folder):
    field = folder / "field"
    reply = cli("update", field / "update-parts.xlsx", folder / "totals.csv", "--out", field)
    assert (reply.code, "would be overwritten" in reply.err) == (2, True)


@pytest.mark.usefixtures("_brief")
def test_a_design_is_assured_over_the_whole_update(folder, update):
    system = rb.read_system(folder / "parts.csv")
    options = {"hours": 100_000, "target": 0.95, "trials": 2, "replications": 10, "seed": 1}
    result = rb.optimize(system, uncertain_from=update, assurance=0.8, **options)
    offered, loads = update.quantities(), []
    for row, unit in result.design.units.items():
        mtbf = offered[f"{row}.mtbf"].draws * (1 + unit.mtbf_gain)
        loads.append(offered[f"{row}.mttr"].draws / mtbf)
    assert 0.8 <= np.mean(np.prod(1 / (1 + np.array(loads)), axis=0) >= 0.95) < 0.97
    assert "unmatched-records" in [notice.code for notice in result.notices]


def test_a_life_test_takes_over_its_row_but_for_the_mttr(folder, update, lives):
    system = rb.read_system(folder / "parts.csv")
    single = {"p1": rb.fit_mtbf(hours=5000, failures=2, exact=True), "p1.mtbf": 700}
    changed, taken, _ = gather_inputs(system, {"p0": lives} | single, update)
    assert (changed.units[0].life, changed.units[1].life) == ("lognormal", "exponential")
    sources = {name: taken[name].source for name in ("p0.mtbf", "p0.life_shape", "p0.mttr")}
    assert sources == {"p0.mtbf": "life", "p0.life_shape": "life", "p0.mttr": "update"}
    assert taken["p1.mtbf"].value == 700


def test_a_fit_of_repair_times_brings_its_spread_unless_only_the_mean_is_named(build):
    hours = np.random.default_rng(1).lognormal(1, 0.5, 200)
    fit = rb.fit_mttr(hours, exact=True)
    whole = gather_inputs(build({"a": {}}), {"a": fit}, None)
    (unit,) = whole.system.units
    assert unit.repair == "lognormal"
    assert unit.repair_shape == pytest.approx(np.log(hours).std(), rel=0.02)
    assert "repair-from-result" in [notice.code for notice in whole.notices]
    mean_alone = gather_inputs(build({"a": {}}), {"a.mttr": fit.quantity("mttr")}, None)
    assert mean_alone.system.units[0].repair == "exponential"


def test_a_shape_is_refused_for_another_distribution_than_its_own(build, lives):
    system = build({"a": {"life": "weibull", "life_shape": 2}})
    with pytest.raises(rb.InputError, match="lognormal.*weibull"):
        gather_inputs(system, {"a.life_shape": lives.quantity("life_shape")}, None)


def test_the_intervals_of_one_fit_are_taken_at_one_level(lives):
    pair = [lives.quantity("mtbf"), lives.quantity("life_shape")]
    mtbf, shape = (high - low for low, high in focal_ends(pair, 200, np.random.default_rng(1)))
    assert np.all(np.diff(shape[np.argsort(mtbf)]) >= 0)


def test_rows_that_a_result_lacks_are_warned_of(build):
    pool = Source("pumps", {"a.mtbf": Quantity(50), "new.mtbf": Quantity(60)}, None)
    _, taken, notices = gather_inputs(build({"a": {}, "b": {}}), None, [pool])
    assert list(taken) == ["a.mtbf"]
    assert notices[-1].code == "rows-not-offered"


def test_waits_that_are_in_the_mttrs_and_in_the_system_are_warned_of(folder, update):
    system = rb.read_system(folder / "parts.csv")
    elapsed = update.model_copy(update={"repairs_include_waits": True})
    for uncertain in ({}, {"aldt": 10}):
        codes = [notice.code for notice in gather_inputs(system, uncertain, elapsed).notices]
        assert ("waits-counted-twice" in codes) == bool(uncertain)


def test_results_that_do_not_fit_are_refused(build, update, lives):
    system = build({"pump": {}})
    for uncertain, source, message in [
        (None, lives, "does not say which row.*pump"),
        (None, update, "offers no input of this system"),
        ({"pomp": lives}, None, "Did you mean 'pump'"),
        ({"pump": update}, None, "offers no MTBF"),
        ({"pump.mtbf": update.quantity()}, None, "a ratio of failure rates"),
        ({"pump.mtbf": lives.quantity("b10")}, None, "B10"),
    ]:
        with pytest.raises(rb.InputError, match=message):
            gather_inputs(system, uncertain, source)


@pytest.mark.parametrize(("least_if_averaged", "warned"), [(70, True), (100, False)])
@pytest.mark.usefixtures("_brief")
def test_a_design_that_needs_independent_sources_is_warned_of(build, least_if_averaged, warned):
    system = build({"a": {"development_cost": 1000, "max_mtbf_gain": 2}})
    combined, averaged = (rb.Evidence.of([(low, 120, 1)]) for low in (90, least_if_averaged))
    uncertain = {"a.mtbf": Quantity(100, evidence=combined, averaged=averaged)}
    options = {"hours": 50_000, "target": 0.92, "trials": 2, "replications": 10, "seed": 1}
    result = rb.optimize(system, uncertain=uncertain, road="belief", assurance=0.5, **options)
    assert ("needs-independence" in [notice.code for notice in result.notices]) == warned


def test_a_new_row_with_a_life_test_lacks_a_record_only_of_its_repairs(update, lives):
    system = rb.read_system(pd.DataFrame({"name": ["p0", "array"], "mtbf": 2000, "mttr": 5}))
    notices = gather_inputs(system, {"array": lives}, update).notices
    (text,) = [notice.message for notice in notices if notice.code == "no-record"]
    assert "updated: the MTTR of array." in text
