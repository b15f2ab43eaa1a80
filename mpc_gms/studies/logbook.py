"""What was really done in each simulated week, and its score."""

from dataclasses import replace

from mpc_gms.analysis.checker import score
from mpc_gms.control.conditions import Outlook
from mpc_gms.control.horizon import build_horizon
from mpc_gms.model.events import Extend, ForcedOutage, Override
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.horizon import Conditions, Horizon
from mpc_gms.model.plan import Decision, Move, OccurrenceKey, Outage
from mpc_gms.model.state import State, Step
from mpc_gms.model.weeks import describe_weeks
from mpc_gms.studies.results import Simulation
from mpc_gms.studies.world import World


class Logbook:
    """It keeps each step's first week and none of its advice, so long runs stay small."""

    def __init__(self, world: World) -> None:
        self.decisions: list[Decision] = []
        self.forced_outages: list[ForcedOutage] = []
        self.overrides: list[Override] = []
        self.overruns: list[Extend] = []
        self.notes = world.assumptions()
        self._world = world
        self._conditions: list[Conditions] = []
        self._forecast = Forecast()
        self._moves: list[Move] = []
        self._solve_seconds = 0.0

    def record(self, state: State, step: Step) -> None:
        """`state` is what the step was given."""
        decision = step.decisions[-1]
        self.decisions.append(decision)
        self._conditions += Outlook(state).conditions(decision.week, decision.week)
        self._forecast = state.forecast
        self._moves += step.plan.changes
        self._solve_seconds += step.plan.solve_seconds

    def result(self) -> Simulation:
        """The checker scores the weeks as one plan, so rules that span them are checked too."""
        done = self._outages()
        horizon = self._horizon(done)
        earlier = {outage.key for outage in horizon.begun}
        outages = [outage for key, outage in done.items() if key not in earlier]
        plan = score(horizon, outages, [decision.output_mw for decision in self.decisions])
        last = self.decisions[-1].week
        found = {
            "seed": self._world.seed,
            "solve_seconds": self._solve_seconds,
            "fallback": self._fallback(),
            "changes": tuple(self._moves),
            "notes": (*plan.notes, *self.notes),
        }
        return Simulation(
            **dict(plan) | found,
            moves=len(self._moves),
            disturbances=self._world.disturbances,
            forced_outages=tuple(o for o in self.forced_outages if o.start <= last),
            overruns=tuple(self.overruns),
        )

    def _outages(self) -> dict[OccurrenceKey, Outage]:
        """Overruns and early finishes included: each ends in the last week that it was worked."""
        last, done = self.decisions[-1].week, {}
        for decision in self.decisions:
            for outage in decision.outages:
                goes_on = decision.week == last and outage.end > last
                ended = {"end": decision.week, "status": "finished"}
                done[outage.key] = outage if goes_on else outage.model_copy(update=ended)
        return done

    def _horizon(self, done: dict[OccurrenceKey, Outage]) -> Horizon:
        """The weeks as they were, and the work that began in them or should have."""
        world, last = self._world, self.decisions[-1].week
        state = State(plant=world.plant, forecast=self._forecast, overrides=tuple(self.overrides))
        horizon = build_horizon(state, world.start, len(self.decisions))
        owed = (w for w in horizon.occurrences if w.key in done or w.last_start <= last)
        return replace(
            horizon,
            weeks=tuple(self._conditions),
            occurrences=tuple(replace(work, lookahead=False) for work in owed),
        )

    def _fallback(self) -> str | None:
        failed = [decision for decision in self.decisions if decision.fallback]
        weeks = describe_weeks([decision.week for decision in failed])
        return f"in {weeks}; first, {failed[0].fallback}" if failed else None
