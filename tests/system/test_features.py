"""No field of a system may escape the formulas' and the short cut's notice."""

import typing

import pytest

from rambayes.results import Record
from rambayes.simulation.layout import Layout
from rambayes.system.description import System, Unit
from rambayes.system.features import FEATURE_OF, NOT_ENTERED, features_of


def records_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Record):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from records_in(inner)


def fields_of(record, holder=""):
    for name, field in record.model_fields.items():
        yield holder, name
        if name not in NOT_ENTERED:
            for inner in records_in(field.annotation):
                yield from fields_of(inner, name)


class Haunted(System):
    ghosts: int = 0


class RustyUnit(Unit):
    rust: float = 0.0


PAIR = {"name": "pump", "mtbf": 100, "mttr": 1, "quantity": 2, "need": 1}


def test_every_field_is_classified():
    assert set(fields_of(System)) == set(FEATURE_OF), "classify it in system/features.py"


def test_a_made_up_field_fails_that_test():
    assert set(fields_of(Haunted)) - set(FEATURE_OF) == {("", "ghosts")}


@pytest.mark.parametrize(
    ("system", "features"),
    [
        (Haunted(units=[PAIR], ghosts=0), set()),
        (Haunted(units=[PAIR], ghosts=1), {"ghosts"}),
        (System(units=[RustyUnit(**PAIR, rust=0.1)]), {"rust"}),
        (System(units=[PAIR], crews=1), {"crews"}),
    ],
)
def test_the_short_cut_declines_what_it_does_not_list(system, features):
    assert features_of(system) == features
    assert Layout(system, 1000).skips_masked_failures == (not features)


def test_only_the_scenario_in_force_and_the_makes_fitted_count():
    scenarios = {"peace": {"aldt": 5}, "war": {"crews": 1}}
    rival = PAIR | {"option": "other", "common_cause": 0.1}
    system = System(units=[PAIR], rivals=[rival], scenarios=scenarios, scenario="peace")
    assert features_of(system) == {"delay"}
    assert features_of(system.in_scenario("war")) == {"crews"}
