"""Values that a paper prints, beside ours."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from rambayes.errors import InputError, suggestion
from rambayes.report.section import Column, Table
from rambayes.report.wording import Words
from rambayes.results import Language, Result
from rambayes.study.step import Compared, Published, in_language


def printed_values(entry: Published) -> tuple[str, ...]:
    """The printed values, as they were typed."""
    values = entry.printed if isinstance(entry.printed, tuple) else (entry.printed,)
    texts = tuple(
        f"{value:.12f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)
        for value in values
    )
    if wrong := [text for text in texts if not re.fullmatch(r"-?\d+(\.\d+)?", text)]:
        raise InputError(f"published: {wrong[0]!r} is not a plain number.")
    return texts


def compare(
    entry: Published, result: Result, rerun: Callable[[Mapping[str, Any]], Result], lang: Language
) -> Compared:
    """Pick out our values. `rerun` gives the result with some options changed."""
    results = [rerun({option: value}) for option, values in entry.vary.items() for value in values]
    ours = [
        value
        for each in results or [result]
        for value in _pick(each.model_dump(), entry.key.split("."), entry.key)
    ]
    printed = printed_values(entry)
    if len(ours) != len(printed):
        raise InputError(
            f"published: {entry.key} has {len(ours)} values, but {len(printed)} are printed."
        )
    what, note = in_language(entry.what, lang), in_language(entry.note, lang)
    return Compared(what=what, printed=printed, ours=ours, same_inputs=entry.same_inputs, note=note)


def _pick(data: Any, steps: Sequence[str], key: str) -> Iterator[float]:
    if isinstance(data, tuple | list):
        data = {str(i): item for i, item in enumerate(data)}
    if not steps and isinstance(data, int | float):
        yield data
    elif not steps or not isinstance(data, dict):
        raise InputError(f"published: {key} is not a number.")
    elif steps[0] != "*" and steps[0] not in data:
        raise InputError(f"published: {key} has no {steps[0]!r}. {suggestion(steps[0], data)}")
    else:
        for item in data.values() if steps[0] == "*" else [data[steps[0]]]:
            yield from _pick(item, steps[1:], key)


def differences(row: Compared) -> list[bool]:
    """Whether each of ours is further from the printed value than its rounding explains."""
    return [
        abs(ours - float(printed)) > 0.5 * 10 ** -_decimals(printed) + 1e-9
        for printed, ours in zip(row.printed, row.ours, strict=True)
    ]


def _decimals(printed: str) -> int:
    return len(printed.partition(".")[2])


def published_table(rows: Sequence[Compared], t: Words) -> Table:
    """Ours are rounded as the paper's are, and starred where they differ."""
    cells = []
    for row in rows:
        marks = [differs and row.same_inputs for differs in differences(row)]
        ours = [
            f"{value:.{_decimals(printed)}f}{'*' * mark}"
            for printed, value, mark in zip(row.printed, row.ours, marks, strict=True)
        ]
        verdict = t("Agrees.", "일치.") if row.same_inputs else t("Other inputs.", "입력이 다름.")
        if any(marks):
            verdict = t(
                f"Differs in {sum(marks)} of {len(marks)}.",
                f"{len(marks)}개 중 {sum(marks)}개 다름.",
            )
        cells.append(
            (row.what, ", ".join(row.printed), ", ".join(ours), f"{verdict} {row.note}".strip())
        )
    headings = t("Value", "항목"), t("Printed", "논문"), t("Ours", "계산값"), t("Remark", "비고")
    title = t("Beside the paper (* differs)", "논문과의 비교(* 차이 있음)")
    return Table(
        "published", title, [Column(heading) for heading in headings], cells, shown=len(cells)
    )
