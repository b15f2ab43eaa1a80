"""Work orders through the calendar and through edits of the plant."""

import pytest

from mpc_gms import plan
from mpc_gms.model.base import InputError
from mpc_gms.model.events import Cancel, Defer, Extend, Finish, ForcedOutage, ForceOff, Job, Pin
from tests.control.works import D, Works, task, week, works


def test_an_order_keeps_its_id_and_its_history_from_proposal_to_finish():
    with Works(works([task("A", window=(10, 12))]), 8) as loop:
        proposed = loop.outage("A")
        loop.until(13)
        order = loop.history.order(proposed.order)
    states = [change.state for change in order.history]
    assert states == ["proposed", "proposed", "approved", "in_progress", "finished"]
    assert (order.first_day, order.last_day) == (D("2027-03-08"), D("2027-03-28"))
    assert all(change.at and change.by == "controller" for change in order.history)
    assert not proposed.approved


@pytest.mark.parametrize(
    ("given", "start", "year"),
    [
        ({"window": (10, 20), "last_finished": "2027-W08"}, 9, 2028),
        ({"window": (10, 20), "last_finished": "2026-W23"}, 1, 2027),
        ({"window": (1, 52), "weeks": 8, "last_finished": "2027-W01"}, 2, 2027),
        ({"window": (5, 17), "last_finished": "2026-W45"}, 1, 2027),
        ({"window": (44, 10), "last_finished": "2026-W42"}, 1, 2027),
        ({"window": (10, 20), "every_years": 3, "last_finished": "2024-W09"}, 1, 2027),
    ],
)
def test_work_that_ended_just_outside_its_window_is_that_windows(given, start, year):
    found = plan(works([task("A", **given)]), week(start))
    assert (found.outages[0].year, found.violations) == (year, ())


@pytest.mark.parametrize("start", [5, 25])
def test_one_outage_makes_up_for_a_missed_year_when_the_next_window_is_near(start):
    found = plan(works([task("A", last_finished="2025-W20")]), week(start))
    assert [outage.year for outage in found.outages if outage.start.year == 2027] == [2027]
    assert found.notes == ("A window was missed, and one outage makes up for it: A.",)


def test_years_between_outages_count_from_when_overdue_work_is_done():
    late = task("A", window=(10, 20), every_years=3, last_finished="2022-W15")
    found = plan(works([late], horizon_weeks=200), week(30))
    assert [outage.start.year for outage in found.outages] == [2027, 2030]


def test_a_window_of_week_53_is_the_last_week_of_a_shorter_year():
    found = plan(works([task("A", 1, (53, 53))], horizon_weeks=8), week(48))
    assert ([outage.start for outage in found.outages], found.violations) == ([week(52)], ())


@pytest.mark.parametrize("window", [(20, 45), (1, 52), (25, 5)])
def test_an_edited_window_keeps_this_years_pinned_order(window):
    with Works(works([task("A", window=(30, 45))]), 25) as loop:
        loop.tell(Pin(task="A", start=week(35)))
        before = loop.outage("A")
        loop.edit(works([task("A", window=window)]))
        after = loop.outage("A")
        assert (after.order, after.start, loop.plan.violations) == (before.order, week(35), ())
        assert after.window[0].number == window[0]


def test_a_window_that_moves_into_the_past_leaves_this_years_order_where_it_is():
    with Works(works([task("A", window=(30, 45))]), 25) as loop:
        loop.edit(works([task("A", window=(10, 20))]))
        assert [outage.window[0] for outage in loop.plan.outages] == [week(30), week(10, 2028)]
        assert (loop.moves, "Kept in the old window" in loop.plan.notes[0]) == ([], True)


@pytest.mark.parametrize(
    ("old", "done", "new", "opens"),
    [
        ((1, 20), week(15), (50, 20), week(50)),
        ((48, 20), week(2, 2028), (1, 20), week(1, 2029)),
        ((10, 20), week(15), (40, 50), week(40, 2028)),
        ((40, 50), week(45), (10, 20), week(10, 2028)),
    ],
)
def test_a_window_edited_after_the_work_neither_skips_nor_repeats_it(old, done, new, opens):
    with Works(works([task("A", window=old)], objective="reserve"), 1) as loop:
        loop.tell(Pin(task="A", start=done))
        loop.now = done + 8
        loop.replan()
        loop.edit(works([task("A", window=new)], objective="reserve"))
        assert [outage.window[0] for outage in loop.plan.outages][:1] == [opens]
        assert "cancelled" not in [order.state for order in loop.orders_of()]


