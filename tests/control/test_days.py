"""Outages of days, and work that falls due by use."""

from datetime import timedelta

import pytest
from pydantic import ValidationError

from mpc_gms import plan
from mpc_gms.model.base import InputError
from mpc_gms.model.events import Extend, ForcedOutage, Job, Pin
from mpc_gms.model.plant import Task
from mpc_gms.model.readings import Reading
from tests.control.works import D, Works, booked, task, week, works


def days_of(outage):
    return str(outage.first_day), str(outage.last_day)


def test_the_search_chooses_the_week_and_the_task_its_days():
    found = plan(works([task("A", days=4, starts_on="Saturday", window=(10, 11))]), week(1))
    (outage,) = found.outages
    assert (days_of(outage), outage.weeks) == (("2027-03-13", "2027-03-16"), 2)
    assert [planned.week for planned in found.weeks if planned.maintenance_mw] == [
        week(10),
        week(11),
    ]


def test_days_within_a_window_of_dates_stay_within_those_dates():
    exact = task("A", days=2, window=("2027-03-06", "2027-03-07"))
    loose = task("B", days=3, starts_on="monday", window=("2027-03-03", "2027-03-16"))
    found = plan(works([exact, loose]), week(1))
    assert list(map(days_of, found.outages)) == [
        ("2027-03-06", "2027-03-07"),
        ("2027-03-08", "2027-03-10"),
    ]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "weeks is missing"),
        ({"weeks": 3, "days": 2}, "weeks or days, not both"),
        ({"weeks": 3, "starts_on": "friday"}, "starts_on goes with days"),
        ({"days": 0}, "greater than or equal to 1"),
        ({"days": 2, "starts_on": "someday"}, "'monday'"),
        ({"days": 9, "window": ("2027-03-06", "2027-03-07")}, "do not fit"),
        ({"weeks": 1, "due_after": {}}, "needs running_hours"),
    ],
)
def test_a_length_that_makes_no_sense_is_refused(given, words):
    with pytest.raises(ValidationError, match=words):
        Task(unit="A", **given)


@pytest.mark.parametrize(("second", "rules"), [("03-11", []), ("03-10", ["crew", "limit"])])
def test_rules_are_broken_only_where_days_clash(second, rules):
    tasks = [task(unit, crew=10) for unit in "AB"]
    plant = works(tasks, crew=10, limits=[{"name": "one", "at_most": 1}])
    found = plan(booked(plant, f"A,2027-03-08,2027-03-10\nB,2027-{second},2027-03-14"), week(1))
    assert [violation.rule for violation in found.violations] == rules
    assert (found.weeks[9].crew, found.weeks[9].maintenance_mw) == (20 if rules else 10, 200)


def test_work_shares_a_week_on_other_days_rather_than_leave_its_window():
    short = {"days": 2, "crew": 10, "window": (10, 10)}
    tasks = [task("A", **short), task("B", starts_on="friday", **short)]
    plant = works(tasks, crew=10, precedence=[{"first": "A", "then": "B"}])
    with Works(booked(plant, "leak,A,2027-03-10,2027-03-11", "task,unit,start,end"), 1) as loop:
        loop.report_outage(ForcedOutage(unit="E", start=week(2), weeks=1))
        assert {outage.start for outage in loop.replan().outages} == {week(10)}
        assert (loop.plan.violations, loop.moves) == ((), [])


def test_a_forced_outage_comes_back_on_the_days_given():
    with Works(works([]), 9) as loop:
        given = [
            ForcedOutage(unit="A", first_day="2027-03-13", last_day="2027-03-15"),
            ForcedOutage(unit="B", first_day="2027-03-08", last_day="2027-03-09", derate_mw=30),
            ForcedOutage(unit="B", start="2027-03-10", weeks=1, derate_mw=40),
        ]
        first, *_ = map(loop.report_outage, given)
        assert [planned.forced_out_mw for planned in loop.replan().weeks[:3]] == [140, 100, 0]
        assert days_of(loop.change_outage(first.id, weeks=3)) == ("2027-03-13", "2027-03-22")
        loop.change_outage(first.id, last_day=D("2027-03-13"))
        assert list(map(days_of, loop.history.outages().items)) == [
            ("2027-03-13", "2027-03-13"),
            ("2027-03-08", "2027-03-09"),
            ("2027-03-10", "2027-03-14"),
        ]


def test_a_job_with_dates_is_approved_and_a_pin_or_extension_keeps_its_weekdays():
    with Works(works([]), 1) as loop:
        loop.tell(Job(task="valve", unit="A", first_day="2027-03-06", last_day="2027-03-07"))
        assert loop.days("valve") == [("approved", "2027-03-06", "2027-03-07")]
        loop.tell(Pin(task="valve", start=week(11), reason="crane"))
        assert [move.cause for move in loop.moves] == ["valve is pinned to 2027-W11 (crane)"]
        loop.tell(Extend(task="valve", weeks=1))
        assert days_of(loop.outage("valve")) == ("2027-03-20", "2027-03-28")


