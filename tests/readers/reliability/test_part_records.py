import pandas as pd
import pytest

from rambayes import InputError, System, TableOptions, read_part_records, read_system
from rambayes.readers.ledger import Ledger, recording

YEAR = ("2025-01-01", "2026-01-01")
TOTAL_HOURS = pd.DataFrame({"hours": [5000]})
ORDERS = """Ship,Equipment,Type,Opened,Closed,Repair time (h)
Alpha,Sea Pump,Corrective,2024-12-30 08:00,2025-01-02 08:00,9
Alpha,sea  pump,Breakdown,2025-02-01 08:00,2025-02-01 18:00,4
ALPHA,SEA-PUMP,Preventive,2025-03-01 08:00,2025-03-01 18:00,7
Bravo,seapump,Corrective,2025-04-01 08:00,2025-04-01 14:00,2
Bravo,Radar,Corrective,2025-12-31 04:00,,
Bravo,Radr,Corrective,2025-06-01 08:00,2025-06-01 09:00,1
alpha,,Corrective,2025-07-01 08:00,2025-07-01 09:00,1
Bravo,Radar,Corrective,2026-01-05 08:00,2026-01-05 09:00,1
"""


def ship(*more, **keys):
    units = [
        {"name": "Sea Pump", "subsystem": "hull", "quantity": 2},
        {"name": "Radar", "subsystem": "combat"},
        {"name": "Gun", "subsystem": "combat", "duty": 0.1},
        *more,
    ]
    return System(units=[{"mtbf": 1000, "mttr": 0} | unit for unit in units], **keys)


@pytest.fixture
def read(write):
    """Gives the records by their first row's name, all of them, and the warnings' codes."""

    def run(text, system=None, **options):
        with recording(Ledger()) as ledger:
            source = write(text) if isinstance(text, str) else text
            found = read_part_records(source, system or ship(), **options)
        codes = {notice.code for notice in ledger.notices if notice.level == "warning"}
        return {next(iter(r.hours)): r for r in found.records}, found, codes

    return run


def hours_of(records):
    return {row: hours for record in records.values() for row, hours in record.hours.items()}


def test_orders_as_they_are_kept(read):
    records, found, codes = read(ORDERS, hours=8760, period=YEAR)
    counts = {name: (r.failures, r.repairs, r.repair_hours) for name, r in records.items()}
    assert counts == {"Sea Pump": (2, 2, 6), "Radar": (1, 0, 0), "Gun": (0, 0, 0)}
    down = {"Sea Pump": 10 + 6, "Radar": 20}
    assert hours_of(records) == pytest.approx(
        {"Sea Pump": 4 * 8760 - down["Sea Pump"], "Radar": 2 * 8760 - down["Radar"], "Gun": 1752}
    )
    assert [(u.name, u.lines, u.nearest) for u in found.unmatched] == [
        ("Radr", (7,), "Radar"),
        ("", (8,), ""),
    ]
    assert codes == {"open-orders"}


@pytest.mark.parametrize(
    ("options", "total"),
    [
        ({"hours": 1000, "systems": 5}, 5000),
        ({"hours": {"alpha": 1000, "BRAVO": 3000}}, 4000),
        ({"hours": {"alpha": 1000, "Bravo": 3000, "Charlie": 500}}, 4500),
        (
            {
                "hours": {"alpha": 1000, "Bravo": 3000},
                "options": TableOptions(only={"Ship": "Bravo"}),
            },
            3000,
        ),
        ({}, 2 * 8760),
    ],
)
def test_the_ships_hours(read, options, total):
    records, _, codes = read(ORDERS, period=YEAR, **options)
    assert hours_of(records)["Gun"] == pytest.approx(total / 10)
    assert ("hours-assumed" in codes) == (not options)
    assert ("ships-without-orders" in codes) == (total == 4500)


def test_a_table_of_hours_is_cut_to_the_period_and_goes_by_mission(read, write):
    missions = [
        {"name": "transit", "hours": 300, "functions": ["sail"]},
        {"name": "patrol", "hours": 100, "functions": ["sail", "fight"]},
        {"name": "port", "hours": 400, "functions": []},
    ]
    system = ship(functions={"sail": ["Sea Pump", "Radar"], "fight": ["Gun"]}, missions=missions)
    table = """함정,일자,임무,운용시간
Alpha,2024-07-01,Patrol,5000
Alpha,2025-01-01,Patrol,700
Alpha,2025-01-01,transit,900
Bravo,2025-07-01,,2000
"""
    records, _, _ = read(ORDERS, system, hours=write(table, "hours.csv"), period=YEAR)
    assert hours_of(records)["Gun"] == pytest.approx((700 + 2000 / 4) / 10)


