import pytest

from mpc_gms.control.overrides import admit, conflicts
from mpc_gms.model import events
from mpc_gms.model.base import InputError
from tests.control.loops import Loop, W, station


@pytest.fixture
def loop():
    return Loop(station())


@pytest.fixture
def under_way():
    return Loop(station([{"unit": "A", "weeks": 4, "window": [1, 4]}]))


def test_a_pin_moves_the_outage_even_at_short_notice_and_is_its_cause(loop):
    taken = loop.override(events.Pin(task="A", start=W("2027-W02"), reason="crane booked")).replan()
    assert [(move.task, move.after, move.cause) for move in taken.plan.changes] == [
        ("A", W("2027-W02"), "A is pinned to 2027-W02 (crane booked)")
    ]
    assert taken.plan.outages[0].status == "pinned"


def test_a_pin_pushes_other_work_aside(loop):
    taken = loop.override(events.Pin(task="A", start=loop.start_of("B"))).replan()
    assert not taken.plan.violations
    assert next(m.cause for m in taken.plan.changes if m.task == "B").startswith(
        "to keep the rules"
    )


def test_a_pin_outside_every_window_means_that_years_outage():
    loop = Loop(station([{"unit": "A", "weeks": 2, "window": [5, 17]}]))
    assert admit(loop.state, events.Pin(task="A", start=W("2027-W48")), loop.week).year == 2027


def test_two_pins_that_share_the_crew_conflict(loop):
    before = loop.override(events.Pin(task="A", start=W("2027-W20"))).replan().plan
    after = loop.override(events.Pin(task="B", start=W("2027-W21"))).replan().plan
    assert [violation.message for violation in conflicts(before, after)] == [
        "crew is short by 10 in 2027-W21 to 2027-W22: 20 needed for A, B, and 10 available"
    ]
    assert conflicts(after, loop.advance().plan) == ()


def test_ban_window_and_defer_keep_the_outage_out_of_weeks(loop):
    loop.override(events.Ban(task="A", start=W("2027-W01"), end=W("2027-W45")))
    loop.override(events.Window(task="B", start=W("2027-W10"), end=W("2027-W12")))
    loop.override(events.Defer(task="C", start=W("2028-W02"), year=2027)).replan()
    assert [str(loop.start_of(task)) for task in "ABC"] == ["2027-W46", "2027-W10", "2028-W02"]
    assert not loop.plan.violations


def test_a_cancelled_occurrence_is_skipped_and_the_next_years_is_not(loop):
    loop.override(events.Cancel(task="A")).advance(60)
    assert set(loop.worked()) == {("B", 2027), ("C", 2027)}
    assert ("A", 2028) in [outage.key for outage in loop.plan.outages]
    assert loop.state.overrides == ()
    assert not loop.plan.violations


def test_revoking_a_cancellation_brings_the_work_back(loop):
    loop.override(events.Cancel(task="A")).advance()
    loop.learn(overrides=()).advance()
    assert ("A", 2027) in [outage.key for outage in loop.plan.outages]


def test_a_job_is_done_once(loop):
    job = events.Job(task="valve", unit="D", weeks=2, start=W("2027-W01"), end=W("2027-W05"))
    loop.override(job).advance(10)
    assert len(loop.worked()["valve", 2027]) == 2
    assert loop.state.overrides == ()


def test_an_overrun_reported_after_the_planned_end_amends_the_week(under_way):
    under_way.advance(4)
    under_way.override(events.Extend(task="A", weeks=2)).replan()
    under_way.advance(5)
    assert under_way.worked()["A", 2027] == W("2027-W01").through(W("2027-W06"))


def test_work_that_finishes_early_frees_its_unit(under_way):
    taken = under_way.override(events.Finish(task="A", end=W("2027-W02"))).advance(2)
    assert "A" in taken.decisions[0].output_mw
    assert len(under_way.worked()["A", 2027]) == 2


def test_units_are_forced_on_and_off(loop):
    weeks = {"start": W("2027-W02"), "end": W("2027-W40")}
    loop.override(events.ForceOn(unit="C", **weeks)).override(events.ForceOff(unit="D", **weeks))
    planned = loop.replan().plan.weeks[:39]
    assert all("C" in week.output_mw and "D" not in week.output_mw for week in planned)
    assert loop.start_of("C") > W("2027-W40")


def test_crew_and_reserve_change_for_some_weeks(loop):
    loop.override(events.CrewChange(crew=0, start=W("2027-W10"), end=W("2027-W40")))
    loop.override(events.ReserveChange(reserve_mw=500, start=W("2027-W03"), end=W("2027-W03")))
    planned = loop.replan().plan.weeks
    assert not any(week.crew for week in planned[8:39])
    assert [str(week.week) for week in planned if week.reserve_shortfall_mw] == ["2027-W03"]


@pytest.mark.parametrize(
    ("override", "field", "message"),
    [
        (events.Pin(task="a", start="2027-W09"), "task", "did you mean 'A'"),
        (events.Pin(task="A", start="2027-W01"), "start", "pin 2027-W02 or later"),
        (events.Pin(task="A", start="2090-W01"), "start", "more than 260 weeks ahead"),
        (events.Cancel(task="A", year=2027), "task", "has begun"),
        (events.Finish(task="A", end="2027-W09"), "end", "for later, extend it"),
        (events.ForceOn(unit="E", start="2027-W02", end="2027-W03"), "unit", "unknown unit"),
        (events.Ban(task="A", start="2026-W02", end="2026-W03"), "end", "past"),
        (events.Job(task="A", unit="B", weeks=1, start="2027-W02", end="2027-W09"), "task", "name"),
    ],
)
def test_an_override_that_makes_no_sense_names_its_field(under_way, override, field, message):
    with pytest.raises(InputError, match=message) as refusal:
        admit(under_way.state, override, under_way.week)
    assert refusal.value.field == field
