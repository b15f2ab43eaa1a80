"""The first screen: what needs a decision, is all well, what is out, and what changed."""

from hashlib import sha256
from typing import Annotated, Literal, NamedTuple

from fastapi import Query, Request, Response
from fastapi.responses import RedirectResponse

from mpc_gms.charts.gantt import Grouping, Selection
from mpc_gms.charts.headline import headline
from mpc_gms.charts.lanes import TRACE
from mpc_gms.charts.scales import count, figure
from mpc_gms.charts.timeline import MOST_PAST_WEEKS, timeline
from mpc_gms.files.exports.formats import MEDIA_TYPES, Format, export_plan
from mpc_gms.model.plan import Outage, Plan, PlannedWeek
from mpc_gms.model.weeks import Week, describe_weeks
from mpc_gms_service.api.access import Runner
from mpc_gms_service.console.agenda import agenda
from mpc_gms_service.console.pages import page, page_router, plant_path, why_path
from mpc_gms_service.console.sessions import Reader
from mpc_gms_service.runner import PlantRunner
from mpc_gms_service.status import PlantStatus

router = page_router()
SOON_WEEKS = 4
LEAST_SOON = 8


class HealthSummary(NamedTuple):
    """The banner that says whether all is well."""

    tone: Literal["good", "warn", "bad"]
    heading: str
    concerns: list[str]


@router.get("/")
def home(request: Request, _: Reader) -> Response:
    runners: list[PlantRunner] = list(request.app.state.daemon.plants.values())
    if len(runners) == 1:
        return RedirectResponse(plant_path(runners[0].name), 303)
    statuses = [runner.status() for runner in runners]
    version = _version(*statuses)
    if request.headers.get("if-none-match") == version:
        return Response(status_code=304)
    plants = [
        (status, _health(status, runner.controller.history.plan() if status.plan else None))
        for runner, status in zip(runners, statuses, strict=True)
    ]
    return page(request, "plants.html", plants=plants, version=version)


@router.get("/plants/{name}")
def overview(
    request: Request,
    _: Reader,
    runner: Runner,
    words: Annotated[str, Query(alias="filter", max_length=1000)] = "",
    only: str = "",
    group: Grouping = "auto",
) -> Response:
    status = runner.status()
    head, today = runner.controller.history.head(), runner.today
    version = _version(status, also=f"{head.plant.orders} {today}")
    if request.headers.get("if-none-match") == version:
        return Response(status_code=304)
    state = runner.controller.state() if status.plan else None
    if state is None or state.published is None:
        return page(request, "waiting.html", health=_health(status, None), version=version)
    plan, history = state.published, runner.controller.history
    week = status.committed_week or status.week
    forced = history.outages(since=week - MOST_PAST_WEEKS).items
    return page(
        request,
        "overview.html",
        version=version,
        status=status,
        health=_health(status, plan),
        plant=state.plant,
        plan=plan,
        week=week,
        agenda=agenda(state, runner.controller.orders.suggestions(), today),
        decision=state.memory.decision,
        forced_now=[outage for outage in forced if outage.start <= week <= outage.end],
        soon=_starting_soon(plan, week),
        changes=history.changes(),
        headline=headline(state.plant, plan),
        timeline=timeline(
            state.plant,
            plan,
            forced_outages=forced,
            begun=state.memory.begun,
            now=week,
            selection=Selection(words, only, group),
            link=lambda outage: why_path(runner.name, outage),
            move_link=lambda outage: f"{plant_path(runner.name)}/request?order={outage.order}",
            today=today,
        ),
    )


@router.get("/plants/{name}/plan.{form}")
def download(_: Reader, runner: Runner, form: Format) -> Response:
    row, text = runner.controller.history.plan_json()
    data = export_plan(Plan.model_validate_json(text), form, sequence=row.id, published=row.at)
    headers = {"Content-Disposition": f'attachment; filename="plan-{row.week}.{form}"'}
    return Response(data, headers=headers, media_type=MEDIA_TYPES[form])


def _version(*statuses: PlantStatus, also: str = "") -> str:
    """An ETag. An open page sends it back, and is redrawn only if it has changed."""
    digest = sha256(also.join(["", *(status.model_dump_json() for status in statuses)]).encode())
    return f'"{digest.hexdigest()[:16]}"'


def _health(status: PlantStatus, plan: Plan | None) -> HealthSummary:
    troubles = [*status.problems, *status.warnings]
    concerns = [
        trouble.message[:1].upper() + trouble.message[1:]
        for trouble in troubles
        if trouble.code != "violations"
    ]
    if all(trouble.code == "starting" for trouble in troubles) and plan is None:
        return HealthSummary("warn", "The first plan is being made", [])
    if plan:
        concerns += [violation.message for violation in plan.violations]
        concerns += _shortages(plan.weeks)
    if any(problem.code != "starting" for problem in status.problems):
        return HealthSummary("bad", "The plan may not be current", concerns)
    if plan and plan.violations:
        return HealthSummary(
            "bad", f"The plan breaks {count(len(plan.violations), 'rule')}", concerns
        )
    if concerns:
        return HealthSummary("warn", "Needs attention", concerns)
    return HealthSummary("good", "All is well", [])


def _shortages(weeks: tuple[PlannedWeek, ...]) -> list[str]:
    found = []
    for words, field in (
        ("Demand goes unserved", "unserved_mw"),
        ("Running units give a surplus, over demand", "surplus_mw"),
        ("The reserve is short", "reserve_shortfall_mw"),
    ):
        if short := {week.week: mw for week in weeks if (mw := getattr(week, field)) > TRACE}:
            most_mw = figure(max(short.values()))
            found.append(f"{words} by up to {most_mw} MW in {describe_weeks(list(short))}")
    return found


def _starting_soon(plan: Plan, week: Week) -> list[Outage]:
    """The outages that start within the notice period, and at least the next few."""
    ahead = sorted((one for one in plan.outages if one.start > week), key=lambda one: one.start)
    last = week + max(plan.terms.notice_weeks, SOON_WEEKS)
    return ahead[: max(sum(one.start <= last for one in ahead), LEAST_SOON)]
