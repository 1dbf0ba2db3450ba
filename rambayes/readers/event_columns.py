"""The columns and the words of logs, work orders and failure histories."""

from collections.abc import Mapping

from rambayes.language import say
from rambayes.readers.tables import vocabulary
from rambayes.readers.tables.headers import Heading
from rambayes.readers.tables.shapes import SYSTEM, Column, Shape

STATES = {
    "CM": "tcm, corrective, corrective maintenance, corrective action, repair, repairs, repaired, "
    "replacement, replace, replaced, breakdown, break down, broken, failure, fail, failed, fault, "
    "malfunction, down, outage, forced, forced outage, unplanned, unplanned maintenance, "
    "unplanned outage, unplanned downtime, unscheduled, unscheduled maintenance, emergency, "
    "emergency repair, emergency maintenance, reactive, reactive maintenance, breakdown "
    "maintenance, bm, 고장, 고장정비, 고장보전, 고장수리, 수리, 교체, 교환, 결함, 장애, 돌발, "
    "돌발고장, 돌발정비, 긴급정비, 긴급수리, 비계획, 비계획정비, 사후보전, 사후정비",
    "PM": "tpm, preventive, preventive maintenance, preventative, preventative maintenance, "
    "planned, planned maintenance, planned outage, planned downtime, scheduled, scheduled "
    "maintenance, predictive, predictive maintenance, pdm, condition based, cbm, inspection, "
    "service, servicing, routine, calibration, lubrication, 예방, 예방정비, 예방보전, "
    "예방점검, 계획, 계획정비, 계획보전, 정기정비, 정기점검, 정기검사, 정기수리, 예지정비, "
    "예지보전, 예측정비, 점검, 검사",
    "overhaul": "overhauled, 창정비, 오버홀",
    "ALDT": "taldt, tadt, tldt, adt, ldt, delay, logistic delay, logistics delay, administrative "
    "delay, admin delay, supply delay, waiting for parts, wait for parts, waiting parts, awaiting "
    "parts, parts delay, parts wait, awaiting maintenance, 지연, 군수지연, 행정지연, "
    "행정및군수지연, 부품대기, 자재대기, 수리부속대기, 정비대기",
    "OT": "operating, operation, operational, running, run, up, uptime, in service, working, "
    "production, 운용, 가동, 운전, 운행, 정상",
    "AT": "alert, 경계",
    "ST": "standby, idle, reserve, 대기, 유휴",
}
EVENTS = {
    "failure": f"f, cm, {STATES['CM']}",
    "service": f"pm, {STATES['PM']}",
    "overhaul": STATES["overhaul"],
    "start": "begin, started, installed, commissioned, 시작, 설치, 도입, 관측시작",
    "end": "e, censored, suspended, suspension, ended, end of test, end of observation, censor, "
    "retired, 종료, 관측종료, 시험종료, 관측중단, 중도절단, 퇴역",
}
"""A history's words. In a log, 'ended' could as well be the status of an order."""

_YES, _NO = "1, true, yes, y, 예", "0, false, no, n, 아니오"
_SAYS_ENDED = "censored, is censored, suspended, still running, survived, is end, 관측종료여부"
_SAYS_EITHER = "censor, cens, censoring, censoring indicator, 중도절단, 관측중단"
"""Programs differ on whether 1 is a failure under these."""
SAYS_STATE = {
    "CM": "breakdown, is breakdown, unplanned, unscheduled, corrective, is failure, 고장여부, "
    "고장유무, 돌발여부",
    "PM": "planned, is planned, scheduled, preventive, 계획여부, 예방정비여부",
}
"""The headers under which a Yes, or a tick, is each kind of work, and a No the other."""
SHIP_NAMES = "ship name, vessel name, hull, hull no, hull number, 함정명, 함번, 선박, 선명"
VEHICLE_NAMES = "tail number, aircraft, vehicle id, vehicle no, 차량, 차량번호, 기체번호"


def event_words(heading: Heading) -> Mapping[str, str]:
    """A history's words, with 1 and 0 if the header or the user says which is which."""
    told = heading._replace(text=heading.told)
    if is_one_of(heading, _SAYS_ENDED) or is_one_of(told, _SAYS_ENDED):
        codes = {"end": _YES, "failure": _NO}
    elif is_one_of(heading, _SAYS_EITHER):
        return EVENTS
    elif heading.mapped or is_one_of(heading, f"event, {vocabulary.COLUMNS['event']}"):
        codes = {"failure": _YES, "end": _NO, "start": "minus 1"}
    else:
        return EVENTS
    return {event: f"{words}, {codes.get(event, event)}" for event, words in EVENTS.items()}


def is_one_of(heading: Heading, names: str) -> bool:
    """Whether a header has one of these names, given with commas."""
    return heading.word in map(vocabulary.plain, names.split(","))


