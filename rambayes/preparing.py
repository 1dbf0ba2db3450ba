"""Long analyses in two steps, so that a study can check all its sections before it runs any."""

import inspect
import typing
from collections.abc import Callable

from rambayes.noticing import Options, passes_notices
from rambayes.results import Answer


def in_one_step(
    prepare: Callable[Options, Callable[[], Answer]], name: str
) -> Callable[Options, Answer]:
    """The public form of a function that checks its options and gives back the work to do.

    It has the same options and docstring, and does the work at once.
    """

    @passes_notices
    def analysis(*arguments: Options.args, **options: Options.kwargs) -> Answer:
        return prepare(*arguments, **options)()

    signature = inspect.signature(prepare, eval_str=True)
    work = signature.return_annotation
    answer = (typing.get_args(work) or [typing.get_type_hints(work.__call__)["return"]])[-1]
    analysis.__signature__ = signature.replace(return_annotation=answer)  # type: ignore[attr-defined]
    analysis.__name__ = analysis.__qualname__ = name
    analysis.__module__, analysis.__doc__ = prepare.__module__, prepare.__doc__
    return analysis
