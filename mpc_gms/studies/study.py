"""A paired comparison of the open loop and the closed loop over many seeded worlds."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pydantic import Field

from mpc_gms.control.compile.terms import terms_of
from mpc_gms.model.base import Frozen
from mpc_gms.model.plant import Objective, Plant
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.studies.intervals import Interval, mean_interval
from mpc_gms.studies.loop import ControlLoop
from mpc_gms.studies.results import Totals
from mpc_gms.studies.unstored import UnstoredController
from mpc_gms.studies.world import News, World


class Run(NamedTuple):
    """One loop in one world. With no `move_cost` it is the open loop."""

    seed: int
    move_cost: float | None


class Design(Frozen):
    """The settings that all of a study's runs share."""

    plant: Plant
    start: Week
    weeks: int
    disturb: str
    script: tuple[News, ...] = ()
    effort: float = 1

    def world(self, run: Run) -> World:
        plant = self.plant
        if run.move_cost is not None:
            stability = plant.stability.model_copy(update={"move_cost": run.move_cost})
            plant = plant.model_copy(update={"stability": stability})
        return World(
            plant, self.start, self.weeks, disturb=self.disturb, seed=run.seed, script=self.script
        )


class OpenLoop(Frozen):
    """The open loop's totals in each world, and their means."""

    mean: dict[str, Interval]
    runs: tuple[Totals, ...] = Field(description="In the order of the seeds.")


class ClosedLoop(OpenLoop):
    """The same for the closed loop at one move cost, with its difference from the open loop."""

    move_cost: float
    difference: dict[str, Interval] = Field(description="Less the open loop, world by world.")
    wins: int = Field(description="The worlds in which its value is the lower.")
    losses: int


class Study(Frozen):
    """A study's results."""

    plant: str
    objective: Objective
    currency: str | None
    start: Week
    weeks: int
    disturbances: tuple[str, ...]
    seeds: tuple[int, ...]
    open_loop: OpenLoop
    closed_loops: tuple[ClosedLoop, ...]
    notes: tuple[str, ...]


def list_runs(design: Design, seeds: Sequence[int], move_costs: Sequence[float]) -> list[Run]:
    """For each seed, the open loop and a closed loop per move cost (by default the plant's)."""
    closed = sorted(set(move_costs)) or [terms_of(design.plant).move_cost]
    return [Run(seed, move_cost) for seed in seeds for move_cost in (None, *closed)]


def simulate_run(design: Design, run: Run) -> Totals:
    """Do one run, on one thread since other runs use the other cores. Any machine agrees."""
    search = Search(seed=run.seed, effort=design.effort, threads=1)
    world = design.world(run)
    controller = UnstoredController(world.plant, search)
    return ControlLoop(world, controller, hold=run.move_cost is None).run().totals()


def summarise(design: Design, results: Mapping[Run, Totals]) -> Study:
    """The means and paired differences of finished runs."""
    seeds = sorted({run.seed for run in results})
    move_costs = sorted({run.move_cost for run in results if run.move_cost is not None})
    held = tuple(results[Run(seed, None)] for seed in seeds)
    world = design.world(Run(seeds[0], None))
    return Study(
        plant=design.plant.name,
        objective=design.plant.objective,
        currency=design.plant.currency,
        start=design.start,
        weeks=design.weeks,
        disturbances=world.disturbances,
        seeds=tuple(seeds),
        open_loop=OpenLoop(mean=_means(held), runs=held),
        closed_loops=tuple(
            _against(held, tuple(results[Run(seed, cost)] for seed in seeds), cost)
            for cost in move_costs
        ),
        notes=tuple(world.assumptions()),
    )


def _against(held: Sequence[Totals], runs: tuple[Totals, ...], move_cost: float) -> ClosedLoop:
    differences = [closed.minus(open_) for closed, open_ in zip(runs, held, strict=True)]
    rounding = 1e-9 * max(abs(totals.value) for totals in held)
    return ClosedLoop(
        move_cost=move_cost,
        mean=_means(runs),
        runs=runs,
        difference=_means(differences),
        wins=sum(difference.value < -rounding for difference in differences),
        losses=sum(difference.value > rounding for difference in differences),
    )


def _means(runs: Sequence[Totals]) -> dict[str, Interval]:
    return {
        name: mean_interval([getattr(totals, name) for totals in runs])
        for name in Totals.model_fields
    }
