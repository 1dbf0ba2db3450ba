import pytest
from scipy import stats

import rambayes as rb

RUN = {"hours": 400_000, "replications": 100, "seed": 1}
SONAR = {"mtbf": 2500, "mttr": 180, "price": 400}


def words(result):
    return " ".join(str(result).split())


@pytest.fixture
def options(build):
    return {
        "one": build({"sonar": SONAR}),
        "two": build({"sonar": SONAR | {"quantity": 2, "need": 1}}),
    }


@pytest.fixture
def trial():
    return rb.fit_mtbf(hours=2500, failures=1, exact=True)


def test_the_losses_follow_the_closed_form_and_the_choices_part(options, trial):
    """One sonar has an Ao of M / (M + 180), which is 88% at 1,320 hours."""
    asked = {"target": 0.88, "penalty": 1100, "test": {"sonar": 4000}, "draws": 600}
    result = rb.compare(options, uncertain={"sonar": trial}, **asked, **RUN)
    loss = result.options["one"].loss
    support = stats.gamma.cdf(2500 / 1320, [1.5, 1, 2])
    assert [loss.expected, loss.low, loss.high] == pytest.approx(1500 - 1100 * support, abs=20)
    assert (result.choice.bayesian, result.choice.cautious) == ("one", "two")
    assert "disagree" in words(result)
    assert "thin record of the MTBF of sonar" in words(result)
    assert 0 < result.tests["sonar"].value < result.perfect_information
    assert "Test first if the test costs less than it is worth." in words(result)
    assert result.assessments == result.options["one"].assessments
    assert rb.ComparisonResult.model_validate_json(result.model_dump_json()) == result


def test_paired_differences_show_a_gain_that_the_options_own_intervals_hide(build):
    rows = {f"p{i}": {"mtbf": 3000, "mttr": 40, "price": 10} for i in range(10)}
    quicker = rows | {"p0": {"mtbf": 3000, "mttr": 39, "price": 12}}
    result = rb.compare({"a": build(rows), "b": build(quicker)}, **RUN | {"hours": 80_000})
    b, exact = result.options["b"], (3000 / 3040) ** 9 * (3000 / 3039 - 3000 / 3040)
    assert 0 < b.difference.low < exact * 1.15
    assert b.difference.mean == pytest.approx(exact, rel=0.5)
    assert b.availability.low < result.options["a"].availability.mean
    assert b.cost_of_a_point == pytest.approx(2 / (100 * b.difference.mean))
    assert {(d.row, d.field) for d in result.differences} == {("p0", "mttr"), ("p0", "price")}
    assert "Between a and b, these differ: p0." in words(result)


def test_the_paired_difference_is_of_the_very_replications_that_are_reported(options):
    result = rb.compare(options, hours=20_000, precision=0.01, seed=1)
    same = rb.compare(options, hours=20_000, replications=result.replications, seed=1).options
    gap = same["two"].availability.mean - same["one"].availability.mean
    assert result.options["two"].difference.mean == pytest.approx(gap, rel=1e-12)


def test_each_option_has_the_measures_that_simulate_gives(build):
    missions = [{"name": "patrol", "hours": 100, "functions": ["all"]}]
    whole = {"missions": missions, "functions": {"all": ["a"]}}
    ships = {n: build({"a": SONAR | {"mtbf": m}}, **whole) for n, m in enumerate((5e3, 9e3))}
    asked = {"hours": 9000, "ready_for": "patrol", "mission_target": 0.9, "seed": 1}
    option = rb.compare({"x": ships[0], "y": ships[1]}, **asked).options["y"]
    alone = rb.simulate(ships[1], **asked)
    for key in ("readiness", "mission_success", "fleet", "cost_by_year"):
        assert getattr(option, key) == getattr(alone, key) is not None


@pytest.mark.parametrize(("penalty", "close"), [(1400, ("one", "two")), (5000, ())])
def test_a_choice_that_the_draws_cannot_make_says_so(options, trial, penalty, close):
    """One sonar misses with a probability of 0.285, so it costs as much as two at 1,400."""
    asked = {"target": 0.88, "penalty": penalty, "draws": 200}
    result = rb.compare(options, uncertain={"sonar": trial}, **asked, **RUN)
    assert result.choice.too_close == close
    assert ("cannot tell these apart" in words(result)) == bool(close)


def test_noise_in_a_cost_rules_nothing_out(build):
    twins = {name: build({name: SONAR | {"repair_cost": 1}}) for name in ("a", "b")}
    choice = rb.compare(twins, target=0.5, penalty=100, **RUN).choice
    assert (choice.too_close, choice.ruled_out) == (("a", "b"), ())


