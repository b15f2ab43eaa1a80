"""Requests, decisions, suggestions and room, through the controller."""

from datetime import date, timedelta
from itertools import product

import numpy as np
import pytest

from mpc_gms.control.orders.actions import WrongState
from mpc_gms.model.base import InputError
from mpc_gms.model.events import Cancel, ForcedOutage
from mpc_gms.model.forecast import Forecast, ForecastRow
from mpc_gms.model.plant import Plant, Stability
from mpc_gms.model.requests import Action, Request
from mpc_gms.solver.search import Search
from mpc_gms.store.controller import Controller
from mpc_gms.store.database import Database
from mpc_gms.store.errors import AlreadyDone, Conflict, Forbidden, NotFound
from mpc_gms.store.records import Caller
from mpc_gms.store.replay import replay
from tests.hourly_plants import hourly_plant
from tests.small_plants import START
from tests.store.plants import FIRST, mill

TODAY = FIRST.monday


@pytest.fixture
def running(tmp_path):
    """Makes a controller with its first week committed."""
    with Database() as database:

        def start(plant=None, first=FIRST, **changes):
            plant = (plant or mill(tmp_path)).model_copy(update=changes)
            controller = Controller(plant, database, search=Search(effort=0.2))
            controller.step(first)
            controller.database = database
            return controller

        yield start


def days(week, first=0, last=6):
    return {"first_day": (FIRST + week).day(first), "last_day": (FIRST + week).day(last)}


def ask(controller, unit, week, first=0, last=6, **more):
    return controller.orders.request(Request(unit=unit, **days(week, first, last), **more), TODAY)


def do(controller, verb, *orders, today=TODAY, force=False, **more):
    action = Action(verb=verb, orders=[order.id for order in orders], **more)
    return controller.orders.act(action, today, force=force).items


def order_of(controller, task):
    return controller.history.orders(task=task).items[0]


def test_a_request_changes_no_plan_until_it_is_approved(running):
    controller = running()
    before = controller.step(FIRST).plan
    order = ask(controller, "C", 2, 5, 6, reason="valve")
    assert (order.state, order.task, controller.step_if_due(FIRST)) == (
        "requested",
        "C valve",
        None,
    )
    assert controller.step(FIRST).plan.outages == before.outages
    assert do(controller, "approve", order)[0].state == "approved"
    plan = controller.step_if_due(FIRST).plan
    (booked,) = (outage for outage in plan.outages if outage.order == order.id)
    assert (booked.first_day, booked.last_day, booked.approved) == (*days(2, 5, 6).values(), True)
    assert {again.differences for again in replay(controller.database, "mill", FIRST)} == {()}
    controller.add_override(Cancel(task="C valve"), FIRST)
    assert controller.step(FIRST).plan.outages == before.outages


@pytest.mark.parametrize("objective", ["cost", "reserve", "risk", "expected_cost"])
def test_the_assessment_is_what_the_plan_then_shows(running, objective):
    plant = hourly_plant(3, objective=objective, maintenance=[], horizon_weeks=6)
    controller, today = running(plant, START), START.monday
    before = controller.step(START).plan
    output_mw = before.weeks[2].output_mw
    unit = max(output_mw, key=output_mw.get, default="U0")
    wanted = Request(unit=unit, first_day=(START + 2).day(4), last_day=(START + 3).day(1))
    order = controller.orders.request(wanted, today)
    do(controller, "approve", order, today=today)
    after, told = controller.step(START).plan, order.assessment
    assert told.value_change == pytest.approx(after.value - before.value, rel=1e-6)
    assert told.value_change
    for name, change in told.risk_change:
        assert change == pytest.approx(getattr(after.risk, name) - getattr(before.risk, name))


@pytest.mark.long
@pytest.mark.parametrize("objective", ["cost", "reserve"])
def test_the_other_days_are_the_best_of_all_weeks(running, objective):
    controller = running(objective=objective)

    def assessed(week):
        return controller.orders.assess(Request(unit="B", **days(week, 1, 3)), TODAY)

    every = [one for week in range(20) if week != 3 and not (one := assessed(week)).violations]
    free = [one for one in every if not (one.moves or one.shortfall_change_mw_weeks)]
    offered = assessed(3).alternatives
    best = sorted(one.value_change for one in free)[:3]
    assert [one.value_change for one in offered] == pytest.approx(best)
    assert {(one.first_day.weekday(), one.last_day.weekday()) for one in offered} == {(1, 3)}


