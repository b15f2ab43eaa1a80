from dataclasses import replace

import numpy as np
import pytest

from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.control.explain.baseline import Baseline
from mpc_gms.control.explain.starts import explain
from mpc_gms.control.planning import first_plan
from mpc_gms.model.events import ForcedOutage, Pin
from mpc_gms.model.plant import Plant
from mpc_gms.model.requests import Action, Request
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.store.controller import Controller
from mpc_gms.store.database import Database
from mpc_gms.store.errors import Conflict
from mpc_gms.store.records import Scenario
from mpc_gms.store.replay import replay
from tests.control.loops import Loop, W, schedule_of
from tests.hourly_plants import hours_of
from tests.small_grids import network, small_grid, valley
from tests.small_plants import START, brute_force


def seasonal(objective="cost", **changes):
    """Weeks 7 and 8 have water to spare, so both outages would go there and strand 5 MW."""
    peaks_mw = {week: 105 if week in (7, 8) else 150 for week in range(1, 53)}
    rows = [{"week": n, "peak_mw": mw, "price_per_mwh": mw - 90} for n, mw in peaks_mw.items()]
    units = [
        {"id": "river", "bus": 1, "max_mw": 400, "seasonal_mw": {1: 60, 7: 400, 9: 60}},
        {"id": "oil", "bus": 1, "max_mw": 100, "marginal_cost": 90, "forced_outage_rate": 0.1},
        *({"id": name, "bus": 2, "max_mw": 50, "marginal_cost": 30} for name in "AB"),
    ]
    if objective == "expected_cost":
        changes["hours"] = hours_of(np.array([*peaks_mw.values()])[None, :, None] * np.ones(168))
    return valley(objective=objective, units=units, forecast={"rows": rows}, **changes)


def planned(plant, **search):
    return first_plan(State(plant=plant), START, Search(**search))


def edited(plant, **changes):
    return Plant.model_validate(dict(plant) | changes)


def line_out(first, last):
    return {"branch": 1, "first_day": W(first).monday, "last_day": W(last).sunday}


@pytest.mark.long
@pytest.mark.parametrize(
    ("objective", "seeds"),
    [("reserve", range(90, 112)), ("risk", range(15, 25)), ("cost", range(15, 25))],
)
def test_the_plan_is_the_best_of_those_that_strand_nothing(objective, seeds):
    changed = 0
    for seed in seeds:
        plant = small_grid(seed, objective, weeks=5)
        horizon = build_horizon(State(plant=plant), START)
        if best := brute_force(horizon):
            plan = planned(plant)
            assert (plan.violations, plan.value) == ((), pytest.approx(best[1])), seed
            changed += best != brute_force(replace(horizon, plant=edited(plant, network=None)))
    assert changed >= 2


@pytest.mark.long
@pytest.mark.parametrize(
    ("objective", "solver"),
    [
        *((one, "swarm") for one in ("cost", "profit", "reserve", "risk", "expected_cost")),
        ("cost", "exact"),
        ("reserve", "exact"),
        ("reserve", "mdpso"),
    ],
)
def test_every_objective_parts_outages_that_would_strand_load(objective, solver):
    plant = seasonal(objective)
    blind, plan = (planned(one, solver=solver) for one in (edited(plant, network=None), plant))
    assert [outage.start for outage in blind.outages] == [W("2027-W07")] * 2
    assert plan.outages[0].end < plan.outages[1].start
    assert (plan.violations, sum(week.stranded_mw for week in plan.weeks)) == ((), 0)


def test_stranding_that_no_plan_avoids_is_the_least_and_is_named():
    tasks = [{"unit": name, "weeks": 2, "window": [6, 8]} for name in "AB"]
    plan = planned(seasonal(maintenance=tasks))
    assert [(one.rule, one.weeks, one.amount) for one in plan.violations] == [
        ("network", (W("2027-W07"),), 5)
    ]


def test_a_week_that_strands_load_anyway_takes_no_work_that_adds_to_it():
    plan = planned(seasonal(line_outages=[line_out("2027-W07", "2027-W08")]))
    assert [week.stranded_mw for week in plan.weeks[5:9]] == [0, 5, 5, 0]
    assert all(not violation.tasks for violation in plan.violations)


def test_a_trip_moves_work_that_would_now_strand_load_even_inside_notice():
    loop = Loop(seasonal(maintenance=[{"unit": "A", "weeks": 2, "window": [5, 16]}]), "2027-W05")
    assert loop.start_of("A") == W("2027-W07")
    loop.trip("B", "2027-W07", 2).replan()
    (move,) = loop.plan.changes
    assert move.cause.startswith("to keep the rules: B is forced out from 2027-W07 to 2027-W08")
    assert (loop.plan.violations, loop.advance(2).plan.changes) == ((), ())