def test_one_workbook_holds_the_orders_and_the_hours(read, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "field.xlsx", engine="xlsxwriter") as book:
        pd.DataFrame({"Hours": [4000]}).to_excel(book, sheet_name="hours", index=False)
        pd.DataFrame({"고장부품": ["Radar"] * 3}).to_excel(book, sheet_name="정비이력", index=False)
    records, _, _ = read(path)
    assert (records["Radar"].failures, records["Radar"].hours) == (3, {"Radar": 4000})


def test_standby_copies_do_not_run_and_a_backups_orders_are_listed(read):
    spare = {"name": "Fan", "quantity": 3, "need": 2, "standby": True}
    system = ship(spare, groups={"eyes": {"need": 1, "of": ["Radar", "Gun"], "standby": True}})
    records, found, _ = read("part\nFan\nGun\n", system, hours=1000)
    assert hours_of(records) == {"Sea Pump": 2000, "Radar": 1000, "Fan": 2000}
    assert [(u.name, u.reason) for u in found.unmatched] == [("Gun", "idle")]


def test_a_standby_pair_does_not_run_while_both_are_down(read):
    """With outages as long as the MTBF, 0, 1 and 2 are down for 40%, 40% and 20% of the time."""
    system = ship({"name": "Fan", "quantity": 2, "need": 1, "standby": True})
    orders = pd.DataFrame({"name": "Fan", "duration": [100.0] * 80})
    records, _, _ = read(orders, system, hours=10_000)
    assert hours_of(records)["Fan"] == pytest.approx(8000)


def test_without_ends_the_delay_and_the_repairs_come_off_the_hours(read):
    records, _, _ = read("part,repair\nRadar,10\nRadar,30\n", ship(aldt=50), hours=1000)
    assert records["Radar"].hours == pytest.approx({"Radar": 1000 - 2 * (20 + 50)})


@pytest.mark.parametrize(
    ("keys", "elapsed", "hours"),
    [({}, False, 16), ({"aldt": 5}, False, 0), ({"crews": 1}, True, 16)],
)
def test_start_to_end_is_a_repair_time_unless_the_system_adds_waits(read, keys, elapsed, hours):
    options = TableOptions(columns={"Repair time (h)": "ignore"})
    records, found, codes = read(
        ORDERS, ship(**keys), hours=8760, period=YEAR, elapsed=elapsed, options=options
    )
    assert records["Sea Pump"].repair_hours == hours
    assert found.include_waits == bool(hours) != ("repairs-not-timed" in codes)


def test_rows_that_are_named_together_share_a_record(read):
    system = ship(
        {"name": "port valve", "part": "V-1", "quantity": 3},
        {"name": "aft valve", "part": "V-1"},
        {"name": "motor", "parent": "winch"},
        {"name": "brake", "parent": "winch", "quantity": 2},
        {"name": "P11"},
        assemblies=[{"name": "winch", "quantity": 2}],
    )
    table = "name,hours,failures\nv1,4000,5\nWinch,500,2\nP1-1,100,1\n"
    records, found, _ = read(table, system)
    assert [(r.hours, r.failures) for r in records.values()] == [
        ({"port valve": 3000, "aft valve": 1000}, 5),
        ({"motor": 500, "brake": 1000}, 2),
    ]
    assert [u.name for u in found.unmatched] == ["P1-1"]
    _, found, _ = read(table + "motor,500,1\n", system)
    assert (found.unmatched[0].name, found.unmatched[0].reason) == ("Winch", "assembly")


@pytest.mark.parametrize(("header", "run"), [("Hours", 300), ("Running hours", 3000)])
def test_totals_add_up_and_duty_applies_only_to_hours_in_use(read, header, run):
    records, _, codes = read(f"Part,{header},Failures,MTTR\nGun,1000,2,4\ngun,2000,1,\n")
    gun = records["Gun"]
    assert (gun.hours, gun.failures, gun.repairs, gun.repair_hours) == ({"Gun": run}, 3, 2, 8)
    assert ("duty-applied" in codes) == (run == 300)


