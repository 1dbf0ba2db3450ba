"""A report's warnings, each numbered once.

A board reads what is in doubt. The file, the row and the option that would mend it are for the
analyst, and stand in the appendix under the same number.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from rambayes.locale import patterns
from rambayes.report.section import Section
from rambayes.system.description import System, Unit

_KEYS = [key for record in (System, Unit) for key in record.model_fields if "_" in key]
_FILE = r"\.(?:csv|tsv|txt|toml|ods|xls[xmb]?)(?![A-Za-z])"
_FOR_THE_ANALYST = re.compile(
    "|".join(
        [
            r"(?<![\w-])--[a-z]|`|\b[A-Za-z_]+=|TableOptions",
            _FILE,
            r"\b(?:rows?|lines?):? \d",
            patterns.ROW_NUMBER,
            *_KEYS,
        ]
    )
)
_BETWEEN_SENTENCES = re.compile(rf"(?<=[.?])\s+(?=[A-Z{patterns.FIRST_LETTER}`'])")
_ASIDE = re.compile(r" ?\([^()]*\)")


def for_the_board(text: str) -> tuple[str, str]:
    """A text's plain sentences, and the rest. If its first is not plain, none is."""

    def without_places(aside: re.Match[str]) -> str:
        return "" if _FOR_THE_ANALYST.search(aside[0]) else aside[0]

    plain, rest = [], []
    for sentence in _BETWEEN_SENTENCES.split(text):
        shortened = _ASIDE.sub(without_places, sentence)
        if not _FOR_THE_ANALYST.search(shortened):
            plain.append(shortened)
            rest += [a.strip() for a in _ASIDE.findall(sentence) if _FOR_THE_ANALYST.search(a)]
        elif plain:
            rest.append(sentence)
        else:
            return "", text
    return " ".join(plain), " ".join(rest)


def names_a_file(text: str) -> bool:
    """Whether a remark is about a file, and so belongs with how the files were read."""
    return bool(re.search(_FILE, text))


@dataclass
class Caution:
    """A warning, and the sections that have it. It stands under the first of them."""

    number: int
    text: str
    sections: list[str] = field(default_factory=list)


def numbered(sections: Mapping[str, Section]) -> list[Caution]:
    """A warning that a later section inherits ends with the first one's words, and is the same.

    Those that a board can read come first, so that their numbers have no gaps.
    """
    cautions: list[Caution] = []
    for name, section in sections.items():
        for text in section.warnings:
            same = (c for c in cautions if text.endswith(c.text) or c.text.endswith(text))
            if (caution := next(same, None)) is None:
                cautions.append(caution := Caution(0, text))
            if name not in caution.sections:
                caution.sections.append(name)
    cautions.sort(key=lambda caution: not for_the_board(caution.text)[0])
    return [replace(caution, number=number) for number, caution in enumerate(cautions, 1)]
