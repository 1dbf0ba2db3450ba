"""The one door to the tape, which saves the seconds that compiling a model takes.

The tape stands on private parts of PyTensor and nutpie, and knows only some operations. Whatever
keeps it from a job, PyMC and nutpie do that job instead. So the folder `tape` can be deleted.
"""

import logging
import os
import pkgutil
from typing import Any, Literal

from rambayes import checks

SWITCH = "RAMBAYES_TAPE"
"""The environment variable by which a user turns the tape off."""

_log = logging.getLogger(__name__)


def by_tape(job: Literal["for_nutpie", "evaluator"], *arguments: Any) -> Any:
    """What that function of `tape.jobs` gives, or None if the tape is off, absent or unable."""
    setting = os.environ.get(SWITCH) or "on"
    checks.one_of(SWITCH, setting, ("on", "off"))
    if setting == "off":
        return None
    try:
        return pkgutil.resolve_name(f"rambayes.sampling.tape.jobs:{job}")(*arguments)
    except Exception as reason:  # a library that has changed may fail in any way
        _log.debug("the tape stepped aside: %r", reason)
        return None
