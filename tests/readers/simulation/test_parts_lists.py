import pandas as pd
import pytest

import rambayes as rb
from rambayes.readers.ledger import Ledger, recording
from rambayes.readers.simulation.rates import hours_in_rate
from rambayes.study.saved import system_toml

TREES = {
    "parent": ["", "train", "train", "cooling", "cooling", ""],
    "Indenture level": ["1", "2", "2", "3", "3", "1"],
    "WBS": ["1.0", "1.1", "1.2", "1.2.1", "1.2.10", "2.0"],
    "상위품목": ["-", "train", "train", "cooling", "cooling", "-"],
}
ROWS = [
    "train,2,1,-,-",
    "diesel,,,800,40",
    "cooling,3,2,,",
    "pump,,,400,25",
    "valve,2,all,3000,10",
    "shaft,,,9000,70",
]
PARTS = [["name", "mtbf", "mttr"], ["engine", 100, 5], ["left", 50, 1], ["right", 50, 1]]


@pytest.mark.parametrize(
    "header",
    [
        "Equipment,Qty,Required,Failure rate (FPMH),MTTR (h),Duty cycle",
        "장비명,수량,필요수량,고장률(백만시간당),평균수리시간,운용률",
        "part,quantity,need,FPMH,mttr,duty",
        "component,count,must work,λ (×10⁻⁶/h),mttr,utilisation",
    ],
)
def test_a_list_in_the_users_own_words(read, header):
    system, notices = read(f"{header}\nMain engine,2,1,2500,60,80%")
    (unit,) = system.units
    assert (unit.name, unit.part_name) == ("Main engine", "Main engine")
    assert (unit.quantity, unit.need, unit.mtbf, unit.mttr, unit.duty) == (2, 1, 400, 60, 0.8)
    assert list(notices) == ["understood"]
    assert "2 units in 1 row, always in use" in notices["understood"]


@pytest.mark.parametrize(
    ("header", "hours"),
    [
        *((h, 1e6) for h in ("rate_fpmh", "Failures per million hours", "rate (/10^6 h)")),
        *((h, 1e6) for h in ("rate [1e-6/hr]", "고장률(회/100만시간)", "rate (per 1,000,000 h)")),
        *((h, 1e9) for h in ("Failure rate (FIT)", "FITs", "rate (per 10^9 hours)")),
        *((h, 1) for h in ("rate (1/h)", "rate per hour", "lambda (h^-1)", "고장률(시간당)")),
        *((h, 8760) for h in ("rate (/yr)", "failures per year", "고장률(회/년)", "rate (annual)")),
        ("rate (per 1000 h)", 1000),
        *((h, None) for h in ("rate", "rate (h)", "rate (x10^-6)", "rate (per km)", "rate (%/yr)")),
    ],
)
def test_a_rates_unit(header, hours):
    assert hours_in_rate(header) == hours


def test_a_rates_unit_can_be_given_apart(read):
    system, _ = read("name,Prediction,mttr\npump,500,4", columns={"Prediction": "rate (FIT)"})
    assert system.units[0].mtbf == 2e6


def test_rates_and_mtbfs_may_mix_and_agree_within_rounding(read):
    system, _ = read("name,mtbf,rate (FPMH),mttr\na,3000000,0.3,1\nb,,4,1\nc,70,,1\nd,,0,1")
    assert [unit.mtbf for unit in system.units] == [3e6, 250_000, 70, 1e15]


def test_a_rate_with_no_unit_beside_full_mtbfs_is_set_aside(read):
    system, notices = read("name,mtbf,failure rate,mttr\npump,400,25,4")
    assert system.units[0].mtbf == 400
    assert "has no unit" in notices["values-not-read"]


@pytest.mark.parametrize("column", TREES)
def test_a_tree_in_each_of_its_forms(read, column):
    rows = [f"{row},{cell}" for row, cell in zip(ROWS, TREES[column], strict=True)]
    system, _ = read("\n".join([f"name,quantity,need,mtbf,mttr,{column}", *rows]))
    assert [(a.name, a.parent, a.quantity, a.need) for a in system.assemblies] == [
        ("train", "", 2, 1),
        ("cooling", "train", 3, 2),
    ]
    assert [(u.name, u.parent, u.subsystem) for u in system.units] == [
        ("diesel", "train", "train"),
        ("pump", "cooling", "train/cooling"),
        ("valve", "cooling", "train/cooling"),
        ("shaft", "", ""),
    ]


