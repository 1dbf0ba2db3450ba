"""What to say of the columns that a table has and the answer does not use."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rambayes.language import Text, say
from rambayes.readers.tables import contents
from rambayes.readers.tables.flags import are_flags
from rambayes.readers.tables.headers import Heading
from rambayes.readers.tables.vocabulary import REMARKS, ROW_LABELS
from rambayes.results import listed

HARMLESS = "columns-not-read"
_CODES = ("counts-not-read", "labels-not-read", "values-not-read", HARMLESS)
"""The likeliest to change an answer first."""
_COUNTS, _LABELS, _VALUES, _ = _CODES
_SHOWN = 8
_FEW_COLUMNS = 5


class Unread(NamedTuple):
    """An unread column's header, the code of the doubt about it, and what it holds."""

    header: str
    code: str
    holds: str = ""


def ranked(
    samples: Mapping[Heading, list[str]], absent: Sequence[str], *, wary: bool
) -> list[Unread]:
    """The unread columns, those that could change the answer first.

    One may be an `absent` optional column under another name, or may sort the rows into groups that
    should not be taken together. If `wary`, any column with anything in it is suspect.
    """
    found = [
        Unread(h.text, *_doubt(h, texts, absent, wary)) for h, texts in samples.items() if texts
    ]
    return sorted(found, key=lambda unread: _CODES.index(unread.code))


def _doubt(
    heading: Heading, texts: list[str], absent: Sequence[str], wary: bool
) -> tuple[str, str]:
    numbers_the_rows = heading.word in ROW_LABELS and len(set(texts)) == len(texts)
    if not (numbers_the_rows or heading.word in REMARKS or contents.are_row_numbers(texts)):
        if "count" in absent and contents.are_small_counts(texts):
            return _COUNTS, say("small whole numbers")
        if are_flags(texts) or contents.are_labels(texts):
            return _LABELS, listed(dict.fromkeys(texts), 2)
        if contents.are_small_counts(texts) or (absent and contents.are_numbers(texts)):
            return _VALUES, say("numbers")
    return _VALUES if wary else HARMLESS, ""


def sentence(unread: Sequence[Unread], absent: Sequence[str]) -> Text:
    """One line for them all. Only the user knows what a column is, so the advice picks none."""
    each = (repr(u.header) + (" (" + u.holds + ")" if u.holds else "") for u in unread)
    names = listed(each, _SHOWN)
    if unread[0].code == HARMLESS:
        return say("these columns were not read: {names}.", names=names)
    text = say("the answer leaves out the values under {names}.", names=names)
    if 0 < len(absent) <= _FEW_COLUMNS:
        columns = " / ".join(absent)
        text += say(" If one is the column {columns}, name it with --columns.", columns=columns)
    else:
        text += say(" If one bears on the answer, name it with --columns.")
    if any(u.code == _LABELS for u in unread):
        text += say(" All labels were taken together; --by gives an answer for each.")
    return text + say(' If none matters, --columns "HEADER=ignore" ends this warning.')
