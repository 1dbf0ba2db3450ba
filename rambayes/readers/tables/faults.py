"""The faults found in a table. One cause is one message, however many rows it is in."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

from rambayes.errors import refuse
from rambayes.language import say
from rambayes.results import listed

_MOST_CAUSES = 200


@dataclass
class _Cause:
    message: str
    rows: dict[int, None] = field(default_factory=dict)


class Faults:
    """Gathers faults, so that one refusal can list them all."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._causes: dict[Hashable, _Cause] = {}

    def repeats(self, cause: Hashable, row: int) -> bool:
        """Count a row under a cause that already has its message, if it has."""
        if cause in self._causes:
            self._causes[cause].rows[row] = None
        return cause in self._causes

    def add(self, cause: Hashable, row: int, message: str) -> None:
        """Note a fault. Only the first message of each cause is kept."""
        self._causes.setdefault(cause, _Cause(message)).rows[row] = None
        if len(self._causes) >= _MOST_CAUSES:
            self.check()

    def check(self) -> None:
        """Refuse the table if it has faults so far."""
        refuse(self._sentence(cause) for cause in self._causes.values())

    def places(self) -> Iterator[tuple[Hashable, int, str]]:
        """Each cause with each of its rows, and its message."""
        for key, cause in self._causes.items():
            yield from ((key, row, cause.message) for row in cause.rows)

    def _sentence(self, cause: _Cause) -> str:
        sentence = say("{label}, {fault}", label=self._label, fault=cause.message)
        if others := list(cause.rows)[1:]:
            sentence += say(" Other rows with this fault: {rows}.", rows=listed(others))
        return sentence
