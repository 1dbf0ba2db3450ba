import csv
import io
import random

import openpyxl
import pandas as pd
import pytest

import rambayes as rb

WEIGHTS = pd.DataFrame({"category": ["운용"] * 2, "group": ["a", "b"], "weight": [0.75, 0.25]})


def _units(source, folder):
    system = folder / "system.toml"
    system.write_text('[functions]\nwork = ["NA", "007", "펌프"]\n', encoding="utf-8")
    return rb.read_system(system, units=source).units


def _evidence(source, folder):
    sources = rb.read_evidence(source).sources
    return {k: v.focal if isinstance(v, rb.Evidence) else v.tolist() for k, v in sources.items()}


def _log(source, folder):
    return rb.summarize_log(rb.read_log(source)).model_dump(exclude={"notices", "readings"})


def _plainly(reader):
    return lambda source, folder: reader(source)


# For each kind of table: its reader, its header in English and in Korean, and some rows.
KINDS = {
    "similar": (
        _plainly(rb.read_similar),
        "name successes failures similarity",
        "유사장비 성공 실패 유사성",
        [["NA", 1200, 2, 0.25], ["007", 7, 0, 0.5], ["펌프", 6, 1, 0.125]],
    ),
    "failure times": (
        _plainly(rb.read_growth),
        "system time",
        "체계 누적시간",
        [["NA", 2.5], ["NA", 1200.75], ["펌프", 40.5]],
    ),
    "grouped": (_plainly(rb.read_growth), "time failures", "시간 고장수", [[10.5, 4], [2000, 1]]),
    "stages": (_plainly(rb.read_growth), "trials failures", "시험수량 실패", [[10, 4], [20, 1]]),
    "outcomes": (_plainly(rb.read_growth), "outcome", "결과", [[0], [1], [1]]),
    "rates": (
        _plainly(rb.read_pool),
        "system hours failures",
        "체계 운용시간 고장횟수",
        [["NA", 94300.5, 5], ["펌프", 1500, 0]],
    ),
    "repairs": (
        _plainly(rb.read_pool),
        "system repair",
        "함정 수리시간",
        [["007", 2.5], ["007", 4]],
    ),
    "intervals": (
        _evidence,
        "source low high mass",
        "응답자 최소 최대 가능성",
        [["007", -0.5, 1, 0.75], ["007", 0.5, 0.75, 0.25], ["펌프", 0.25, 2, 1]],
    ),
    "records": (_evidence, "source value", "함정 실적", [["NA", 0], ["NA", 1234.5], ["펌프", 7]]),
    "survey": (
        lambda source, folder: rb.read_survey(source, WEIGHTS),
        "respondent group category question change",
        "응답자 그룹 범주 문항 증감률",
        [["007", "a", "운용", "Q1", 12.5], ["NA", "b", "운용", "Q1", -30]],
    ),
    "log": (
        _log,
        "system start end state",
        "함정 시작 종료 상태",
        [["NA", 0, 1200.5, "OT"], ["NA", 100, 110.25, "CM"], ["펌프", 5, 50, "PM"]],
    ),
    "targets": (
        _plainly(rb.read_targets),
        "element value factor",
        "시간요소 값 보정계수",
        [["OT", 3244.54, 1.51], ["TPM", 624.1, ""], ["CM", 6.9, 1.47]],
    ),
    "missions": (
        _plainly(rb.read_targets),
        "mission count OT TCM",
        "임무 횟수 운용시간 고장정비시간",
        [["초계", 12, 100.5, 4], ["NA", 2, 50, ""]],
    ),
    "units": (
        _units,
        "name mtbf mttr spares repair_effect",
        "부품명 MTBF MTTR 예비품 수리효과",
        [["NA", 12000.5, 4, "", 0.5], ["007", 800, 2.5, "", ""], ["펌프", 90, 1, "", 1]],
    ),
}


class Kind:
    def __init__(self, name, folder):
        self._read, english, korean, self.rows = KINDS[name]
        self.english, self.korean, self._folder = english.split(), korean.split(), folder

    def read(self, source):
        return self._read(source, self._folder)

    def clean(self):
        path = self._folder / "clean.csv"
        lines = [",".join(map(str, row)) for row in (self.english, *self.rows)]
        path.write_text("\n".join(lines), encoding="utf-8")
        return path

    def _laid_out(self, rng):
        """The table under either header, shuffled, with a title, gaps and a column of notes."""
        header = rng.choice([self.korean, self.english, [f" {h.upper()} " for h in self.english]])
        table = [list(header), *map(list, self.rows)]
        if rng.random() < 0.5:
            for row, note in zip(table, ["remarks", "a, b; c", 'the 5" gun', ""], strict=False):
                row.append(note)
        order = rng.sample(range(len(table[0])), len(table[0]))
        lead = [""] * rng.randint(0, 2)
        table = [lead + [row[i] for i in order] for row in table]
        blank = [""] * len(table[0])
        for _ in range(rng.randint(0, 2)):
            table.insert(rng.randint(0, len(table)), blank)
        return [["시험 결과 2024", *blank[1:]]] * rng.randint(0, 1) + table

    def in_any_dialect(self, seed):
        rng = random.Random(seed)
        table, path = self._laid_out(rng), self._folder / "dialect.txt"
        if rng.random() < 0.2:
            book = openpyxl.Workbook()
            book.active.append(["nothing here"])
            sheet = book.create_sheet("자료")
            for row in table:
                sheet.append([None if cell == "" else cell for cell in row])
            book.save(path := path.with_suffix(".xlsx"))
            return path
        delimiter, comma = rng.choice(",;\t"), rng.random() < 0.4
        spelling = rng.choice(["{}", "{:,.4f}", "{:.4f}", " {} "])

        def spelt(cell):
            if isinstance(cell, str):
                return cell
            text = spelling.format(cell)
            return text.translate(str.maketrans(".,", ",.")) if comma else text

        ending, text = rng.choice(["\n", "\r\n", "\r"]), io.StringIO()
        text.write(f"sep={delimiter}{ending}" * (rng.random() < 0.2))
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        writer = csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting)
        writer.writerows([map(spelt, row) for row in table])
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp949"])
        path.write_bytes(text.getvalue().encode(encoding))
        return path


@pytest.fixture(params=KINDS)
def kind(request, tmp_path):
    return Kind(request.param, tmp_path)


@pytest.fixture
def refusal():
    """The message with which a reader refuses, as the command would word it."""

    def refusal(reader, *arguments, **options):
        with pytest.raises(rb.InputError) as caught:
            reader(*arguments, **options)
        return str(caught.value.text)

    return refusal
