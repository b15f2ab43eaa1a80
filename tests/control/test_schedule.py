"""Taking over the schedule that a planner already has."""

import pytest

from mpc_gms import plan, simulate
from mpc_gms.files.exports.formats import export_plan
from mpc_gms.files.schedule_file import read_schedule
from mpc_gms.model.events import Ban, Cancel, Extend, ForcedOutage, Pin
from mpc_gms.model.forecast import Forecast
from mpc_gms.store.errors import Conflict
from tests.control.works import Works, booked, task, week, works

PLANT = works([task(unit) for unit in "ABCD"])
DONE, RUNNING, AHEAD = (
    "A,2027-03-10,2027-03-26",
    "B,2027-06-30,2027-07-13",
    "C,2027-09-04,2027-09-19",
)
ROWS = f"{DONE}\n{RUNNING}\n{AHEAD}"


@pytest.fixture
def loop():
    with Works(booked(PLANT, ROWS), 27) as loop:
        yield loop


def this_year(loop):
    return [
        (o.task, o.state, str(o.first_day), str(o.last_day))
        for o in loop.orders_of()
        if o.year == 2027
    ]


def test_rows_are_adopted_to_the_day_and_the_rest_is_proposed_outside_the_notice(loop):
    listed = [order for order in this_year(loop) if order[0] != "D"]
    assert listed == [
        ("A", "finished", "2027-03-10", "2027-03-26"),
        ("B", "in_progress", "2027-06-30", "2027-07-13"),
        ("C", "approved", "2027-09-04", "2027-09-19"),
    ]
    assert "B" not in loop.decision.output_mw
    assert (loop.outage("D").year, loop.outage("D").approved) == (2027, False)
    assert loop.outage("D").start >= week(31)
    assert (loop.plan.violations, loop.plan.notes) == ((), ())


def test_only_a_rule_forces_unlisted_work_into_the_notice_weeks():
    plant = works([task("A", window=(10, 30)), task("B", window=(10, 20)), task("C")])
    found = plan(booked(plant, AHEAD), week(27))
    assert found.outages[0].task == "A"
    assert found.outages[0].start <= week(28)
    assert "Counted as done, as their windows opened before 2027-W27: B." in found.notes[0]


def test_a_schedule_sent_after_the_first_start_is_taken_as_at_the_start(loop):
    with Works(PLANT, 27) as late:
        receipt = late.send(ROWS)
        assert (len(receipt.added), receipt.changed) == (3, ())
        assert [order[:2] for order in this_year(late) if order[0] == "D"] == [("D", "proposed")]
        assert [o for o in this_year(late) if o[0] != "D"] == [
            o for o in this_year(loop) if o[0] != "D"
        ]
        assert (late.decision.kind, "B" in late.decision.output_mw) == ("amendment", False)


def test_work_that_the_controller_has_only_just_begun_yields_to_its_row():
    with Works(works([task("A", window=(27, 45))]), 27) as loop:
        assert loop.days("A")[0][0] == "in_progress"
        loop.send("A,2027-10-04,2027-10-20")
        assert this_year(loop) == [("A", "approved", "2027-10-04", "2027-10-20")]
        assert "A" in loop.decision.output_mw


def test_approved_work_stays_and_a_rule_that_it_breaks_is_reported(loop):
    before = loop.outage("C")
    loop.add_forecast(Forecast(rows=[{"week": week(36), "peak_mw": 490}]))
    ban = Ban(task="C", start=week(36), end=week(36))
    with pytest.raises(Conflict):
        loop.tell(ban)
    loop.tell(ban, force=True)
    assert loop.outage("C") == before
    assert [violation.name for violation in loop.plan.violations] == ["ban"]


def test_proposed_work_makes_room_for_a_row():
    with Works(works([task("A"), task("B")], limits=[{"name": "one", "at_most": 1}]), 1) as loop:
        taken = loop.outage("B")
        loop.send(f"A,{taken.first_day},{taken.last_day}")
        causes = {move.task: move.cause for move in loop.moves}
    assert causes["A"] == "the schedule lists it"
    assert causes["B"].startswith("to keep the rules: A is out for")


def test_the_same_rows_again_change_nothing_even_after_operators_have(loop):
    loop.send(ROWS)
    loop.tell(Extend(task="B", weeks=1))
    loop.tell(Pin(task="C", start=week(40)))
    loop.until(30)
    before = loop.orders_of()
    receipt = loop.take_schedule(booked(PLANT, ROWS).schedule, loop.now)
    assert (receipt.added, receipt.changed, receipt.unchanged) == ((), (), 3)
    assert (loop.step_if_due(loop.now), loop.orders_of()) == (None, before)