def test_a_new_line_outage_is_the_cause_of_the_move_that_it_forces():
    twin = network([(1, 0), (2, 1)], [(1, 2, 0.1, 50)] * 2)
    plant = seasonal(network=twin, maintenance=[{"unit": "A", "weeks": 2, "window": [1, 12]}])
    loop = Loop(plant)
    loop.learn(plant=edited(plant, line_outages=[line_out("2027-W07", "2027-W08")])).replan()
    (move,) = loop.plan.changes
    assert move.cause.startswith("to keep the rules: line 1-2/1 is out for 2027-W07 to 2027-W08")
    assert "left where it was, 5 MW of load is stranded" in move.cause


def test_a_pin_moves_other_work_aside_and_the_explanation_says_why():
    loop = Loop(seasonal())
    taken = loop.start_of("B")
    loop.override(Pin(task="A", start=taken)).replan()
    assert (loop.start_of("A"), loop.plan.violations) == (taken, ())
    assert "it makes room for A" in {move.task: move.cause for move in loop.plan.changes}["B"]
    told = explain(Baseline(loop.state, Search()), "B")
    (there,) = (one for one in told.alternatives if one.start == taken)
    assert {violation.rule for violation in there.violations} == {"network"}


def test_approved_work_that_strands_load_gets_a_suggestion():
    plant = seasonal()
    booked = schedule_of(plant, [("A", "2027-W07"), ("B", "2027-W07")])
    plan = Loop(edited(plant, schedule=booked)).plan
    assert [week.stranded_mw for week in plan.weeks[6:8]] == [5, 5]
    assert plan.suggestions[0].reason.startswith("to keep the rules: 5 MW of load is stranded")


@pytest.mark.parametrize("week", ["2027-W01", "2027-W07"])
def test_a_request_that_strands_load_is_told_so_and_is_not_approved(week):
    plant, day = seasonal(maintenance=[{"unit": "A", "weeks": 2}]), W(week).day(3)
    with Controller(edited(plant, schedule=schedule_of(plant, [("A", week)]))) as controller:
        controller.step(START)
        order = controller.orders.request(Request(unit="B", first_day=day), START.monday)
        assert [one.rule for one in order.assessment.violations] == ["network"]
        others = [Week.containing(one.first_day) - W(week) for one in order.assessment.alternatives]
        assert len(others) == 3
        assert not {0, 1} & {*others}
        with pytest.raises(Conflict, match="with A, B out: line 1-2 is at its rating"):
            controller.orders.act(Action(verb="approve", orders=(order.id,)), START.monday)


def test_a_request_moves_proposed_work_and_every_plan_replays_from_the_store(tmp_path):
    plant = seasonal(maintenance=[{"unit": "A", "weeks": 2, "window": [1, 12]}])
    with Database(tmp_path / "store.db") as database:
        controller = Controller(plant, database)
        controller.step(START)
        trip = ForcedOutage(unit="B", start="2027-W07", weeks=2)
        assert controller.what_if(Scenario(outages=[trip]), START).difference.moves
        order = controller.orders.request(Request(unit="B", first_day="2027-02-17"), START.monday)
        assert (order.assessment.violations, order.assessment.moves[0].task) == ((), "A")
        controller.orders.act(Action(verb="approve", orders=(order.id,)), START.monday)
        assert controller.step(START).plan.violations == ()
        assert [again.differences for again in replay(database, "valley", START)] == [(), ()]


def test_work_that_shares_a_week_but_no_day_stays_when_other_work_must_move():
    tasks = [
        {"unit": "A", "days": 2, "window": [7, 12]},
        {"unit": "B", "days": 2, "starts_on": "thursday", "window": [7, 12]},
        {"id": "wash", "unit": "A", "weeks": 1, "window": [8, 12]},
        {"id": "paint", "unit": "B", "weeks": 1, "window": [8, 12]},
    ]
    loop = Loop(seasonal(maintenance=tasks, stability={"move_cost": 1e9}))
    for task, week in (("A", "2027-W07"), ("B", "2027-W07"), ("wash", "2027-W08")):
        loop.override(Pin(task=task, start=week))
    loop.replan()
    assert loop.learn(overrides=()).replan().plan.changes == ()
    plan = loop.override(Pin(task="paint", start="2027-W08")).replan().plan
    assert ({move.task for move in plan.changes}, plan.violations) == ({"paint", "wash"}, ())
