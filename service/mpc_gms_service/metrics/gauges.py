"""Gauges of each plant's state. They come from the store, so every service on it agrees."""

import logging
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from statistics import fmean
from typing import NamedTuple, get_args

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from mpc_gms.model.plan import Plan, PlannedWeek, Rule
from mpc_gms.model.weeks import Week
from mpc_gms.store import outbox
from mpc_gms.store.arrivals import ForecastArrivals
from mpc_gms.store.database import Database
from mpc_gms.store.errors import StoreUnavailable
from mpc_gms.store.records import Paging
from mpc_gms.store.tables import now
from mpc_gms_service.daemon import Daemon
from mpc_gms_service.runner import PlantRunner
from mpc_gms_service.status import Code, PlantStatus
from mpc_gms_service.timed_query import TimedQuery

log = logging.getLogger(__name__)

# Each gauge's meaning, and then the label that it has beside `plant`, if any.
GAUGES = {
    "ready": ("1 when the store works and the plan is current.",),
    "trouble": ("1 for each problem or warning that the plant has.", "code"),
    "collection_failed": ("1 when some of the plant's gauges could not be read.",),
    "step_due": ("1 while a week is uncommitted or news is unplanned.",),
    "last_commit_age_seconds": ("The time since a week was last committed.",),
    "forecast_age_seconds": ("The time since a forecast last arrived.",),
    "requests_waiting": ("The requests for days that nobody has decided on.",),
    "notices_waiting": ("The notices that have not reached every recipient.",),
    "capacity_out_mw": ("The capacity that is out in the committed week.", "cause"),
    "crew_in_use": ("The people at work in the committed week.",),
    "plan_solve_seconds": ("The time that the plan's search took.",),
    "plan_value": ("The plan's value; lower is better.", "objective"),
    "plan_cost": ("The plan's value by part, in the plant's currency.", "part"),
    "plan_gap_ratio": ("The plan's proven gap.",),
    "plan_violations": ("The places in which the plan breaks a rule.", "rule"),
    "plan_least_reserve_mw": ("Ready capacity less the net peak, in the plan's tightest week.",),
    "plan_highest_reserve_shortfall_mw": ("The reserve shortfall of the plan's worst week.",),
    "plan_highest_unserved_mw": ("The unserved demand of the plan's worst week.",),
    "plan_highest_crew_use_ratio": ("Crew in use over its limit, in the plan's busiest week.",),
    "plan_highest_lolp": ("The loss-of-load probability of the plan's riskiest week.",),
    "plan_mean_lolp": ("The loss-of-load probability, as a mean over the plan's weeks.",),
    "plan_eue_mwh": ("The plan's expected unserved energy, for a plant with hours.",),
    "plan_lolh": ("The plan's expected hours of lost load, for a plant with hours.",),
    "plan_lole": ("How many days' peaks the plan is expected to lose, for a plant with hours.",),
}


class Sample(NamedTuple):
    """One value of a gauge."""

    gauge: str
    value: float
    labels: tuple[str, ...] = ()


class _Commit(NamedTuple):
    at: datetime
    planned: PlannedWeek


class PlantGauges(Collector):
    """The Prometheus collector of `GAUGES`."""

    def __init__(self, daemon: Daemon) -> None:
        self._samplers = [
            _PlantSampler(runner, daemon.database) for runner in daemon.plants.values()
        ]
        self._query = TimedQuery(
            lambda: [sampler.samples() for sampler in self._samplers],
            lambda: [sampler.cached_samples() for sampler in self._samplers],
        )
        self._samples: list[list[Sample]] = [[] for _ in self._samplers]

    async def refresh(self) -> None:
        """Read the store. Call it before each scrape, since `collect` reads only memory."""
        self._samples = await self._query.answer()

    def collect(self) -> list[GaugeMetricFamily]:
        families = {
            name: GaugeMetricFamily(f"mpc_gms_{name}", meaning, labels=["plant", *labels])
            for name, (meaning, *labels) in GAUGES.items()
        }
        for sampler, samples in zip(self._samplers, self._samples, strict=True):
            for sample in samples:
                families[sample.gauge].add_metric([sampler.name, *sample.labels], sample.value)
        return list(families.values())


