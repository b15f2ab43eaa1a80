from itertools import islice
from statistics import fmean, pstdev

import pytest

from mpc_gms.model.base import InputError
from mpc_gms.model.plan import Outage
from mpc_gms.model.plant import Plant
from mpc_gms.model.weeks import Week
from mpc_gms.studies import sampling
from mpc_gms.studies.world import News, World

START = Week.parse("2027-W01")


def flat_plant(units=({"id": "A", "max_mw": 100},), **keys):
    rows = [{"week": n, "peak_mw": 100, "mean_mw": 50, "wind_mw": 100} for n in range(1, 53)]
    return Plant(name="flat", units=units, forecast={"rows": rows}, horizon_weeks=4, **keys)


def test_a_longer_run_begins_with_the_same_weeks():
    short, long = (World(flat_plant(), START, weeks, seed=3) for weeks in (20, 40))
    assert list(short.news()) == list(islice(long.news(), 20))
    assert list(short.news()) != list(World(flat_plant(), START, 20, seed=4).news())


def test_an_undisturbed_world_has_no_news():
    world = World(flat_plant(), START, 30, disturb="none")
    assert list(world.news()) == [News(week=week) for week in world.weeks]


def test_another_unit_changes_nobody_elses_trips():
    pair = flat_plant([{"id": "B", "max_mw": 5}, {"id": "A", "max_mw": 100}])
    alone, together = (
        [
            trip
            for news in World(plant, START, 200, disturb="outages").news()
            for trip in news.outages
        ]
        for plant in (flat_plant(), pair)
    )
    assert alone
    assert alone == [trip for trip in together if trip.unit == "A"]


@pytest.mark.long
@pytest.mark.parametrize("column", ["peak_mw", "wind_mw"])
def test_forecast_errors_grow_with_lead_time_and_have_no_bias(column):
    issued = [news.forecast for news in World(flat_plant(), START, 400).news()]
    truth = [getattr(rows[0], column) for rows in issued]
    errors = {
        lead: [getattr(issued[now][lead], column) - truth[now + lead] for now in range(380)]
        for lead in (1, 12)
    }
    assert 1 < pstdev(errors[1]) < pstdev(errors[12]) < 5
    assert abs(fmean(errors[1])) < 0.5


def test_wind_falls_on_discrete_steps_within_a_tenth_of_its_forecast():
    world = World(flat_plant(), START, 300, disturb="wind")
    seen = {round(news.forecast[0].wind_mw, 1) for news in world.news()}
    assert len(seen) >= 5
    assert seen <= {90, 93.3, 96.7, 100, 103.3, 106.7, 110}


def test_the_2012_disturbance_is_unknown_until_its_week():
    issued = [n.forecast for n in World(flat_plant(), START, 100, disturb="ekpenyong2012").news()]
    peaks = [rows[0].peak_mw for rows in issued]
    assert 0 <= min(peaks) < 20
    assert 180 < max(peaks) <= 200
    assert {row.peak_mw for rows in issued for row in rows[1:]} == {100}


@pytest.mark.parametrize("rate", [0.02, 0.1, 0.45, 0.9])
def test_trips_and_derates_take_the_stated_share_of_capacity(rate):
    unit, weeks = flat_plant().units[0], 50_000
    lost = sum(t.weeks * (t.derate_mw or 100) for t in sampling.trips(0, unit, rate, START, weeks))
    assert lost / (100 * weeks) == pytest.approx(rate, rel=0.1)


def test_a_rate_left_out_is_assumed_and_said_but_a_stated_zero_is_kept():
    plant = flat_plant(
        [{"id": "A", "max_mw": 9}, {"id": "B", "max_mw": 9, "forced_outage_rate": 0}]
    )
    world = World(plant, START, 300, disturb="outages")
    assert {trip.unit for news in world.news() for trip in news.outages} == {"A"}
    assert "1 of 2 units" in world.assumptions()[0]


def test_an_overrun_follows_its_occurrence_to_any_week():
    world = World(flat_plant(), START, 52, disturb="overruns")
    early, late = (
        world.overruns(
            Outage(task=f"T{n}", unit="A", year=2027, start=w, end=w) for n in range(200)
        )
        for w in (START, START + 30)
    )
    assert early == late
    assert 15 < len(early) < 45


def test_a_scripted_forecast_is_unknown_before_its_week_and_holds_after_it():
    script = [News(week=START + 2, forecast=[{"week": START + 5, "peak_mw": 1000}])]
    world = World(flat_plant(), START, 6, disturb="demand", script=script)
    peaks = [row.peak_mw for news in world.news() for row in news.forecast if row.week == START + 5]
    assert [peak > 800 for peak in peaks] == [False, False, True, True, True, True]


def test_a_misspelt_disturbance_gets_the_nearest_name():
    with pytest.raises(InputError, match="did you mean 'outages'"):
        World(flat_plant(), START, 5, disturb="demand, outage")