def test_an_edit_reaches_work_whose_window_lies_beyond_a_short_horizon():
    with Works(works([task("A", window=(30, 45))], horizon_weeks=8), 5) as loop:
        loop.edit(works([task("A", window=(1, 45))], horizon_weeks=8))
        assert loop.outage("A").window == (week(1), week(45))


def test_a_new_length_reaches_proposed_work_and_not_work_in_progress():
    with Works(works([task("A", window=(10, 12)), task("B")]), 10) as loop:
        loop.edit(works([task("A", 5, (10, 20)), task("B", 5)]))
        assert (loop.outage("A").weeks, loop.outage("B").weeks) == (3, 5)


@pytest.mark.parametrize("name", ["A", "north"])
def test_renamed_units_keep_their_work_their_trips_and_their_overrides(name):
    with Works(works([task("A", 6, (10, 15)), task("B")]), 10) as loop:
        loop.report_outage(ForcedOutage(unit="C", start=week(10), weeks=9))
        loop.tell(ForceOff(unit="D", start=week(10), end=week(12)))
        loop.tell(Pin(task="B", start=week(30)))
        before = [(outage.order, outage.start) for outage in loop.plan.outages]
        units = ["north", "south", "west", "east", "hill"]
        loop.edit(works([task("north", 6, (10, 15), id=name), task("south")], units))
        assert [(outage.order, outage.start) for outage in loop.plan.outages] == before
        assert (loop.decision.kind, list(loop.decision.output_mw)) == (
            "amendment",
            ["south", "hill"],
        )
        assert (loop.outage("south").status, loop.plan.violations) == ("pinned", ())


def test_finished_work_keeps_its_old_name_and_still_counts_after_a_rename():
    with Works(works([task("A", window=(10, 45))]), 8) as loop:
        loop.tell(Pin(task="A", start=week(10)))
        loop.until(15)
        done = loop.orders_of()[0]
        loop.edit(works([task("A", id="overhaul")]))
        assert loop.orders_of()[0] == done
        assert [(outage.task, outage.year) for outage in loop.plan.outages] == [("overhaul", 2028)]


def test_a_task_that_is_renamed_and_lengthened_at_once_is_not_doubled():
    with Works(works([task("A")]), 8) as loop:
        loop.tell(Pin(task="A", start=week(30)))
        loop.edit(works([task("A", 5, id="overhaul")]))
        assert [(o.task, o.start, o.weeks) for o in loop.plan.outages] == [
            ("overhaul", week(30), 5)
        ]


def test_an_edit_that_might_put_a_tripped_unit_back_on_load_is_refused():
    with Works(works([]), 10) as loop:
        loop.report_outage(ForcedOutage(unit="C", start=week(10), weeks=9))
        units = [unit.model_dump() for unit in loop.state().plant.units]
        units[2] |= {"id": "west", "max_mw": 120}
        with pytest.raises(InputError, match=r"drops C, .* and adds west"):
            loop.change_plant(works([]).model_validate(dict(works([])) | {"units": units}))
        assert loop.state().plant == works([])


def test_a_task_that_is_removed_and_returns_gets_its_own_orders_back():
    plant = works(
        [task("A", window=(20, 45)), task("B", window=(20, 45)), task("C", window=(10, 12))]
    )
    with Works(plant, 10) as loop:
        loop.tell(Pin(task="B", start=week(40)))
        before = loop.plan.outages
        loop.edit(works([]))
        assert [outage.task for outage in loop.plan.outages] == ["C", "B"]
        assert loop.plan.notes[-1] == "Cancelled, as no longer asked for: A, C."
        assert "no longer has that task on that unit: B, C." in loop.plan.notes[0]
        assert loop.edit(plant).outages == before


