"""Requests for days, decisions on orders, suggestions, and the room that is left."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Body, Path, Query
from pydantic import ConfigDict, Field

from mpc_gms.analysis.room import Room
from mpc_gms.model.base import Name
from mpc_gms.model.days import Day
from mpc_gms.model.json_input import JsonInput, Remark
from mpc_gms.model.plan import Suggestion
from mpc_gms.model.requests import MOST_AT_ONCE, Action, AssessedOrder, Assessment, Request, Verb
from mpc_gms.model.work_order import OrderRecord
from mpc_gms.store.errors import AlreadyDone
from mpc_gms.store.records import Caller, Orders
from mpc_gms_service.api.access import By, Force, Paged, Pages, Runner, Who
from mpc_gms_service.api.orders import OrderId
from mpc_gms_service.runner import PlantRunner

router = APIRouter(tags=["orders"])
SuggestionId = Annotated[str, Path(description="The suggestion's id.")]


class NewRequest(Request):
    """Days for new work on a `unit`, or other days for an `order` or a `task` of the plant."""

    model_config = ConfigDict(defer_build=False)


class Why(JsonInput):
    """The reason for an action, and whether to force it."""

    model_config = ConfigDict(defer_build=False)
    reason: Remark = Field(default="", description="Why it is done. It goes in the audit trail.")
    force: bool = Field(default=False, description="Do it even if that breaks a rule.")


class Ruling(Why):
    """The details of an action on one order."""

    first_day: Day | None = Field(
        default=None,
        description="The first day to approve or move to, or the day on which work began.",
    )
    last_day: Day | None = Field(
        default=None,
        description="The last day to approve or move to, or the day on which work finished.",
    )


class Rulings(Why):
    """An action on several orders together."""

    ids: tuple[Name, ...] = Field(
        min_length=1, max_length=MOST_AT_ONCE, description="The orders' ids."
    )


@router.post("/orders", status_code=201)
def request_days(runner: Runner, by: By, who: Who, request: NewRequest) -> AssessedOrder:
    """Request days, and see what they would cost and break. No plan changes until approval."""
    return runner.request(request, who, by)


@router.post("/orders/assess")
def assess_days(runner: Runner, request: NewRequest) -> Assessment:
    """What a request for these days would cost and break. Stores nothing."""
    return runner.assess(request)


@router.get("/orders/{id}/assessment")
def get_assessment(runner: Runner, id: OrderId) -> Assessment:
    """Assess a waiting request against the plan as it now stands."""
    return runner.assess(id)


@router.delete("/orders/{id}")
def withdraw_request(runner: Runner, by: By, who: Who, id: OrderId) -> OrderRecord:
    """Take back a waiting request. A requester may withdraw only its own."""
    return _single(lambda: runner.withdraw_request(id, who, by))


def _add_routes(verb: Verb, summary: str) -> None:
    def one(
        runner: Runner,
        by: By,
        id: OrderId,
        ruling: Annotated[Ruling | None, Body()] = None,
        force: Force = False,
    ) -> OrderRecord:
        given = ruling or Ruling()
        return _single(lambda: _act(runner, verb, (id,), given, force, by))

    def several(runner: Runner, by: By, rulings: Rulings, force: Force = False) -> Orders:
        return _act(runner, verb, rulings.ids, rulings, force, by)

    router.post(f"/orders/{{id}}/{verb}", name=f"{verb}_order", description=summary)(one)
    if verb != "move":
        together = f"{verb.capitalize()} several orders together: all of them, or none."
        router.post(f"/orders/{verb}", name=f"{verb}_orders", description=together)(several)


_add_routes(
    "approve", "Approve a request or proposed work. Breaking a rule gets 409, unless forced."
)
_add_routes("decline", "Decline a request.")
_add_routes("move", "Approve proposed or approved work for other days.")
_add_routes("start", "Report that approved work began: on its first day, or today if sooner.")
_add_routes("finish", "Report that running work is done: on its last day, or today if sooner.")


@router.get("/suggestions", response_model=Paged[Suggestion])
def list_suggestions(runner: Runner, pages: Pages) -> Any:
    """Moves of approved work that would mend a rule, or save more than a move costs."""
    return pages.answer_from(runner.controller.orders.suggestions())


@router.post("/suggestions/{id}/accept")
def accept_suggestion(
    runner: Runner,
    by: By,
    id: SuggestionId,
    why: Annotated[Why | None, Body()] = None,
    force: Force = False,
) -> OrderRecord:
    """Move the order to the suggested days. It stays approved."""
    given = why or Why()
    return _single(lambda: runner.accept(id, given.reason, force or given.force, by))


@router.get("/room")
def get_room(
    runner: Runner,
    reserve_mw: Annotated[
        float | None, Query(ge=0, le=1e15, description="In place of the plan's own reserve.")
    ] = None,
    lolp: Annotated[
        float | None, Query(gt=0, lt=1, description="The highest chance of losing a day's peak.")
    ] = None,
    unit: Annotated[
        str | None, Query(max_length=200, description="Also count the limits of this unit.")
    ] = None,
) -> Room:
    """For each day, the MW that can still go out."""
    return runner.room(reserve_mw, lolp, unit)


def _act(
    runner: PlantRunner, verb: Verb, ids: tuple[str, ...], given: Why, force: bool, by: Caller
) -> Orders:
    fields = given.model_dump(include={"reason", "first_day", "last_day"})
    return runner.act(Action(verb=verb, orders=ids, **fields), force=force or given.force, by=by)


def _single(act: Callable[[], Orders]) -> OrderRecord:
    """The action's one order. The stored answer for a retry is unwrapped in the same way."""
    try:
        return act().items[0]
    except AlreadyDone as done:
        first = Orders.model_validate_json(done.answer).items[0]
        raise AlreadyDone(first.model_dump_json()) from None
