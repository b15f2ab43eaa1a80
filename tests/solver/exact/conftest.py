import pytest

from mpc_gms.solver import default
from mpc_gms.solver.exact import solve
from mpc_gms.solver.solutions import solution_at


@pytest.fixture
def without_swarm(monkeypatch):
    """The exact solver begins from a poor plan and no bound, so it must find both itself."""
    monkeypatch.setattr(default, "solve", lambda problem, _: solution_at(problem, problem.starts))


@pytest.fixture
def without_sweep(monkeypatch):
    monkeypatch.setattr(solve, "settle_parts", lambda problem, best, _: (problem, best, False))