class _PlantSampler:
    def __init__(self, runner: PlantRunner, database: Database) -> None:
        self.name = runner.name
        self._runner, self._database = runner, database
        self._forecasts = ForecastArrivals(database, runner.name)
        self._last_commit: _Commit | None = None
        self._failed = False

    def samples(self) -> list[Sample]:
        """Raises nothing: one exception would fail the whole scrape, just when it is needed."""
        samples: list[Sample] = []
        try:
            status = self._runner.status()
            samples += _of_status(status)
            failed = any(trouble.code == "store_unavailable" for trouble in status.problems)
            if status.plan or not failed:  # a store that is full can still be read
                samples += list(self._of_store(status))
                failed = False
        except Exception as error:
            failed = True
            if not (self._failed or isinstance(error, StoreUnavailable)):
                log.exception("the metrics of %s cannot be read", self.name)
        self._failed = failed
        return [*samples, Sample("collection_failed", failed)]

    def cached_samples(self) -> list[Sample]:
        return [*_of_status(self._runner.cached_status()), Sample("collection_failed", True)]

    def _of_store(self, status: PlantStatus) -> Iterator[Sample]:
        is_behind = status.committed_week is None or status.committed_week < status.week
        yield Sample("step_due", is_behind or status.news_pending)
        yield Sample("forecast_age_seconds", _age(self._forecasts.latest()))
        state = self._runner.controller.state()
        yield Sample("requests_waiting", sum(o.state == "requested" for o in state.orders))
        yield Sample("notices_waiting", outbox.waiting(self._database, self.name))
        if state.published is None or state.memory.decision is None:
            return
        yield from _of_plan(state.published)
        commit = self._commit_of(state.memory.decision.week)
        lost_mw = sum(state.memory.decision.lost_mw.values())
        maintenance_mw = min(commit.planned.maintenance_mw, lost_mw)
        yield Sample("last_commit_age_seconds", _age(commit.at))
        yield Sample("capacity_out_mw", maintenance_mw, ("maintenance",))
        yield Sample("capacity_out_mw", lost_mw - maintenance_mw, ("forced",))
        yield Sample("crew_in_use", commit.planned.crew)

    def _commit_of(self, week: Week) -> _Commit:
        """The committed week as first planned. After news, the plan in force no longer has it."""
        commit, history = self._last_commit, self._runner.controller.history
        if commit is None or commit.planned.week != week:
            (decision,) = history.decisions(Paging(limit=1), week).items
            commit = _Commit(decision.at, history.plan(decision.plan_id).weeks[0])
            self._last_commit = commit
        return commit


def _of_status(status: PlantStatus) -> Iterator[Sample]:
    yield Sample("ready", status.ready)
    present = {trouble.code for trouble in status.problems + status.warnings}
    for code in get_args(Code):
        yield Sample("trouble", code in present, (code,))


def _of_plan(plan: Plan) -> Iterator[Sample]:
    yield Sample("plan_solve_seconds", plan.solve_seconds)
    yield Sample("plan_value", plan.value, (plan.objective,))
    for part, cost in plan.costs.items():
        yield Sample("plan_cost", cost, (part,))
    if plan.gap is not None:
        yield Sample("plan_gap_ratio", plan.gap)
    broken = Counter(violation.rule for violation in plan.violations)
    for rule in get_args(Rule):
        yield Sample("plan_violations", broken[rule], (rule,))

    weeks = plan.weeks
    yield Sample("plan_least_reserve_mw", min(w.reserve_mw for w in weeks))
    yield Sample("plan_highest_reserve_shortfall_mw", max(w.reserve_shortfall_mw for w in weeks))
    yield Sample("plan_highest_unserved_mw", max(w.unserved_mw for w in weeks))
    yield Sample("plan_highest_lolp", max(w.lolp for w in weeks))
    yield Sample("plan_mean_lolp", fmean(w.lolp for w in weeks))
    risk = plan.risk
    hourly = {"plan_eue_mwh": risk.eue_mwh, "plan_lolh": risk.lolh, "plan_lole": risk.lole_days}
    yield from (Sample(name, figure) for name, figure in hourly.items() if figure is not None)
    if shares := [w.crew / w.crew_limit for w in weeks if w.crew_limit]:
        yield Sample("plan_highest_crew_use_ratio", max(shares))


def _age(moment: datetime) -> float:
    return max((now() - moment).total_seconds(), 0)