def test_the_thin_record_is_that_of_the_requirement_in_doubt(build, trial):
    """The pump spreads Ao most, in harbour too, but only the sonar can end an operation."""
    missions = [
        {"name": "patrol", "hours": 200, "functions": ["search"]},
        {"name": "harbour", "hours": 2000, "functions": ["float"], "grace": 2000},
    ]
    whole = {"missions": missions, "functions": {"search": ["sonar"], "float": ["pump"]}}
    options = {
        name: build({"sonar": SONAR | copies, "pump": SONAR}, **whole)
        for name, copies in (("one", {}), ("two", {"quantity": 2, "need": 1}))
    }
    uncertain = {"sonar": trial, "pump": rb.fit_mtbf(hours=2000, failures=1, exact=True)}
    asked = {"hours": 44_000, "replications": 50, "draws": 200, "seed": 1}
    result = rb.compare(options, uncertain=uncertain, mission_target=0.86, penalty=1100, **asked)
    assert result.choice.thin_records == ("sonar.mtbf",)


def test_without_a_penalty_each_option_has_its_range(options):
    result = rb.compare(options, target=0.97, **RUN)
    assert result.choice is None
    assert "the best option is one up to 400, and two above that" in words(result)


def test_options_with_other_inputs_still_share_their_draws(build, trial):
    """An input that only one option has must not shift the draws of those that both have."""
    light = {"mtbf": 1e6, "mttr": 1e-3}
    options = {"a": build({"sonar": SONAR}), "b": build({"sonar": SONAR, "lamp": light})}
    uncertain = {"lamp": rb.fit_mtbf(hours=1e7, failures=9, exact=True), "sonar": trial}
    result = rb.compare(options, uncertain=uncertain, target=0.88, penalty=1000, **RUN)
    assert result.perfect_information < 15  # independent draws would give about 200
    assert [(d.row, d.values) for d in result.differences] == [("lamp", {"a": None, "b": 1})]


def test_an_input_is_not_put_on_a_rival_part(build, trial):
    options = {"old": build({"sonar": SONAR}), "new": build({"sonar": SONAR | {"mtbf": 9000}})}
    result = rb.compare(options, uncertain={"sonar": trial}, draws=20, **RUN)
    assert result.options["new"].spread is None
    assert "another-part" in [notice.code for notice in result.notices]
    both = {"sonar": trial, "new:sonar": rb.fit_mtbf(hours=9000, failures=1, exact=True)}
    with pytest.raises(rb.InputError, match="which sonar.*old:sonar, new:sonar"):
        rb.compare(options, uncertain=both, target=0.9, penalty=1, test={"sonar": 10}, **RUN)


def test_unlike_options_are_refused_or_the_difference_is_stated(build):
    one, fleet = build({"a": {}}, currency="천원"), build({"a": {}}, fleet={"ships": 2})
    stated = " ".join(n.message for n in rb.compare({"x": one, "y": fleet}, hours=100).notices)
    assert "number of ships (x: 1, y: 2)" in stated
    assert "currency (x: 천원, y: (none))" in stated
    with pytest.raises(rb.InputError, match="different currencies"):
        rb.compare({"x": one, "y": build({"a": {}}, currency="USD")}, hours=100)


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"penalty": 5}, "missing a requirement"),
        ({"target": 0.9, "test": {"sonar": 10}}, "needs penalty"),
        ({"target": 0.9, "penalty": 5, "test": {"sonar": 10}}, "is an uncertain input"),
    ],
)
def test_what_cannot_be_weighed_is_refused(options, asked, cause):
    with pytest.raises(rb.InputError, match=cause):
        rb.compare(options, **asked, **RUN)


def test_a_study_compares_a_file_with_its_design(write):
    write("name,mtbf,mttr,need,max_quantity,price\npump,100,10,1,3,50\n", "now.csv")
    common = 'target = 0.95\nfile = "now.csv"\nreplications = 10\n'
    study = (
        f'[[section]]\nname = "best"\ncommand = "optimize"\nhours = 4000\ntrials = 2\n{common}'
        f'[[section]]\ncommand = "compare"\nhours = 5000\ndesign_from = "best"\n{common}'
        "penalty = 80"
    )
    result = rb.run_study(write(study, "study.toml"), seed=1)["compare"]
    assert (list(result.options), result.choice.bayesian) == (["now", "best"], "best")
    assert "was found for 4,000 hours" in " ".join(notice.message for notice in result.notices)
