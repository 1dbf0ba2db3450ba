"""What a reader noticed travels with what it read, and from there into the result."""

import functools
from collections.abc import Callable, Iterable
from typing import Any, ParamSpec, TypeVar

from rambayes.results import Answer, Notice, with_notices

Options = ParamSpec("Options")
Read = TypeVar("Read")

_KEPT = "_reader_notices"
"""Beside an object's fields, so that it is neither compared nor saved with them."""


class _Tuple(tuple[Any, ...]):
    """A tuple that can keep notices."""


class _Dict(dict[Any, Any]):
    """A dictionary that can keep notices."""


def noted(read: Read, notices: Iterable[Notice]) -> Read:
    """What was read, keeping these notices."""
    kept: Any = read
    if type(read) in (tuple, dict):
        kept = _Tuple(kept) if isinstance(read, tuple) else _Dict(kept)
    vars(kept)[_KEPT] = tuple(notices)
    return kept


def notices_of(*inputs: object) -> list[Notice]:
    """The notices of those inputs that came from a reader."""
    return [notice for given in inputs for notice in getattr(given, _KEPT, ())]


def passes_notices(analysis: Callable[Options, Answer]) -> Callable[Options, Answer]:
    """Make an analysis add its inputs' notices to its result."""

    @functools.wraps(analysis)
    def passing(*arguments: Options.args, **options: Options.kwargs) -> Answer:
        result = analysis(*arguments, **options)
        return with_notices(result, notices_of(*arguments, *options.values()))

    return passing
