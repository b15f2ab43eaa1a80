"""The forms for forced outages and overrides, each beside the list of its kind."""

from typing import Annotated, Any

from fastapi import Form, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import ValidationError

from mpc_gms.charts.scales import figure
from mpc_gms.charts.wording import when
from mpc_gms.model.base import InputError
from mpc_gms.model.days import Day
from mpc_gms.model.events import LONGEST_FORCED_WEEKS, Defer, Extend, ForcedOutage, Pin
from mpc_gms.model.plan import Outage
from mpc_gms.store.records import Caller, Scenario
from mpc_gms_service.api.access import Runner
from mpc_gms_service.console.forms import Given, form_again, only
from mpc_gms_service.console.pages import PageNumber, newest_first, page, page_router, plant_path
from mpc_gms_service.console.previews import preview
from mpc_gms_service.console.sessions import Operator, Reader, Sender
from mpc_gms_service.runner import PlantRunner

router = page_router("/plants/{name}")


@router.get("/outages")
def outages(request: Request, _: Reader, runner: Runner, number: PageNumber = 1) -> Response:
    return _outages_page(request, runner, number=number)


@router.post("/outages")
def preview_outage(request: Request, _: Sender, runner: Runner, given: Given) -> Response:
    try:
        outage = ForcedOutage(**only(given, *ForcedOutage.model_fields.keys() - {"id"}))
        lost = f"{figure(outage.derate_mw)} MW short" if outage.derate_mw else "out"
        proposal = f"{outage.unit} is {lost}, {when(outage)}"
        return preview(request, runner, Scenario(outages=(outage,)), proposal, section="/outages")
    except (InputError, ValidationError) as error:
        return form_again(_outages_page, request, runner, given, error)


@router.post("/outages/{outage_id}")
def revise_outage(
    visitor: Operator,
    runner: Runner,
    outage_id: int,
    weeks: Annotated[int, Form(ge=1, le=LONGEST_FORCED_WEEKS)] = 1,
    last_day: Annotated[Day | None, Form()] = None,
    withdraw: Annotated[bool, Form()] = False,
) -> Response:
    by = Caller(visitor.identity.name)
    if withdraw:
        runner.controller.withdraw_outage(outage_id, by=by)
    elif last_day:
        runner.controller.change_outage(outage_id, last_day=last_day, by=by)
    else:
        runner.controller.change_outage(outage_id, weeks=weeks, by=by)
    return RedirectResponse(f"{plant_path(runner.name)}/outages", 303)


@router.get("/overrides")
def overrides(request: Request, _: Reader, runner: Runner, number: PageNumber = 1) -> Response:
    return _overrides_page(request, runner, number=number)


@router.post("/overrides")
def preview_override(request: Request, _: Sender, runner: Runner, given: Given) -> Response:
    try:
        if not (outage := (running(runner) | movable(runner)).get(given.get("outage", ""))):
            raise InputError("this outage is no longer in the plan", field="outage")
        if "reason" not in given:
            raise InputError("an override needs a reason; say why it is made", field="reason")
        fields = {"task": outage.task, "order": outage.order, "start": outage.start}
        if given.get("kind") == "extend":
            more = Extend(task=outage.task, order=outage.order, **only(given, "weeks", "reason"))
            scenario = Scenario(overrides=(more,))
            return preview(request, runner, scenario, more.in_words(), section="/overrides")
        kind = Defer if given.get("kind") == "defer" else Pin
        override = kind.model_validate(fields | only(given, "start", "reason"))
        # A new pin or deferral replaces the outage's earlier one, and the preview says so.
        replaced = [
            one
            for one in runner.controller.state().overrides
            if isinstance(one, kind) and (one.order or outage.order) == outage.order
            if (one.task, one.year) == outage.key
        ]
        scenario = Scenario(overrides=(override,), revoke=tuple(one.id or 0 for one in replaced))
        notes = [f"This revokes “{one.in_words()}”." for one in replaced]
        return preview(
            request, runner, scenario, override.in_words(), section="/overrides", notes=notes
        )
    except (InputError, ValidationError) as error:
        return form_again(_overrides_page, request, runner, given, error)


@router.post("/overrides/{override_id}/revoke")
def preview_revocation(request: Request, _: Operator, runner: Runner, override_id: int) -> Response:
    proposal = f"Revoke “{runner.controller.history.override(override_id).override.in_words()}”"
    return preview(request, runner, Scenario(revoke=(override_id,)), proposal, section="/overrides")


def _outages_page(request: Request, runner: PlantRunner, number: int = 1, **more: Any) -> Response:
    return page(
        request,
        "outages.html",
        plant=runner.controller.state().plant,
        week=runner.week,
        listed=runner.controller.history.outages(newest_first(number)),
        number=number,
        **more,
    )


def _overrides_page(
    request: Request, runner: PlantRunner, number: int = 1, **more: Any
) -> Response:
    return page(
        request,
        "overrides.html",
        plant=runner.controller.state().plant,
        week=runner.week,
        movable=[
            (key, f"{one.task}, {when(one)}")
            for key, one in (movable(runner) | running(runner)).items()
        ],
        listed=runner.controller.history.overrides(newest_first(number), "active"),
        number=number,
        **more,
    )


def movable(runner: PlantRunner) -> dict[str, Outage]:
    """The outages yet to begin, keyed by their value in the override form."""
    plan, week = runner.controller.state().published, runner.week
    ahead = [outage for outage in plan.outages if outage.start > week] if plan else []
    named = {f"{outage.year}:{outage.task}": outage for outage in reversed(ahead)}
    keys = {outage.order: key for key, outage in named.items()}
    return {keys.get(outage.order, outage.order): outage for outage in ahead}


def running(runner: PlantRunner) -> dict[str, Outage]:
    """The outages that can still overrun, keyed by their orders' ids."""
    state, week = runner.controller.state(), runner.week
    return {outage.order: outage for outage in state.memory.begun if outage.end >= week - 1}
