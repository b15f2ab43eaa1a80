"""Work orders: the list, a request with its answer, and what an operator decides."""

from contextlib import suppress
from typing import Annotated, Any, Literal

from fastapi import Form, Query, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import ValidationError

from mpc_gms.charts.room import room_calendar
from mpc_gms.model import requests
from mpc_gms.model.base import InputError
from mpc_gms.model.requests import Action
from mpc_gms.model.work_order import OrderState
from mpc_gms.store.errors import AlreadyDone, Conflict
from mpc_gms.store.records import Caller, Paging
from mpc_gms.store.tokens import units_of
from mpc_gms_service.api.access import Runner
from mpc_gms_service.console.forms import Given, form_again, only
from mpc_gms_service.console.pages import PAGE_SIZE, PageNumber, page, page_router, plant_path
from mpc_gms_service.console.sessions import Operator, Reader, Requester, Visitor
from mpc_gms_service.runner import PlantRunner

router = page_router("/plants/{name}")
_FIELDS = tuple(requests.Request.model_fields)
# Each form is sent with a key of its own, so that a second click does nothing.
IdempotencyKey = Annotated[str, Form(max_length=100)]


@router.get("/orders")
def orders(
    request: Request,
    _: Reader,
    runner: Runner,
    state: OrderState | Literal["", "all"] = "",
    number: PageNumber = 1,
) -> Response:
    """List the orders: by default, those that are open or requested."""
    open_states: tuple[OrderState, ...] = ("requested", "proposed", "approved", "in_progress")
    listed = runner.controller.history.orders(
        Paging(PAGE_SIZE, (number - 1) * PAGE_SIZE, newest_first=state == "all"),
        state=None if state == "all" else state or open_states,
        today=runner.today,
    )
    return page(request, "orders.html", listed=listed, number=number, state=state)


@router.get("/request")
def ask(request: Request, visitor: Reader, runner: Runner) -> Response:
    """The request form, with an assessment once it is filled in. Stores nothing."""
    given = {name: text.strip() for name, text in request.query_params.items() if text.strip()}
    if "first_day" not in given:
        return _request_page(request, runner, visitor=visitor)
    try:
        wanted = requests.Request(**only(given, *_FIELDS))
        assessment = runner.assess(wanted)
    except (InputError, ValidationError) as error:
        return form_again(_request_page, request, runner, given, error, visitor=visitor)
    return _request_page(request, runner, visitor=visitor, wanted=wanted, assessment=assessment)


@router.post("/request")
def send_request(
    request: Request, visitor: Requester, runner: Runner, given: Given, once: IdempotencyKey
) -> Response:
    try:
        wanted = requests.Request(**only(given, *_FIELDS))
        order = runner.request(wanted, visitor.identity, Caller(visitor.identity.name, once))
    except AlreadyDone as done:
        order = requests.AssessedOrder.model_validate_json(done.answer)
    except (InputError, ValidationError) as error:
        return form_again(_request_page, request, runner, given, error, visitor=visitor)
    return RedirectResponse(f"{plant_path(runner.name)}/orders/{order.id}", 303)


@router.get("/orders/{order_id}")
def order(request: Request, _: Reader, runner: Runner, order_id: str) -> Response:
    record = runner.controller.history.order(order_id, today=runner.today)
    stored = next((o for o in runner.controller.state().orders if o.id == order_id), None)
    assessment, trouble = None, None
    if record.state == "requested":
        try:
            assessment = runner.assess(order_id)
        except InputError as error:
            trouble = str(error)
    return page(
        request,
        "order.html",
        order=record,
        stored=stored,
        assessment=assessment,
        error=trouble,
        plan=runner.controller.state().published,
    )


@router.post("/decide")
def decide(
    request: Request,
    visitor: Operator,
    runner: Runner,
    given: Given,
    once: IdempotencyKey,
    ids: Annotated[list[str], Form()] = [],  # noqa: B006
    force: Annotated[bool, Form()] = False,
) -> Response:
    """Act on the ticked orders. If that would break a rule, offer to force it."""
    if not ids:
        raise InputError("nothing was ticked, so nothing was done")
    by = Caller(visitor.identity.name, once)
    try:
        with suppress(AlreadyDone):
            if given.get("verb") == "accept":
                runner.accept(ids[0], given.get("reason", "")[:2000], force, by)
            else:
                fields = only(given, "verb", "reason", "first_day", "last_day")
                runner.act(Action(orders=tuple(ids), **fields), force=force, by=by)
    except Conflict as conflict:
        again = only(given, "verb", "reason", "first_day", "last_day")
        context = {"violations": conflict.violations, "again": again, "ids": ids}
        return page(request, "conflict.html", status_code=409, **context)
    return RedirectResponse(plant_path(runner.name), 303)


@router.post("/orders/{order_id}/withdraw")
def withdraw(visitor: Requester, runner: Runner, order_id: str, once: IdempotencyKey) -> Response:
    with suppress(AlreadyDone):
        runner.withdraw_request(order_id, visitor.identity, Caller(visitor.identity.name, once))
    return RedirectResponse(f"{plant_path(runner.name)}/orders/{order_id}", 303)


@router.get("/room")
def room(
    request: Request,
    _: Reader,
    runner: Runner,
    unit: Annotated[str, Query(max_length=200)] = "",
    reserve_mw: Annotated[str, Query(pattern=r"^\d{0,12}(\.\d{1,6})?$")] = "",
    percent: Annotated[str, Query(pattern=r"^\d{0,2}(\.\d{1,6})?$")] = "",
) -> Response:
    plant = runner.controller.state().plant
    lolp = float(percent or 0) / 100 or None
    found = runner.room(float(reserve_mw) if reserve_mw else None, lolp, unit or None)
    size_mw = next((one.max_mw for one in plant.equipment if one.id == unit), None)
    return page(
        request,
        "room.html",
        plant=plant,
        room=found,
        size_mw=size_mw,
        calendar=room_calendar(found, plant, size_mw),
    )


def _request_page(request: Request, runner: PlantRunner, visitor: Visitor, **more: Any) -> Response:
    state = runner.controller.state()
    allowed = units_of(request.app.state.daemon.database, visitor.identity)
    meant = more.get("given", request.query_params).get("order")
    context: dict[str, Any] = {
        "plant": state.plant,
        "plan": state.published,
        "units": [
            unit
            for unit in state.plant.equipment
            if allowed is None or unit.id in allowed or unit.station in allowed
        ],
        "meant": next((one for one in state.orders if one.id == meant), None),
        "wanted": None,
        "assessment": None,
    }
    return page(request, "request.html", **context | more)
