"""Signs that times between failures were taken for total times, or lost their order."""

import math
import re

import numpy as np

from rambayes.language import say
from rambayes.readers.ledger import tell
from rambayes.readers.tables.table import Table, only_rise
from rambayes.records.log import CM, Log
from rambayes.results import Floats, listed, warning

_SORTED_GAPS, _SORTED_TIMES = 5, 10
"""The fewest of each in which sorting can be told from chance."""
_SORTED_LOG_ODDS = 2.0
"""Records that truly follow the power law pass this up to three times in a hundred."""


def warn_of_order(table: Table, log: Log) -> None:
    """Times between failures, taken for total times, are out of order or else were sorted."""
    heading, failed = table.headings["time"], log.where((log.state == CM) & (log.count > 0))
    systems = [own for _, own, _, _ in failed.by_system()]
    mixed = [log.names[own.system[0]] for own in systems if (np.diff(own.rows) < 0).any()]
    failures = [own.start for own in systems]
    could_be_gaps = not re.search("cum|total|누적", heading.word)
    if mixed:
        sentence = say(
            "{label}: the times of {names} do not rise, and were sorted as cumulative times.",
            label=table.label,
            names=listed(mixed),
        )
        if could_be_gaps:
            sentence += say(
                ' If they are the times between failures, add --columns "{header}=gap".',
                header=heading.text,
            )
        tell(warning("times-out-of-order", sentence))
    elif could_be_gaps and "event" not in table and _look_sorted(failures):
        sentence = say(
            "{label}: the times under {header!r} were read as cumulative, but they look like "
            "lives or times between failures, sorted by size. If so, the growth is false: put "
            'them in the order that they came, and add --columns "{header}=gap".',
            label=table.label,
            header=heading.text,
        )
        tell(warning("times-look-sorted", sentence))


def _look_sorted(failures: list[Floats]) -> bool:
    return sum(map(_log_odds_of_sorting, failures)) > _SORTED_LOG_ODDS


def _log_odds_of_sorting(times: Floats) -> float:
    """The log-likelihood of sorted exponential times, less that of the best power law."""
    n = len(times := times[times > 0])
    if n < _SORTED_TIMES or times[0] == times[-1]:
        return 0.0
    beta = n / np.log(times[-1] / times).sum()
    power_law = np.log(n * beta / times * (times / times[-1]) ** beta + 1e-300).sum() - n
    return math.lgamma(n + 1) - n * np.log(times.mean()) - n - power_law if beta < 1 else 0.0


def warn_of_sorted_gaps(table: Table, gaps: Floats) -> None:
    """Times between failures that only rise may also be cumulative."""
    header, rises = table.headings["gap"].text, only_rise(gaps, _SORTED_GAPS)
    if rises or only_rise(-gaps, _SORTED_GAPS):
        sentence = say(
            "{label}: the times between failures under {header!r} only rise or only fall. If they "
            "were sorted, the trend is false: put them in the order that they came.",
            label=table.label,
            header=header,
        )
        if rises:
            sentence += say(
                ' If they are cumulative, add --columns "{header}=time".', header=header
            )
        tell(warning("times-look-sorted", sentence))
