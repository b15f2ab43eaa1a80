"""News is shown with its cost and moves first, and stored only when it is confirmed."""

import secrets
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated

from fastapi import Form, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import ValidationError

from mpc_gms.charts.forecast import forecast_charts
from mpc_gms.charts.lanes import TRACE
from mpc_gms.charts.timeline import timeline
from mpc_gms.control.plausibility import doubts as doubts_of
from mpc_gms.model.base import InputError
from mpc_gms.store.errors import AlreadyDone
from mpc_gms.store.records import Caller, Scenario
from mpc_gms_service.api.access import Runner
from mpc_gms_service.console.pages import page, page_router, plant_path
from mpc_gms_service.console.sessions import Operator
from mpc_gms_service.runner import PlantRunner

router = page_router("/plants/{name}")


def preview(
    request: Request,
    runner: PlantRunner,
    scenario: Scenario,
    proposal: str,
    *,
    section: str,
    source: str = "",
    notes: Sequence[str] = (),
    doubts: Sequence[InputError] = (),
) -> Response:
    """Show what some news would change. The page's form holds the news, so none is stored yet."""
    trial = runner.what_if(scenario, request.state.visitor.identity)
    state, weeks = runner.controller.state(), trial.plan.weeks
    in_force = state.plant.outlook.updated(state.forecast)
    change = trial.difference
    forced = [*state.forced_outages, *scenario.outages]
    return page(
        request,
        "preview.html",
        section=section,
        proposal=proposal,
        trial=trial,
        runs_shorter=max(change.shortfall_change_mw_weeks, change.unserved_change_mw_weeks) > TRACE,
        scenario=scenario,
        source=source,
        notes=notes,
        doubts=doubts,
        charts=forecast_charts(in_force, scenario.forecast, runner.week, weeks[-1].week),
        preview_id=secrets.token_urlsafe(16),
        timeline=timeline(
            state.plant,
            trial.plan,
            forced_outages=forced,
            begun=state.memory.begun,
            now=runner.week,
        ),
    )


@router.post("/confirm")
def confirm(
    visitor: Operator,
    runner: Runner,
    scenario: Annotated[str, Form()],
    preview_id: Annotated[str, Form(max_length=100)],
    source: Annotated[str, Form(max_length=200)] = "",
    force: Annotated[bool, Form()] = False,
) -> Response:
    """Store the news that a preview showed."""
    try:
        news = Scenario.model_validate_json(scenario)
    except ValidationError:
        raise InputError("this preview cannot be read; make it again") from None
    by = Caller(visitor.identity.name, idempotency_key=preview_id)
    with suppress(AlreadyDone):  # a second click on Confirm
        if news.outages:
            runner.controller.report_outage(news.outages[0], by=by)
        elif news.overrides:
            runner.add_override(news.overrides[0], by=by, force=force, replacing=news.revoke)
        elif news.revoke:
            runner.controller.revoke_override(news.revoke[0], by=by)
        else:
            state = runner.controller.state()
            if not force and (doubted := doubts_of(news.forecast, state, runner.week, source)):
                raise doubted[0]
            runner.controller.add_forecast(news.forecast, source=source, by=by)
    return RedirectResponse(plant_path(runner.name), 303)
