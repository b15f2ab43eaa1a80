"""Plans, decisions and the audit trail."""

from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Body, Path, Query, Response
from pydantic_core import to_json

from mpc_gms.files.exports.formats import MEDIA_TYPES, Format, export_plan
from mpc_gms.model.json_input import Remark
from mpc_gms.model.plan import Plan
from mpc_gms.store.records import AuditEntry, Changes, DecisionRecord, PlanRecord, Rewound, WhatIf
from mpc_gms_service.api.access import By, Paged, Pages, Runner, WeekInQuery, Who
from mpc_gms_service.api.bodies import Accepted, PublishedPlan, Supposition
from mpc_gms_service.runner import PlantRunner
from mpc_gms_service.status import PlantStatus

router = APIRouter(tags=["plans"])
PlanId = Annotated[int, Path(description="The plan's id.")]
_DOWNLOADS: dict[int | str, dict[str, Any]] = {
    200: {"content": {media_type: {} for media_type in MEDIA_TYPES.values()}}
}


@router.get("/status")
def get_status(runner: Runner) -> PlantStatus:
    """Whether the plant's plan is current, with any problems and warnings."""
    return runner.status()


@router.get("/plan", response_model=PublishedPlan)
def get_plan(runner: Runner) -> Response:
    """The plan in force."""
    return _as_stored(runner, None)


@router.get("/plan.{format}", response_class=Response, responses=_DOWNLOADS)
def download_plan(
    runner: Runner, format: Annotated[Format, Path(description="The kind of file.")]
) -> Response:
    """The plan as a table, a workbook, or a calendar (whose password may be the token)."""
    row, text = runner.controller.history.plan_json()
    data = export_plan(Plan.model_validate_json(text), format, sequence=row.id, published=row.at)
    name = quote(f"{runner.name}-{row.week}.{format}", safe="")
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{name}"}
    return Response(data, headers=headers, media_type=MEDIA_TYPES[format])


@router.get("/plans", response_model=Paged[PlanRecord])
def list_plans(runner: Runner, pages: Pages) -> Any:
    """The headline figures of each published plan."""
    return pages.answer(runner.controller.history.plans(pages.paging))


@router.get("/plans/{id}", response_model=PublishedPlan)
def get_earlier_plan(runner: Runner, id: PlanId) -> Response:
    """A published plan, in full."""
    return _as_stored(runner, id)


@router.get("/plans/{id}/changes")
def get_changes(
    runner: Runner,
    id: PlanId,
    since: Annotated[int | None, Query(description="A plan's id; else the one before.")] = None,
) -> Changes:
    """What changed between two plans, and why."""
    return runner.controller.history.changes(id, since)


@router.post("/replan", status_code=202)
def replan(runner: Runner, by: By) -> Accepted:
    """Solve again now, and confirm a clock that has jumped ahead. News needs no such call."""
    runner.replan(by)
    return Accepted()


@router.post("/rewind")
def rewind(
    runner: Runner,
    by: By,
    reason: Annotated[Remark, Body(embed=True, description="Why; it goes in the audit trail.")],
) -> Rewound:
    """Void the weeks that a wrong clock committed, which are those after the present one."""
    return runner.rewind(reason, by)


@router.post("/what-if")
def what_if(runner: Runner, who: Who, news: Supposition) -> WhatIf:
    """The plan that some news would give, and how it differs. Stores nothing."""
    return runner.what_if(news, who)


@router.get("/decisions", response_model=Paged[DecisionRecord])
def list_decisions(
    runner: Runner,
    pages: Pages,
    week: Annotated[WeekInQuery | None, Query(description="Only those of this week.")] = None,
) -> Any:
    """The decision for each week, committed or missed, each followed by its amendments."""
    return pages.answer(runner.controller.history.decisions(pages.paging, week))


@router.get("/audit", response_model=Paged[AuditEntry])
def list_audit_entries(runner: Runner, pages: Pages) -> Any:
    """The audit trail: who changed what, and when."""
    return pages.answer(runner.controller.history.audit(pages.paging))


def _as_stored(runner: PlantRunner, plan_id: int | None) -> Response:
    """Add `id` and `at` to the stored JSON, since parsing a large plan is slow."""
    row, plan = runner.controller.history.plan_json(plan_id)
    opening = to_json({"id": row.id, "at": row.at})[:-1]
    return Response(b"%s,%s" % (opening, plan[1:]), media_type="application/json")
