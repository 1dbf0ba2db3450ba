import pytest

import rambayes as rb
from rambayes.readers.simulation.money import currency_in

HEADER = "품명 MTBF MTTR 교체율 창재고 창수리기간 함내수리율 함내수리기간 폐기율 조달기간(일)"
PARTS = [
    [*HEADER.split(), "단가(천원)"],
    ["radar", 2000, 4, 1, 3, 600, "20%", 48, 0.1, 90, 50],
]


@pytest.mark.parametrize(
    ("header", "currency"),
    [
        ("단가(천원/개)", "천원"),
        ("단가 [백만 원]", "백만 원"),
        ("Price (k$, 2024)", "k$"),
        ("price (USD thousands)", "USD thousands"),
        ("price (thousands of EUR)", "thousands of EUR"),
        ("단가(10억원)", "10억원"),
        *((header, "") for header in ("Price (each)", "단가(원가)", "price (Europe)", "cascade")),
    ],
)
def test_the_currency_in_a_header(header, currency):
    assert currency_in(header) == currency


@pytest.mark.parametrize(
    ("caption", "costs", "currency", "warns"),
    [
        ("(단위: 천원)", "단가,수리비", "천원", False),
        ("부품 목록 (단위 : 시간 / 백만원)", "단가,수리비", "백만원", False),
        ("All prices in kUSD", "price,repair_cost", "kUSD", False),
        ("The bid that won", "price,repair_cost", "", False),
        ("(단위: 천원)", "단가(원),수리비(원)", "원", False),
        ("(단위: 천원)", "단가(원),수리비", "원", True),
    ],
)
def test_a_caption_gives_the_currency_of_costs_with_none(read, caption, costs, currency, warns):
    system, notices = read(f"{caption}\nname,mtbf,mttr,{costs}\na,9,1,50,5")
    assert (system.currency, "more than one unit" in str(notices)) == (currency, warns)


def test_support_and_money_in_korean(workbook):
    settings = [["항목", "값", "단위"], ["할인율", 4.5, "%"], ["작업대 수", 2, "대"]]
    settings += [["창수리분포", "지수"], ["수송시간", 2, "일"], ["보전요원비용", 9, "1,000 KRW"]]
    system = rb.read_system(workbook(부품=PARTS, 설정=settings))
    (unit,), depot = system.units, system.depot
    assert (unit.discard_share, unit.condemned, unit.lead_time) == (1, 0.1, 2160)
    assert (unit.local_share, unit.local_turnaround) == (0.2, 48)
    assert (depot.benches, depot.repair, depot.shipping) == (2, "exponential", 48)
    assert system.discount_rate == 0.045


def test_a_rate_of_5_is_not_500_percent(workbook, refusal):
    settings = [["setting", "value"], ["Discount rate", 5], ["shipping", 1]]
    assert "For 5%, write 0.05" in refusal(rb.read_system, workbook(parts=PARTS, settings=settings))


def test_the_share_condemned_does_not_pass_for_the_share_replaced(read, refusal):
    table = "품명,MTBF,MTTR,폐기율\nradar,2000,4,0.1"
    assert '--columns "폐기율=discard_share"' in refusal(read, table)
    assert read(table, columns={"폐기율": "discard_share"})[0].units[0].discard_share == 0.1


@pytest.mark.parametrize(
    ("header", "rows", "currency", "warns"),
    [
        ("단가(원),수리비(KRW)", "50,5 70,7", "원", False),
        ("단가,수리비\n,h,h,천원,천원", "50,5 70,7", "천원", False),
        ("price,repair_cost", "$50,$5 $70,7", "$", False),
        ("price,repair_cost", "$50,5 ₩70000,7", "$", True),
        ("단가(천원),수리비", "50,5000원 70,7", "천원", True),
        ("단가(천원),수리비", "50,5000 70,7000", "천원", True),
    ],
)
def test_prices_in_two_units_get_a_warning(read, header, rows, currency, warns):
    lines = [f"{name},9,1,{row}" for name, row in zip("ab", rows.split(), strict=True)]
    system, notices = read("\n".join([f"name,mtbf,mttr,{header}", *lines]))
    assert (system.currency, "currencies-differ" in notices) == (currency, warns)


def test_the_sheets_currencies_are_compared(workbook):
    maintenance = [["name", "every", "hours", "cost (백만원)"], ["dock", 900, 24, 3]]
    settings = [["setting", "value"], ["shipping", 1]]
    with pytest.warns(rb.InputWarning, match=r"more than one unit \(백만원, 천원\)"):
        rb.read_system(workbook(parts=PARTS, maintenance=maintenance, settings=settings))


def test_identifying_columns_are_carried(read):
    system, _ = read("LCN,name,Part No,NSN,mtbf,mttr\nA01,pump,P-7,4320-01-234,9,1\nA02,fan,,,9,1")
    assert [(unit.part_name, dict(unit.labels)) for unit in system.units] == [
        ("P-7", {"LCN": "A01", "Part No": "P-7", "NSN": "4320-01-234"}),
        ("fan", {"LCN": "A02"}),
    ]