def test_orders_that_cover_part_of_the_list(read):
    orders = "part\n" + "Sea Pump\n" * 40
    assert "quiet-subsystems" in read(orders, hours=20_000)[2]
    records, found, codes = read(orders + "Radar\n", hours=20_000, covers=["Hull"])
    assert (list(records), codes) == (["Sea Pump"], set())
    assert found.unmatched[0].reason == "not covered"


@pytest.mark.parametrize(
    ("table", "options", "code"),
    [
        ("name,hours,failures\nSea Pump,900,1\nRadar,900,2\n", {}, "hours-not-by-copy"),
        (
            "part,start\nRadar,2025-03-01 08:00\nRadar,2025-03-01 08:00\n",
            {"hours": 9},
            "repeated-orders",
        ),
        (ORDERS + "Printed in May\n", {"period": YEAR}, "ships-without-orders"),
        ("part,downtime\nRadar,400\n", {"hours": 1000}, "mostly-down"),
        ("ship,part,failures\nA,Radar,60\nB,Radar,5\n", {"hours": 1000}, "systems-differ"),
    ],
)
def test_what_would_mislead_is_warned_of(read, table, options, code):
    assert code in read(table, **options)[2]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (ORDERS, {}, "hours="),
        (ORDERS, {"hours": 20_000, "period": YEAR}, "more than the period's 8,760"),
        (ORDERS, {"hours": {"Alpha": 100}}, "'Bravo' has orders but no hours"),
        (ORDERS, {"hours": 1, "covers": ["combatt"]}, "Did you mean 'combat'"),
        (ORDERS, {"hours": 1, "options": TableOptions(without={"Equipment": "Radar"})}, "covers="),
        ("System,Part\nhull,Sea Pump\ncombat,Radar\n", {"hours": 1}, "seems to describe the parts"),
        ("part\nRadar\n", {"hours": 1, "period": YEAR}, "has no dates"),
        ("part\nRadar\n", {"hours": 1, "system": ship(fleet={"ships": 4})}, "systems=4"),
        (
            ORDERS,
            {"hours": TOTAL_HOURS, "options": TableOptions(only={"Ship": "Bravo"})},
            "no hours",
        ),
        ("part\nSonar\n", {"hours": 1}, "none of the names"),
        ("name,hours,failures\nRadar,0,2\n", {}, "row 2.*cannot be 0"),
        ("name,hours,failures\nRadar,10,2\n", {"hours": 5}, "only for work orders"),
    ],
)
def test_bad_records_are_refused(read, table, options, message):
    with pytest.raises(InputError, match=message):
        read(table, **options)


def test_totals_whose_hours_have_an_unknown_header_say_how_to_name_it(read, refusal):
    table = "name,Time at sea,failures\nRadar,900,2"
    assert '--columns "HEADER=hours"' in refusal(read, table)
    records, _, _ = read(table, options=TableOptions(columns={"Time at sea": "hours"}))
    assert hours_of(records) == {"Radar": 900}


@pytest.mark.parametrize(
    ("part", "repeats", "is_suspected"), [("Radar", 8, True), ("Fan", 8, False), ("Fan", 40, True)]
)
def test_a_common_cause_explains_only_its_own_share_of_repeats(read, part, repeats, is_suspected):
    system = ship({"name": "Fan", "quantity": 2, "need": 1, "common_cause": 0.1})
    starts = [*range(100), *range(repeats)]
    orders = pd.DataFrame({"name": part, "start": starts})
    assert ("repeated-orders" in read(orders, system, hours=100_000)[2]) == is_suspected


@pytest.mark.filterwarnings("ignore:.*were not read")
def test_work_orders_are_told_from_the_parts_list_in_the_same_workbook(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        parts = pd.DataFrame({"name": ["pump", "fan"], "mtbf": [900, 500], "mttr": [4, 2]})
        parts.to_excel(book, sheet_name="first", index=False)
        pd.DataFrame({"name": ["pump"] * 3}).to_excel(book, sheet_name="second", index=False)
    found = read_part_records(path, read_system(path), hours=1000)
    assert [record.failures for record in found.records] == [3, 0]