_DATE = (
    "date, date time, timestamp, failure date, 일자, 날짜, 일시, 발생일, 발생일시, 고장일, "
    "고장일자, 고장일시"
)
_KIND = (
    "type, kind, category, work type, order type, maintenance type, 유형, 종류, 정비유형, "
    "정비구분, 정비종류"
)
COLUMNS = {
    "system": SYSTEM,
    "start": Column(
        say("When it began: a date and time, or hours from any zero."),
        "moment",
        guesses=f"{_DATE}, failure time, failed, failed at, down, down at, time down, down from, "
        "outage start, downtime start, actual start, started at, start datetime, opened, opened "
        "at, open date, reported, reported at, date reported, 발생시각, 고장발생일시, 접수일, "
        "접수일시, 착수일, 착수일시, 정비시작, 정지일시, malfunction start, "
        "malfunct start, start of malfunction",
    ),
    "end": Column(
        say("When it ended. Empty if it is still going on."),
        "moment",
        guesses="up, up at, time up, restored, restored at, repaired, outage end, downtime end, "
        "actual finish, finish date, finish time, finished, ended at, end datetime, closed, closed "
        "at, close date, date closed, completed, completed at, completion date, 완료, 완료일, "
        "완료일자, 완료일시, 복구일시, 복구시각, 정비완료, 정비종료, "
        "조치완료일시, malfunction end, malfunct end, end of malfunction",
    ),
    "duration": Column(
        say("How long it lasted, in place of its end."),
        "hours",
        synonyms="downtime, down time, outage duration, elapsed, elapsed time, 소요시간, 지속시간, "
        "정지시간, 중단시간, 비가동시간",
        guesses="hours, length, repair time, time to repair, ttr, repair, down, 시간, 수리시간, "
        "정비시간, 작업시간, 기간, breakdown duration, breakdown dur",
    ),
    "state": Column(
        say("What the system was doing. Without this column, every row is a failure."),
        "words",
        guesses=f"{_KIND}, class, event, event type, work order type, wo type, job type, activity "
        "type, 분류, 작업유형, 작업구분, 보전유형, 보전구분",
        words=STATES,
    ),
}
HISTORY_COLUMNS = {
    "system": SYSTEM,
    "time": Column(
        say("When it happened: a date, or the system's total hours, miles or cycles by then."),
        "moment",
        synonyms="time cumulative, total time, cumulative operating time, 누적시간, 시간누적",
        guesses=f"{_DATE}, dates, date of failure, event date, repair date, order date, start "
        "date, operating hours, engine hours, run hours, test hours, hour meter, cumulative, "
        "day, week, weeks, month, months, years, minutes, miles, mileage, km, kilometres, "
        "kilometers, odometer, distance, cycles, rounds, landings, sorties, 고장발생일, 발생일자, "
        "정비일, 정비일자, 누적, 가동시간, 누적가동시간, 주행거리, 누적주행거리, 사이클, 발사수, "
        "누적발사수, running hours, 운전시간, 누적운전시간",
    ),
    "gap": Column(
        say("The time since the system's row before, in place of its total time."),
        "hours",
        synonyms="gaps, between, tbf, time between failures, time between failure, times between "
        "failures, time between repairs, time since last failure, interarrival, interarrival "
        "time, interarrival times, interfailure time, interfailure times, 고장간격, 고장간시간, "
        "고장간격시간, 고장간운용시간",
    ),
    "event": Column(
        say("A failure (the default), a service, an overhaul, or the start or end of observation."),
        "words",
        synonyms=f"사건, {_SAYS_ENDED}, {_SAYS_EITHER}",
        guesses=f"{_KIND}, state, 구분",
        words=EVENTS,
        gives_way=(f"{_SAYS_ENDED}, {_SAYS_EITHER}",),
    ),
    "count": Column(
        say("How many failures came at that moment or, on an end row, systems. Empty is 1."),
        "count",
        synonyms="counts, 횟수",
        guesses="qty, quantity, n, freq, frequency, failures, failure, 고장수, 수량, 건수, 개수",
    ),
}

_LOG = Shape("log", ("start", "end"), ("system", "state"), COLUMNS, keeps_all_rows=True)
LOGS = (
    _LOG,
    _LOG._replace(required=("start", "duration"), fallback=True),
    _LOG._replace(required=("end", "duration"), fallback=True),
)
_TIMES = Shape(
    "failure times", ("time",), ("system", "event", "count"), HISTORY_COLUMNS, keeps_all_rows=True
)
ORDERS = _LOG._replace(
    name="work orders",
    required=("start",),
    optional=("system", "state", "end", "duration"),
    fallback=True,
)
"""A log where other layouts are expected too. Its rows need no end."""
_ORDERS_AS_TIMES = ORDERS._replace(
    required=("time",),
    optional=("system", "event", "end", "duration"),
    columns={
        "system": SYSTEM,
        "time": COLUMNS["start"]._replace(
            guesses=f"start, {vocabulary.COLUMNS['start']}, {COLUMNS['start'].guesses}"
        ),
        "event": COLUMNS["state"]._replace(guesses=f"state, {COLUMNS['state'].guesses}"),
        "end": COLUMNS["end"],
        "duration": COLUMNS["duration"],
    },
)
"""Here a start is only a guess, so that a history's own headers come first."""
HISTORIES = (_TIMES, _TIMES._replace(required=("gap",), fallback=True), _ORDERS_AS_TIMES)
