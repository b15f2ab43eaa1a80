"""The reasons behind the plan in force."""

from typing import Annotated

from fastapi import APIRouter, Query

from mpc_gms.control.explain.marginal_values import MarginalValues
from mpc_gms.control.explain.starts import Explanation
from mpc_gms_service.api.access import Runner
from mpc_gms_service.explanations import marginal_values_by_week, why_this_week

router = APIRouter(tags=["reasons"])


@router.get("/explain")
def explain_outage(
    runner: Runner,
    task: Annotated[str, Query(max_length=200, description="The task to explain.")],
    year: Annotated[int | None, Query(description="The outage's `year`; else the next.")] = None,
    order: Annotated[
        str | None, Query(max_length=200, description="The id of its work order.")
    ] = None,
) -> Explanation:
    """Why this week? For each other start, the extra cost or the rule that forbids it."""
    return why_this_week(runner, task, year, order)


@router.get("/worth")
def get_worth(runner: Runner) -> MarginalValues:
    """For each week, what one more MW out, or one more person in the crew, is worth."""
    return marginal_values_by_week(runner)