@pytest.mark.parametrize("in_plant_file", [False, True])
def test_a_changed_row_changes_its_own_order_alone(loop, in_plant_file):
    before = {order.id: order for order in loop.orders_of()}
    rows = f"{DONE}\nB,2027-06-30,2027-07-20\nC,2027-10-02,2027-10-10"
    loop.edit(booked(PLANT, rows)) if in_plant_file else loop.send(rows)
    changed = [
        order for order in loop.orders_of() if order != before[order.id] and order.task != "D"
    ]
    assert [(o.task, o.state, str(o.last_day)) for o in changed] == [
        ("B", "in_progress", "2027-07-20"),
        ("C", "approved", "2027-10-10"),
    ]


def test_a_row_that_slips_into_the_new_year_is_not_doubled():
    plant = works([task("A", window=(1, 52))])
    with Works(plant, 1) as loop:
        loop.send("A,2027-12-06,2027-12-19")
        receipt = loop.send("A,2028-01-10,2028-01-23")
        assert (receipt.added, [order.year for order in receipt.changed]) == ((), [2027])


def test_no_row_rewrites_what_was_worked_and_none_that_is_left_out_is_dropped(loop):
    loop.send(ROWS)
    before = this_year(loop)
    receipt = loop.send("A,2027-03-17,2027-04-02")
    assert this_year(loop) == before
    assert "A was worked from 2027-03-10 to 2027-03-26" in receipt.notes[0]
    assert "no longer listed: B, C" in receipt.notes[1]


def test_a_row_marked_cancelled_cancels_its_order_and_can_be_listed_again(loop):
    header = "task,start,end,status"
    loop.send(f"{AHEAD},Cancelled", header)
    assert [order[1] for order in this_year(loop) if order[0] == "C"] == ["cancelled"]
    loop.send(f"{AHEAD},Booked", header)
    assert [order[1] for order in this_year(loop) if order[0] == "C"] == ["approved"]


def test_an_approved_order_that_is_cancelled_comes_back_approved(loop):
    before = loop.outage("C")
    loop.revoke(loop.tell(Cancel(task="C")))
    assert loop.outage("C") == before


def test_one_off_jobs_may_share_a_name_across_units(loop):
    rows = "wash,A,2027-08-07,2027-08-08,\nwash,E,2027-08-14,2027-08-14,30"
    loop.send(rows, "task,unit,start,end,derate_mw")
    jobs = [outage for outage in loop.plan.outages if outage.task == "wash"]
    assert [(job.unit, job.derate_mw, job.approved) for job in jobs] == [
        ("A", None, True),
        ("E", 30, True),
    ]
    loop.tell(Cancel(task="wash", order=jobs[1].order))
    assert [order.state for order in loop.orders_of("wash")] == ["approved", "cancelled"]


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_export_loads_back_unchanged_into_the_same_service_and_a_new_one(loop, form):
    def placed(found):
        return [(o.order, o.task, o.year, o.first_day, o.last_day) for o in found.outages]

    loop.send("wash,E,2027-08-14,2027-08-14,30", "task,unit,start,end,derate_mw")
    exported = loop.plan
    schedule = read_schedule(export_plan(exported, form), "plan", PLANT).schedule
    assert loop.take_schedule(schedule, loop.now).added == ()
    assert placed(loop.replan()) == placed(exported)
    fresh = plan(PLANT.model_copy(update={"schedule": schedule}), exported.start)
    assert placed(fresh) == placed(exported)


def test_a_schedule_that_arrives_during_a_solve_is_not_overwritten(monkeypatch):
    from tests.store.test_controller import during_next_solve

    with Works(PLANT, 1) as loop:
        loop.report_outage(ForcedOutage(unit="E", start=week(2), weeks=1))
        during_next_solve(
            monkeypatch, lambda: loop.take_schedule(booked(PLANT, AHEAD).schedule, loop.now)
        )
        loop.until(2)
        assert loop.days("C") == [("approved", "2027-09-04", "2027-09-19")]
        assert loop.outage("C").approved


def test_a_simulated_year_does_the_booked_work_on_its_days():
    year = simulate(booked(PLANT, ROWS), week(27), weeks=22, disturb="outages")
    done = {
        outage.task: f"{outage.task},{outage.first_day},{outage.last_day}"
        for outage in year.outages
    }
    assert (done["B"], done["C"], set(done), year.violations) == (RUNNING, AHEAD, set("BCD"), ())
