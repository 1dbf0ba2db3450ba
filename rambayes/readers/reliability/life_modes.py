"""The column that says by which mode each item failed, and the options that choose among modes."""

import numpy as np
from numpy.typing import NDArray

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.reliability.life_rows import Mask, Rows, is_among
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import plain
from rambayes.results import listed

UNKNOWN = "(unknown)"

_NO_FAILURE = (
    "suspension, suspended, susp, censored, right censored, none, no failure, not failed, "
    "unfailed, survived, running, still running, working, in service, ok, 없음, 해당없음, 정상, "
    "관측중단, 중도절단, 미고장, 무고장, 생존, 가동중, 작동중, 사용중, 운용중"
)
_NO_LABEL = "-, na, null, nan"
"""As a plain word, the dash is empty, as is an empty cell."""
_NO_MODE = f"{_NO_FAILURE}, {_NO_LABEL}"
_CODES = "0, s, c"
"""Each may stand for no failure, or be the name of a mode."""


def _are(labels: NDArray[np.str_], words: str) -> Mask:
    return np.isin(labels, [text for text in np.unique(labels) if is_among(plain(text), words)])


def _labels(table: Table) -> NDArray[np.str_]:
    return np.array(table.names("mode", optional=True))


def events_by_mode(table: Table, may_be_empty: Mask | bool) -> NDArray[np.str_]:
    """With no column of events, a row failed if it names a mode. An empty cell says neither."""
    labels = _labels(table)
    if (_are(labels, _NO_LABEL) & ~np.asarray(may_be_empty)).any():
        problem = say(
            "some rows have no mode under {header!r}, and no column says whether they failed. If "
            'they are empty because they still work, add --fill "mode=none". If they failed for '
            'no known cause, add --fill "event=failure".',
            header=table.headings["mode"].text,
        )
        raise InputError(table.about(problem))
    if len(coded := labels[_are(labels, _CODES)]):
        problem = say(
            "{code!r} under {header!r} may be a mode, or mean that the item still works. Add a "
            'column event, with F or S in each row. If every item failed, add --fill "event=F".',
            code=str(coded[0]),
            header=table.headings["mode"].text,
        )
        raise InputError(table.about(problem))
    return np.where(_are(labels, _NO_MODE), "suspension", "failure")


def are_groups(table: Table, failed: Mask) -> bool:
    """Whether survivors have the same labels as failures, as with modes of operation."""
    if "mode" not in table or table.headings["mode"].mapped:
        return False
    labels = _labels(table)
    named = ~_are(labels, _NO_MODE)
    if not set(labels[named & failed]) & set(labels[named & ~failed]):
        return False
    sentence = say(
        "items that still work have the same labels under {header!r} as items that failed, so "
        "those were not taken for modes of failure. If they are, add "
        '--columns "{header}=mode". If they are groups of items, --by gives an answer for each.',
        header=table.headings["mode"].text,
    )
    table.warn("mode-is-a-group", sentence)
    return True


def read_modes(table: Table, rows: Rows) -> NDArray[np.str_] | None:
    """Each row's mode, which is empty where there was no failure and none is named."""
    if "mode" not in table:
        return None
    labels, failed = _labels(table), np.isfinite(rows.high)
    is_unnamed = _are(labels, _NO_MODE) | (_are(labels, _CODES) & ~failed)
    modes = np.where(is_unnamed, np.where(failed, UNKNOWN, ""), labels)
    if (unknown := rows.counts @ (modes == UNKNOWN)) > 0:
        sentence = say(
            "failures with no mode under {header!r}: {count:,.0f}. If they belong to the modes "
            "that are named, those last less long than they seem to.",
            header=table.headings["mode"].text,
            count=unknown,
        )
        table.warn("mode-unknown", sentence)
    return modes


def chosen_modes(table: Table, modes: NDArray[np.str_] | None, failed: Mask) -> list[str]:
    """The modes that the options choose, unless they choose all."""
    if modes is None or not failed.any():
        return []
    try:
        counted = table.failures_chosen("mode", failed)
    except InputError as error:
        known = listed(np.unique(modes[failed]).tolist(), 10)
        cause = say(" No item failed by such a mode. Items failed by: {modes}.", modes=known)
        raise InputError(error.text + cause) from None
    return [] if (counted == failed).all() else np.unique(modes[counted]).tolist()