def test_a_parent_may_be_given_by_its_id(read):
    system, _ = read("ID,Parent ID,name,mtbf,mttr\nA7,,plant,,\nB2,A7,pump,10,1")
    assert system.units[0].parent == "plant"


def test_codes_and_levels_that_are_only_labels_make_no_tree(read):
    system, _ = read("name,code,level,mtbf,mttr\na,P-1,depot,10,1\nb,P-2,ship,10,1")
    assert (len(system.units), system.assemblies) == (2, ())


def test_rows_take_from_their_assemblies_and_tell_their_namesakes_apart(read):
    system, _ = read(
        "level,name,mtbf,mttr,duty,common_cause,price\n0,ship,,,,,900\n1,fan,,8,50%,0.1,30\n"
        "2,bearing,100,,,,\n1,pump,,,,,70\n2,bearing,200,2,0.2,,5"
    )
    assert [(u.name, u.subsystem, u.mttr, u.duty, u.common_cause) for u in system.units] == [
        ("fan/bearing", "fan", 8, 0.5, 0.1),
        ("pump/bearing", "pump", 2, 0.2, None),
    ]
    assert [assembly.price for assembly in system.assemblies] == [None, 30, None]


@pytest.mark.parametrize(("rate", "differs"), [(70, False), (200, True), (20, True)])
def test_a_rolled_up_rate_is_never_counted(read, rate, differs):
    system, notices = read(
        f"level,name,qty,rate (FPMH),mttr\n1,unit,,{rate},\n2,a,2,10,1\n2,b,,50,1"
    )
    assert [unit.name for unit in system.units] == ["a", "b"]
    assert ("rolled-up" in notices, "roll-up-differs" in notices) == (True, differs)


def test_an_assemblys_spares_are_not_dropped_in_silence(read):
    _, notices = read("level,name,mtbf,mttr,spares\n1,radar,,,2\n2,card,10,1,")
    assert "spares was not read for radar" in notices["values-not-read"]


def test_a_list_with_makes_is_saved_and_read_back(read, write):
    system, _ = read(
        "name,parent,option,quantity,need,mtbf,mttr,price,part\nplant,,,2,1,,,,\n"
        "pump,plant,A,3,2,10,1,5,P1\npump,,B,,,20,1,9,P2"
    )
    ((present,), (rival,)) = system.units, system.rivals
    assert (present.option, rival.option, rival.parent, rival.quantity) == ("A", "B", "plant", 3)
    assert rb.read_system(write(system_toml(system), "saved.toml")) == system


def test_a_dataframe_is_a_system():
    frame = pd.DataFrame({"name": ["pump"], "mtbf": [10], "mttr": [1], "qty": [2]})
    assert rb.read_system(frame).units[0].quantity == 2


@pytest.mark.parametrize(
    ("text", "row", "words"),
    [
        ("name,parent,mtbf,mttr\na,b,,\nb,a,,\nc,a,1,1", 2, "loop of parents: a -> b -> a"),
        ("name,parent,mtbf,mttr\na,a,1,1", 2, "loop of parents: a -> a"),
        ("name,parent,mtbf,mttr\ntrain,,,\npump,trian,1,1", 3, "Did you mean 'train'?"),
        ("name,quantity,need,mtbf,mttr\nchiller,2,3,900,4", 2, "quantity, 2, but is 3"),
        ("name,need,mtbf,mttr\nchiller,some,900,4", 2, "neither a whole number nor 'all'"),
        ("name,quantity,mtbf,mttr\nchiller,0,900,4", 2, "quantity must be from 1"),
        ("name,failure rate,mttr\npump,25,4", 2, "has no unit. Put FPMH"),
        ("name,mtbf,rate (FPMH),mttr\npump,4000,25,4", 2, "an MTBF of 40,000 hours, but"),
        ("name,mtbf,mttr\npump,1,1\npump,2,2", 3, "already the name in row 2"),
        ("name,parent,mtbf,mttr\npump,,,1", 2, "no row has this one as its parent"),
        ("level,name,mtbf,mttr\n1,a,,\n3,b,1,1", 3, "no row of level 2"),
        ("code,name,mtbf,mttr\n1,a,,\n1.1,b,1,1\n1.2.1,c,1,1", 4, "no row has the code 1.2"),
        ("code,name,mtbf,mttr\n1,a,,\n1.1,b,1,1\n1.1,c,1,1", 4, "turns 1.10 into 1.1"),
        ("name,mtbf,mttr,duty\npump,1,1,80", 2, "duty must be above 0 and at most 1"),
        ("name,mtbf,mttr,life,common_cause\npump,1,1,fixed,0.1", 2, "needs an exponential life"),
        ("name,mtbf,mttr,life\npump,1,1,weibull", 2, "needs a life_shape"),
        ("name,part,price,mtbf,mttr\na,p,5,1,1\nb,p,6,1,1", 3, "'p' has price 6 here, but 5 for a"),
        ("name,part,turnaround,mtbf,mttr\na,p,5,1,1\nb,p,6,1,1", 3, "has one turnaround"),
        ("name,option,mtbf,mttr\na,X,1,1\na,X,2,1", 3, "already the name"),
    ],
)
def test_a_faulty_row_is_named(read, refusal, text, row, words):
    message = refusal(read, text)
    assert f"row {row}" in message
    assert words in message
    assert ".." not in message


