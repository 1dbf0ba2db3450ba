"""The layouts of a life table, and what users call its columns and its events."""

from rambayes.language import say
from rambayes.readers.tables import vocabulary
from rambayes.readers.tables.shapes import Column, Shape

EVENTS = {
    "failure": "고장, f, fail, failed, exact, dead, broken, 고장발생, 실패, 불량, 파손",
    "suspension": "관측중단, s, susp, suspended, censored, censor, right, right censored, rc, "
    "survived, survivor, running, still running, working, still working, operating, in service, "
    "alive, unfailed, not failed, no failure, ok, 중도절단, 중도중단, 정상, 생존, 미고장, 무고장, "
    "가동, 가동중, 작동, 작동중, 사용중, 운용중, 우측중도절단, 우측관측중단",
    "failed by then": "좌측중도절단, left, left censored, lc, 좌측관측중단",
    "interval": "구간중도절단, interval censored, ic, 구간, 구간관측중단",
}
ENDED = "c, end, 종료, 중단"
"""Suspensions beside a word for failure. Beside 'running' or S, they may well be the failures."""
EVENTS["suspension"] += f", {ENDED}"

COUNTS_FAILURES = (
    "failures, failure, failed, fails, fail, faults, defective, defectives, 고장, 고장수, "
    "고장횟수, 고장건수, 불량, 불량수, 실패, 실패수, 불합격"
)
"""Headers under which 1 may mark a row as failed, or count one failure among its items."""
_SAYS_FAILED = (
    "고장여부, 고장유무, 고장발생, 고장발생여부, 고장발생유무, 파손, 파손여부, 파손유무, 불량여부, "
    "실패여부, event, event observed, event occurred, observed, has failed, is failed, is failure, "
    "did fail, unit failed, item failed, part failed, failed in service, failed yn, failed flag, "
    "fail flag, failure flag, failure indicator, failure observed, failure occurred, failure "
    "event, dead, is dead, died, death, broken, is broken, broke, faulty, cracked, fractured, "
    f"ruptured, worn out, burnt out, burned out, uncensored, {COUNTS_FAILURES}"
)
_SAYS_SURVIVING = (
    "censored, is censored, right censored, censored flag, suspended, is suspended, suspension, "
    "suspensions, survived, survivor, surviving, alive, still alive, is alive, running, still "
    "running, is running, working, still working, is working, operating, still operating, "
    "operational, functioning, in service, still in service, in use, still in use, ok, still ok, "
    "intact, unfailed, not failed, no failure, runout, 중도절단여부, 관측중단여부, 생존, 생존여부, "
    "정상여부, 정상작동여부, 작동여부, 가동여부, 작동중, 가동중, 사용중, 운용중, 무고장, 무고장여부"
)
FAILED_ON = "failure date, date failed, date of failure, failed on, 고장일, 고장일자, 고장발생일"
LAST_WORKING = "last inspected, last inspection, last good, 최종정상시간"

