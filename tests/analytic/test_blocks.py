import itertools

import numpy as np
import pytest

from rambayes import System
from rambayes.analytic.blocks import Blocks
from rambayes.system.structure import Structure

SYSTEM = System(
    units=[{"name": name, "mtbf": 1, "mttr": 1} for name in "abcde"],
    groups={"pair": {"need": 1, "of": ["a", "b"]}, "vote": {"need": 2, "of": ["pair", "c", "d"]}},
    functions={"move": ["vote"], "see": ["e"]},
    missions=[
        {"name": "transit", "hours": 3, "functions": ["move"]},
        {"name": "patrol", "hours": 1, "functions": ["move", "see"]},
    ],
)
LOAD = np.array([0.3, 0.2, 0.1, 0.4, 0.05])
BLOCKS = Blocks(Structure.of(SYSTEM), [1] * 5, np.array([3.0, 1.0]))


def test_availability_is_that_of_all_the_states():
    expected = 0
    for a, b, c, d, e in itertools.product((0, 1), repeat=5):
        chance = np.prod(np.where([a, b, c, d, e], 1, LOAD) / (1 + LOAD))
        expected += chance * ((a | b) + c + d >= 2) * (0.75 + 0.25 * e)
    assert BLOCKS.evaluate(LOAD, 0 * LOAD, np.ones(2))[0] == pytest.approx(expected)


def test_importance_is_the_slope():
    severity = np.array([1.5, 0.7])
    together, steps = LOAD / 10, 1e-7 * np.eye(5)
    found = BLOCKS.evaluate(LOAD, together, severity)
    by_ratio = found.availability - BLOCKS.availabilities(LOAD + steps, together, severity)
    by_together = found.availability - BLOCKS.availabilities(
        LOAD + 0 * steps, together + steps, severity
    )
    assert found.by_ratio == pytest.approx(by_ratio / 1e-7, rel=1e-5)
    assert found.by_together == pytest.approx(by_together / 1e-7, rel=1e-5)