def test_one_workbook_holds_what_a_toml_file_does(workbook, write):
    book = workbook(
        Parts=PARTS,
        Groups=[["name", "need", "members", "standby"], ["pumps", 1, "left, right", "yes"]],
        기능=[["기능", "구성"], ["move", "engine"], [None, "pumps"], ["drain", "pumps"]],
        Missions=[
            ["mission", "duration (days)", "functions"],
            ["out", 2, "move; drain"],
            ["in", 1, "none"],
            ["round", 1, "all"],
        ],
        Maintenance=[
            ["name", "interval", "hours", "effect", "cost", "max interval"],
            ["dock", 900, 24, 0.5, 7, 2000],
        ],
        Settings=[
            ["setting", "value"],
            ["ALDT (days)", 2],
            ["crews", 2],
            ["함정수", 3],
            ["shipping", "1 day"],
        ],
    )
    write("\n".join(",".join(map(str, row)) for row in PARTS))
    toml = """
        units = "table.csv"
        aldt = 48
        crews = 2
        fleet.ships = 3
        depot.shipping = 24
        groups.pumps = { need = 1, of = ["left", "right"], standby = true }
        functions = { move = ["engine", "pumps"], drain = ["pumps"] }
        missions = [
            { name = "out", hours = 48, functions = ["move", "drain"] },
            { name = "in", hours = 24, functions = [] },
            { name = "round", hours = 24, functions = ["move", "drain"] },
        ]
        [[maintenance]]
        name = "dock"
        every = 900
        hours = 24
        effect = 0.5
        cost = 7
        every_range = [900, 2000]
    """
    assert rb.read_system(book) == rb.read_system(write(toml, "ship.toml"))


def test_a_name_with_a_comma_can_be_listed(workbook):
    parts = [PARTS[0], ["Pump, sea water", 10, 1], ["Pump", 10, 1], ["Fan", 10, 1]]
    book = workbook(
        parts=parts, functions=[["name", "needs"], ["run", "Pump, sea water, Pump, Fan"]]
    )
    assert rb.read_system(book).functions == {"run": ("Pump, sea water", "Pump", "Fan")}


def test_a_sheet_that_was_not_read_is_pointed_out(workbook):
    book = workbook(Sheet1=PARTS, Voyages=[["mission", "hours"], ["out", 5]])
    with pytest.warns(rb.InputWarning, match="'Voyages' were not read"):
        rb.read_system(book)


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"missions": [["mission", "hours", "functions"], ["out", 5, None]]}, "write all or none"),
        ({"functions": [["function", "needs"], ["move", "engin, left"]]}, "Did you mean 'engine'"),
        ({"settings": [["setting", "value"], ["crows", 2]]}, "Did you mean 'crews'"),
        ({"settings": [["setting", "value"], ["aldt (moons)", 2]]}, "unit"),
        ({"settings": [["setting", "value"], ["crews", "two"]]}, "is not a number"),
    ],
)
def test_a_faulty_sheet_is_named(workbook, refusal, sheets, words):
    assert words in refusal(rb.read_system, workbook(parts=PARTS, **sheets))


@pytest.mark.parametrize("header", ["Total failure rate (FPMH)", "N×λ (FPMH)", "총 고장률(FPMH)"])
def test_a_total_rate_is_not_taken_for_one_copys(read, refusal, header):
    table = f"name,quantity,{header},mttr\npump,{{}},2000,5"
    assert "all a row's copies together" in refusal(read, table.format(2))
    assert read(table.format(1))[0].units[0].mtbf == 500
    assert read(table.format(2), columns={header: "rate"})[0].units[0].mtbf == 500


