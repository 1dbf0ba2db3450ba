"""Each format-N/ holds what a release stored. Never change it: later releases must open it."""

import json
import shutil

import pytest

import rambayes as rb
from rambayes.report.kinds import KINDS
from rambayes.study.saved import system_toml
from rambayes.system.redesign import with_design


@pytest.fixture
def folder(root, tmp_path):
    return shutil.copytree(root / "tests" / "study" / "format-1", tmp_path / "saved")


def holds(new, old):
    """Whether all of the old is in the new, which may have more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_format_1_results_open_whole(folder, saved_results):
    sections = json.loads((folder / "results.json").read_text())["sections"]
    assert list(saved_results) == list(sections)
    for name, section in sections.items():
        assert holds(json.loads(saved_results[name].model_dump_json()), section["result"]), name


def test_format_1_posteriors_open(folder, saved_results):
    import arviz

    result = saved_results["fit"]
    for data in (result.to_arviz(), result.trace.to_arviz(), arviz.from_netcdf(folder / "fit.nc")):
        assert float(data["posterior"]["reliability"].mean()) == pytest.approx(result.sampled.mean)


def test_format_1_designs_simulate_to_their_stated_availability(saved_results):
    design = saved_results["optimize"]
    again = rb.simulate(design.system, hours=design.hours, replications=20_000, seed=5)
    assert again.availability.mean == pytest.approx(design.availability.mean, abs=0.003)


def test_format_1_optuna_studies_resume(folder, saved_results):
    old = saved_results["optimize"]
    system, storage = rb.read_system(folder / "boat.toml"), folder / "optimize.journal"
    new = rb.optimize(
        system, hours=old.hours, target=old.target, trials=5, replications=20, storage=storage
    )
    assert (new.seed, new.history[:3], len(new.history)) == (old.seed, old.history, 5)


def test_format_1_study_files_still_read(folder):
    from rambayes.study.study_file import read_study

    steps = read_study(folder / "study.toml", None).steps
    assert [step.name for step in steps] == list(rb.load_results(folder))


@pytest.fixture
def second(root, tmp_path):
    return shutil.copytree(root / "tests" / "study" / "format-2", tmp_path / "second")


def test_format_2_results_open_whole(second):
    results = rb.load_results(second)
    for name, section in json.loads((second / "results.json").read_text())["sections"].items():
        assert holds(json.loads(results[name].model_dump_json()), section["result"]), name
        assert str(results[name]).startswith(section["title"])
    assert "log_likelihood" in str(results["life"].to_arviz())
    assert rb.read_system(second / "update-parts.xlsx").fleet.ships == 2


def test_format_2_updates_and_designs_give_the_simulation_that_was_saved(second):
    old = rb.load_results(second)
    options = {"uncertain_from": old["update"], "design": old["optimize"].design, "draws": 20}
    new = rb.simulate(rb.read_system(second / "fleet.toml"), hours=8760, seed=2, **options)
    assert new.uncertainty.inputs == pytest.approx(old["simulate"].uncertainty.inputs)
    assert new.availability.mean == pytest.approx(old["simulate"].availability.mean, abs=0.01)


def test_format_2_optuna_studies_resume(second):
    old, system = rb.load_results(second)["optimize"], rb.read_system(second / "fleet.toml")
    options = {"trials": 4, "replications": 10, "storage": second / "optimize.journal"}
    new = rb.optimize(system, hours=old.hours, target=old.target, **options)
    assert (new.seed, new.history[:3], len(new.history)) == (old.seed, old.history, 4)


def rewrite(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_format_2_study_resumes_though_its_list_is_now_read_otherwise(second):
    """Release 0.2.0 did not fill a rival's empty cells, and knew that system by this digest."""
    rewrite(second / "parts.csv", "300,8,,1,0,1,900,30", "300,8,,,,,,30")
    rewrite(second / "optimize.journal", "cabec31390450750", "1eb40e8d51f16b6c")
    rewrite(second / "fleet.toml", "[2000, 8000]", "[2000, 3000]")  # an edit that it cannot see
    with pytest.warns(rb.InputWarning, match="were given the present make's"):
        old, system = rb.load_results(second)["optimize"], rb.read_system(second / "fleet.toml")
    options = {"trials": 3, "replications": 10, "storage": second / "optimize.journal"}
    new = rb.optimize(system, hours=old.hours, target=old.target, **options)
    assert new.history == old.history
    assert new.system.maintenance[0].every <= 3000
    assert "study-of-another-reading" in [notice.code for notice in new.notices]


def test_a_format_2_study_of_a_list_that_was_edited_is_refused(second):
    rewrite(second / "parts.csv", "300,8", "200,8")
    options = {"target": 0.93, "replications": 10, "storage": second / "optimize.journal"}
    with pytest.raises(rb.InputError, match="has changed: system"):
        rb.optimize(rb.read_system(second / "fleet.toml"), hours=8760, **options)


@pytest.fixture
def third(root, tmp_path):
    return shutil.copytree(root / "tests" / "study" / "format-3", tmp_path / "third")


def fleet_of(folder):
    return rb.read_system(folder / "fleet.toml", options=rb.TableOptions(fill={"mttr": "6 h"}))


def test_every_kind_of_result_has_been_stored(root):
    files = (root / "tests" / "study").glob("format-*/**/results.json")
    sections = [s for file in files for s in json.loads(file.read_bytes())["sections"].values()]
    assert set(KINDS) - {section["kind"] for section in sections} == set()


