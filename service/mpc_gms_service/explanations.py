"""Explanations of a running plant's plan. Each takes many solves, so the latest are cached."""

from collections.abc import Callable
from functools import lru_cache, partial

from mpc_gms.control.explain.baseline import Answer, Baseline, of_baseline
from mpc_gms.control.explain.marginal_values import MarginalValues, marginal_values
from mpc_gms.control.explain.starts import Explanation, explain
from mpc_gms.store.errors import no_plan_yet
from mpc_gms_service.runner import PlantRunner

PlanVersion = tuple[int, int]


def why_this_week(
    runner: PlantRunner, task: str, year: int | None, order: str | None
) -> Explanation:
    """What each other start of a task's outage would cost or break."""
    return _explanation(runner, _plan_version(runner), task, year, order)


def marginal_values_by_week(runner: PlantRunner) -> MarginalValues:
    """For each week, the cost of one more MW out and the saving from one more person."""
    return _marginal_values(runner, _plan_version(runner))


def _plan_version(runner: PlantRunner) -> PlanVersion:
    """The cache key: the ids of the plan and of the latest news."""
    head = runner.controller.history.head()
    if head.plan_id is None:
        raise no_plan_yet(runner.name)
    return head.plan_id, head.plant.news


@lru_cache(maxsize=32)
def _explanation(
    runner: PlantRunner, _: PlanVersion, task: str, year: int | None, order: str | None
) -> Explanation:
    return _solve(runner, partial(explain, task=task, year=year, order=order))


@lru_cache(maxsize=8)
def _marginal_values(runner: PlantRunner, _: PlanVersion) -> MarginalValues:
    return _solve(runner, marginal_values)


def _solve(runner: PlantRunner, question: Callable[[Baseline], Answer]) -> Answer:
    with runner.question_slot():
        state, search = runner.controller.state(), runner.controller.search
        return search.run(partial(of_baseline, question), state)
