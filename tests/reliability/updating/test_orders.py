"""What work orders show beyond their totals, against closed forms and the simulator."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import rambayes as rb
from rambayes.reliability.updating.delay import Delay, delay_of
from rambayes.reliability.updating.trend import trend_of
from rambayes.system.delays import mean_delay

pytestmark = pytest.mark.filterwarnings("ignore::rambayes.InputWarning")

RECORD = 17_520


def ship(*rows, **keys):
    units = [{"name": f"p{i}", "mtbf": 1000, "mttr": 5} | row for i, row in enumerate(rows or [{}])]
    return rb.System(units=units, **keys)


def read(orders, system, **options):
    options = {"hours": RECORD, "period": (0, RECORD)} | options
    return rb.read_part_records(pd.DataFrame({"name": "p0"} | orders), system, **options)


def trend(orders, system=None, **options):
    system = system or ship()
    return trend_of(read(orders, system, **options), system, predicted=100)


def rising(count, change, rng):
    """Moments at a rate that ends `change` times as high as it starts."""
    return RECORD * np.log1p(rng.random(count) * (change - 1)) / np.log(change)


def test_the_trend_is_laplaces_test_and_finds_the_rise():
    starts = rising(2000, 1.3, np.random.default_rng(1))
    found = trend({"start": starts})
    laplace = (starts.mean() / RECORD - 0.5) * np.sqrt(12 * len(starts))
    assert stats.norm.isf(found.p_value / 2) == pytest.approx(laplace, abs=0.03)
    assert found.low < 1.3 < found.high
    assert np.log(found.high / found.change) == pytest.approx(1.645 * np.sqrt(12 / 2000), rel=0.02)
    assert [q.failures for q in found.quarters] == np.bincount(
        (starts // 2190).astype(int)
    ).tolist()
    assert [q.predicted for q in found.quarters] == pytest.approx([12.5] * 8)


def test_more_failures_in_more_hours_of_use_are_no_trend():
    """The second ship joins in the second year, and the first then runs three times as much."""
    first, second = np.linspace(0, 8760, 100, endpoint=False), np.linspace(8760, 17_500, 300)
    orders = {"ship": ["A"] * 400 + ["B"] * 300, "start": [*first, *second, *second]}
    use = {"ship": list("AAB"), "start": [0, 8760, 8760], "hours": [2000, 6000, 6000]}
    found = trend(orders, hours=pd.DataFrame(use))
    assert found.p_value == pytest.approx(1)
    assert [q.predicted for q in found.quarters] == pytest.approx([25 / 7] * 4 + [150 / 7] * 4)
    assert trend(orders, hours={"A": 8000, "B": 6000}).p_value < 1e-6


def test_hours_dated_at_the_end_of_their_year_give_no_false_trend():
    use = pd.DataFrame({"start": [8750, 17_510], "hours": [4000, 4000]})
    found = trend({"start": np.linspace(10, 17_510, 200)}, hours=use)
    assert found.p_value > 0.9
    assert not found.use_is_dated


def test_yearly_totals_are_not_taken_to_come_on_their_first_day():
    period = ("2024-01-01", "2026-01-01")
    orders = {"start": ["2024-01-01", "2025-01-01"], "failures": [366, 365]}
    assert trend(orders, period=period).p_value == pytest.approx(1)


def test_copies_that_fail_together_are_one_event():
    starts, system = rising(60, 2, np.random.default_rng(1)), ship({"quantity": 4})
    together = trend({"start": np.repeat(starts, 4)}, system)
    assert together.p_value == pytest.approx(trend({"start": starts}, system).p_value)


@pytest.mark.parametrize("orders", [{"repair": [1] * 9}, {"start": [5, 900]}, {"start": [7] * 9}])
def test_no_trend_is_given_without_dates_enough(orders):
    assert trend(orders, period=None) is None


@pytest.fixture(scope="module")
def reviewed():
    """Two years of twelve parts. In the last quarter p3 fails six times as often, and p5 never."""
    rng, system = np.random.default_rng(1), ship(*[{"mtbf": 150, "mttr": 1}] * 12, aldt=1)
    counts = [(part, 0, 15_360, 100) for part in range(12)]
    counts += [(part, 15_360, 17_544, {3: 84, 5: 0}.get(part, 14)) for part in range(12)]
    hours = np.concatenate([rng.uniform(begins, ends, n) for _, begins, ends, n in counts])
    start = pd.Timestamp("2024-01-01") + pd.to_timedelta(hours, "h").floor("min")
    orders = {"name": [f"p{part}" for part, _, _, n in counts for _ in range(n)], "start": start}
    orders |= {"end": start + pd.Timedelta(hours=3), "repair": 1}
    period = ("2024-01-01", "2026-01-01")
    records = read(orders, system, hours=17_544, period=period, since="2025-10-02")
    return rb.update_system(system, records, draws=250, seed=1)


def test_the_later_orders_are_predicted_from_the_earlier_alone(reviewed):
    since = reviewed.since
    assert (since.date, since.observed, since.surprises) == ("2025-10-02", 224, ("p3", "p5"))
    assert since.expected == pytest.approx(1200 * 2184 / 15_360, rel=0.01)
    exact = stats.nbinom.ppf([0.05, 0.95], 1200, 15_360 / 17_544)
    assert [since.low, since.high] == pytest.approx(exact, abs=3)
    shapes = np.array([100, 1200])  # its own record alone, and all the parts' as its own
    loosest, tightest = 2 * stats.nbinom.pmf(0, shapes, 1 / (1 + 100 * 2184 / 15_360 / shapes))
    assert tightest < since.parts["p5"].p_value < loosest


def test_changes_are_warned_of_and_follow_their_inputs(reviewed):
    doubts = [{d.code for d in reviewed.quantity(f"p{i}.mtbf").doubts} for i in (3, 4)]
    assert doubts[0] - doubts[1] == {"surprises"}
    assert "Surprises: p3, p5" in str(reviewed)
    assert [q.name for q in reviewed.trend.quarters][::7] == ["2024 Q1", "2025 Q4"]
    assert reviewed.plot("quarters").lines[0].get_ydata().sum() == 1424


def test_a_rise_is_warned_of():
    records = read({"start": rising(300, 3, np.random.default_rng(1))}, ship())
    result = rb.update_system(ship(), records, draws=100, seed=1)
    assert "rates-not-steady" in [doubt.code for doubt in result.quantity("p0.mtbf").doubts]
    assert "The failure rate rose" in str(result)


@pytest.mark.parametrize("since", [0, RECORD + 1])
def test_a_date_outside_the_record_is_refused(since):
    with pytest.raises(rb.InputError, match="must have hours of use before and after"):
        rb.update_system(ship(), read({"start": [5, 900]}, ship(), since=since))


def test_the_delay_is_offered_and_goes_into_the_updated_system(reviewed):
    aldt = reviewed.quantity("aldt")
    assert (aldt.value, reviewed.system.aldt, reviewed.delay.predicted) == pytest.approx((2, 2, 1))
    assert np.quantile(aldt.draws, [0.05, 0.95]) == pytest.approx(
        [reviewed.delay.low, reviewed.delay.high], rel=1e-3
    )
    assert aldt.evidence.bounds().low < reviewed.delay.low


def test_the_delays_interval_is_that_of_exponential_waits():
    waits, start = stats.expon.ppf((np.arange(200) + 0.5) / 200, scale=30), 80.0 * np.arange(200)
    records = read({"start": start, "end": start + waits + 4, "repair": 4}, ship())
    found, _ = delay_of(records, ship())
    exact = 2 * waits.sum() / stats.chi2.ppf([0.95, 0.05], 400)
    assert [found.low, found.high] == pytest.approx(exact, rel=0.003)


@pytest.mark.parametrize(
    ("row", "keys"),
    [
        ({"at_sea": False}, {}),
        ({"spares": 0, "discard_share": 1}, {}),
        ({"mttr": 60, "quantity": 4}, {"crews": 1}),
    ],
)
def test_the_delay_leaves_out_the_waits_that_the_simulator_adds(row, keys):
    missions = [{"name": "sea", "hours": 500}, {"name": "port", "hours": 100, "functions": []}]
    system = ship(row, {"mtbf": 300}, aldt=12, missions=missions, **keys)
    orders, still_open = [], {}
    for event in rb.simulate(system, hours=RECORD, replications=1, trace=10**4, seed=1).trace:
        if event.event == "failure":
            still_open[event.name] = {"name": event.name[:2], "start": event.time}
        elif event.event == "repair starts":
            still_open[event.name]["repair"] = -event.time
        elif event.event == "repaired":
            order = still_open.pop(event.name)
            orders.append(order | {"end": event.time, "repair": order["repair"] + event.time})
    table = pd.DataFrame(orders)
    assert (table["end"] - table["start"] - table["repair"]).mean() > 16
    found, _ = delay_of(read(table.to_dict("list"), system), system)
    assert found.mean == pytest.approx(12)


def test_the_spread_of_the_waits_reaches_the_simulator():
    """Half wait for no time and half for 200 hours, and the ship is in port half the time."""
    missions = [{"name": "sea", "hours": 100}, {"name": "port", "hours": 100, "functions": []}]
    system, start = ship({"mtbf": 2000, "mttr": 0}, missions=missions), 300.0 * np.arange(50)
    orders = {"start": start, "end": start + 0.001 + [0, 200] * 25, "repair": 0.001}
    delay, _ = delay_of(read(orders, system), system)
    assert delay.spread == pytest.approx([0] * 5 + [200] * 5, abs=1e-6)
    found = rb.simulate(delay.applied_to(system, with_spread=True), hours=10**6, seed=1)
    assert found.availability.mean == pytest.approx(1 - 0.5 * 50 / 2050, abs=3e-4)


def test_long_waits_that_are_still_open_do_not_lower_the_delay():
    rng = np.random.default_rng(1)
    start, waits = rng.uniform(0, RECORD, 20_000), rng.exponential(1500, 20_000)
    end = np.where(start + waits + 1 < RECORD, start + waits + 1, np.nan)
    system = ship({"quantity": 5000})
    found, _ = delay_of(read({"start": start, "end": end, "repair": end * 0 + 1}, system), system)
    assert np.nanmean(end - start) < 1400
    assert found.mean == pytest.approx(1500, rel=0.02)


@pytest.mark.parametrize(("length", "why"), [(4, "no longer than"), (2, "man-hours")])
def test_orders_that_hold_no_wait_leave_the_delay_alone(length, why):
    start, system = 100.0 * np.arange(20), ship(aldt=24)
    found, notices = delay_of(
        read({"start": start, "end": start + length, "repair": 4}, system), system
    )
    assert found is None
    assert why in notices[0].message


def test_a_new_delay_keeps_a_trees_shape_and_its_scenario():
    tree = {
        "ask": {"hours": 2, "next": {"fly": 0.5, "walk": 0.5}},
        "fly": {"hours": 16},
        "walk": {},
    }
    system = ship(aldt="supply", delays={"supply": tree}, scenarios={"war": {"aldt": 3}})
    delay = Delay(mean=30, low=20, high=40, orders=9, left_out=0, scatter=1, predicted=10)
    assert delay.applied_to(system, with_spread=True).delays["supply"]["fly"].hours == 48
    at_war = delay.applied_to(system.in_scenario("war"))
    assert (mean_delay(at_war.in_force()), mean_delay(at_war)) == (30, 10)


@pytest.mark.parametrize(
    ("open_for", "column", "so_far"),
    [(32, False, 32), (32, True, 12), (15, True, 0), (3000, True, 0)],
)
def test_an_open_repair_adds_its_hours_and_no_repair(open_for, column, so_far):
    """The closed orders wait 20 hours, and are repaired in 4."""
    orders = {"start": [0, 100, RECORD - open_for], "end": [24, 124, None]}
    found = read(orders | ({"repair": [4, 4, None]} if column else {}), ship())
    (record,) = found.records
    assert (record.repairs, record.repair_hours) == (2, 8 if column else 48)
    assert record.open_hours == pytest.approx(so_far)


def test_an_order_that_was_never_closed_is_warned_of():
    orders = {"name": "p0", "start": [0, 100, 200], "end": [24, 124, None], "repair": [4, 4, None]}
    with pytest.warns(rb.InputWarning, match="open far longer"):
        rb.read_part_records(pd.DataFrame(orders), ship(), hours=RECORD, period=(0, RECORD))


def test_a_part_whose_only_repair_is_open_agrees_with_quadrature():
    """Tight priors fix the population, so the part's k is Gamma(6, 5) times its survival."""
    system = ship({}, {})
    orders = {"name": ["p0", "p1"], "start": [0, RECORD - 40], "end": [5, None]}
    ranges = {"repair_ratio": (0.999, 1.001), "repair_variation": (0.499, 0.501)}
    result = rb.update_system(system, read(orders, system), prior_range=ranges, draws=100, seed=1)

    def moment(power):
        return integrate.quad(lambda k: k**power * np.exp(-5 * k - k * 40 / 5), 0, 50)[0]

    assert result.parts["p1"].mttr == pytest.approx(5 * moment(4) / moment(5), rel=0.005)
    assert result.quantity("p1.mttr").record is None


