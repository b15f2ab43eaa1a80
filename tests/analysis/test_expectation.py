import numpy as np
import pytest

from mpc_gms import load_plant, plan
from mpc_gms.analysis import expectation
from mpc_gms.model.shaving import shaved
from mpc_gms.model.storage import Storage
from mpc_gms.model.weeks import Week
from tests.hourly_plants import WEEKS, by_enumeration, every_plan, hourly_plant, hours_of
from tests.small_plants import START


def without_work(plant, **changes):
    return every_plan(plant.model_copy(update={"maintenance": (), **changes}))[0]


def test_the_reliability_test_system_has_its_published_indices():
    found = without_work(load_plant("ieee-rts"))
    assert (round(found.risk.lolh, 5), round(found.risk.lole_days, 5)) == (9.39418, 1.36886)
    assert (round(found.risk.eue_mwh), round(found.value)) == (1176, 165_916_571)
    assert found.risk.hours_rounded_to_mw is None
    assert round(without_work(load_plant("ieee-rts-wind")).value) == 155_745_805


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_has_the_figures_of_going_through_every_state(seed):
    plant = hourly_plant(seed)
    for found in every_plan(plant)[seed::17]:
        risk, expected = found.risk, by_enumeration(plant, found.outages)
        assert [found.value - 700, risk.eue_mwh, risk.lolh, risk.lole_days] == pytest.approx(
            expected
        )
        assert sum(week.value for week in found.weeks) == pytest.approx(found.value)
        for week in found.weeks:
            years = plant.hours.of(week.week)
            net = np.array([np.subtract(y.load_mw, y.wind_mw) - y.solar_mw for y in years]).clip(0)
            assert sum(week.output_mw.values()) + week.eue_mwh / 168 == pytest.approx(net.mean())


def test_a_rounded_table_says_so_and_stays_close(monkeypatch):
    exact = without_work(hourly_plant(0))
    monkeypatch.setattr(expectation, "MOST_ENTRIES", 300)
    rounded = without_work(hourly_plant(0))
    assert rounded.risk.hours_rounded_to_mw == 2
    assert rounded.value == pytest.approx(exact.value, rel=1e-4)


def test_a_unit_dearer_than_unserved_energy_never_runs():
    units = [{"id": "A", "max_mw": 500, "marginal_cost": 1001}]
    found = without_work(hourly_plant(0, units=units, maintenance=[]))
    assert not any(week.output_mw for week in found.weeks)
    assert found.value == pytest.approx(1000 * found.risk.eue_mwh)


@pytest.mark.parametrize("mwh", [0, 300, 4000, 9000, 1e6])
def test_a_budget_costs_the_most_that_any_price_makes_it_cost(mwh):
    budget = {"name": "water", "units": ["U0", "U2"], "weeks": (2, 3), "at_most_mwh": mwh}
    plant = hourly_plant(1, budgets=[budget])
    found = without_work(plant)

    def dual(price):
        dearer = by_enumeration(
            plant, (), lambda u, t: price * (u.id in ("U0", "U2") and 1 <= t <= 2)
        )
        return dearer[0] - price * mwh

    prices = [
        np.polyval(plant.cost_curve(unit, week)[::-1], unit.size_mw(week)) / unit.size_mw(week)
        for week in (START + 1, START + 2)
        for unit in plant.units
    ]
    kinks = {max(other - own, 0) for own in prices[::2] for other in (*prices[1::2], 1000)}
    assert found.value == pytest.approx(max(map(dual, {0, *kinks})), rel=1e-7)
    used = sum(
        168 * week.output_mw.get(name, 0) for week in found.weeks[1:3] for name in ("U0", "U2")
    )
    assert used <= mwh + 1e-3


def test_budgets_that_overlap_are_all_kept_and_a_slack_one_changes_nothing():
    tight = {"name": "fortnight", "units": ["U0"], "weeks": (1, 2), "at_most_mwh": 1500}
    wide = {"name": "month", "units": ["U0", "U2"], "weeks": (1, 4), "at_most_mwh": 9000}
    both = without_work(hourly_plant(2, budgets=[tight, wide]))
    mwh = np.array([[168 * w.output_mw.get(name, 0) for name in ("U0", "U2")] for w in both.weeks])
    assert mwh[:2, 0].sum() <= 1500.001
    assert mwh.sum() == pytest.approx(9000)
    slack = without_work(hourly_plant(2, budgets=[tight | {"at_most_mwh": 1e6}, wide]))
    assert slack.value == pytest.approx(without_work(hourly_plant(2, budgets=[wide])).value)


def test_a_span_that_the_plan_holds_in_part_has_that_part_of_its_energy():
    def value(weeks, mwh):
        budget = {"name": "water", "units": ["U0"], "weeks": weeks, "at_most_mwh": mwh}
        return without_work(hourly_plant(3, budgets=[budget])).value

    assert value((3, 6), 800) == pytest.approx(value((3, 4), 400))
    assert value((Week.of(2026, 52), Week.of(2027, 2)), 800) == pytest.approx(value((1, 2), 400))


@pytest.mark.parametrize(
    ("store", "trough_mw", "peak_mw"),
    [
        ({"max_mw": 10, "mwh": 1000}, 110, 190),
        ({"max_mw": 99, "mwh": 240, "efficiency": 0.8}, 125, 180),
        ({"max_mw": 99, "mwh": 1000}, 150, 150),
        ({"max_mw": 99, "mwh": 1000, "efficiency": 0.4}, 100, 200),
        ({"max_mw": 0, "mwh": 1000}, 100, 200),
    ],
)
def test_a_store_shaves_a_day_within_its_power_energy_and_losses(store, trough_mw, peak_mw):
    day, store = np.repeat([[100.0, 200]], 12, axis=1), Storage(id="S", **store)
    left = shaved(day, [store], np.array([[store.max_mw]]))
    assert left == pytest.approx(np.repeat([[trough_mw, peak_mw]], 12, axis=1))


def test_a_store_takes_spare_wind_first():
    day, store = (
        np.repeat([[-30.0, 20]], 12, axis=1),
        Storage(id="S", max_mw=50, mwh=900, efficiency=0.8),
    )
    assert shaved(day, [store], np.array([[50.0]])) == pytest.approx(0, abs=1e-9)


def test_a_store_that_is_out_shaves_nothing_on_those_days():
    load_mw = np.tile(np.repeat([100.0, 200], 12), (1, WEEKS, 7))
    plant = hourly_plant(
        0,
        hours=hours_of(load_mw),
        units=[{"id": "A", "max_mw": 190}],
        storage=[{"id": "S", "max_mw": 10, "mwh": 500}],
        maintenance=[{"unit": "S", "days": 3, "starts_on": "sunday", "window": (2, 3)}],
    )
    (found,) = every_plan(plant)
    assert [week.eue_mwh for week in found.weeks] == pytest.approx([0, 120, 240, 0], abs=1e-6)


@pytest.mark.parametrize("objective", ["cost", "reserve", "risk"])
def test_a_weekly_plan_of_a_plant_with_hours_reports_the_hourly_risk(objective):
    plant = hourly_plant(1, objective=objective)
    found = plan(plant, START)
    assert found.risk.eue_mwh == pytest.approx(by_enumeration(plant, found.outages)[1])
