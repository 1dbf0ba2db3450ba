"""Damage a good table's headers and follow each hint: the answer is the good one, or a refusal."""

import dataclasses
import re

import numpy as np
import pandas as pd
import pytest

import rambayes as rb
from rambayes.readers.ledger import Ledger, recording

PARTS = pd.DataFrame({"name": ["fan", "pump"], "mtbf": [700, 900], "mttr": [3, 5]})
WEIGHTS = pd.DataFrame({"category": ["use"], "group": ["crew"], "weight": [1]})


def _with(reader, *inputs, **keywords):
    return lambda table, options: reader(table, *inputs, **keywords, options=options)


def _of_parts(**keywords):
    def read(table, options):
        return rb.read_part_records(table, rb.read_system(PARTS), **keywords, options=options)

    return read


GOOD = {
    "name,successes,failures,similarity|A,8,2,0.3|B,9,1,0.2": rb.read_similar,
    "name,trials,failures,functions|A,9,2,F1": _with(rb.read_similar, functions=["F1"]),
    "name,trials,failures,quantity,need|A,9,1,3,2|B,7,0,1,1": rb.read_system_tests,
    "time,event,count|10,failure,2|25,failure,1|40,suspension,6": rb.read_lives,
    "time,failed|10,1|25,1|40,0": rb.read_lives,
    "time,still running|10,No|25,No|40,Yes": rb.read_lives,
    "low,high,count|0,10,2|10,20,3|20,,9": rb.read_lives,
    "time,trials,failures|5,20,1|10,20,4|15,20,2": rb.read_lives,
    "fitted,removed,event|2024-01-01,2024-03-01,F|2024-01-01,2024-07-01,S": rb.read_lives,
    "repair,count|1.5,2|0.7,1|4,3": rb.read_repair_times,
    "system,time,event|A,10,failure|A,90,end|B,35,failure|B,60,end": rb.read_growth,
    "gap|30|10|55": rb.read_histories,
    "time,failures|100,5|200,2|300,3": rb.read_growth,
    "trials,failures|10,4|10,1": rb.read_growth,
    "outcome|failure|success": rb.read_growth,
    "time,mode,class,effectiveness|5,a,BD,0.7|9,b,A,|20,a,BD,0.7": rb.read_growth,
    "system,hours,failures|A,100,2|B,200,1": rb.read_pool,
    "system,trials,failures|A,10,2|B,20,1": rb.read_pool,
    "system,repair|A,3|A,2|B,4": rb.read_pool,
    "system,start,end,state|A,5,8,CM|A,50,52,PM|B,20,29,CM": rb.read_log,
    "start,duration|5,8|50,2": rb.read_log,
    "name,hours,failures|fan,2000,3|pump,900,0": _of_parts(),
    "name,repair|fan,2|fan,4|pump,1": _of_parts(hours=2000),
    "source,low,high,mass|A,1,2,0.7|A,2,4,0.3": rb.read_evidence,
    "source,value|A,3|A,5": rb.read_evidence,
    "respondent,group,question,change|R,crew,Q1,20": _with(rb.read_survey, WEIGHTS),
    "element,value,factor|OT,2000,1.5|CM,4,": rb.read_targets,
    "mission,count,OT,TCM|patrol,10,100,4": rb.read_targets,
    "name,mtbf,mttr,quantity,need|fan,700,3,3,2|pump,900,5,1,1": rb.read_system,
}
PLACEHOLDER = re.compile(r"\b(HEADER|COLUMN|MEANING|VALUE|UNIT|YOURS|THEIRS)\b")


def plainly(read):
    """What was read, in a form that can be compared."""
    if dataclasses.is_dataclass(read):
        return plainly([getattr(read, field.name) for field in dataclasses.fields(read)])
    if isinstance(read, dict):
        return plainly(list(read.items()))
    if isinstance(read, list | tuple | np.ndarray):
        return [plainly(part) for part in read]
    return repr(read)


def attempt(reader, path, **options):
    """What was read, or None for a refusal, and the advice that came with it."""
    with recording(Ledger()) as ledger:
        try:
            read = plainly(reader(path, options=rb.TableOptions(**options)))
        except rb.InputError as error:
            return None, error.advice
    return read, [advice for notice in ledger.notices for advice in notice.advice]


def damaged(header, rows):
    """Each header with a slip, or renamed, alone or beside a column of something else."""
    for i, name in enumerate(header):
        for other in (name[:2] + name[1:], "Zyx"):
            renamed = [*header[:i], other, *header[i + 1 :]]
            yield name, other, [renamed, *rows]
            for decoy in (["Eta (h)", *range(3, 9)], ["Paid", *["Yes", "No"] * 3]):
                table = zip(decoy, [renamed, *rows], strict=False)
                yield name, other, [[str(cell), *row] for cell, row in table]


@pytest.mark.parametrize("text", GOOD)
def test_no_hint_leads_to_another_answer(write, text):
    reader, (header, *rows) = GOOD[text], (line.split(",") for line in text.split("|"))
    good = plainly(reader(write(text.replace("|", "\n")), options=None))
    for name, other, table in damaged(header, rows):
        path = write("\n".join(map(",".join, table)))
        read, advice = attempt(reader, path)
        assert read == good or read is None or advice, table
        assert not advice or not advice[0].value.endswith("=ignore"), table
        for hint in advice:
            if hint.option in ("columns", "values", "fill") and hint.value:
                value = hint.value.replace(f"HEADER={name}", f"{other}={name}")
                if not PLACEHOLDER.search(value):
                    followed, _ = attempt(reader, path, **{hint.option: dict([value.split("=")])})
                    assert followed in (good, None), (table, hint)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("Notes,houurs,system,failures\nfine,50,A,1", '--columns "houurs=hours"'),
        (
            "Notes,Uptime,system,failures\nfine,50,A,1",
            "('Uptime') is that, add --columns \"HEADER=",
        ),
        ("Notes,system,failures\nfine,A,1", '--fill "hours=VALUE"'),
    ],
)
def test_only_a_slip_is_offered_for_a_missing_column(write, refusal, text, hint):
    assert hint in refusal(rb.read_pool, write(text))