@pytest.mark.parametrize("header", ["Redundancy", "k-out-of-n", "이중화 구성"])
def test_redundancy_that_was_not_read_is_a_warning(read, header):
    table = f"name,quantity,{header},mtbf,mttr\npump,3,2oo3,500,5\nfan,2,1+1,900,5"
    assert "every copy of every row is needed" in read(table)[1]["redundancy-not-read"]
    assert "redundancy-not-read" not in read(table, columns={header: "ignore"})[1]


def test_stocks_and_settings_in_the_users_own_words(workbook):
    book = workbook(
        parts=[
            ["name", "mtbf", "Mean repair time (days)", "교체율", "함정 재고"],
            ["a", 90, 2, 1, 3],
        ],
        missions=[["mission", "hours"], ["out", 5]],
        settings=[["항목", "값"], ["행정군수지연시간", "12시간"], ["Number of ships", 4]],
    )
    system = rb.read_system(book)
    assert (system.units[0].mttr, system.units[0].spares) == (48, 3)
    assert (system.aldt, system.fleet.ships) == (12, 4)


def test_unread_numbers_may_be_a_column_of_numbers(read):
    _, notices = read("name,mtbf,mttr,Carried\na,9,1,0\nb,9,1,1\nc,9,1,0\nd,9,1,1")
    assert "'Carried'" in notices["labels-not-read"]


@pytest.mark.parametrize("header", ["Repair time (min)", "수리시간(분)", "Mean repair time (min)"])
def test_a_repair_time_is_the_mttr_if_nothing_else_is(workbook, header):
    with recording(Ledger()) as ledger:
        system = rb.read_system(workbook(Sheet1=[["part", "mtbf", header], ["pump", 500, 90]]))
    assert system.units[0].mttr == 1.5
    assert [notice.code for notice in ledger.notices] == ["understood"]


@pytest.mark.parametrize(
    ("header", "rows", "sums"),
    [
        ("SWBS,name", "200,drive,70 230,a,30 240,b,40", "drive"),
        ("name", "drive,70 a,30 b,40 mast,25.1 c,5 d,12 e,8", "drive, mast"),
        ("name", "a,30 b,40 drive,70 c,5 d,20 mast,25", "drive, mast"),
        ("name", "a,30 b,40 c,9 추진_소계,12", "추진 소계"),
        ("name", "a,70 b,30 c,40", None),
        ("SWBS,name", "200,a,72 230,b,30 240,c,40", None),
    ],
)
def test_sums_in_a_flat_list_are_pointed_out(read, header, rows, sums):
    lines = [f"{row.replace('_', ' ')},5" for row in rows.split()]
    _, notices = read("\n".join([f"{header},FPMH,mttr", *lines]))
    if sums:
        assert f"of their own: {sums}." in notices["sums-counted"]
    else:
        assert "sums-counted" not in notices


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ("a,1,900 b,1,600 Total_propulsion,1,1500 c,1,400", "a b c"),
        ("c,1,400 a,2,900 b,1,600 추진합계,3,2400", "c a b"),
        ("Drive_total,1,70 a,1,30 b,1,40 Mast_total,1,5 c,1,5", "a b c"),
        ("a,1,30 b,1,40 Subtotal_A,1,70 c,1,5 d,1,6 Subtotal_B,1,11 Ship_total,1,81", "a b c d"),
    ],
)
def test_a_total_among_the_parts_is_left_out(read, rows, kept):
    lines = [f"{row.replace('_', ' ')},5" for row in rows.split()]
    system, notices = read("\n".join(["name,qty,FPMH,mttr", *lines]))
    assert [unit.name for unit in system.units] == kept.split()
    assert "totals-left-out" in notices


def test_a_unit_that_only_sounds_like_a_total_is_kept(read):
    system, notices = read("name,FPMH,mttr\na,30,1\nb,40,1\nTotal pressure probe,40,1\n산소계,9,1")
    assert len(system.units) == 4
    assert "their own: Total pressure probe." in notices["sums-counted"]


@pytest.mark.parametrize("word", ["N/A", "-", "TBD", "해당 없음", "0"])
def test_rows_with_no_part_number_share_no_stock(read, word):
    system, notices = read(f"name,mtbf,mttr,part\na,9,1,{word}\nb,9,1,{word}\nc,9,1,P7")
    assert [unit.part_name for unit in system.units] == ["a", "b", "P7"]
    assert repr(word) in notices["no-part-number"]


def test_the_number_of_units_is_the_quantity(read):
    assert read("Name,Number of Units,MTTF(hr),MTTR(hr)\na,4,600,20")[0].units[0].quantity == 4


