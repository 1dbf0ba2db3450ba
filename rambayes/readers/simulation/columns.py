"""The columns of a parts list, and what users call them besides the shared vocabulary."""

from typing import Any, TypeAlias

from rambayes.language import say
from rambayes.readers.tables import vocabulary
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.shapes import Column, Shape
from rambayes.readers.tables.table import Table

Cells: TypeAlias = dict[str, Any]
"""The cells of one row that are not empty, by their columns."""

_YES, _NO = "y, true, 1, o, 예, 네", "n, false, 0, x, 아니오, 아니요"
_RATES_WITH_UNITS = ", ".join(
    f"{name} {unit}"
    for name in ("", "rate", "failure rate", "mode failure rate", "failures", "lambda", "고장률")
    for unit in ("fpmh", "fit", "fits", "per hour", "per year", "per million hours")
)

SCALES = (
    "eta, η, weibull eta, weibull scale, weibull alpha, scale, scale parameter, "
    "characteristic life, 척도모수, 특성수명"
)
"""The names of a life's scale, which is not its mean."""

STANDBY = Column(
    say("Yes if the copies that are not needed rest."),
    "words",
    synonyms="cold standby, 대기중복, 대기구조",
    guesses="대기",
    words={"yes": f"{_YES}, cold, standby, 대기", "no": f"{_NO}, active, hot, 병렬"},
)
COLUMNS = {
    "name": Column(
        say("The name of the unit or the assembly."),
        "text",
        guesses="equipment name, item name, part name, component name, nomenclature, description, "
        "품목, 품목명, 구성품명, 설비명",
    ),
    "mtbf": Column(
        say("The mean life of one new copy, in hours of running. A Weibull eta is a life_scale."),
        "hours",
    ),
    "rate": Column(
        say("In place of the MTBF, one copy's failure rate, with its unit in the header."),
        synonyms="failure rate, predicted rate, predicted failure rate, unit failure rate, fr, "
        "failures/year, failures/yr, failures/hour, failures/h, annual failure rate, "
        "part failure rate, item failure rate, mode failure rate, failure mode rate, lambda, λ, "
        "λp, λm, 예측고장률, 예측고장율, 고장률, 고장율, 연간고장률, "
        f"모드고장률, 부품고장률, {_RATES_WITH_UNITS}",
    ),
    "mttr": Column(
        say("The mean repair time, without any delay."),
        "hours",
        guesses="mean repair time, average repair time",
    ),
    "quantity": Column(
        say("The copies in one copy of its assembly; 1 if empty."),
        "count",
        synonyms="number of units, no of units, number installed, qty installed, installed qty, "
        "quantity installed, number off, no off, quantity per assembly, qpa, 수량, 설치수량, "
        "설치대수, 장착수량, 탑재수량",
    ),
    "need": Column(say("How many of the copies must work; all if empty."), "count"),
    "standby": STANDBY,
    "parent": Column(say("The assembly that this row belongs to."), "text"),
    "code": Column(say("In place of a parent, a code such as 1.2.3."), "text"),
    "level": Column(say("In place of a parent, the indenture level."), "text"),
    "subsystem": Column(say("A path such as propulsion/engines, which sorts the results."), "text"),
    "duty": Column(
        say("The share of the time in use for which it runs."),
        "share",
        synonyms="duty cycle, duty factor, duty ratio, 듀티, 듀티사이클, 운용률, 운용율, 운용비율",
        guesses="utilisation, utilization, 사용률, 사용율, 가동비율",
    ),
    "common_cause": Column(
        say("The share of its failure rate that strikes all copies at once."),
        "share",
        synonyms="ccf, ccf beta, beta factor, β factor, common cause factor, common cause share, "
        "공통원인, 공통원인고장, 공통원인비율, 공통원인고장비율, 베타계수",
    ),
    "mode": Column(
        say("A failure mode, if each has a row. A unit's modes add their rates."),
        "text",
        synonyms="failure mode, 고장모드, 고장유형, 고장형태",
    ),
    "mode_share": Column(
        say("The mode's share of the unit's failures, where each row has the unit's own rate."),
        "share",
        synonyms="mode ratio, failure mode ratio, mode fraction, failure mode distribution, fmd, "
        "α, 고장모드비율, 고장모드비, 고장유형비율",
    ),
    "life": Column(
        say("The distribution of its life."),
        "words",
        synonyms="life distribution, failure distribution, 수명분포, 고장분포",
        guesses="distribution, 분포",
        words=vocabulary.DISTRIBUTIONS,
    ),
    "life_shape": Column(
        say("Weibull's beta, or the spread of a lognormal life's logarithm."),
        synonyms="shape, beta, shape parameter, weibull shape, weibull beta, weibull slope, "
        "수명형상모수, 형상모수",
    ),
    "life_scale": Column(
        say("In place of the MTBF, Weibull's eta or a lognormal life's median."),
        "hours",
        synonyms=f"{SCALES}, 수명척도모수",
    ),
    "repair": Column(
        say("The distribution of its repair time."),
        "words",
        synonyms="repair distribution, repair dist, repair time distribution, mttr distribution, "
        "ttr distribution, 수리분포, 수리시간분포",
        words=vocabulary.DISTRIBUTIONS,
    ),
    "repair_shape": Column(say("The same shape, for the repair time."), synonyms="수리형상모수"),
    "repair_effect": Column(
        say("The share of its age that a repair removes; 1 if empty."),
        "share",
        synonyms="수리효과, 보전효과, 정비효과",
    ),
    "at_sea": Column(
        say("No if its repair must wait for port."),
        "words",
        synonyms="repair at sea, repairable at sea, repaired at sea, 해상수리, 해상수리가능",
        words={
            "yes": f"{_YES}, sea, at sea, 가능, 해상",
            "no": f"{_NO}, port, in port, 불가, 불가능",
        },
    ),
    "hidden": Column(
        say("Yes if a failure in use is seen only at the next test."),
        "words",
        synonyms="hidden failure, latent failure, 잠재고장, 잠재고장여부, 은닉고장, 숨은고장",
        words={"yes": f"{_YES}, hidden, latent, 잠재", "no": f"{_NO}, evident, revealed"},
    ),
    "dormancy": Column(
        say("Its rate of ageing at rest, as a share of that in use; 0 if empty."),
        "share",
        synonyms="dormancy factor, dormant factor, 휴지계수, 휴면계수, 대기고장계수",
    ),
    "test_every": Column(
        say("The time from one test for unseen failures to the next."),
        "hours",
        synonyms="test interval, proof test interval, failure finding interval, 점검주기, "
        "시험주기, 기능점검주기",
    ),
    "discard_share": Column(
        say("The share of its failures that need a spare."),
        "share",
        synonyms="replacement share, 교체비율, 교체율, 교환비율",
    ),
    "part": Column(
        say("Rows with the same part share one stock."),
        "text",
        guesses="part number, part no, p/n, stock number, nsn, 부품번호, 품번, 재고번호",
    ),
    "spares": Column(
        say("The part's stock on each ship; no limit if empty."),
        "count",
        synonyms="spare, stock, spare parts, onboard spares, spares on board, ship spares, "
        "allowance, onboard stock, ship stock, 함내재고, 함재고, 함정재고, 함정예비품, 함내예비품, "
        "함정수리부속, 예비품, 예비품수, 수리부속, 재고",
    ),
    "depot_spares": Column(
        say("The part's stock at the depot; no limit if empty."),
        "count",
        synonyms="depot spare, depot stock, shore spares, shore stock, 창재고, 정비창재고, "
        "기지재고, 육상재고, 창수리부속, 창예비품",
    ),
    "turnaround": Column(
        say("The time until a failed item is back on the depot's shelf."),
        "hours",
        synonyms="turnaround time, repair turnaround, depot turnaround, tat, 수리순환시간, "
        "창수리기간, 회송시간, 회송기간, 창정비기간, 수리소요기간",
    ),
    "local_share": Column(
        say("The share of the removed items that are mended on board."),
        "share",
        synonyms="local repair share, onboard repair share, mended on board, 함내수리비율, "
        "함내수리율, 자체수리비율, 부대정비비율",
    ),
    "local_turnaround": Column(
        say("The time until an item mended on board is back in the ship's stock."),
        "hours",
        synonyms="local turnaround time, local tat, onboard turnaround, 함내수리기간, "
        "함내수리순환시간, 자체수리기간",
    ),
    "condemned": Column(
        say("The share of the items sent ashore that are scrapped, and bought again."),
        "share",
        synonyms="condemnation, condemnation rate, condemned share, scrap rate, discard rate, "
        "폐기율, 폐기비율, 폐기률",
    ),
    "lead_time": Column(
        say("The time until a new item that is bought reaches the depot."),
        "hours",
        synonyms="procurement lead time, production lead time, plt, 조달기간, 조달소요기간, "
        "조달소요시간, 리드타임",
    ),
    "price": Column(
        say("The price of one item, fitted or spare."),
        synonyms="unit price, item price, 단가",
        guesses="unit cost, 가격",
    ),
    "weight": Column(say("The weight of one spare."), guesses="unit weight, mass, 중량, 무게"),
    "volume": Column(say("The volume of one spare."), guesses="unit volume, 부피, 체적, 용적"),
    "option": Column(
        say("Rows of one name with different options are rival makes."),
        "text",
        synonyms="alternative, 대안, 옵션, 후보",
    ),
    "max_quantity": Column(
        say("The most copies that optimize may fit."),
        "count",
        synonyms="max fitted, max installed, 최대설치수량, 최대장착수량",
    ),
    "repair_cost": Column(say("The cost of one repair."), synonyms="수리비, 수리비용"),
    "development_cost": Column(
        say("Raising the MTBF by a share x costs this times x squared."),
        synonyms="개발비, 개발비용",
    ),
    "investment_cost": Column(
        say("Cutting the MTTR by a share y costs this times y squared."),
        synonyms="투자비, 투자비용",
    ),
    "mtbf_gain": Column(say("The share by which a design raises the MTBF."), "share", "MTBF증가율"),
    "mttr_cut": Column(say("The share by which a design cuts the MTTR."), "share", "MTTR감소율"),
    "max_mtbf_gain": Column(
        say("The most that optimize may raise the MTBF by."), "share", "최대MTBF증가율"
    ),
    "max_mttr_cut": Column(
        say("The most that optimize may cut the MTTR by."), "share", "최대MTTR감소율"
    ),
}

