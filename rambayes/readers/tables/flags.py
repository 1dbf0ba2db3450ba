"""Yes and No, in their many spellings. They say nothing of what was asked."""

import re
from collections.abc import Iterable

_YES = {"yes", "y", "true", "1", "예", "네", "유", "있음", "가능"}
_NO = {"no", "n", "false", "0", "아니오", "아니요", "무", "없음", "불가", "불가능"}
_PAIRS = (("t", "f"), ("o", "x"), ("○", "×"), ("○", "x"))
"""Yes and No only beside each other: F alone is Failed, and X alone is a tick."""


def answers(texts: Iterable[str]) -> dict[str, bool]:
    """Those of a column's texts that are a Yes or a No, and which."""
    words = {text: re.sub(r"^\+?([01])[.,]0+$", r"\1", text.casefold()) for text in set(texts)}
    known = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
    for yes, no in _PAIRS:
        if {yes, no} <= set(words.values()):
            known |= {yes: True, no: False}
    return {text: known[word] for text, word in words.items() if word in known}


def are_flags(texts: Iterable[str]) -> bool:
    """Whether a column holds only Yes and No. One of nothing but 1, or 0, may as well count."""
    distinct = set(texts)
    return distinct not in (set(), {"0"}, {"1"}) and len(answers(distinct)) == len(distinct)
