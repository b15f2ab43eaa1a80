"""Explanations of a running plant's plan. Each takes many solves, so the latest are kept."""

from functools import lru_cache

from mpc_gms.control.explain.baseline import Baseline
from mpc_gms.control.explain.starts import Explanation, explain
from mpc_gms.control.explain.worth import Worth, worth
from mpc_gms.store.errors import NotFound
from mpc_gms_service.runner import PlantRunner
from mpc_gms_service.turns import Turns

# A queue of their own, so that viewers' questions never hold up an operator's override.
_TURNS = Turns("explanations")
Edition = tuple[int, int]


def why_this_week(
    runner: PlantRunner, task: str, year: int | None, order: str | None
) -> Explanation:
    return _explanation(runner, _edition(runner), task, year, order)


def worth_by_week(runner: PlantRunner) -> Worth:
    return _worth(runner, _edition(runner))


def _edition(runner: PlantRunner) -> Edition:
    head = runner.controller.history.head()
    if head.plan_id is None:
        raise NotFound(f"{runner.name} has no plan yet; ask again when the first solve is done")
    return head.plan_id, head.plant.news


@lru_cache(maxsize=32)
def _explanation(
    runner: PlantRunner, _: Edition, task: str, year: int | None, order: str | None
) -> Explanation:
    with _TURNS.take():
        return explain(
            Baseline(runner.controller.state(), runner.controller.search), task, year, order
        )


@lru_cache(maxsize=8)
def _worth(runner: PlantRunner, _: Edition) -> Worth:
    with _TURNS.take():
        return worth(Baseline(runner.controller.state(), runner.controller.search))