@pytest.mark.parametrize(("inner", "sampled"), [("", "fit-mttr"), ("own-model", "model")])
def test_format_3_results_open_whole(third, inner, sampled):
    results = rb.load_results(third / inner)
    sections = json.loads((third / inner / "results.json").read_bytes())["sections"]
    for name, section in sections.items():
        assert holds(json.loads(results[name].model_dump_json()), section["result"]), name
        assert section["title"] in str(results[name])
    assert "log_likelihood" in str(results[sampled].to_arviz())


def test_format_3_study_files_still_read(third):
    from rambayes.study.study_file import read_study

    study = read_study(third / "study.toml", None)
    assert [step.name for step in study.steps] == list(rb.load_results(third))
    assert study.decision.options == "choice"


def test_format_3_system_files_mean_what_they_did(third):
    old = rb.load_results(third)
    written = rb.read_system(third / "optimize-system.toml")
    built = with_design(fleet_of(third), old["optimize"].design)
    assert numbers(built.model_dump_json()) == numbers(written.model_dump_json())
    again = rb.simulate(written, hours=4000, replications=2000, seed=5)
    for name in ("availability", "cost"):
        saved = getattr(old["optimize"], name).mean
        assert getattr(again, name).mean == pytest.approx(saved, rel=0.015), name
    delay = rb.read_system(third / "update-parts.xlsx").aldt
    assert delay == pytest.approx(old["update"].delay.mean)


def numbers(text):
    """JSON, without the last digits in which machines differ."""
    return json.loads(text, parse_float=lambda number: f"{float(number):.10g}")


def check_resumed(new, old):
    first, *_, last = new.study.trials
    assert (new.seed, new.history[:-1]) == (old.seed, old.history)
    assert last.distributions == first.distributions
    assert last.constraints.keys() == first.constraints.keys()


def test_format_3_optuna_studies_of_three_requirements_resume(third):
    system, storage = rb.read_system(third / "patrols.toml"), third / "three.journal"
    options = {"hours": 4000, "target": 0.98, "replications": 10, "storage": storage}
    others = {"ready": 2, "ready_target": 0.96, "ready_for": "patrol"}
    others |= {"mission_target": 0.85, "mission_scenario": "short"}
    new = rb.optimize(system, trials=4, **options, **others)
    check_resumed(new, rb.load_results(third)["three"])
    assert len(new.study.trials[0].constraints) == 3
    with pytest.raises(rb.InputError, match="has changed: requirements"):
        rb.optimize(system, **options)


@pytest.mark.slow
def test_format_3_optuna_studies_of_benches_and_rival_assemblies_resume(third):
    options = {"trials": 4, "replications": 10, "storage": third / "optimize.journal"}
    new = rb.optimize(fleet_of(third), hours=4000, target=0.95, **options)
    check_resumed(new, rb.load_results(third)["optimize"])
    assert "benches" in new.study.trials[0].params


def test_format_3_optuna_studies_of_uncertain_inputs_resume(third, monkeypatch):
    monkeypatch.setattr("rambayes.optimisation.caution._LEAST_EVENTS", 3000)
    old, system = rb.load_results(third), rb.read_system(third / "boat.csv")
    options = {"hours": 20_000, "target": 0.96, "buy": ["mtbf"], "replications": 10}
    storage = third / "assured.journal"
    new = rb.optimize(system, trials=3, uncertain_from=old["update"], storage=storage, **options)
    check_resumed(new, old["assured"])


def test_a_posterior_is_saved_and_loaded(tmp_path, saved_results):
    result = saved_results["pool"]
    rb.write_report({"시험": result}, tmp_path)
    loaded = rb.load_results(tmp_path)["시험"]
    assert loaded.model_dump() == result.model_dump()
    assert loaded.trace.posterior.equals(result.trace.posterior)


def test_a_written_system_reads_back_the_same(root, write):
    ship = rb.read_system(root / "models/warship/ship.toml", scenario="peacetime")
    assert rb.read_system(write(system_toml(ship), "copy.toml")) == ship


@pytest.mark.parametrize(
    ("file", "content", "words"),
    [
        ("results.json", '{"format": 2}', "has format 2"),
        ("results.json", '{"format": 1, "sec', "damaged"),
        ("results.json", '{"format": 1, "sections": {"a": {"kind": "os.path"}}}', "kind of result"),
        ("results.json", "[]", "damaged"),
        ("fit.nc", "something else", "not the posterior"),
    ],
)
def test_what_cannot_be_loaded_is_refused(folder, file, content, words):
    (folder / file).write_text(content)
    with pytest.raises(rb.InputError, match=words):
        rb.load_results(folder)


def test_saved_results_feed_later_commands(cli, folder, saved_results, write):
    plan = cli(
        "plan",
        "--reliability",
        0.9,
        "--confidence",
        0.9,
        "--use",
        folder,
        "--prior-from",
        "pool",
        "--json",
    )
    assert plan.json["prior"][0]["a"] == saved_results["pool"].prior[0].a
    assert plan.json["prior"][0]["name"] == "pool"
    assert "poor-fit" in [notice["code"] for notice in plan.json["notices"]]
    table = write("element,value,factor\nOT,1000,survey:Q1\nCM,10,")
    targets = cli("targets", table, "--use", folder, "--json")
    assert targets.json["mtbf"] == pytest.approx(100 * saved_results["survey"].factors["Q1"])