def test_proposed_work_makes_room_and_approved_work_does_not(running):
    controller = running()
    a = order_of(controller, "A")
    week = (a.first_day - TODAY).days // 7
    clash = ask(controller, "C", week, crew=5)
    assert not clash.assessment.violations
    assert "A" in [move.task for move in clash.assessment.moves]
    do(controller, "approve", a)
    assert [one.rule for one in controller.orders.assess(clash.id, TODAY).violations] == ["crew"]
    orders = controller.history.orders().items
    with pytest.raises(Conflict, match="crew is short by 5"):
        do(controller, "approve", clash)
    assert controller.history.orders().items == orders

    do(controller, "approve", clash, force=True)
    plan = controller.step(FIRST).plan
    assert ([one.rule for one in plan.violations], plan.changes) == (["crew"], ())
    suggestion = controller.orders.suggestions()[0]
    assert suggestion.reason.startswith("to keep the rules: crew is short")
    assert suggestion.id in [one.id for one in controller.step(FIRST).plan.suggestions]
    (moved,) = controller.orders.accept(suggestion.id, TODAY).items
    assert (moved.state, moved.first_day) == ("approved", suggestion.first_day)
    with pytest.raises(NotFound):
        controller.orders.accept(suggestion.id, TODAY)
    assert controller.step(FIRST).plan.violations == ()


def test_a_saving_is_suggested_only_above_the_move_cost_and_is_what_it_says(running):
    controller = running(stability=Stability(move_cost=1e6))
    (b,) = do(controller, "approve", order_of(controller, "B"))
    assert controller.step(FIRST).plan.suggestions == ()
    week = FIRST + (b.first_day - TODAY).days // 7
    rows = [ForecastRow(week=week + n, peak_mw=480) for n in range(2)]
    controller.add_forecast(Forecast(rows=rows))
    before = controller.step(FIRST).plan
    (suggestion,) = before.suggestions
    assert (suggestion.order, before.changes) == (b.id, ())
    controller.orders.accept(suggestion.id, TODAY)
    saving = before.value - controller.step(FIRST).plan.value
    assert saving == pytest.approx(-suggestion.value_change, rel=1e-6)
    assert saving > 1e6


def test_several_are_approved_together_or_not_at_all(running):
    controller = running()
    first, second, third = (ask(controller, unit, 2, crew=6) for unit in "CDC")
    with pytest.raises(Conflict):
        do(controller, "approve", first, second)
    do(controller, "decline", third, reason="asked twice")
    with pytest.raises(WrongState, match="is declined"):
        do(controller, "approve", first, third)
    assert controller.history.orders(state="requested").total == 2
    assert "asked twice" in controller.history.audit().items[-1].summary


@pytest.mark.parametrize(
    ("done", "wrong"),
    [
        ([], ["start", "finish", "move"]),
        (["decline"], ["approve", "decline", "start", "finish", "withdraw"]),
        (["withdraw"], ["approve", "decline", "start"]),
        (["approve"], ["approve", "decline", "finish", "withdraw"]),
        (["approve", "start"], ["approve", "decline", "start", "move"]),
        (["approve", "start", "finish"], ["approve", "decline", "start", "finish", "move"]),
    ],
)
def test_a_wrong_change_of_state_changes_nothing(running, done, wrong):
    controller = running()
    order = ask(controller, "D", 1, 2, 4)
    for verb in done:
        do(controller, verb, order)
    before = controller.history.order(order.id), controller.history.audit().total
    for verb in wrong:
        with pytest.raises(WrongState):
            do(controller, verb, order, force=True)
    assert (controller.history.order(order.id), controller.history.audit().total) == before


def test_an_early_start_and_an_early_finish_reach_the_plan(running):
    controller = running()
    order = order_of(controller, "A")
    do(controller, "approve", order)
    (begun,) = do(controller, "start", order, today=FIRST.day(2))
    assert (begun.first_day, begun.last_day) == (FIRST.day(2), (FIRST + 3).day(1))
    assert controller.step(FIRST).decisions[-1].lost_mw == {"A": 200}
    controller.step(FIRST + 1)
    (done,) = do(controller, "finish", order, today=(FIRST + 1).day(4))
    assert (done.state, done.last_day) == ("finished", (FIRST + 1).day(4))
    plan = controller.step(FIRST + 2).plan
    assert ([outage.task for outage in plan.outages], plan.violations) == (["B"], ())


