"""Runs the real controller and store through the weeks of a simulated world."""

from datetime import UTC, date, datetime
from pathlib import Path

from mpc_gms.control.compile.conditions import Outlook
from mpc_gms.files.plant_file import load_plant
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.store.controller import Controller
from mpc_gms.store.database import Database
from mpc_gms.store.errors import Stopped
from mpc_gms.store.history import History
from mpc_gms.studies.loop import ControlLoop, OnWeek
from mpc_gms.studies.results import Comparison, Simulation
from mpc_gms.studies.script import read_script
from mpc_gms.studies.unstored import UnstoredController
from mpc_gms.studies.world import DEFAULT_DISTURBANCES, World


def simulate(
    plant: Plant | str | Path,
    start: Week | str | date | None = None,
    *,
    weeks: int | None = None,
    disturb: str = DEFAULT_DISTURBANCES,
    seed: int = 0,
    events: str | Path | None = None,
    db: str | Path | None = None,
    compare: bool = False,
) -> Simulation:
    """Simulate the closed loop: each week, take random news, replan and commit.

    `plant` is a plant, its file, or the name of a bundled case. The run lasts `weeks` (by default
    the plant's horizon) from `start` (by default the present week). `disturb` lists the kinds of
    disturbance, with commas between, or is `none` or `all`. `events` names a file of scripted news.
    `seed` fixes both the disturbances and the search.

    `db` keeps the run in a new store. With `compare`, the open loop runs in the same world, and the
    result has a `comparison`.
    """
    plant = plant if isinstance(plant, Plant) else load_plant(plant)
    script = () if events is None else read_script(Path(events), plant)
    first = Week.at(datetime.now(UTC), plant.timezone) if start is None else Week.parse(start)
    world = World(plant, first, weeks, disturb=disturb, seed=seed, script=script)
    simulation = run_simulation(world, Search(seed=seed), db=db)
    return with_open_loop(simulation, world, Search(seed=seed)) if compare else simulation


def run_simulation(
    world: World, search: Search, *, db: str | Path | None = None, on_week: OnWeek | None = None
) -> Simulation:
    """The closed loop, with each week committed to the store."""
    require_forecast(world)
    with Database(db) as database:
        _require_unused(database, world.plant.name)
        controller = Controller(world.plant, database, simulated=True, search=search)
        return ControlLoop(world, controller, hold=False).run(on_week)


def with_open_loop(
    closed: Simulation, world: World, search: Search, on_week: OnWeek | None = None
) -> Simulation:
    """Run the open loop in the same world, and add the comparison unless that run is stopped."""
    try:
        held = ControlLoop(world, UnstoredController(world.plant, search), hold=True).run(on_week)
    except Stopped:
        held = None
    if held is None or len(held.weeks) != len(closed.weeks):
        notes: tuple[str, ...] = ("The open loop was stopped, so there is no comparison.",)
        return closed.model_copy(update={"notes": closed.notes + notes})
    ours, theirs = closed.totals(), held.totals()
    notes = tuple(f"Open loop: {note}" for note in held.notes if note not in closed.notes)
    comparison = Comparison(closed_loop=ours, open_loop=theirs, difference=ours.minus(theirs))
    return closed.model_copy(update={"comparison": comparison, "notes": closed.notes + notes})


def require_forecast(world: World) -> None:
    """Refuse a forecast that ends too soon, before any week is stored."""
    outlook = Outlook(State(plant=world.plant))
    outlook.covered(world.start, world.plant.horizon_weeks)
    try:
        outlook.covered(world.start, len(world.weeks))
    except InputError as error:
        lack = str(error).partition(";")[0]
        mend = "add those weeks to the forecast, or simulate fewer"
        raise InputError(f"{lack}; {mend}", field="weeks") from None


def _require_unused(database: Database, plant: str) -> None:
    database.keep_time(simulated=True)
    history = History(database, plant)
    if history.decisions().total or history.outages().total or history.forecasts().total:
        raise InputError(
            f"{database.name} already holds a run of {plant}, and committed weeks never change; "
            "name a new store, or leave --db out",
            field="db",
        )