def test_within_the_committed_week_an_order_has_the_state_of_the_day():
    with Works(works([task("A", days=2, starts_on="wednesday", window=(10, 10))]), 10) as loop:
        states = [loop.history.orders(today=week(10).day(n)).items[0].state for n in (1, 2, 3, 4)]
    assert states == ["approved", "in_progress", "in_progress", "finished"]


def metered(due_after, hours_a_day=20, starts=0, last_finished="2026-07-05", **more):
    """The meter stood at 50,000 hours and 900 starts on 5 July 2026."""
    since, days = D("2026-07-05"), (-180, 0, 182)
    readings = [
        {
            "unit": "A",
            "day": since + timedelta(day),
            "running_hours": 50_000 + hours_a_day * day,
            "starts": 900 + starts * day,
        }
        for day in days
    ]
    own = {"unit": "A", "weeks": 2, "due_after": due_after, "last_finished": last_finished}
    return works([own | more], readings=readings)


@pytest.mark.parametrize(
    ("plant", "window"),
    [
        # 8,000 hours take 400 days, to 9 August 2027; three quarters, to Saturday 1 May.
        (metered({"running_hours": 8000}), (18, 33)),
        (metered({"running_hours": 8000, "earliest_share": 0.9}), (27, 33)),
        # 300 starts come first, on 1 May; three quarters on Monday 15 February.
        (metered({"running_hours": 8000, "starts": 300}, starts=1), (7, 18)),
        (metered({"running_hours": 8000}, window=(10, 25)), (18, 25)),
    ],
)
def test_work_due_by_use_starts_by_its_week_and_not_before_three_quarters(plant, window):
    found = plan(plant, week(1))
    assert (found.outages[0].window, found.violations) == (tuple(map(week, window)), ())


def test_a_unit_that_stands_still_is_never_due_and_one_past_its_hours_is_overdue():
    assert plan(metered({"running_hours": 8000}, hours_a_day=0), week(1)).outages == ()
    late = plan(metered({"running_hours": 3000}, weeks=1), week(1))
    assert late.outages[0].start == week(1)
    assert "A is overdue" in late.violations[0].message


def test_short_intervals_raise_several_orders_a_year_each_counted_from_the_last():
    plant = metered({"running_hours": 2000}, last_finished="2026-12-20", weeks=1)
    with Works(plant, 1) as loop:
        loop.until(52)
        assert (loop.moves, loop.plan.violations) == ([], ())
        done = [order for order in loop.orders_of() if order.state == "finished"]
    ends = [D("2026-12-20"), *(order.last_day for order in done)]
    between = [(order.first_day - end).days for order, end in zip(done, ends, strict=False)]
    assert len(done) >= 3
    assert all(75 <= days <= 100 for days in between)


def test_new_readings_move_the_order_and_are_its_cause():
    with Works(metered({"running_hours": 8000}, hours_a_day=12), 1) as loop:
        loop.tell(Pin(task="A", start=loop.outage("A").window[1] - 1))
        loop.revoke(loop.state().overrides[0])
        before = loop.outage("A")
        loop.until(20)
        reading = Reading(unit="A", day=week(20).monday, running_hours=50_000 + 12 * 182 + 24 * 134)
        loop.add_readings([reading], loop.now)
        (move,) = loop.replan().changes
    assert (move.order, move.after < before.start) == (before.order, True)
    assert move.cause.startswith("to keep the rules: new meter readings")


def test_a_task_that_cannot_be_projected_is_named():
    found = plan(works([{"unit": "A", "weeks": 1, "due_after": {"starts": 50}}]), week(1))
    assert found.notes == ("Use cannot be projected from fewer than two readings of a meter: A.",)


@pytest.mark.parametrize(
    ("reading", "words"),
    [
        ({"running_hours": 10}, "falls from 53640 on 2027-01-03 to 10"),
        ({"running_hours": 60_000}, "over 24 a day"),
        ({"starts": 901, "day": "2027-06-01"}, "still to come"),
        ({"starts": 901, "unit": "a"}, "did you mean 'A'"),
    ],
)
def test_a_reading_that_no_meter_could_show_is_refused(reading, words):
    with Works(metered({"running_hours": 8000}), 1) as loop:
        with pytest.raises(InputError, match=words):
            loop.add_readings([Reading(**{"unit": "A", "day": "2027-01-05"} | reading)], loop.now)
        assert loop.state().readings == ()
