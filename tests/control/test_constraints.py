"""Overrides as constraints, the ranking of plans, news, and the causes of moves."""

import pytest

from mpc_gms.model import events
from mpc_gms.model.events import Ban, Defer, Extend, ForcedOutage, Pin
from mpc_gms.model.forecast import Forecast
from mpc_gms.store.errors import Conflict
from tests.control.works import Works, task, week, works

ONE_AT_A_TIME = [{"name": "one at a time", "at_most": 1}]


def weeks(first, last):
    return {"start": week(first), "end": week(last)}


def peaks(by_number):
    return Forecast(rows=[{"week": week(n), "peak_mw": mw} for n, mw in by_number.items()])


@pytest.mark.long
@pytest.mark.parametrize(
    ("first", "second", "broken"),
    [
        (Pin(task="A", start=week(20)), Pin(task="A", start=week(30)), 1),
        (Pin(task="A", start=week(20)), Defer(task="A", start=week(30)), 1),
        (Pin(task="A", start=week(20)), events.Cancel(task="A"), 1),
        (Pin(task="A", start=week(20)), Ban(task="A", **weeks(12, 30)), 2),
        (events.Window(task="A", **weeks(12, 18)), events.Window(task="A", **weeks(30, 36)), 1),
        (events.Window(task="A", **weeks(12, 18)), Defer(task="A", start=week(30)), 2),
        (events.ForceOff(unit="C", **weeks(9, 12)), events.ForceOn(unit="C", **weeks(12, 14)), 2),
        (events.ForceOn(unit="C", **weeks(8, 8)), events.ForceOff(unit="C", **weeks(8, 8)), 1),
        (events.CrewChange(crew=0, **weeks(9, 12)), events.CrewChange(crew=9, **weeks(9, 9)), 1),
        (
            events.ReserveChange(reserve_mw=90, **weeks(9, 12)),
            events.ReserveChange(reserve_mw=0, **weeks(12, 20)),
            1,
        ),
    ],
    ids=lambda value: getattr(value, "kind", ""),
)
def test_two_overrides_that_contradict_are_refused_or_the_broken_one_is_named(
    first, second, broken
):
    with Works(works([task("A")]), 8) as loop:
        loop.tell(first)
        with pytest.raises(Conflict):
            loop.tell(second)
        forced = loop.tell(second, force=True)
        assert [violation.overrides for violation in loop.plan.violations] == [(broken,)]
        assert f"(override {broken})" in loop.plan.violations[0].message
        assert loop.revoke(forced).violations == ()


def test_a_reserve_for_the_committed_week_amends_it():
    units = [unit.model_dump() | {"no_load_cost": 100} for unit in works([]).units]
    with Works(works([]).model_validate(dict(works([])) | {"units": units}), 8) as loop:
        loop.tell(events.ReserveChange(reserve_mw=200, **weeks(8, 8)))
        assert (loop.decision.kind, len(loop.decision.output_mw)) == ("amendment", 5)


def test_two_deferrals_both_hold():
    with Works(works([task("A")]), 8) as loop:
        loop.tell(Defer(task="A", start=week(40)))
        loop.tell(Defer(task="A", start=week(15)))
        assert loop.outage("A").start >= week(40)


def test_a_ban_binds_work_in_progress_and_its_extension():
    with Works(works([task("A", 4, (10, 13))]), 10) as loop:
        with pytest.raises(Conflict, match="banned from 2027-W12"):
            loop.tell(Ban(task="A", **weeks(12, 20)))
        ban = loop.tell(Ban(task="A", **weeks(14, 20)))
        with pytest.raises(Conflict):
            loop.tell(Extend(task="A", weeks=3))
        loop.tell(Extend(task="A", weeks=3), force=True)
        assert [(one.overrides, one.amount) for one in loop.plan.violations] == [((ban.id,), 3)]


def test_a_broken_rule_is_mended_once_its_cause_is_revoked_even_within_notice():
    with Works(works([task("A"), task("B")], limits=ONE_AT_A_TIME), 8) as loop:
        loop.tell(Pin(task="A", start=week(11)))
        mended = loop.revoke(loop.tell(Pin(task="B", start=week(11)), force=True))
    assert mended.violations == ()
    assert "the limit 'one at a time'" in mended.changes[0].cause


