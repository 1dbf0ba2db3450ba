import pytest

from rambayes.errors import InputError
from rambayes.growth.records import GroupedFailures, Outcomes, Stages
from rambayes.records.histories import History


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: History((5, 30), end=20), "is at 30"),
        (lambda: History((0, 3)), "is at 0"),
        (lambda: History((3, float("nan"))), "nan"),
        (lambda: History(()), "neither a failure nor an end"),
        (lambda: History((), start=9, end=4), "ends at 4"),
        (lambda: GroupedFailures((10, 8), (1, 1)), "8 follows 10"),
        (lambda: GroupedFailures((10,), (1,)), "2 or more, but is 1"),
        (lambda: Stages((5, 5), (1, 7)), r"failures \(7\)"),
        (lambda: Stages((5, 5), (1,)), "2 periods but 1"),
        (lambda: Outcomes(()), "is 0"),
    ],
)
def test_impossible_records_name_the_value(build, message):
    with pytest.raises(InputError, match=message):
        build()