def test_other_days_for_a_task_move_its_own_order(running):
    controller = running()
    order = order_of(controller, "B")
    wanted = Request(task="B", first_day=(FIRST + 5).day(1), reason="crane")
    request = controller.orders.request(wanted, TODAY, by=Caller("north"))
    assert (request.moves, request.last_day) == (order.id, wanted.first_day + timedelta(13))
    do(controller, "approve", request)
    (outage,) = (one for one in controller.step(FIRST).plan.outages if one.unit == "B")
    assert (outage.order, outage.first_day, outage.approved) == (order.id, wanted.first_day, True)
    assert [one.id for one in controller.history.orders(unit="B").items] == [order.id]
    assert controller.history.order(order.id).history[-1].reason == "north asked; crane"


def test_a_request_that_nobody_decides_on_lapses(running):
    controller = running()
    order = ask(controller, "D", 1)
    controller.step(FIRST + 1)
    assert controller.step(FIRST + 2).decisions[-1].outages == ()
    assert controller.history.order(order.id).state == "declined"


def test_a_request_is_refused_for_the_past_or_for_anothers_unit_and_taken_once(running):
    controller, wanted = running(), Request(unit="C", **days(3))
    with pytest.raises(InputError, match="is past"):
        controller.orders.request(Request(unit="C", first_day=date(2026, 12, 1)), TODAY)
    with pytest.raises(Forbidden, match="only for D, not for C"):
        controller.orders.request(wanted, TODAY, units=["D"])
    controller.orders.request(wanted, TODAY, units=["C"], by=Caller("north", "key"))
    with pytest.raises(AlreadyDone):
        controller.orders.request(wanted, TODAY, by=Caller("north", "key"))
    assert controller.history.orders(state="requested").total == 1


@pytest.mark.parametrize("stride", [1, 7])
def test_where_approval_is_required_only_approved_work_begins(running, stride):
    """With the longer stride, the weeks between are missed."""
    controller = running(stability=Stability(approval="required"))
    do(controller, "approve", order_of(controller, "A"))
    causes = set()
    for week in range(stride, 22, stride):
        plan = controller.step(FIRST + week).plan
        causes |= {move.cause for move in plan.changes}
        assert plan.fallback is None
    worked = {one.task for made in controller.history.decisions().items for one in made.outages}
    assert (worked, order_of(controller, "B").state) == ({"A"}, "proposed")
    assert "nobody approved it in time" in causes or stride > 1
    assert [one.tasks for one in plan.violations] == [("B",)]


def test_room_is_by_day_and_heeds_a_units_limits(running, tmp_path):
    limits = [{"name": "yard", "units": ["C", "D"], "at_most": 1}]
    given = mill(tmp_path).model_dump() | {"limits": limits, "reserve": {"mw": 50}}
    controller = running(Plant.model_validate(given))
    do(controller, "approve", ask(controller, "C", 1, 5, 6))
    controller.report_outage(ForcedOutage(unit="A", derate_mw=30, **days(1, 4, 5)))
    controller.step(FIRST)

    def week_2(**asked):
        return controller.orders.room(TODAY, **asked).items[10:14]

    assert [day.room_mw for day in week_2()] == [366, 336, 186, 216]  # the peak is 234
    assert [day.room_mw for day in week_2(reserve_mw=250)] == [166, 136, 0, 16]
    of_d = [(day.room_mw, day.limited_by) for day in week_2(unit="D")]
    assert of_d == [(150, "D"), (150, "D"), (0, "yard"), (0, "yard")]


def test_room_at_a_risk_agrees_with_going_through_every_state(running):
    plant = hourly_plant(3, maintenance=[])
    day = running(plant, START).orders.room(START.monday, lolp=0.2, reserve_mw=0).items[0]
    mw, rate = np.array([(u.size_mw(START), u.forced_outage_rate) for u in plant.units]).T
    states = np.array(list(product((0, 1), repeat=4)))
    chance = np.where(states, rate, 1 - rate).prod(axis=1)
    lost_more = [chance[states @ mw > day.margin_mw + more].sum() for more in (1e-6, -1e-6)]
    assert lost_more[0] <= 0.2 < lost_more[1]
    assert day.room_mw == pytest.approx(mw.sum() - day.net_peak_mw - day.margin_mw)
