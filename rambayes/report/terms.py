"""The field's terms, spelt out for a reader who meets them in a report."""

import re
from collections.abc import Iterable, Iterator

from rambayes.report.section import Section, Table
from rambayes.report.wording import Words


def _meanings(t: Words) -> dict[str, str]:
    return {
        "Ao": t("operational availability, the share of the time for which the system is up"),
        "MTBF": t("mean time between failures, in hours of running"),
        "MTTR": t("mean time to repair, without any waiting"),
        "Mmax": t("the time within which a stated share of repairs, such as 90%, end"),
        "ALDT": t("administrative and logistic delay time, from a failure until repair can start"),
        "B10": t("the age by which a tenth have failed"),
        "OT": t("operating time"),
        "AT": t("alert time"),
        "ST": t("standby time"),
        "CM": t("corrective maintenance"),
        "PM": t("preventive maintenance"),
        "TCM": t("total corrective maintenance time"),
        "TPM": t("total preventive maintenance time"),
        "TALDT": t("total administrative and logistic delay time"),
        t("probability"): t("the Bayesian support for a claim, from the data and a prior"),
        t("belief"): t("the support that the evidence assures, by Dempster-Shafer theory"),
        t("plausibility"): t("the support that the evidence does not rule out"),
        t("credible interval"): t("a range that holds the true value with the stated probability"),
        t.within("term", "prior"): t("what is assumed of a value before the data"),
        t.within("term", "posterior"): t("what is known of a value from its prior and the data"),
        t.within("term", "consumer's risk"): t(
            "the chance that a system only as good as the requirement passes"
        ),
        t.within("term", "producer's risk"): t(
            "the chance that a system as good as its design fails the test"
        ),
        t.within("term", "replication"): t("one simulated run of the whole horizon"),
        "R-hat": t("the agreement of the sampler's chains, which should be near 1"),
        "ESS": t(
            "effective sample size, the number of independent draws that the chains are worth"
        ),
    }


def terms_in(texts: Iterable[str], t: Words) -> dict[str, str]:
    """The terms that these texts use, each with its meaning."""
    text = "\n".join(texts)
    return {term: meaning for term, meaning in _meanings(t).items() if _is_used(term, text)}


def _is_used(term: str, text: str) -> bool:
    """An abbreviation must match in case, so AT is not in 'at'. Nor is ST in the part ST-6."""
    flags = re.IGNORECASE if term.islower() else re.NOFLAG
    return bool(re.search(f"(?<![A-Za-z]){re.escape(term)}s?(?![A-Za-z]|-[0-9])", text, flags))


def texts_of(section: Section) -> Iterator[str]:
    """What a page shows of a section, but for the words inside its figures."""
    yield from (section.title, *section.answers, *section.warnings)
    yield from (*section.checks, *section.notes, *section.assumptions)
    yield from (figure.caption for figure in section.figures)
    for table in section.tables:
        yield from texts_of_table(table)


def texts_of_table(table: Table) -> Iterator[str]:
    """A table's title, its headings, and the cells that are shown."""
    yield from (table.title, *(column.heading for column in table.columns))
    yield from (cell for row in table.rows[: table.shown] for cell in row if isinstance(cell, str))
