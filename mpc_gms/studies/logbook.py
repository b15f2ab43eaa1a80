"""What was really done in each simulated week, and its score."""

from dataclasses import replace

from mpc_gms.analysis.checker import score
from mpc_gms.control.compile.conditions import Outlook
from mpc_gms.control.compile.horizon import occurrences, of_weeks
from mpc_gms.control.orders.reconcile import reconcile
from mpc_gms.model.events import Extend, ForcedOutage, Override
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.horizon import Conditions, Horizon
from mpc_gms.model.plan import Decision, Move
from mpc_gms.model.state import State, Step
from mpc_gms.model.weeks import describe_weeks
from mpc_gms.model.work_order import WorkOrder
from mpc_gms.studies.results import Simulation
from mpc_gms.studies.world import World


class Logbook:
    """Collects each step's committed week. It drops the rest of the plan, to keep runs small."""

    def __init__(self, world: World) -> None:
        self.decisions: list[Decision] = []
        self.forced_outages: list[ForcedOutage] = []
        self.overrides: list[Override] = []
        self.overruns: list[Extend] = []
        self.notes = world.assumptions()
        self._world = world
        self._conditions: list[Conditions] = []
        self._forecast = Forecast()
        self._orders: dict[str, WorkOrder] = {}
        self._first_notes: tuple[str, ...] = ()
        self._moves: list[Move] = []
        self._solve_seconds = 0.0

    def record(self, state: State, step: Step) -> None:
        """Add a step, with the state that it started from."""
        decision = step.decisions[-1]
        self.decisions.append(decision)
        self._conditions += Outlook(state).conditions(decision.week, decision.week)
        self._forecast = state.forecast
        if len(self.decisions) == 1:
            self._first_notes = step.plan.notes
        self._orders |= {order.id: order for order in step.orders}
        self._moves += step.plan.changes
        self._solve_seconds += step.plan.solve_seconds

    def result(self) -> Simulation:
        """Score the committed weeks as one plan, so that rules that span weeks are checked too."""
        plan = score(self._horizon(), (), [decision.output_mw for decision in self.decisions])
        last = self.decisions[-1].week
        found = {
            "seed": self._world.seed,
            "solve_seconds": self._solve_seconds,
            "fallback": self._fallback(),
            "changes": tuple(self._moves),
            "notes": (*self._first_notes, *self.notes),
        }
        return Simulation(
            **dict(plan) | found,
            moves=len(self._moves),
            disturbances=self._world.disturbances,
            forced_outages=tuple(o for o in self.forced_outages if o.start <= last),
            overruns=tuple(self.overruns),
        )

    def _horizon(self) -> Horizon:
        """The weeks as they were, and the work that began in them or should have."""
        world, last = self._world, self.decisions[-1].week
        state = State(
            plant=world.plant_for_scoring(),
            forecast=self._forecast,
            overrides=tuple(self.overrides),
        )
        before = reconcile(state.updated(overrides=()), world.start, world.start).last_finished
        orders = [*before, *self._orders.values()]
        work = {
            order: one
            for order, one in occurrences(state, orders).items()
            if one.order.has_begun or (one.order.is_open and one.last_start <= last)
        }
        done = (one.fixed() for one in work.values() if one.order.has_begun)
        ended = {"status": "finished"}
        return replace(
            of_weeks(state, Outlook(state), world.start, last, work, gaps={}),
            weeks=tuple(self._conditions),
            fixed=tuple(one if one.end > last else one.model_copy(update=ended) for one in done),
        )

    def _fallback(self) -> str | None:
        failed = [decision for decision in self.decisions if decision.fallback]
        weeks = describe_weeks([decision.week for decision in failed])
        return f"in {weeks}; first, {failed[0].fallback}" if failed else None
