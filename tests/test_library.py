import html
import importlib
import re
import subprocess
import sys
from datetime import date

import pytest

import mpc_gms as gms

START = gms.Week.parse("2027-W01")
# Where release 1.0 kept the types that its public functions take, return and raise.
FIRST_HOMES = {
    "control.planning": "plan",
    "files.plant_file": "load_plant",
    "model.base": "InputError",
    "model.events": "Ban Cancel CrewChange Defer Extend Finish ForcedOutage ForceOff ForceOn Job "
    "Override Pin ReserveChange Window",
    "model.forecast": "Forecast ForecastRow Series",
    "model.hourly_traits": "Losses ValvePoint",
    "model.plan": "Decision Move Outage Plan PlannedWeek Risk Terms Violation",
    "model.plant": "Limit Objective Plant Precedence Prices Profile Reserve Stability Task Unit "
    "Wind",
    "model.state": "Fact Memory State Step",
    "model.weeks": "Week",
    "analysis.difference": "Difference",
    "solver.search": "Progress Search SearchTimeout",
    "store.controller": "Controller",
    "store.database": "Database",
    "store.errors": "AlreadyDone Conflict NotFound Stopped StoreUnavailable",
    "store.history": "History",
    "store.records": "AuditEntry Caller Changes DecisionRecord ForecastRecord ListReceipt "
    "OutageRecord OverrideRecord Page Paging PlanRecord PlanSummary Scenario WhatIf",
    "store.states": "Head",
    "store.tables": "PlanRow PlantRow",
    "studies.results": "Comparison Simulation Totals",
    "studies.simulation": "simulate",
}


def works(**changes):
    rows = [gms.ForecastRow(week=number, peak_mw=300 + 4 * number) for number in range(1, 53)]
    return gms.Plant(
        **{
            "name": "works",
            "forecast": gms.Forecast(rows=rows),
            "units": [
                gms.Unit(id="A", max_mw=400, marginal_cost=20),
                gms.Unit(id="B", max_mw=400, marginal_cost=30),
                gms.Unit(id="C", max_mw=400, marginal_cost=50, station="Quay"),
            ],
            "maintenance": [gms.Task(unit="A", weeks=3), gms.Task(unit="B", days=10)],
            "limits": [gms.Limit(name="one at a time", at_most=1)],
        }
        | changes
    )


@pytest.fixture(scope="module")
def plan():
    return gms.plan(works(), START)


@pytest.mark.parametrize("home", FIRST_HOMES)
def test_the_first_release_s_import_paths_give_the_public_objects(home):
    module = importlib.import_module(f"mpc_gms.{home}")
    for name in FIRST_HOMES[home].split():
        found = getattr(module, name)
        assert name not in gms.__all__ or getattr(gms, name) is found


def test_importing_the_package_or_asking_for_help_loads_nothing_heavy():
    code = (
        "import sys, mpc_gms; assert 'pydantic' not in sys.modules\n"
        "mpc_gms.Plant, mpc_gms.Plan; import mpc_gms_service.cli.main\n"
        "print(*sorted({'numba', 'numpy', 'pandas', 'sqlalchemy', 'fastapi'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr) == ("", "")


def test_a_plant_in_code_is_checked_as_a_file_is():
    with pytest.raises(ValueError, match="unknown unit 'AA'; did you mean 'A'"):
        works(maintenance=[gms.Task(unit="AA", weeks=3)])


def test_known_trips_are_planned_around_and_unknown_units_are_refused():
    trip = gms.ForcedOutage(unit="C", start=START, weeks=2)
    plan = gms.plan(works(), START, forced_outages=[trip])
    assert [week.forced_out_mw for week in plan.weeks[:3]] == [400, 400, 0]
    with pytest.raises(gms.InputError, match="unknown unit 'D'"):
        gms.plan(works(), START, forced_outages=[trip.model_copy(update={"unit": "D"})])


def test_check_scores_a_plan_a_schedule_and_a_file_alike(plan, tmp_path):
    assert gms.check(works(), plan).value == pytest.approx(plan.value)
    days = {"first_day": date(2027, 3, 1), "last_day": date(2027, 3, 21)}
    rows = [gms.Booking(task=name, unit=name, **days) for name in "AB"]
    path = tmp_path / "ours.csv"
    path.write_text("task,start,end\nA,2027-03-01,2027-03-21\nB,2027-03-01,2027-03-21\n")
    in_code, in_file = gms.check(works(), gms.Schedule(bookings=rows)), gms.check(works(), path)
    assert [one.name for one in in_code.violations] == ["one at a time"]
    assert (in_file.violations, in_file.value) == (in_code.violations, in_code.value)


def test_frames_hold_the_plan_s_figures_as_numbers_and_dates(plan):
    outages, weeks, output = plan.outages_frame(), plan.weeks_frame(), plan.output_frame()
    days = (outages.last_day - outages.first_day).dt.days + 1
    assert dict(zip(outages.task, days, strict=True)) == {"A": 21, "B": 10}
    assert outages.first_day.is_monotonic_increasing
    assert weeks.value.sum() == pytest.approx(plan.value)
    assert weeks.loc["2027-01-04", "week"] == "2027-W01"
    assert weeks.drop(columns="week").dtypes.eq("float64").all()
    assert list(output.sum(axis=1)) == pytest.approx(list(weeks.mean_mw))


def test_a_plan_with_no_outages_and_no_output_still_has_its_columns_and_weeks(plan):
    empty = gms.plan(works(maintenance=[], objective="reserve"), START)
    assert list(empty.outages_frame().columns) == list(plan.outages_frame().columns)
    assert empty.output_frame().shape == (52, 0)
    assert "0 outages" in empty._repr_html_()


def test_a_plan_draws_itself_with_names_kept_as_text():
    name = '"><script>'
    plant = works(name=name, units=[gms.Unit(id=name, max_mw=900, station="Quay")], maintenance=[])
    plant = plant.model_copy(update={"maintenance": (gms.Task(unit=name, weeks=1),)})
    plan = gms.plan(plant, START)
    cell = plan._repr_html_()
    page = html.unescape(re.search('srcdoc="([^"]*)"', cell)[1])
    assert page == plan.to_html()
    assert 'class="bar advisory"' in page
    assert "<script>" not in cell + page
    assert "Quay" in plan.to_html(plant)
