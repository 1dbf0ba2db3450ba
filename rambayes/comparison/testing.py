"""The worth of the tests that are proposed, and of as long a test of any other row."""

from collections.abc import Mapping

import numpy as np

from rambayes import checks
from rambayes.comparison import information
from rambayes.comparison.options import split_option
from rambayes.comparison.results import Worth
from rambayes.errors import InputError, suggestion
from rambayes.language import say
from rambayes.results import Floats, listed
from rambayes.simulation.running import Simulation
from rambayes.system.costs import YEAR

_ROWS_TRIED = 10


def testable_rows(runs: Mapping[str, Simulation]) -> dict[str, tuple[str, str]]:
    """The option and the input for each row with a constant rate that is in doubt.

    A row is one test if all the options have one unknown for it. If not, each is `OPTION:ROW`.
    """
    unknowns: dict[str, dict[object, str]] = {}
    for option, run in runs.items():
        for unit in run.engine.system.units:
            quantity = run.gathered.quantities.get(f"{unit.name}.mtbf")
            if quantity and unit.life == "exponential":
                unknowns.setdefault(unit.name, {}).setdefault(quantity.identity, option)
    return {
        row if len(owners) == 1 else f"{option}:{row}": (option, f"{row}.mtbf")
        for row, owners in unknowns.items()
        for option in owners.values()
    }


def check_tests(tests: Mapping[str, float], runs: Mapping[str, Simulation]) -> None:
    """Require hours, on a row that a test could tell something about."""
    testable = testable_rows(runs)
    for key, hours in tests.items():
        checks.positive(say("The hours of the test of {row}", row=key), hours)
        if key in testable:
            continue
        row = split_option(key, runs)[1]
        if rivals := [name for name, (_, own) in testable.items() if own == f"{row}.mtbf"]:
            raise InputError(
                say("Say which {row} is to be tested: {names}.", row=row, names=listed(rivals))
            )
        raise InputError(
            say(
                "A test of {row!r} cannot be weighed. It must be a row with an exponential life, "
                "whose MTBF is an uncertain input. {hint}",
                row=key,
                hint=suggestion(key, testable),
            )
        )


def weigh_tests(
    tests: Mapping[str, float], runs: Mapping[str, Simulation], losses: Floats
) -> tuple[dict[str, Worth], Worth | None]:
    """Those proposed, and the best for its hours. Other rows get the first one's, or a year."""
    rates = {}
    for key, (option, name) in testable_rows(runs).items():
        if propagated := runs[option].propagated:
            rates[key] = 1 / propagated.drawn[:, list(runs[option].gathered.quantities).index(name)]

    def worth(row: str, hours: float) -> Worth:
        found = information.of_a_test(losses, hours * rates[row])
        return Worth(row=row, hours=hours, **found._asdict())

    proposed = {row: worth(row, hours) for row, hours in tests.items()}
    others = sorted(rates.keys() - tests.keys(), key=lambda row: (-_sway(losses, rates[row]), row))
    hours = next(iter(tests.values()), YEAR)
    tried = [*proposed.values(), *(worth(row, hours) for row in others[:_ROWS_TRIED])]
    useful = [test for test in tried if test.value > 0]
    return proposed, max(useful, key=lambda test: test.value / test.hours, default=None)


def _sway(losses: Floats, rates: Floats) -> float:
    """How closely what any option saves on the present choice goes with a rate."""
    savings = np.maximum(losses[losses.mean(axis=1).argmin()] - losses, 0)
    return float(np.abs(savings @ information.centred_ranks(rates)).max())