def test_harm_that_the_published_plan_had_too_is_mended_once_it_can_be():
    with Works(works([task("A")], peak=lambda n: 402 if n == 11 else 200), 8) as loop:
        pin = loop.tell(Pin(task="A", start=week(10)))
        assert max(planned.unserved_mw for planned in loop.plan.weeks) == pytest.approx(2)
        mended = loop.revoke(pin)
    assert not any(planned.unserved_mw for planned in mended.weeks)
    assert mended.changes[0].cause.startswith("to avoid unserved energy: it no longer holds")
    assert mended.changes[0].after >= week(13)


def test_harm_outranks_any_move_cost():
    with Works(works([task("A")], stability={"move_cost": 1e12}), 1) as loop:
        loop.add_forecast(peaks({loop.outage("A").start.number: 410}))
        assert [move.cause for move in loop.replan().changes] == [
            "to avoid unserved energy: a new forecast"
        ]


@pytest.mark.parametrize("news", [Ban(task="A", **weeks(30, 32)), Pin(task="B", start=week(30))])
def test_a_displaced_outage_does_not_jump_into_the_notice_weeks_to_save_money(news):
    def peak(number):
        return 150 if 9 <= number <= 12 else 90 if 30 <= number <= 32 else 200

    plant = works([task("A"), task("E", id="B", window=(20, 45))], peak=peak, limits=ONE_AT_A_TIME)
    with Works(plant, 9) as loop:
        assert loop.outage("A").start == week(30)
        loop.tell(news)
        assert week(14) <= loop.outage("A").start != week(30)


def test_new_work_keeps_out_of_the_notice_weeks_unless_its_window_ends_in_them():
    with Works(works([], peak=lambda n: 90 if n < 13 else 300), 8) as loop:
        for name, last in (("wash", 30), ("leak", 10)):
            loop.tell(
                events.Job(
                    task=name, unit=(name == "wash" and "A") or "B", weeks=1, **weeks(9, last)
                )
            )
        assert loop.outage("leak").start <= week(10) < week(13) <= loop.outage("wash").start


@pytest.mark.parametrize("nothing", ["pin", "trip", "forecast", "currency"])
def test_what_has_run_its_course_or_changes_nothing_is_no_news(nothing):
    """As the notice weeks pass, a better plan comes within reach, which only news may take."""
    tasks = [task("D", window=(10, 35)), task("A", window=(13, 45)), task("E", 1, (12, 12))]
    plant = works(tasks, limits=ONE_AT_A_TIME, peak=lambda n: 90 if 30 <= n <= 32 else 320)
    with Works(plant, 8) as loop:
        pin = loop.tell(Pin(task="A", start=week(20)))
        loop.tell(Pin(task="E", start=week(12)))
        loop.report_outage(ForcedOutage(unit="E", start=week(9), weeks=1))
        loop.revoke_override(pin.id)
        loop.step(loop.now, hold=True)
        loop.moves.clear()
        if nothing == "forecast":
            loop.add_forecast(peaks({40: 320}))
        elif nothing == "currency":
            loop.change_plant(plant.model_copy(update={"currency": "EUR"}))
        loop.until(14 if nothing == "pin" else 11)
        assert loop.moves == []
        loop.add_forecast(peaks({40: 321}))
        assert "A" in [move.task for move in loop.replan().changes]


def test_each_move_has_its_own_cause():
    plant = works([task("A"), task("B"), task("C")], peak=lambda n: 90 if 30 <= n <= 32 else 250)
    with Works(plant, 5) as loop:
        loop.add_override(Pin(task="C", start=week(15), reason="booked"), loop.now)
        loop.add_forecast(peaks({30: 290, 31: 290, 32: 290, 40: 60, 41: 60, 42: 60}))
        loop.report_outage(ForcedOutage(unit="E", start=week(50), weeks=1))
        causes = {move.task: move.cause for move in loop.replan().changes}
    assert causes.pop("C") == "C is pinned to 2027-W15 (booked)"
    assert set(causes.values()) == {"to save more than the move costs: a new forecast"}
