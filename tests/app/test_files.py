import pandas as pd
import pytest

from rambayes.app.actions import ACTIONS
from rambayes.errors import InputError

PARTS = {"name": ["pump"], "Between": [30], "mttr": [4]}


@pytest.fixture
def do(bench):
    def do(action, stage="parts", **given):
        ACTIONS[action](bench, {"study": "decision.toml", "stage": stage, **given})

    do("start-road")
    return do


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as book:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False)


def checked(bench, section):
    place = bench.place({"study": "decision.toml", "section": section})
    return bench.checker.check(place.draft, place.own)


def test_each_field_has_its_own_sheet_of_one_workbook(bench, do, tmp_path):
    def sheets(section):
        check = checked(bench, section)
        assert not check.faults
        return {key: opened[-1].sheet for key, opened in check.opened.items()}

    orders = {"name": ["pump", "pump"]}
    workbook(tmp_path / "b.xlsx", old=PARTS, new=PARTS, y23=orders, y24=orders)
    do("take-files", key="file", value="b.xlsx")
    do("correct", option="columns", file="b.xlsx", theirs="Between", value="mtbf (days)")
    do("choose-sheet", key="file", file="b.xlsx", value="new")
    do("add-records", "records")
    do("take-files", "records", key="records", value="b.xlsx")
    do("set", "records", key="hours", value="1000")
    assert "all have such a table" in str(checked(bench, "records").faults)
    for year in ("y23", "y24"):
        do("choose-sheet", "records", key="records", file="b.xlsx", value=year)
        assert sheets("records") == {"file": "new", "records": year}
    assert sheets("today") == {"file": "new"}

    workbook(tmp_path / "b-2.xlsx", old=PARTS, new=PARTS, y23=orders, y24=orders)
    do("take-files", "records", key="records", value="b-2.xlsx", sent="b.xlsx")
    assert '"b.xlsx"' not in (tmp_path / "decision.toml").read_text("utf-8")
    assert sheets("records") == {"file": "new", "records": "y24"}


def test_another_question_reads_a_file_as_it_was_corrected(bench, do, write):
    write(pd.DataFrame(PARTS).to_csv(index=False), "p.csv")
    do("take-files", key="file", value="p.csv")
    do("correct", option="columns", file="p.csv", theirs="Between", value="mtbf (days)")
    do("ask", command="sweep")
    do("take-files", section="sweep", key="file", value="p.csv")
    (system,) = checked(bench, "sweep").systems.values()
    assert system.units[0].mtbf == 30 * 24


def test_files_that_would_be_passed_over_in_silence_are_refused(do):
    with pytest.raises(InputError, match="would read that other one"):
        do("take-files", key="file", value="ship.toml\np-2.csv", sent="ship.toml\np.csv")
    with pytest.raises(InputError, match="takes one file"):
        do("take-files", key="file", value="a.csv\nb.csv")


def test_choosing_the_orders_sheet_leaves_the_system_whole(bench, do, tmp_path):
    parts = {"name": ["pump"], "mtbf": [900], "mttr": [4]}
    workbook(tmp_path / "s.xlsx", parts=parts, missions={"mission": ["patrol"], "duration": [50]})
    orders = {"name": ["pump", "pump"]}
    workbook(tmp_path / "o.xlsx", y23=orders, y24=orders, hours={"hours": [1000]})
    do("take-files", key="file", value="s.xlsx")
    do("add-records", "records")
    do("take-files", "records", key="records", value="o.xlsx")
    do("choose-sheet", "records", key="records", file="o.xlsx", value="y24")
    check = checked(bench, "records")
    assert not check.faults
    assert check.systems == checked(bench, "today").systems
    assert [opened.sheet for opened in check.opened["records"]] == ["y24", "hours"]
