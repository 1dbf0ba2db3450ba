import pytest

import rambayes as rb

HEADER = "Item,Qty,Failure mode,{},MTTR\n"


def facts(system):
    return [(u.name, u.quantity, round(1e6 / u.mtbf, 6), round(u.mttr, 6)) for u in system.units]


@pytest.mark.parametrize(
    ("rate", "rows"),
    [
        ("FPMH", "valve,2,leak,30,4 valve,2,stuck,10,12 fan,1,noise,5,1"),
        ("FPMH", "valve,2,leak,30,4 ,,stuck,10,12 fan,1,,5,1"),
        ("FPMH", "valve,2,leak,30,4 fan,1,noise,5,1 valve,2,stuck,10,12"),
        ("λp (FPMH),α", "valve,2,leak,40,0.75,4 valve,2,stuck,40,0.25,12 fan,1,noise,5,1,1"),
        ("FPMH,Mode ratio", "valve,2,leak,40,75%,4 ,,stuck,,25%,12 fan,1,noise,5,100%,1"),
        ("λm (FPMH),α", "valve,2,leak,30,0.75,4 valve,2,stuck,10,0.25,12 fan,1,noise,5,1,1"),
        ("λp (FPMH)", "valve,2,leak,40,6 valve,2,stuck,40,6 fan,1,noise,5,1"),
        ("FPMH", "valve,2,leak,40,6 ,,stuck,, fan,1,noise,5,1"),
    ],
)
def test_each_way_of_keeping_a_fmeca_gives_the_same_units(read, rate, rows):
    system, notices = read(HEADER.format(rate) + "\n".join(rows.split()))
    assert facts(system) == [("valve", 2, 40, 6), ("fan", 1, 5, 1)]
    assert "valve" in notices["modes-joined"]
    assert not {"mode-rates-repeat", "mode-shares-short"} & notices.keys()


def test_cells_merged_over_a_units_modes_are_the_units(workbook):
    def merge(book):
        for cells in ("A2:A3", "B2:B3", "D2:D3", "E2:E3"):
            book["parts"].merge_cells(cells)

    rows = [HEADER.format("FPMH").strip().split(","), ["valve", 2, "leak", 40, 6]]
    book = workbook(merge, parts=[*rows, [None, None, "stuck"]])
    assert facts(rb.read_system(book)) == [("valve", 2, 40, 6)]


def test_namesakes_in_other_assemblies_stay_apart(read):
    rows = "1,fan,,, 2,bearing,wear,3,1 ,bearing,seize,1,1 1,pump,,, 2,bearing,wear,7,1"
    system, _ = read("level,name,mode,FPMH,mttr\n" + "\n".join(rows.split()))
    assert facts(system) == [("fan/bearing", 1, 4, 1), ("pump/bearing", 1, 7, 1)]


@pytest.mark.parametrize(
    ("rate", "rows", "total", "code"),
    [
        ("FPMH", "a,1,leak,40,4 a,1,stuck,40,4", 80, "mode-rates-repeat"),
        ("FPMH,α", "a,1,leak,40,0.5,4 a,1,stuck,40,0.25,4", 30, "mode-shares-short"),
    ],
)
def test_doubtful_rates_get_a_warning(read, rate, rows, total, code):
    system, notices = read(HEADER.format(rate) + "\n".join(rows.split()))
    assert facts(system) == [("a", 1, total, 4)]
    assert code in notices


@pytest.mark.parametrize(
    ("rate", "rows", "words"),
    [
        ("FPMH", "a,1,leak,3,4 a,2,stuck,1,4", "differs from row 2"),
        ("FPMH", "a,1,leak,3,4 a,1,leak,1,4", "already a mode of a"),
        ("FPMH", "a,1,leak,3,4 a,1,stuck,,4", "'FPMH': the cell is empty"),
        ("FPMH", "a,1,leak,3,4 a,1,stuck,1,", "given for another mode"),
        ("FPMH,α", "a,1,leak,3,60,4 a,1,stuck,3,40,4", "should come to 100%"),
        ("eta,beta", "a,1,leak,300,2,4 a,1,stuck,100,2,4", "Make each mode a unit"),
    ],
)
def test_modes_that_make_no_one_unit_are_refused(read, refusal, rate, rows, words):
    message = refusal(read, HEADER.format(rate) + "\n".join(rows.split()))
    assert "row " in message
    assert words in message
