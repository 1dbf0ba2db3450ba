"""What users call our columns, units, states and elements, in English and in Korean."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache


@lru_cache(maxsize=10_000)
def plain(text: str) -> str:
    """A word without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def lookup(words: Mapping[str, str]) -> dict[str, str]:
    """From each plain synonym to the name that it stands for, given 'synonym, synonym' by name."""
    return {plain(word): name for name, text in words.items() for word in (*text.split(","), name)}


_TIME_UNITS = {
    1 / 3600: "s, sec, secs, second, seconds, 초",
    1 / 60: "min, mins, minute, minutes, 분",
    1: "h, hr, hrs, hour, hours, 시간",
    24: "d, day, days, 일, 일수",
    168: "wk, week, weeks, 주",
    730: "month, months, 개월",
    8760: "y, yr, yrs, year, years, 년",
    1000: "kh, khr, kilohour, kilohours, 1000 h, 1000 hours, thousand hours, 천시간",
}
HOURS_IN = {plain(word): hours for hours, text in _TIME_UNITS.items() for word in text.split(",")}

USAGE = lookup(
    {
        "miles": "mile, mi, mileage, 마일",
        "km": "kilometre, kilometres, kilometer, kilometers, kms, 킬로미터, 주행거리, 누적주행거리",
        "distance": "odometer",
        "cycles": "cycle, 사이클, 회",
        "rounds": "round, 발, 발사수, 누적발사수",
        "landings": "landing",
        "sorties": "sortie, 소티",
    }
)
"""What a life may be measured in besides time."""

IGNORE = "ignore"
BLANKS = {"", "na", "none", "all", "없음", "해당없음", "전체", "공통"}
"""What people write where a column does not apply to a row."""

MISSING = {"null", "na", "n/a", "<na>", "nat", "\\n", "0000-00-00", "00.00.0000", "00/00/0000"}
"""What programs write for an empty cell, in lower case. 'None' is not, since it may mean 0."""
TALLIES = {"ea", "each", "pc", "pcs", "piece", "pieces", "set", "sets", "unit", "units", "$", "€"}
TALLIES |= {"개", "건", "대", "명", "척", "조", "식", "기", "회", "세트", "원"}
"""What follows a count or a price, and changes nothing."""

ROW_LABELS = lookup(
    {
        "id": "no, number, row, index, order, order no, order number, order id, work order, work "
        "order no, work order number, work order id, wo, wo no, ticket, ticket no, ticket id, "
        "trial, trial no, trial number, failure no, failure number, "
        "stage, phase, period, step, 번호, 순번, 연번, 오더번호, 작업번호, 정비번호, 단계"
    }
)
REMARKS = lookup({"remark": "remarks, note, notes, comment, comments, memo, 비고, 메모, 참고"})

COUNT_COLUMNS = {"successes", "failures", "trials", "spares"}
FILLED_COLUMNS = {"system", "source", "respondent", "group", "category", "question"}
"""The columns in which a name written once stands for the empty cells below it."""

TOTALS = set(
    lookup(
        {"total": "totals, sum, subtotal, grand total, overall, average, mean, avg, tt, tut, tdt"}
    )
) | {"합계", "총계", "소계", "계", "합", "총합", "총합계", "전체", "평균"}

