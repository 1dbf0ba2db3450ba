"""The [decision] table, and the verdicts of the page that it asks for."""

import re

import pytest

import rambayes as rb
from rambayes.report.decision.verdicts import headline, verdict_table
from rambayes.report.wording import Words
from rambayes.results import Estimate
from rambayes.simulation.uncertain.analysis import AllAtOnce

SECTION = '[[section]]\nname = "{}"\ncommand = "{}"\nfile = "parts.csv"\nhours = 5000\n{}\n'
TODAY = SECTION.format("today", "simulate", "target = 0.95\nreplications = 100")
DESIGN = SECTION.format("design", "optimize", "target = 0.95\ntrials = 2\nreplications = 10")
AFTER = SECTION.format("after", "simulate", 'target = 0.95\ndesign_from = "design"')
ALL_THREE = 'present = "today"\ndesign = "design"\nchecked = "after"'
CHOICE = SECTION.format("choice", "compare", "target = 0.95")
WITH_OPTIONS = 'present = "today"\noptions = "choice"'


@pytest.fixture
def run(write, tmp_path):
    write("name,mtbf,mttr,need,max_quantity,price\npump,100,10,1,3,50\n", "parts.csv")

    def run(roles, *sections):
        text = f"format = 1\nseed = 1\n[decision]\n{roles}\n" + "".join(sections)
        rb.run_study(write(text, "study.toml"), out=tmp_path / "out")
        return (tmp_path / "out" / "report.html").read_text("utf-8")

    return run


def test_the_page_comes_first_and_says_what_to_buy(run):
    """One pump is up for 10/11 of the time, and one of two for 120/121."""
    page = run(ALL_THREE, TODAY, DESIGN, AFTER).partition('<section class="body">')[0]
    assert "operational availability (Ao) of at least 95%" in page
    assert "stand, the requirement is missed, if the inputs are exact." in page
    assert "below, it is met, if the inputs are exact." in page
    assert "costs 50.0 more than carrying on as now" in page
    assert "<td>More copies</td><td>pump 1 → 2</td>" in page
    assert re.search(r"Warning \d:</strong>|\d in Appendix C", page)  # of the pair's common cause


def test_an_option_may_bring_an_uncertain_row_of_its_own(run, write):
    write("name,mtbf,mttr,price\njet,300,10,90\n", "offer.csv")
    trial = '[[section]]\nname = "trial"\ncommand = "fit-mtbf"\nhours = 900\nfailures = 3\n'
    choice = CHOICE.replace('"parts.csv"', '["parts.csv", "offer.csv"]')
    own = 'uncertain.jet = "trial"\ndraws = 20\nreplications = 20\n'
    page = run(WITH_OPTIONS, trial, "exact = true\n", TODAY, choice, own)
    assert "<td>offer</td>" in page.partition('<section class="body">')[0]


@pytest.mark.parametrize(
    ("roles", "sections", "cause"),
    [
        ('present = "todya"', [TODAY], "no section 'todya'. Did you mean"),
        ('present = "design"', [DESIGN], "present must name one section that runs simulate"),
        ('present = "today"', [TODAY.replace("target = 0.95", "")], "needs a requirement"),
        ('present = "today"\nchecked = "after"', [TODAY, DESIGN, AFTER], "need a design"),
        (ALL_THREE, [TODAY, DESIGN, TODAY.replace("today", "after")], "needs design_from"),
        (ALL_THREE, [TODAY, DESIGN.replace("0.95", "0.9"), AFTER], "differ in their target"),
        (ALL_THREE, [TODAY, DESIGN, AFTER.replace("5000", "50")], "differ in their hours"),
        (ALL_THREE, [TODAY, DESIGN + 'read.sheet = "B"\n', AFTER], "differ in their sheet"),
        (WITH_OPTIONS, [TODAY, CHOICE.replace('"parts.csv"', '["b.csv", "parts.csv"]')], "file"),
        (WITH_OPTIONS, [TODAY + 'uncertain.pump = "a"\n', CHOICE], "differ in their uncertain"),
        ('present = "after"', [DESIGN, AFTER], "takes no design_from"),
        (ALL_THREE + '\ncautious = "design"', [TODAY, DESIGN, AFTER], "needs road"),
    ],
)
def test_sections_that_cannot_share_a_page_are_refused(run, roles, sections, cause):
    with pytest.raises(rb.InputError, match=cause):
        run(roles, *sections)


