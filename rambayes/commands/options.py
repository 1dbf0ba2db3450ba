"""Options that several commands share, and the little languages in their values."""

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from rambayes import checks, limits
from rambayes.commands.job import Context
from rambayes.commands.notation import NUMBER, SHARE, SHARE_OR_TIME, TIME
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.tables.options import TableOptions
from rambayes.reliability.mixture import BetaMixture

# Every option that is a fraction, a time or a cost has one of these types in place of `float`.
Share = Annotated[float, SHARE]
Time = Annotated[float, TIME]
ShareOrTime = Annotated[float, SHARE_OR_TIME]
Number = Annotated[float, NUMBER]

Reliability = Annotated[Share, Option(help="The required reliability, such as 0.8 or 80%.")]
Confidence = Annotated[Share, Option(help="The confidence wanted, such as 0.9.")]
Exact = Annotated[bool, Option("--exact", help="Skip sampling with PyMC.")]
Draws = Annotated[int, Option(help="Draws for each of the four chains.")]
Seed = Annotated[int | None, Option(help="Makes the result repeatable. The seed used is recorded.")]
Similar = Annotated[Path | None, Option(metavar="FILE", help="Similar systems, as the prior.")]
Functions = Annotated[
    str | None,
    Option(metavar="A,B,...", help="The new system's essential functions, to work out similarity."),
]
Prior = Annotated[
    list[str] | None, Option(metavar="WEIGHT:A:B", help="A Beta(A, B) of the prior; one for each.")
]
PriorFrom = Annotated[
    str | None,
    Option(
        metavar="NAME", help="An earlier pool of pass/fail records or fit-system, as the prior."
    ),
]
PriorRange = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=LOW:HIGH",
        help="Your own 90% range for a parameter, as its prior. A fit lists the names.",
    ),
]


def reading(
    *,
    sheet: Annotated[
        list[str] | None, Option(metavar="NAME", help="A workbook's sheet to read.")
    ] = None,
    encoding: Annotated[str | None, Option(help="A text file's encoding, such as cp949.")] = None,
    decimal: Annotated[Literal["point", "comma"] | None, Option(help="The decimal mark.")] = None,
    dates: Annotated[
        Literal["ymd", "dmy", "mdy"] | None, Option(help="The order in dates.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        Option(metavar="YOURS=OURS", help="What a header stands for, or 'ignore'."),
    ] = None,
    values: Annotated[
        list[str] | None,
        Option(metavar="YOURS=OURS", help="What a word in a cell stands for, or 'ignore'."),
    ] = None,
    fill: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=VALUE", help="A value for an absent column, or its empty cells."),
    ] = None,
    only: Annotated[
        list[str] | None, Option(metavar="HEADER=LABEL", help="Take only the rows with this label.")
    ] = None,
    without: Annotated[
        list[str] | None, Option(metavar="HEADER=LABEL", help="Leave out the rows with this label.")
    ] = None,
    by: Annotated[
        str | None, Option(metavar="HEADER", help="Give an answer for each label in this column.")
    ] = None,
) -> TableOptions:
    """The options of those that read a table."""
    return TableOptions(
        sheet=tuple(sheet or ()),
        encoding=encoding,
        decimal=decimal,
        dates=dates,
        columns=pairs("--columns", columns),
        values=pairs("--values", values),
        fill=pairs("--fill", fill),
        only=labels("--only", only),
        without=labels("--without", without),
        by=by,
    )


def prior_ranges(
    texts: Iterable[str] | None, readers: Mapping[str, Callable[[str, str], float]] | None = None
) -> dict[str, tuple[float, float]]:
    """Ranges by name, from NAME=LOW:HIGH. A study's [LOW, HIGH] comes with a comma.

    Times come in hours, unless `readers` has another way to read that name's numbers.
    """
    ranges = {}
    for name, text in pairs("--prior-range", texts).items():
        ends = re.split("[:~]" if re.search("[:~]", text) else ",", text)
        if len(ends) != 2:
            raise InputError(
                say(
                    "--prior-range takes NAME=LOW:HIGH, as in beta=0.5:0.8, but got {text!r}.",
                    text=f"{name}={text}",
                )
            )
        read = (readers or {}).get(name, SHARE_OR_TIME.number)
        low, high = (read("--prior-range", end) for end in ends)
        ranges[name] = low, high
    return ranges


def read_prior(
    context: Context,
    similar: Path | None,
    functions: str | None,
    parts: list[str] | None,
    earlier: str | None,
) -> BetaMixture | None:
    """The prior that the options give, if any."""
    if sum(given is not None for given in (similar, parts or None, earlier)) > 1:
        raise InputError(say("Give the prior in one way: --similar, --prior or --prior-from."))
    if functions is not None and similar is None:
        raise InputError(say("--functions needs --similar, the table of systems that have them."))
    if similar is not None:
        from rambayes.readers.reliability.similar import read_similar

        names = None if functions is None else [n for n in re.split("[,|]", functions) if n.strip()]
        return BetaMixture.from_similar(
            read_similar(similar, functions=names, options=context.options)
        )
    if earlier is not None:
        return context.prior(earlier)
    return BetaMixture(map(_component, parts)) if parts else None


def _component(text: str) -> tuple[float, float, float]:
    if text.count(":") != 2:
        raise InputError(
            say("--prior takes WEIGHT:A:B, as in 0.5:8:2, but got {text!r}.", text=text)
        )
    weight, a, b = text.split(":")
    return SHARE.number("--prior", weight), NUMBER.number("--prior", a), NUMBER.number("--prior", b)


def counts(option: str, text: str) -> list[int]:
    """Whole numbers written as 2, as 0-10 or as 0,2,5."""
    found: list[int] = []
    for part in text.split(","):
        ends = re.fullmatch(r"\s*(\d{1,18})\s*(?:[-~]\s*(\d{1,18})\s*)?", part)
        if not ends or int(ends[1]) > int(ends[2] or ends[1]):
            raise InputError(
                say(
                    "{option} takes a count, as in 2, or a rising range, as in 0-10, but "
                    "got {text!r}.",
                    option=option,
                    text=text,
                )
            )
        values = range(int(ends[1]), int(ends[2] or ends[1]) + 1)
        checks.within_limit(say("The number of plans"), len(found) + len(values), limits.PLANS)
        found += values
    return found


def pairs(option: str, texts: Iterable[str] | None) -> dict[str, str]:
    """Values by name, from NAME=VALUE."""
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.rpartition("="))
        _check_pair(option, text, name, equals, value)
        if found.setdefault(name, value) != value:
            raise InputError(say("{option} gives {name!r} twice.", option=option, name=name))
    return found


def labels(option: str, texts: Iterable[str] | None) -> dict[str, str | tuple[str, ...]]:
    """The labels for each header, from HEADER=LABEL. A label may be empty."""
    found: dict[str, list[str]] = {}
    for text in texts or ():
        header, equals, label = (part.strip() for part in text.partition("="))
        _check_pair(option, text, header, equals)
        found.setdefault(header, []).append(label)
    return {header: tuple(own) for header, own in found.items()}


def _check_pair(option: str, text: str, *parts: str) -> None:
    if not all(parts):
        raise InputError(
            say("{option} takes NAME=VALUE, but got {text!r}.", option=option, text=text)
        )
