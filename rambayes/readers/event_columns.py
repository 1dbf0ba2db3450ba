"""The columns and the words of logs, work orders and failure histories."""

from rambayes.language import say
from rambayes.readers.tables import vocabulary
from rambayes.readers.tables.shapes import SYSTEM, Column, Shape

STATES = vocabulary.STATES | {"overhaul": "overhauled, 창정비, 오버홀"}
EVENTS = {
    "failure": f"{vocabulary.EVENTS['failure']}, cm, {STATES['CM']}",
    "service": f"pm, other, {STATES['PM']}, 기타",
    "overhaul": STATES["overhaul"],
    "start": f"{vocabulary.EVENTS['start']}, started, installed, commissioned, "
    "설치, 도입, 관측시작",
    "end": f"{vocabulary.EVENTS['end']}, ended, stop, stopped, end of test, end of observation, "
    "censor, retired, 관측종료, 시험종료, 관측중단, 중도절단, 퇴역",
}
"""A history's words. In a log, 'stopped' or 1 could as well be a state."""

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
        "접수일시, 착수일, 착수일시, 정비시작, 정지일시",
    ),
    "end": Column(
        say("When it ended. Empty if it is still going on."),
        "moment",
        guesses="up, up at, time up, restored, restored at, repaired, outage end, downtime end, "
        "actual finish, finish date, finish time, finished, ended at, end datetime, closed, closed "
        "at, close date, date closed, completed, completed at, completion date, 완료, 완료일, "
        "완료일자, 완료일시, 복구일시, 복구시각, 정비완료, 정비종료, 조치완료일시",
    ),
    "duration": Column(
        say("How long it lasted, in place of its end."),
        "hours",
        synonyms="downtime, down time, outage duration, elapsed, elapsed time, 소요시간, 지속시간, "
        "정지시간, 중단시간, 비가동시간",
        guesses="hours, length, repair time, time to repair, ttr, repair, down, 시간, 수리시간, "
        "정비시간, 작업시간, 기간",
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
        synonyms="time cumulative, total time, cumulative operating time, 시간누적",
        guesses=f"{_DATE}, dates, date of failure, event date, repair date, order date, start "
        "date, operating hours, engine hours, run hours, test hours, hour meter, cumulative, "
        "total, day, week, weeks, month, months, years, minutes, miles, mileage, km, kilometres, "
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
        guesses=f"{_KIND}, state, 구분",
        words=EVENTS,
    ),
    "count": Column(
        say("How many failures came at that moment. Empty is 1."),
        "count",
        synonyms="counts",
        guesses="qty, quantity, n, freq, failures, failure, 고장수, 수량, 건수, 개수",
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
