import random

import pytest

from mpc_gms.control import least_change
from mpc_gms.control.step import step
from mpc_gms.model.base import InputError
from mpc_gms.model.events import Extend, Pin
from mpc_gms.solver.search import Search
from tests.control.loops import Loop, W, station


@pytest.mark.long
def test_with_no_news_each_year_has_its_outages_and_none_moves():
    loop = Loop(station(), "2026-W01")
    loop.advance(104)
    assert {key: len(weeks) for key, weeks in loop.worked().items()} == {
        (task, year): 3 for task in "ABC" for year in (2026, 2027)
    }
    assert loop.moves == []
    assert len(loop.state.memory.begun) == 3


def test_a_trip_within_the_week_amends_it_and_replans_from_the_next():
    loop = Loop(station())
    taken = loop.trip("A", loop.week, 2).replan()
    assert [decision.kind for decision in loop.decisions] == ["committed", "amendment"]
    assert "A" in loop.decisions[0].output_mw
    assert "A" not in taken.decisions[0].output_mw
    assert sum(taken.decisions[0].output_mw.values()) == pytest.approx(225)
    assert taken.plan.start == loop.week + 1
    assert loop.replan().decisions == ()


def test_a_past_week_cannot_be_stepped():
    loop = Loop(station(), "2027-W05")
    with pytest.raises(InputError, match="2027-W05 is already committed"):
        step(loop.state, W("2027-W04"), Search())


def test_missed_weeks_follow_the_plan_that_was_published_then():
    loop = Loop(station())
    published, loop.week = loop.plan, loop.start_of("A") + 1
    *missed, committed = loop.replan().decisions
    assert {decision.kind for decision in missed} == {"missed"}
    assert [d.output_mw for d in missed] == [
        w.output_mw for w in published.weeks[1 : len(missed) + 1]
    ]
    assert "A" in [outage.task for outage in committed.outages]
    assert loop.moves == []


def test_work_missed_beyond_the_published_plan_is_overdue():
    loop = Loop(station([{"unit": "A", "weeks": 2, "window": [10, 20]}]))
    loop.week = W("2029-W30")
    taken = loop.replan()
    assert [(outage.year, outage.start) for outage in taken.decisions[-1].outages] == [
        (2029, loop.week)
    ]
    assert "overdue" in taken.plan.violations[0].message


def test_an_outage_within_notice_does_not_move_to_save_money():
    loop = Loop(station(stability={"move_cost": 0}))
    due = loop.start_of("A")
    loop.advance(due - loop.week - 2)
    loop.forecast({due + n: 290 for n in range(3)}).replan()
    assert loop.start_of("A") == due


def test_an_outage_within_notice_moves_to_avoid_unserved_energy_and_says_why():
    loop = Loop(station())
    due = loop.start_of("A")
    loop.advance(due - loop.week - 2)
    taken = loop.forecast({due + n: 350 for n in range(3)}).replan()
    assert not any(week.unserved_mw for week in taken.plan.weeks)
    moved = next(move for move in taken.plan.changes if move.task == "A")
    assert (moved.before, moved.cause) == (due, "to avoid unserved energy: a new forecast")


def test_no_outage_is_pulled_into_the_notice_weeks_to_save_money():
    loop = Loop(station(stability={"move_cost": 0}))
    loop.forecast({loop.week + n: 40 for n in (1, 2, 3)}).replan()
    assert min(outage.start for outage in loop.plan.outages) > loop.week + 4


@pytest.mark.parametrize(("move_cost", "moves"), [(0, True), (1e9, False)])
def test_any_other_move_must_save_more_than_it_costs(move_cost, moves):
    loop = Loop(station(stability={"move_cost": move_cost}))
    loop.forecast({loop.week + n: 40 for n in (10, 11, 12)}).replan()
    assert bool(loop.moves) == moves


def test_the_open_loop_holds_its_outages_whatever_happens():
    loop = Loop(station())
    taken = loop.forecast({loop.start_of("A"): 390}).advance(hold=True)
    assert taken.plan.changes == ()
    assert max(week.unserved_mw for week in taken.plan.weeks) == pytest.approx(90)


def test_a_failed_search_carries_the_plan_forward_and_keeps_the_news(monkeypatch):
    loop = Loop(station())
    outages = loop.plan.outages
    loop.trip("A", loop.week + 1, 1).override(Pin(task="B", start=W("2027-W40")))
    with monkeypatch.context() as patch:
        patch.setattr(least_change, "solve", lambda *_: 1 / 0)
        taken = loop.advance()
    assert (
        taken.plan.fallback == taken.decisions[0].fallback == "ZeroDivisionError: division by zero"
    )
    assert taken.plan.outages == outages
    assert taken.decisions[0].output_mw == pytest.approx({"B": 100, "C": 100, "D": 22})
    assert loop.advance().plan.fallback is None
    assert loop.start_of("B") == W("2027-W40")


def test_a_search_that_times_out_is_a_fallback():
    taken = Loop(station()).advance(search=Search(timeout=0))
    assert taken.plan.fallback.startswith("SearchTimeout")


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_under_random_disturbances_work_goes_on_unbroken_and_none_is_lost(seed):
    chance, loop, extra = random.Random(seed), Loop(station()), {}
    for _ in range(70):
        loop.forecast({loop.week + chance.randint(1, 20): chance.uniform(50, 330)})
        if chance.random() < 0.2:
            derate_mw = chance.choice([None, 30, 90])
            loop.trip(chance.choice("ABCD"), loop.week, chance.randint(1, 6), derate_mw).replan()
        for outage in loop.decisions[-1].outages:
            if chance.random() < 0.2:
                loop.override(Extend(task=outage.task, weeks=1))
                extra[outage.key] = extra.get(outage.key, 0) + 1
        decision = loop.advance().decisions[-1]
        assert decision.fallback is None
        assert not {outage.unit for outage in decision.outages} & decision.output_mw.keys()
    worked = loop.worked()
    for key in ((task, 2027) for task in "ABC"):
        assert worked[key] == worked[key][0].through(worked[key][0] + 2 + extra.get(key, 0))