_OPTIONAL = tuple(name for name in COLUMNS if name not in ("name", "mtbf", "rate", "mttr"))
SHAPES = [
    Shape("units", ("name", *failures, "mttr"), _OPTIONAL, COLUMNS)
    for failures in (["mtbf"], ["rate"], ["mtbf", "rate"])
]
_BESIDE_A_SCALE = tuple(name for name in _OPTIONAL if name != "life_scale")
_BETA = COLUMNS["life_shape"]._replace(guesses="β")
"""With no scale beside it, β is more likely a FMECA's chance of loss, or a common cause's share."""
SHAPES.append(
    Shape(
        "units",
        ("name", "life_scale", "mttr"),
        _BESIDE_A_SCALE,
        COLUMNS | {"life_shape": _BETA},
        fallback=True,
    )
)

LOOSE_MTTR = COLUMNS["mttr"]._replace(
    synonyms="repair time, repair hours, time to repair, 수리시간, 정비시간"
)
"""Beside a column of MTTRs, these headers stand for the repair time's distribution."""
LOOSE_SHAPES = [shape._replace(columns={**shape.columns, "mttr": LOOSE_MTTR}) for shape in SHAPES]


def refuse_crosses(table: Table, column: str) -> None:
    """Beside O, an X means no. Alone, it is as often a tick."""
    marks = [text_of(cell).lower() for cell in table.cells(column)]
    if "x" in marks and "o" not in marks:
        problem = say("may be a tick, or may mean no. Write yes or no")
        table.fault(marks.index("x"), column, problem)
