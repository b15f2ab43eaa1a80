import pytest

from mpc_gms import plan
from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.model.base import InputError
from mpc_gms.model.state import State
from tests.control.loops import Loop, W, station


def owed(plant, start):
    horizon = build_horizon(State(plant=plant), W(start))
    return [(work.task.id, work.order.year) for work in horizon.occurrences if not work.lookahead]


def one_task(**task):
    return station([{"unit": "A", "weeks": 3, **task}])


@pytest.mark.long
def test_a_first_start_in_any_week_schedules_each_task_once_inside_its_window():
    windows = {"A": [1, 52], "B": [44, 10], "C": [20, 30]}
    tasks = [{"unit": name, "weeks": 3, "window": window} for name, window in windows.items()]
    plant = station(tasks, objective="reserve")
    for start in W("2026-W03").through(W("2027-W02")):
        found = Loop(plant, str(start)).plan
        assert not found.violations
        assert len(found.outages) == len({outage.task for outage in found.outages})
        for outage in found.outages:
            assert start <= outage.window[0] <= outage.start <= outage.end <= outage.window[1]
        # A year of 53 weeks is one longer than the horizon.
        assert len(found.outages) == 3 or start.year == 2026


def test_a_window_that_opened_earlier_counts_as_done_and_the_plan_says_so():
    found = plan(one_task(window=[10, 40]), "2027-W20")
    assert [outage.year for outage in found.outages] == [2028]
    assert "Counted as done, as their windows opened before 2027-W20: A." in found.notes[0]


def test_last_finished_shows_that_work_is_still_owed():
    plant = one_task(window=[10, 40], last_finished="2026-W30")
    assert owed(plant, "2027-W20") == [("A", 2027), ("A", 2028)]
    assert owed(one_task(window=[10, 40], last_finished="2027-W15"), "2027-W20") == [("A", 2028)]


def test_owed_work_that_no_longer_fits_starts_at_once_and_is_reported():
    found = plan(one_task(window=[10, 20], last_finished="2024-W15"), "2027-W30")
    assert (found.outages[0].year, str(found.outages[0].start)) == (2027, "2027-W30")
    assert [violation.message for violation in found.violations] == [
        "A is overdue: it ends in 2027-W32, 12 weeks after its window, 2027-W10 to 2027-W20"
    ]


def test_overdue_work_waits_for_the_crew():
    late = {"weeks": 3, "crew": 10, "window": [10, 20], "last_finished": "2026-W15"}
    found = plan(station([{"unit": name, **late} for name in "AB"]), "2027-W30")
    assert [str(outage.start) for outage in found.outages[:2]] == ["2027-W30", "2027-W33"]
    assert {violation.rule for violation in found.violations} == {"window"}


def test_a_task_every_third_year_counts_from_its_last_outage():
    plant = one_task(every_years=3, last_finished="2025-W20")
    assert owed(plant, "2027-W01") == []
    assert owed(plant, "2028-W01") == [("A", 2028)]


def test_a_dated_job_happens_once():
    loop = Loop(one_task(window=["2027-W03", "2027-02-21"]))
    loop.advance(60)
    assert list(loop.worked()) == [("A", 2027)]
    assert loop.plan.outages == ()


def test_the_tail_reaches_the_end_of_the_last_window():
    horizon = build_horizon(State(plant=one_task(window=[44, 10])), W("2027-W01"))
    assert (horizon.listed, horizon.weeks[-1].week) == (52, W("2028-W10"))


def test_the_gap_counts_from_the_last_outage():
    found = plan(one_task(gap_weeks=[0, 10], last_finished="2026-W50"), "2027-W01")
    assert found.outages[0].start - W("2026-W50") - 1 == 10
    assert not found.violations


def test_a_week_that_no_forecast_covers_is_named():
    plant = station(forecast={"rows": [{"week": n, "peak_mw": 99} for n in range(1, 51)]})
    with pytest.raises(InputError, match="no forecast gives peak_mw for 2027-W51 to 2027-W52"):
        plan(plant, "2027-W01")


def test_weeks_filled_in_from_another_year_are_listed():
    rows = [{"week": week, "peak_mw": 99} for week in W("2027-W01").through(W("2027-W52"))]
    found = plan(station(forecast={"rows": rows}), "2027-W03")
    assert found.filled_weeks == (W("2028-W01"), W("2028-W02"))


def test_work_in_progress_outlives_an_edit_of_the_plant():
    loop = Loop(one_task(window=[1, 3]))
    loop.learn(plant=station([{"unit": "B", "weeks": 1}])).advance(5)
    assert loop.worked()["A", 2027] == W("2027-W01").through(W("2027-W03"))
