"""The expected cost in the closed loop: forecasts, trips, overrides, explanations and worlds."""

import numpy as np
import pytest

from mpc_gms.control.compile.conditions import Outlook
from mpc_gms.control.explain.baseline import Baseline
from mpc_gms.control.explain.marginal_values import marginal_values
from mpc_gms.control.explain.starts import explain
from mpc_gms.control.planning import planned_once
from mpc_gms.control.step import step
from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.forecast import Forecast, ForecastRow
from mpc_gms.model.state import State
from mpc_gms.solver.search import Search
from tests.hourly_plants import by_enumeration, every_plan, hourly_plant, hours_of
from tests.small_plants import START

QUICK = Search(effort=0.2)
SHAPE = np.tile(np.linspace(100, 200, 24), (1, 1, 7))


def net_mw(week=START, **row):
    plant = hourly_plant(0, hours=hours_of(SHAPE, wind_mw=SHAPE / 10))
    forecast = Forecast(rows=(ForecastRow.model_validate({"week": START, **row}),))
    return Outlook(State(plant=plant, forecast=forecast)).conditions(week, week)[0].hourly_net_mw


def test_a_weekly_forecast_reshapes_its_week_and_no_other():
    load = net_mw(peak_mw=260, mean_mw=160, wind_mw=0)
    assert (load.max(), load.mean(), load.argmax()) == pytest.approx((260, 160, 23))
    assert net_mw(peak_mw=220) == pytest.approx(1.1 * SHAPE[0] - SHAPE[0] / 10)
    assert net_mw(wind_mw=30) == pytest.approx(0.8 * SHAPE[0])
    assert net_mw(START + 52, peak_mw=260) == pytest.approx(0.9 * SHAPE[0])


def test_an_hourly_forecast_replaces_its_week():
    told = SHAPE[0, 0, ::-1]
    assert net_mw(hourly_load_mw=told.tolist(), hourly_wind_mw=[5] * 168)[0] == pytest.approx(
        told - 5
    )


def test_a_trip_counts_by_the_day():
    plant = hourly_plant(1, maintenance=[])
    trip = ForcedOutage(unit="U2", first_day=START.day(5), last_day=(START + 1).day(1))
    (found,) = every_plan(plant, forced_outages=(trip,))
    assert found.value == pytest.approx(by_enumeration(plant, [trip])[0])


def test_work_steps_aside_for_a_trip_and_the_week_is_amended():
    tasks = [{"unit": "U1", "weeks": 1, "window": (2, 4)}]
    plant = hourly_plant(1, maintenance=tasks, stability={"notice_weeks": 0, "move_cost": 1})
    state = State(plant=plant)
    state = step(state, START, QUICK).after(state)
    booked = state.published.outages[0].start
    assert state.memory.decision.output_mw["U2"] > 0
    trips = [
        ForcedOutage(id=n, unit="U2", start=week, weeks=1) for n, week in enumerate((START, booked))
    ]
    taken = step(state.updated(forced_outages=tuple(trips)), START, QUICK)
    assert taken.plan.fallback is None
    assert [move.before for move in taken.plan.changes if "U2" in move.cause] == [booked]
    assert "U2" not in taken.decisions[-1].output_mw


def test_work_that_is_due_soon_moves_when_a_trip_leaves_a_thin_margin():
    units = [
        {"id": f"U{n}", "max_mw": 100, "marginal_cost": 10, "forced_outage_rate": 0.05}
        for n in range(5)
    ]
    peaks = np.array([1.3, 1.3, 1.4, 1.4])[None, :, None]
    tasks = [{"unit": "U1", "weeks": 1, "window": (2, 4)}]
    # The move saves 350 MWh. From one notice week to another, it costs 21 times 33,600.
    keys = {"units": units, "maintenance": tasks, "prices": {"unserved_energy": 2100}}
    plant = hourly_plant(0, hours=hours_of(SHAPE * peaks), **keys)
    state = step(State(plant=plant), START, QUICK).after(State(plant=plant))
    assert state.published.outages[0].start == START + 1
    trip = ForcedOutage(id=1, unit="U2", start=START, weeks=2)
    found = step(state.updated(forced_outages=(trip,)), START, QUICK).plan
    # With both out, 300 MW would still have covered the peak of 260.
    assert found.outages[0].start > START + 1
    assert found.changes[0].cause.startswith("to lessen the risk of unserved energy: ")
    cheap = plant.model_copy(
        update={"prices": plant.prices.model_copy(update={"unserved_energy": 2000})}
    )
    held = step(state.updated(plant=cheap, forced_outages=(trip,)), START, QUICK).plan
    assert not held.changes


def test_explanations_agree_with_the_checker():
    plant = hourly_plant(2)
    state = planned_once(State(plant=plant), START, QUICK)
    found, baseline = state.published, Baseline(state, QUICK)
    others = {(o.task, o.start) for o in found.outages if o.task != "U0"}
    values = {
        next(o.start for o in one.outages if o.task == "U0"): one.value - found.value
        for one in every_plan(plant)
        if others <= {(o.task, o.start) for o in one.outages}
    }
    told = {one.start: one.extra_value for one in explain(baseline, "U0").alternatives}
    assert told == pytest.approx(values, abs=1e-4 * found.value)
    first = found.weeks[0]
    more = ForecastRow(
        week=START, peak_mw=first.peak_mw + 1, mean_mw=plant.outlook.rows[0].mean_mw + 1
    )
    dearer = every_plan(plant, forecast=Forecast(rows=(more,)))
    same = next(one for one in dearer if one.outages == found.outages)
    assert marginal_values(baseline).weeks[0].mw_out_adds == pytest.approx(
        same.value - found.value, rel=0.01
    )