_COLUMNS = {
    "time": Column(
        say("The item's age when it failed, was last seen working, or was tested."),
        "hours",
        synonyms="life, lives, lifetime, life time, time to failure, ttf, age at failure, age at "
        "test, time in service, service life, running time, run time, operating hours, running "
        "hours, working hours, operating days, running days, flight hours, storage time, storage "
        "age, storage period, state end time, time to f or s, time failed, years, months, weeks, "
        "minutes, cycles, km, miles, mileage, landings, 사용시간, 수명, 수명시간, 가동시간, "
        "작동시간, 사용기간, 연령, 나이, 경과시간, 경과기간, 경과연수, 경과년수, 저장기간, "
        "저장연수, 저장년수, 보관기간, 주행거리, 사이클",
        guesses="duration, exit, distance, usage, 기간",
        gives_way=("service life, 수명",),  # as often the rated life as the one that was seen
    ),
    "event": Column(
        say("Whether the item failed (F) or was still working (S)."),
        "words",
        synonyms="state, f/s, f or s, state f or s, censor, censoring, cens, censoring indicator, "
        "censoring type, 상태, 중도절단, 관측중단",
        guesses="type, condition, code, removal reason, reason for removal, 구분, 탈거사유",
        words=EVENTS,
        yes_means={"failure": _SAYS_FAILED, "suspension": _SAYS_SURVIVING},
        gives_way=(_SAYS_SURVIVING,),  # an item that no longer runs need not have failed
    ),
    "count": Column(
        say("How many items the row stands for; 1 if empty."),
        "count",
        synonyms="counts, quantity, qty, freq, number in state, number in group, shipped, quantity "
        "shipped, qty shipped, units shipped, sold, quantity sold, units sold, quantity in "
        "service, 수량, 개수, 대수, 빈도, 도수, 출하수량, 출하량, 출하대수, 판매수량, 판매량, "
        "판매대수, 납품수량",
        guesses="n, items, units, number of items, number of units, frequency, 횟수",
    ),
    "entry": Column(
        say("The item's age when its records began, if that was not from new."),
        "hours",
        synonyms="entry age, entry time, age at entry, left truncation, left truncation time, "
        "관측시작연령, 관측시작, 관측시작시간, 진입, 진입시간, 진입연령",
    ),
    "low": Column(
        say("The last age at which the item was known to work; 0 if it never was."),
        "hours",
        synonyms=f"left, interval start, 구간시작, {LAST_WORKING}",
        guesses="start, start time, 시작, 시작시간",
    ),
    "high": Column(
        say("The age at which it was found failed; empty if it still works."),
        "hours",
        synonyms="right, found failed, interval end, 구간끝, 구간종료",
        guesses="end, end time, stop, 종료, 종료시간",
    ),
    "trials": Column(
        say("How many stored items were tested at this age."),
        "count",
        synonyms="tested, fired, inspected, sampled, samples, 시료수, 표본수, 검사수, 검사수량",
    ),
    "failures": Column(
        say("How many of this row's items failed."),
        "count",
        synonyms="defective, defectives, 불량수, 불량, 불량수량, 불합격, 불합격수, 고장수량",
    ),
    "successes": Column(say("How many of this row's items passed."), "count", "합격수, 합격"),
    "suspensions": Column(
        say("How many were still working, and were not followed beyond this age."),
        "count",
        synonyms="suspended, suspension, censored, withdrawn, 관측중단수, 중도절단수",
    ),
    "outcome": Column(
        say("Whether a stored item passed its one test."), "words", words=vocabulary.OUTCOMES
    ),
    "mode": Column(
        say("The mode by which the item failed, if there are several."),
        "text",
        synonyms="failure mode, mode of failure, failure code, failure type, failure mechanism, "
        "failure cause, cause of failure, cause, 고장모드, 고장유형, 고장형태, 고장원인, 고장코드, "
        "고장메커니즘",
        gives_way=("failure cause, cause of failure, cause, failure code, 고장원인, 고장코드",),
        sorts_failures=True,
    ),
    "stress": Column(
        say("The temperature, voltage or load of an accelerated test."), "number", "스트레스"
    ),
    "fitted": Column(
        say("The date on which the item was fitted new."),
        "moment",
        synonyms="fitted on, date fitted, fit date, fitting date, fitment date, installed, "
        "installed on, date installed, install date, installation date, in service date, date in "
        "service, commissioned, commissioning date, 장착일, 장착일자, 장착일시, 설치일, 설치일자, "
        "취부일, 취부일자, 사용개시일",
    ),
    "removed": Column(
        say("The date on which it was removed; empty if it is still in use."),
        "moment",
        synonyms="removed on, date removed, removal date, remove date, replaced on, date replaced, "
        "replacement date, 탈거일, 탈거일자, 탈거일시, 교체일, 교체일자, 철거일, 철거일자, "
        f"취외일, {FAILED_ON}",
        guesses="replaced, end date, 종료일",
    ),
    "lot": Column(
        say("The month in which the lot was shipped."),
        "moment",
        synonyms="month, batch, ship month, shipping month, shipment month, month shipped, month "
        "of shipment, ship date, shipment date, sale month, sales month, month sold, month of "
        "sale, 출하월, 출하년월, 판매월, 판매년월, 납품월, 로트",
    ),
}
_EACH_ROW = ("event", "count", "entry", "mode", "stress")
_ONCE = ("stress",)
SHAPES = (
    Shape("lives", ("time",), _EACH_ROW, _COLUMNS, fallback=True),
    Shape("intervals", ("low", "high"), _EACH_ROW, _COLUMNS),
    Shape("surveillance", ("time", "trials", "failures"), ("successes", "stress"), _COLUMNS),
    Shape("passes and failures", ("time", "successes", "failures"), _ONCE, _COLUMNS, fallback=True),
    Shape("tests and passes", ("time", "trials", "successes"), _ONCE, _COLUMNS, fallback=True),
    Shape("single tests", ("time", "outcome"), ("count", "stress"), _COLUMNS),
    Shape("counts by age", ("time", "failures", "suspensions"), ("entry", "stress"), _COLUMNS),
    Shape("dates", ("fitted", "removed"), ("event", "count", "mode"), _COLUMNS, fallback=True),
    Shape("warranty", ("lot",), ("count",), _COLUMNS, fallback=True),
)