def test_an_x_is_no_only_beside_an_o(read, refusal):
    table = "name,qty,need,standby,mtbf,mttr\na,2,1,X,9,1\nb,2,1,{},9,1"
    assert [unit.standby for unit in read(table.format("O"))[0].units] == [False, True]
    assert "may be a tick" in refusal(read, table.format(""))


def hide(book):
    for name in ("settings", "maintenance"):
        book[name].sheet_state = "hidden"


def test_hidden_sheets_are_read(workbook):
    maintenance = [["name", "every", "hours"], ["dock", 900, 24]]
    settings = [["setting", "value"], ["aldt", 90]]
    with pytest.warns(rb.InputWarning, match="hidden sheets 'settings', 'maintenance' were read"):
        system = rb.read_system(
            workbook(hide, parts=PARTS, settings=settings, maintenance=maintenance)
        )
    assert (system.aldt, system.maintenance[0].every) == (90, 900)


def test_a_hidden_sheet_of_something_else_stops_nothing(workbook):
    book = workbook(hide, parts=PARTS, settings=[["yes"], ["no"]], maintenance=[])
    with pytest.warns(rb.InputWarning, match="hidden sheets 'settings' were not read"):
        assert len(rb.read_system(book).units) == 3


def test_a_setting_under_two_names_is_refused(workbook, refusal):
    book = workbook(parts=PARTS, settings=[["setting", "value"], ["aldt", 9], ["delay", 5]])
    assert "already set in row 2" in refusal(rb.read_system, book)


@pytest.mark.parametrize(
    "table",
    [
        "name,failure rate,mttr\n,FPMH,h\na,100,3\nb,2,3",
        ",/10^6 h,h\nname,고장률,mttr\na,100,3\nb,2,3",
        "name,rate,unit,mttr\na,100,FPMH,3\nb,2000,FIT,3",
        "name,rate (FIT),mttr\na,0.876 per year,3\nb,2000,3",
    ],
)
def test_a_rates_unit_may_stand_apart_from_its_header(read, table):
    assert [unit.mtbf for unit in read(table)[0].units] == pytest.approx([1e4, 5e5])


def test_a_mode_of_standby_is_no_failure_mode(read):
    system, _ = read("name,mtbf,mttr,qty,need,Mode\na,9,1,2,1,standby\nb,9,1,2,1,active")
    assert [unit.standby for unit in system.units] == [True, False]


def test_a_stock_that_is_not_available_is_not_unlimited(read, refusal):
    table = "name,mtbf,mttr,discard_share,spares\na,9,1,{},N/A"
    assert "may mean none, or no limit" in refusal(read, table.format(1))
    assert read(table.format(0))[0].units[0].spares is None


def test_a_fmeca_sheet_among_others_takes_its_mttr_from_fill(workbook):
    book = workbook(
        FMECA=[["Item", "Failure mode", "FPMH"], ["valve", "leak", 3]],
        maintenance=[["name", "every", "hours"], ["dock", 900, 5]],
    )
    with recording(Ledger()) as ledger:
        system = rb.read_system(book, options=rb.TableOptions(fill={"mttr": "2 days"}))
    assert system.units[0].mttr == 48
    assert not {"sheets-not-read", "fill-not-used"} & {notice.code for notice in ledger.notices}


@pytest.mark.parametrize(
    "header", ["hidden,dormancy,Test interval (days)", "잠재고장,휴지계수,점검주기(일)"]
)
def test_unseen_failures_pass_from_an_assembly_to_its_rows(read, header):
    system, _ = read(f"level,name,mtbf,mttr,{header}\n1,set,,,yes,10%,30\n2,pump,900,4,,,")
    (pump,) = system.units
    assert (pump.hidden, pump.dormancy, pump.test_every) == (True, 0.1, 720)


def test_a_missions_grace(workbook):
    missions = [["임무", "시간", "허용중단시간(분)"], ["out", 50, 90], ["in", 5, None]]
    system = rb.read_system(workbook(parts=PARTS, missions=missions))
    assert [mission.grace for mission in system.missions] == [1.5, 0]


def test_a_rival_is_not_free_for_what_it_leaves_empty(read):
    system, notices = read(
        "name,option,mtbf,mttr,price,repair_cost,discard_share\n"
        "pump,A,9,1,100,10,1\npump,B,9,1,,,\npump,C,9,1,70,0,0"
    )
    found = [(make.price, make.repair_cost, make.discard_share) for make in system.rivals]
    assert found == [(100, 10, 1), (70, 0, 0)]
    assert "makes pump (B) leave discard_share, repair_cost, price" in notices["rival-cells-empty"]
