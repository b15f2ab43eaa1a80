"""The history of plans and decisions, and the audit trail."""

from fastapi import Request, Response

from mpc_gms.charts.headline import headline
from mpc_gms.charts.timeline import timeline
from mpc_gms_service.api.access import Runner
from mpc_gms_service.console.pages import PageNumber, newest_first, page, page_router
from mpc_gms_service.console.sessions import Reader

router = page_router("/plants/{name}")


@router.get("/history")
def history(request: Request, _: Reader, runner: Runner, number: PageNumber = 1) -> Response:
    return page(
        request,
        "history.html",
        plant=runner.controller.state().plant,
        plans=runner.controller.history.plans(newest_first(number)),
        decisions=runner.controller.history.decisions(newest_first(number)),
        number=number,
    )


@router.get("/history/{plan_id}")
def past_plan(request: Request, _: Reader, runner: Runner, plan_id: int) -> Response:
    plant, plan = runner.controller.state().plant, runner.controller.history.plan(plan_id)
    return page(
        request,
        "past_plan.html",
        plan=plan,
        changes=runner.controller.history.changes(plan_id),
        headline=headline(plant, plan),
        timeline=timeline(plant, plan),
    )


@router.get("/audit")
def audit(request: Request, _: Reader, runner: Runner, number: PageNumber = 1) -> Response:
    return page(
        request,
        "audit.html",
        plant=runner.controller.state().plant,
        listed=runner.controller.history.audit(newest_first(number)),
        number=number,
    )
