"""A count on an end row."""

import numpy as np
import pytest
from scipy import optimize

import rambayes as rb

GROUP = "time,event,count\n30,failure,2\n80,failure,1\n100,end,3\n150,failure,1\n200,end,2"


def test_an_end_rows_count_is_of_systems(write):
    with pytest.warns(rb.InputWarning, match="5 in all.*take them to be alike"):
        data = rb.read_growth(write(GROUP))
    assert [system.end for system in data.systems] == [100, 100, 100, 200, 200]

    times, ends = np.array([30, 30, 80, 150]), np.array([100, 100, 100, 200, 200])

    def score(beta):
        return 1 / beta + np.log(times).mean() - np.average(np.log(ends), weights=ends**beta)

    fit = rb.fit_growth(data, exact=True)
    assert fit.mle.beta == pytest.approx(optimize.brentq(score, 0.1, 10))


def test_repairs_takes_a_group_only_if_it_never_failed(write):
    with pytest.raises(rb.InputError, match="rows of its own"):
        rb.read_histories(write(GROUP))
    path = write("system,time,event,count\nA,5,failure,2\nA,9,end,1\nB,2,start,\nB,8,end,2")
    with pytest.warns(rb.InputWarning, match="2 in all"):
        found = {s.name: (s.times, s.windows) for s in rb.read_histories(path).systems}
    assert found == {"A": ((5, 5), [(0, 9)]), "B #1": ((), [(2, 8)]), "B #2": ((), [(2, 8)])}


@pytest.mark.filterwarnings("error")
def test_totals_on_end_rows_are_not_systems(write):
    path = write("system,time,event,count\nA,5,failure,2\nA,9,end,2\nB,4,failure,3\nB,8,end,3")
    data = rb.read_growth(path)
    assert (len(data.systems), len(data.times)) == (2, 5)
