"""Hourly dispatch of a committed week."""

from dataclasses import replace

from fastapi import APIRouter
from pydantic import ConfigDict, Field

from mpc_gms.model.base import Amount, Name
from mpc_gms.model.hourly import Dispatch, Hourly
from mpc_gms.model.json_input import JsonInput
from mpc_gms.model.weeks import Week
from mpc_gms.store.errors import NotFound
from mpc_gms.store.records import Paging
from mpc_gms_service.api.access import Runner

router = APIRouter(tags=["plans"])


class HourlyLoad(JsonInput):
    """The hours to dispatch."""

    model_config = ConfigDict(defer_build=False)  # FastAPI warns of a body that is built late

    load_mw: Hourly = Field(description="The load in each hour.")
    wind_mw: Hourly | None = Field(default=None, description="The wind power in each hour.")
    week: Week | None = Field(default=None, description="A committed week; else the latest.")
    initial_mw: dict[Name, Amount] = Field(
        default={}, description="Outputs in the hour before; else those that were committed."
    )


class WeekDispatch(Dispatch):
    """An hourly dispatch of the units that a committed week runs."""

    week: Week = Field(description="The committed week whose units were used.")


@router.post("/dispatch")
def dispatch_week(runner: Runner, load: HourlyLoad) -> WeekDispatch:
    """Share an hourly load among the units that a committed week runs. Stores nothing."""
    from mpc_gms.control.hourly import committed_case, dispatch

    latest = Paging(limit=1, offset=0, newest_first=True)
    if not (decisions := runner.controller.history.decisions(latest, load.week).items):
        week = load.week or "the first week"
        raise NotFound(f"{week} is not committed; `decisions` lists those that are", field="week")
    plant = runner.controller.state().plant
    case = committed_case(plant, decisions[0], load.load_mw, load.wind_mw, load.initial_mw)
    with runner.solve_slot():
        search = replace(runner.controller.search, seed=0, effort=1, threads=1)
        return WeekDispatch(week=decisions[0].week, **dict(search.run(dispatch, case)))