def test_last_finished_that_is_filled_in_later_cancels_the_order_for_that_window():
    with Works(works([task("A", window=(10, 45))]), 9) as loop:
        loop.edit(works([task("A", window=(10, 45), last_finished="2027-W08")]))
        assert [(order.year, order.state) for order in loop.orders_of()] == [
            (2027, "cancelled"),
            (2028, "proposed"),
        ]


@pytest.mark.parametrize(
    ("overrides", "end"),
    [
        ([Extend(task="A", weeks=2)], 29),
        ([Finish(task="A", end=week(26))], 26),
        ([Finish(task="A", end=week(26)), Extend(task="A", weeks=2)], 28),
    ],
)
def test_work_that_is_in_progress_at_the_first_start_can_be_extended_and_finished(overrides, end):
    with Works(works([task("A", 4, last_finished="2027-W27")]), 25) as loop:
        for override in overrides:
            loop.tell(override)
        assert (loop.outage("A").start, loop.outage("A").end) == (week(24), week(end))
        assert loop.plan.violations == ()


def test_a_revoked_extension_keeps_the_weeks_that_were_worked():
    with Works(works([task("A", window=(10, 45), gap_weeks=(45, 80))]), 8) as loop:
        loop.tell(Pin(task="A", start=week(10)))
        loop.until(10)
        more = loop.tell(Extend(task="A", weeks=20))
        loop.until(20)
        loop.revoke(more)
        loop.until(22)
        assert loop.days("A")[0] == ("finished", "2027-03-08", str(week(20).sunday))
        assert loop.outage("A").start - week(20) > 45


def test_revoking_a_finish_does_not_restart_work_that_has_ended():
    with Works(works([task("A", 6, (10, 15))]), 10) as loop:
        early = loop.tell(Finish(task="A", end=week(11)))
        loop.until(12)
        loop.revoke(early)
        assert loop.days("A")[0] == ("finished", "2027-03-08", "2027-03-21")
        assert "A" in loop.decision.output_mw


def test_a_cancellation_of_deferred_work_can_be_revoked_after_its_own_window():
    with Works(works([task("A", window=(10, 20))]), 8) as loop:
        loop.tell(Defer(task="A", start=week(40)))
        loop.now = week(25)
        loop.replan()
        before = loop.outage("A")
        loop.revoke(loop.tell(Cancel(task="A")))
        assert loop.outage("A") == before


def test_a_job_that_is_revoked_goes_unless_it_has_begun():
    with Works(works([]), 8) as loop:
        jobs = [
            loop.tell(Job(task=name, unit=unit, weeks=3, start=week(first), end=week(first + 2)))
            for name, unit, first in (("leak", "A", 9), ("valve", "B", 20))
        ]
        loop.until(9)
        for job in jobs:
            loop.revoke(job)
        assert [order.state for order in loop.orders_of()] == ["in_progress", "cancelled"]
        assert loop.outage("leak").end == week(11)


def test_news_that_came_before_missed_weeks_holds_in_them():
    with Works(works([task("A", window=(10, 12)), task("B", window=(13, 30))]), 10) as loop:
        loop.tell(Pin(task="B", start=week(13)))
        loop.add_override(Extend(task="A", weeks=2), loop.now)
        loop.add_override(Cancel(task="B"), loop.now, force=True)
        loop.report_outage(ForcedOutage(unit="C", start=week(12), weeks=1))
        missed = loop.step(week(16)).decisions[:-1]
    assert [[outage.task for outage in made.outages] for made in missed] == [["A"]] * 4 + [[]]
    assert ["A" in made.output_mw for made in missed] == [False] * 4 + [True]
    assert "C" not in missed[1].output_mw


@pytest.mark.parametrize("change", [{"max_mw": 40}, None])
def test_a_unit_that_shrinks_or_leaves_within_the_week_amends_it(change):
    with Works(works([]), 10) as loop:
        first, *others = loop.state().plant.units
        units = [first.model_copy(update=change)] * bool(change) if change else []
        loop.edit(works([]).model_copy(update={"units": (*units, *others)}))
        assert loop.decision.kind == "amendment"
        assert loop.decision.output_mw.get("A") == (change and 40)
        assert sum(loop.decision.output_mw.values()) == pytest.approx(244)
