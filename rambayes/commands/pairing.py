"""Options whose values pair an input with an earlier result, as in `pump.mtbf=field:mtbf`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from rambayes.commands.job import Context

Offers: TypeAlias = Mapping[str, Callable[[], list[str]]]
"""For each input, how to list the names that fit it. A long system has too many to list at once."""


@dataclass(frozen=True)
class Pairing:
    """Marks such an option's type, so that a form can offer lists in place of typing.

    `offers` is given the command's context and its arguments.
    """

    offers: Callable[[Context, Mapping[str, Any]], Offers]


def source_of(name: str) -> str:
    """The section in the name of an earlier result, such as `pumps:new.mtbf * 2`."""
    return re.split(r"[:*×\s]", name)[0]
