"""What this process has done. Each counter starts at zero, so a rate sees its first event."""

from collections.abc import Iterable
from itertools import product
from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Histogram

from mpc_gms.model.plan import Decision
from mpc_gms_service.status import RequestOutcome, StepOutcome

SOLVE_BUCKETS = (0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120, 300, 600)
REQUEST_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30)
_DECISION_KINDS = get_args(Decision.model_fields["kind"].annotation)
_STATUSES = ("2xx", "3xx", "4xx", "5xx")
_NO_ROUTE = ("other", "other")


class StepCounters:
    """Counts each plant's decisions, moves and failures, and times its solves."""

    def __init__(self, plants: Iterable[str], registry: CollectorRegistry) -> None:
        def counter(name: str, meaning: str, *labels: str) -> Counter:
            return Counter(f"mpc_gms_{name}", meaning, ["plant", *labels], registry=registry)

        self._decisions = counter("decisions", "Decisions stored.", "kind")
        self._moves = counter("moves", "Published outages moved to another week.")
        self._fallbacks = counter("fallbacks", "Steps stored although their search failed.")
        self._failures = counter("step_failures", "Tries at a step that ended in an error.")
        self._seconds = Histogram(
            "mpc_gms_solve_seconds",
            "The time from reading the state to publishing a plan.",
            ["plant"],
            buckets=SOLVE_BUCKETS,
            registry=registry,
        )
        for plant in plants:
            for metric in (self._moves, self._fallbacks, self._failures, self._seconds):
                metric.labels(plant)
            for kind in _DECISION_KINDS:
                self._decisions.labels(plant, kind)

    def count(self, outcome: StepOutcome) -> None:
        plant, step = outcome.plant, outcome.step
        if step is None:
            self._failures.labels(plant).inc()
            return
        self._seconds.labels(plant).observe(outcome.seconds)
        self._moves.labels(plant).inc(len(step.plan.changes))
        for decision in step.decisions:
            self._decisions.labels(plant, decision.kind).inc()
        # An amendment has a search of its own. A missed week only repeats an old plan's reason.
        if step.plan.fallback or any(d.fallback for d in step.decisions if d.kind == "amendment"):
            self._fallbacks.labels(plant).inc()


class RequestCounters:
    """Counts and times requests. Labels are the application's own routes, never a caller's text."""

    def __init__(self, routes: Iterable[tuple[str, str]], registry: CollectorRegistry) -> None:
        self._routes = set(routes)
        self._requests = Counter(
            "mpc_gms_requests",
            "HTTP requests answered.",
            ["method", "route", "status"],
            registry=registry,
        )
        self._seconds = Histogram(
            "mpc_gms_request_seconds",
            "The time taken to answer an HTTP request.",
            ["method", "route"],
            buckets=REQUEST_BUCKETS,
            registry=registry,
        )
        for route, status in product([*sorted(self._routes), _NO_ROUTE], _STATUSES):
            self._requests.labels(*route, status)

    def count(self, outcome: RequestOutcome) -> None:
        asked = outcome.method, outcome.route
        route = asked if asked in self._routes else _NO_ROUTE
        self._requests.labels(*route, f"{outcome.status // 100}xx").inc()
        self._seconds.labels(*route).observe(outcome.seconds)