@pytest.fixture(scope="module")
def supported():
    """Gives a result with any probability, belief and plausibility."""
    system = rb.System(units=[{"name": "pump", "mtbf": 100, "mttr": 10}])
    options = {"hours": 1000, "replications": 20, "draws": 20, "target": 0.9, "seed": 1}
    result = rb.simulate(system, uncertain={"pump.mtbf": [90.0, 100, 110] * 40}, **options)

    def supported(*shares):
        roads = zip(("probability", "belief", "plausibility"), shares, strict=True)
        changes = {road: Estimate(mean=v, low=v - 0.01, high=v + 0.01) for road, v in roads}
        spread = result.uncertainty.model_copy(update=changes | {"has_evidence": True})
        return result.model_copy(update={"uncertainty": spread})

    return supported


@pytest.mark.parametrize(
    ("supports", "verdict"),
    [
        ((0.97, 0.93, 0.99), "met under both analyses"),
        ((0.97, 0.60, 0.99), "met under the Bayesian analysis only"),
        ((0.85, 0.60, 0.99), "shown by neither analysis"),
        ((0.05, 0.02, 0.50), "missed on probability only"),
        ((0.05, 0.02, 0.08), "missed under both analyses"),
    ],
)
def test_a_verdict_claims_no_more_than_its_support(supported, supports, verdict):
    result, t = supported(*supports), Words("en")
    assert headline(result, None, 0.9, t) == f"As things stand, the requirement is {verdict}."
    assert verdict_table({"now": result}, 0.9, t).rows[0][-4:] == [*supports, verdict]


def test_a_verdict_that_noise_could_turn_says_so(supported):
    said = headline(supported(0.905, 0.5, 0.99), None, 0.9, Words("en"))
    assert "shown by neither" in said
    assert "more draws could change this" in said


def test_the_headline_says_when_all_at_once_stands_lower_than_each_part(supported):
    def said(joint):
        support = Estimate(mean=joint, low=joint - 0.01, high=joint + 0.01)
        together = AllAtOnce(probability=support, belief=None, plausibility=None)
        result = supported(0.97, 0.6, 0.99).model_copy(update={"all_at_once": together})
        return headline(result, None, 0.9, Words("en"))

    assert said(0.85).endswith("All at once, it is not shown.")
    assert "at once" not in said(0.95)


def test_a_support_is_a_whole_percent_that_claims_no_more_than_its_draws(supported):
    def shown(*supports):
        return verdict_table({"now": supported(*supports)}, 0.9, Words("en")).texts()[0][-4:-1]

    assert shown(1, 1, 1) == ["99%", "99%", "100%"]
    assert shown(0.897, 0, 0.914) == ["89%", "0%", "91%"]


def test_a_claim_has_one_figure_on_the_board_page_and_in_its_section(write, tmp_path, monkeypatch):
    monkeypatch.setattr("rambayes.optimisation.caution._LEAST_EVENTS", 10_000)
    monkeypatch.setattr("rambayes.simulation.uncertain.analysis._SPARE_EVENTS", 0)
    write("name,mtbf,mttr,development_cost,max_mtbf_gain\npump,100,10,1000,3\n", "parts.csv")
    doubt = 'target = 0.93\nuncertain = { pump = "test" }\nreplications = 10\n'
    sections = [
        '[[section]]\nname = "test"\ncommand = "fit-mtbf"\n',
        "hours = 2000\nfailures = 20\nexact = true\n",
        SECTION.format("today", "simulate", doubt + "draws = 20"),
        SECTION.format("design", "optimize", doubt + "trials = 2"),
        SECTION.format("after", "simulate", doubt + 'draws = 20\ndesign_from = "design"'),
        '[[section]]\nname = "choice"\ncommand = "compare"\nfile = "parts.csv"\nhours = 5000\n',
        doubt + 'draws = 20\ndesign_from = "design"\npenalty = 9000\ntest = { pump = 500 }\n',
    ]
    study = f'seed = 1\n[decision]\n{ALL_THREE}\noptions = "choice"\n' + "".join(sections)
    proved = rb.run_study(write(study, "study.toml"), out=tmp_path)["design"].caution.support.mean
    board, _, body = (tmp_path / "report.html").read_text("utf-8").partition('class="body"')
    assert f'<td class="n">{proved:.0%}</td>' in board.partition("With the design</td>")[2]
    assert f"probability {proved:.0%}," in body.partition('id="section-4"')[2]
    assert "With the design below, it is met under" in board
    assert "the cheapest that was found with probability 90% for: Ao 93%." in board
    assert "If a miss costs 9,000, both analyses choose design." in board
    assert "500 more hours on pump" in board
    cells = r'<td class="n">([^<]*)</td>' * 4
    ao, cost, *supports = re.search("<td>design</td>" + cells, board).groups()
    assert f"{cost} in all" in board
    assert supports[0] == f"{proved:.0%}"
    assert ao == re.search("With the design</td><td>Ao</td>" + cells, board)[2]
    assert f'>{supports[0]}</td><td class="n">{supports[1]}<' in body.partition("A.5.")[2]
