"""The pages that explain an outage's start, and what each week's capacity and crew are worth."""

from typing import Annotated

from fastapi import Query, Request, Response

from mpc_gms.charts.timeline import as_of
from mpc_gms.control.explain.starts import runs_of
from mpc_gms_service.api.access import Runner
from mpc_gms_service.console.news import movable
from mpc_gms_service.console.pages import page, page_router
from mpc_gms_service.console.sessions import Reader
from mpc_gms_service.explanations import marginal_values_by_week, why_this_week

router = page_router("/plants/{name}")


@router.get("/why")
def why(
    request: Request,
    _: Reader,
    runner: Runner,
    task: Annotated[str, Query(max_length=200)],
    year: int | None = None,
    order: Annotated[str | None, Query(max_length=200)] = None,
) -> Response:
    """The page on why an outage starts when it does."""
    explanation = why_this_week(runner, task, year, order)
    return page(
        request,
        "why.html",
        explanation=explanation,
        outage=as_of(explanation.outage, runner.week),
        choice=next(
            (k for k, o in movable(runner).items() if o.order == explanation.outage.order), ""
        ),
        runs=runs_of(explanation.alternatives),
        largest=max((abs(one.extra_value or 0) for one in explanation.alternatives), default=0),
    )


@router.get("/worth")
def worth(request: Request, _: Reader, runner: Runner) -> Response:
    """The page of marginal values."""
    return page(request, "worth.html", worth=marginal_values_by_week(runner))