def test_short_outages_cost_all_their_hours_and_a_long_one_only_those_at_sea():
    missions = [{"name": "sea", "hours": 100}, {"name": "port", "hours": 100, "functions": []}]
    found = read({"duration": [1] * 100 + [4000]}, ship(missions=missions), hours=8760, period=None)
    assert 8760 - found.records[0].hours["p0"] == pytest.approx(100 + 4000 / 2, rel=0.02)


def test_a_part_that_was_nearly_always_down_has_only_the_hours_left():
    found = read({"duration": [90] * 100}, ship(), hours=10_000, period=None)
    assert found.records[0].hours == pytest.approx({"p0": 1000})


def test_the_rate_of_a_part_that_fails_on_most_voyages_is_near_the_simulators():
    """A hard case, down three quarters of the time, in which the hours come out a sixth too low."""
    missions = [{"name": "sea", "hours": 200}, {"name": "port", "hours": 200, "functions": []}]
    system = ship({"mtbf": 60, "mttr": 500}, missions=missions)
    trace = rb.simulate(system, hours=2e6, replications=1, trace=10**5, seed=1).trace
    start, end = ([e.time for e in trace if e.event == kind] for kind in ("failure", "repaired"))
    orders = {"start": start[: len(end)], "end": end}
    (record,) = read(orders, system, hours=1e6, period=(0, 2e6)).records
    assert record.hours["p0"] / record.failures == pytest.approx(60, rel=0.2)
