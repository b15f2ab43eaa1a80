import json
import subprocess
from threading import Event

import pytest

from mpc_gms.control.planning import plan
from mpc_gms.files.plant_file import load_plant
from mpc_gms.model.base import InputError
from mpc_gms.solver.exact import solve as exact
from mpc_gms.solver.lp import process as highs
from mpc_gms.solver.search import Search, SearchTimeout
from mpc_gms.solver.solve import solve
from tests.solver.exact.plants import START, problem_of, random_plant

pytestmark = pytest.mark.long


@pytest.fixture
def workers(monkeypatch):
    """The HiGHS processes that were started."""
    started, start = [], subprocess.Popen

    def noting(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(highs.subprocess, "Popen", noting)
    return started


@pytest.fixture
def hard():
    return problem_of(random_plant(1, "cost", 30, 30, crew=20))


@pytest.mark.parametrize(("case", "optimum"), [("test4", 3_391_993.59), ("arnot", 558_555_456.71)])
def test_the_command_proves_small_cases_optimal(cli, case, optimum):
    result = json.loads(cli("plan", case, "--start", START, "--solver", "exact", "--json").stdout)
    assert result["value"] == pytest.approx(optimum, abs=0.01)
    assert result["lower_bound"] == pytest.approx(optimum, rel=1e-7)
    assert result["gap"] < 1e-7


def test_risk_is_refused_with_the_mend():
    with pytest.raises(InputError, match="use the swarm"):
        plan(random_plant(0, "risk", 3, 6), START, solver="exact")


def test_with_a_tail_the_gap_closes_but_the_listed_weeks_keep_the_swarms_bound():
    plant = random_plant(2, "cost", 4, 8).model_copy(update={"horizon_weeks": 5})
    proved = plan(plant, START, solver="exact")
    assert proved.gap < 1e-6
    assert proved.lower_bound == plan(plant, START).lower_bound


def test_a_plant_with_no_work_is_planned():
    plant = load_plant("test4").model_copy(update={"maintenance": (), "precedence": ()})
    assert plan(plant, START, solver="exact").gap < 1e-6


def test_the_work_limit_ends_it_the_same_way_each_time_and_no_worse_than_the_swarm(hard):
    swarm = solve(hard, Search(effort=0.01))
    first, again = (solve(hard, Search(solver="exact", effort=0.01)) for _ in range(2))
    assert (first.value, first.bound) == (again.value, again.bound)
    assert swarm.bound <= first.bound < first.value <= swarm.value


@pytest.mark.usefixtures("without_swarm")
def test_a_stop_gives_the_best_plan_so_far_and_ends_highs(hard, workers):
    stop, told = Event(), []

    def on_progress(progress):
        told.append(progress.best)
        stop.set()

    solution = solve(hard, Search(solver="exact", stop=stop, on_progress=on_progress))
    assert len(told) == 1
    assert solution.bound is None
    assert workers[0].returncode is not None


@pytest.mark.usefixtures("without_swarm")
def test_a_time_limit_gives_a_plan_and_a_timeout_none(hard, workers):
    assert solve(hard, Search(solver="exact", time_limit=0.3)).value > 0
    with pytest.raises(SearchTimeout):
        solve(hard, Search(solver="exact", timeout=0.3))
    assert all(worker.returncode is not None for worker in workers)


def test_if_highs_dies_the_swarms_plan_stands_and_the_log_says_so(monkeypatch, workers, caplog):
    minimise = highs.Highs.minimise

    def after_its_death(*arguments):
        workers[0].kill()
        return minimise(*arguments)

    monkeypatch.setattr(highs.Highs, "minimise", after_its_death)
    assert plan("test4", START, solver="exact").value == plan("test4", START).value
    assert "HiGHS failed" in caplog.text


def test_past_its_size_it_gives_the_swarms_plan_and_says_so(monkeypatch, workers, caplog):
    monkeypatch.setattr(exact, "MOST_UNIT_WEEKS", 10)
    assert plan("test4", START, solver="exact").gap == plan("test4", START).gap
    assert "has 32 unit-weeks" in caplog.text
    assert not workers
