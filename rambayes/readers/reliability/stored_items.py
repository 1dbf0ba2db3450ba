"""Stored one-shot items, each tested once at a known age."""

from itertools import compress

import numpy as np

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.reliability.life_rows import Mask, Rows, both_ways, counts_of, fault_rows
from rambayes.readers.reliability.pool import trial_counts
from rambayes.readers.tables import vocabulary
from rambayes.readers.tables.flags import answers
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.table import Table
from rambayes.results import Floats

_CODES = {"1", "s", "true", "yes", "ok"}
"""Words for a pass that could as well mark a failure, or an item that is still running."""


def tested_once(table: Table, age: Floats) -> Rows:
    """A stored item that fails its test had failed by that age, and not at it."""
    if "outcome" in table:
        failures = np.array(table.choices("outcome", vocabulary.OUTCOMES)) != "success"
        _check_outcomes_are_tests(table, failures)
        count = counts_of(table, "count", empty=1)
        return both_ways(age, 0 * age, count * failures, count * ~failures)
    if "trials" not in table:
        counts = [np.array(table.counts(column), float) for column in ("failures", "successes")]
        table.check_for_sums("successes", "failures")
    elif "failures" in table:
        failed = table.counts("failures")
        counts = [np.array(failed, float), np.subtract(trial_counts(table, failed), failed) * 1.0]
        if "successes" in table:
            differs = counts[1] != table.counts("successes")
            fault_rows(table, differs, "trials", say("is not the successes plus the failures"))
    else:
        passed, trials = (np.array(table.counts(c), float) for c in ("successes", "trials"))
        fault_rows(table, passed > trials, "successes", say("is more than the trials"))
        counts = [trials - passed, passed]
    return both_ways(age, 0 * age, *counts)


def _check_outcomes_are_tests(table: Table, failures: Mask) -> None:
    """Failing at an age and failing by it give very different answers, so codes are not guessed."""
    heading = table.headings["outcome"]
    passes = {text_of(cell).casefold() for cell in compress(table.cells("outcome"), ~failures)}
    if not heading.mapped and passes <= _CODES:
        problem = say(
            'if items failed at the ages given, add --columns "{header}=event". If each was only '
            'tested at its age, add --columns "{header}=outcome".',
            header=heading.text,
        )
        if flags := [text for text, is_yes in answers(table.sample("outcome")).items() if is_yes]:
            problem += say(
                " As an event, {yes} is a failure; as an outcome, it is a pass. --values says "
                "otherwise.",
                yes=flags[0],
            )
        raise InputError(table.about(problem))
