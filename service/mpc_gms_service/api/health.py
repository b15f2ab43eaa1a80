"""Liveness and readiness probes. They need no token, so they give codes and no plant data."""

from collections.abc import Collection
from typing import Literal

from fastapi import APIRouter, Request, Response
from pydantic import Field

from mpc_gms.model.base import Frozen
from mpc_gms_service.runner import PlantRunner
from mpc_gms_service.status import Code, PlantStatus
from mpc_gms_service.timed_query import TimedQuery

router = APIRouter(tags=["health"])


def readiness_query(runners: Collection[PlantRunner]) -> TimedQuery[list[PlantStatus]]:
    return TimedQuery(
        lambda: [runner.status() for runner in runners],
        lambda: [runner.cached_status() for runner in runners],
    )


class Health(Frozen):
    """The answer of a process that is alive."""

    status: Literal["ok"] = Field(default="ok", description="Always `ok`.")


class Readiness(Frozen):
    """Whether every plant is ready."""

    ready: bool = Field(description="True when there are no problems.")
    problems: list[Code] = Field(
        description="Why a plan may not be current. Each plant's `status` has the details."
    )
    warnings: list[Code] = Field(description="What needs a person, while the loop goes on.")


@router.get("/healthz")
async def get_health() -> Health:
    """Whether the process is alive. A restart would not mend anything that /readyz reports."""
    return Health()


@router.get("/readyz", responses={503: {"model": Readiness, "description": "Not ready."}})
async def get_readiness(request: Request, response: Response) -> Readiness:
    """Whether the store works and every plant's plan is current."""
    statuses = await request.app.state.readiness.answer()
    problems = sorted({trouble.code for status in statuses for trouble in status.problems})
    warnings = sorted({trouble.code for status in statuses for trouble in status.warnings})
    response.status_code = 503 if problems else 200
    return Readiness(ready=not problems, problems=problems, warnings=warnings)