_SYSTEM = (
    "name, system name, system id, product, equipment, unit, ship, vessel, vehicle, machine, "
    "node, serial, serial number, 체계, 체계명, 장비, 장비명, 유사장비, 유사체계, 시스템, 함정, "
    "함명, 호기, 제품, 제품명, 이름, 명칭"
)
COLUMNS = {
    "name": f"이름, system, {_SYSTEM}, similar system, unit name, item, part, component, "
    "부품, 부품명, 구성품, 품명, 구분",
    "system": _SYSTEM,
    "successes": "success, passes, passed, pass, hits, 성공수, 성공, 성공횟수, 성공수량, 명중",
    "failures": "failure, fail, fails, failed, misses, faults, 고장수, 실패, 실패수, 실패횟수, "
    "실패수량, 미성공, 미성공횟수, 고장, 고장횟수, 고장건수",
    "trials": "tests, shots, rounds, demands, n, sample size, 시험횟수, 시험, 시험수, "
    "시험수량, 시행, 시행횟수, 발사수",
    "similarity": "knowledge factor, rho, ρ, 유사성, 유사도",
    "tested": "date, test date, tested on, last tested, 시험일, 시험일자, 시험시기, 일자, 날짜",
    "functions": "function, essential functions, 기능, 필수기능",
    "time": "times, t, failure time, failure times, cumulative time, test time, cumulative test "
    "time, operating time, age, hours, cumulative hours, days, kilohours, 시간, 고장시간, "
    "고장시각, 누적시간, 시험시간, 누적시험시간, 운용시간, 누적운용시간",
    "event": "status, event type, 사건, 이벤트, 상태",
    "outcome": "outcomes, result, results, 결과, 시험결과, 판정",
    "hours": "time, operating time, operating hours, test hours, exposure, days, kilohours, ot, "
    "운용시간, 시간, 가동시간, 운전시간, 시험시간",
    "repair": "repair time, repair times, repair hours, time to repair, ttr, 수리시간, 정비시간",
    "source": "respondent, expert, class, ship class, name, system, ship, 출처, 정보출처, 응답자, "
    "전문가, 함정, 함형",
    "low": "min, minimum, lower, lower bound, from, a, ai, 하한, 최소, 최소값, 최솟값",
    "high": "max, maximum, upper, upper bound, to, b, bi, 상한, 최대, 최대값, 최댓값",
    "mass": "bpa, bpai, m, mi, possibility, probability, 가능성, 확률, 질량, 기본확률할당",
    "value": "values, record, hours, similar system, 값, 실적, 실적값, 시간, 유사체계",
    "respondent": "expert, name, respondent id, id, 응답자, 전문가, 성명, 이름",
    "group": "expert group, 그룹, 전문가그룹, 집단",
    "category": "field, area, 범주, 분야, 분류, 구분",
    "question": "question number, item, 문항, 문항번호, 질문, 설문문항",
    "change": "answer, response, 증감률, 증감, 증감율, 변화율, 변화량, 응답, 응답값",
    "start": "from, begin, start time, start date, started, 시작, 시작시각, 시작시간, 시작일, "
    "시작일시, 시작일자",
    "end": "to, until, stop, finish, end time, end date, ended, 종료, 종료시각, 종료시간, 종료일, "
    "종료일시, 종료일자",
    "state": "status, activity, 상태, 운용상태, 구분",
    "element": "time element, 시간요소, 요소, 항목, 구분",
    "factor": "factors, conversion factor, weighted conversion factor, adjustment factor, "
    "conversion, multiplier, 보정계수, 최종보정계수, 환산계수, 변환계수, 계수",
    "mission": "mission name, 임무, 임무명, 임무유형",
    "mtbf": "mttf, mean time between failures, 평균고장간격, 고장간평균시간, 평균고장시간",
    "mttr": "mean time to repair, 평균수리시간, 평균정비시간, 평균보전시간",
    "quantity": "qty, count, 수량, 대수, 개수",
    "subsystem": "path, 부체계, 계통, 하위체계",
    "need": "needed, required, number required, qty required, required qty, quantity required, "
    "required quantity, min required, minimum required, must work, 필요수량, 필요, 필요수, "
    "필요대수, 최소필요수량",
    "parent": "parent name, parent id, parent code, parent assembly, next higher assembly, nha, "
    "belongs to, part of, 상위, 상위품목, 상위장비, 상위조립체, 상위구성품, 상위코드, 모품목",
    "code": "id, wbs, wbs code, swbs, eswbs, lcn, item code, structure code, hierarchy code, 코드, "
    "계층코드, 구조코드, 분류번호",
    "level": "indenture, indenture level, bom level, lvl, 레벨, 수준, 계층, 조립수준, 계층수준",
}
OTHER_COLUMNS = {
    "other": "count, weight, life, life_shape, life_scale, repair_shape, repair_effect, spares, "
    "discard_share, development_cost, investment_cost, repair_cost, mtbf_gain, mttr_cut, "
    "max_mtbf_gain, max_mttr_cut"
}
"""Columns with no shared synonyms. One --columns may serve several tables, and so name these."""

ELEMENTS = {
    "OT": "operating time, 운용시간",
    "AT": "alert time, 경계시간",
    "ST": "standby time, 대기시간",
    "ST1": "대기시간1",
    "ST2": "대기시간2",
    "TCM": "total corrective maintenance, 고장보전시간, 총고장보전시간, "
    "고장정비시간, 총고장정비시간",
    "TPM": "total preventive maintenance, 예방보전시간, 총예방보전시간, "
    "예방정비시간, 총예방정비시간",
    "TALDT": "aldt, 행정및군수지연시간, 총행정및군수지연시간",
    "TADT": "adt, administrative delay, administrative delay time, 행정지연시간, 총행정지연시간",
    "TLDT": "ldt, logistic delay, logistic delay time, 군수지연시간, 총군수지연시간",
    "CM": "number of cm, 고장정비횟수, 고장횟수",
    "PM": "number of pm, 예방정비횟수",
}
OUTCOMES = {
    "success": "1, s, pass, passed, hit, ok, true, yes, o, 성공, 명중, 합격",
    "failure": "0, f, fail, failed, miss, hold, false, no, x, 실패, 미성공, 보류, 불합격",
}
ALL = {"all", "전체", "전부", "모두"}
DISTRIBUTIONS = {
    "exponential": "exp, 지수, 지수분포",
    "weibull": "와이블, 와이블분포",
    "lognormal": "대수정규, 대수정규분포, 로그정규",
    "fixed": "deterministic, 고정",
}
