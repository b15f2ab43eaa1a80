import numpy as np
import pytest

from mpc_gms.control.planning import plan
from mpc_gms.files.plant_file import load_plant
from mpc_gms.model.plant import Plant
from mpc_gms.solver.exact.sweep import search
from mpc_gms.solver.exact.sweep.parts import independent_parts
from mpc_gms.solver.runtime import runtime_for
from mpc_gms.solver.schedules import overlaps, restricted, violation_of
from mpc_gms.solver.search import Search
from mpc_gms.solver.solutions import solution_at
from mpc_gms.solver.solve import solve
from tests.solver.exact.plants import START, brute_force, problem_of, random_plant, rank

pytestmark = pytest.mark.long


def settled_from_any_plan(problem):
    chance, work = np.random.default_rng(0), problem.work
    drawn = (chance.integers(work.earliest, work.latest + 1) for _ in range(50_000))
    starts = next(s for s in drawn if not overlaps(work, s) and not violation_of(work, s))
    with runtime_for(Search()) as runtime:
        return search.settle_parts(problem, solution_at(problem, starts), runtime)[1:]


def two_years(gap_weeks):
    tasks = [
        {"unit": unit, "weeks": weeks, "window": (3, 6), "gap_weeks": gap_weeks}
        for unit, weeks in [("A", 2), ("B", 1)]
    ]
    peaks = np.random.default_rng(3).integers(40, 140, (2, 52)).tolist()
    rows = [
        {"week": START + (52 * year + t), "peak_mw": peak}
        for year in range(2)
        for t, peak in enumerate(peaks[year])
    ]
    return Plant.model_validate(
        {
            "name": "two years",
            "objective": "reserve",
            "horizon_weeks": 58,
            "forecast": {"rows": rows},
            "units": [{"id": "A", "max_mw": 100}, {"id": "B", "max_mw": 70}],
            "maintenance": tasks,
        }
    )


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 5, 7, 8, 9, 10, 11])
def test_the_sweep_matches_brute_force(seed):
    problem = problem_of(random_plant(seed, "reserve", 3, 7))
    move_cost = np.random.default_rng(seed).integers(0, 3000, problem.work.start_cost.shape)
    problem = restricted(problem, move_cost < 0, move_cost)
    solution, is_settled = settled_from_any_plan(problem)
    assert is_settled
    assert rank(problem, solution) == pytest.approx(brute_force(problem), rel=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_ordering_identical_outages_loses_no_optimum(seed):
    plant = random_plant(seed, "reserve", 4, 7, crew=10)
    units = [plant.units[0].model_copy(update={"id": unit.id}) for unit in plant.units]
    alike = [plant.maintenance[0].model_copy(update={"unit": u.id, "id": u.id}) for u in units]
    problem = problem_of(
        plant.model_copy(update={"units": units, "maintenance": alike, "precedence": ()})
    )
    solution, _ = settled_from_any_plan(problem)
    assert rank(problem, solution) == pytest.approx(brute_force(problem), rel=1e-9)


@pytest.mark.usefixtures("without_swarm", "without_sweep")
@pytest.mark.parametrize("seed", range(4))
def test_the_sweep_and_the_program_agree_beyond_brute_force(seed):
    problem = problem_of(random_plant(seed, "reserve", 7, 14, crew=9))
    programmed = solve(problem, Search(solver="exact"))
    assert programmed.bound == pytest.approx(programmed.value, rel=1e-6)
    swept, _ = settled_from_any_plan(problem)
    assert rank(problem, swept) == pytest.approx(rank(problem, programmed), rel=1e-7)


@pytest.mark.parametrize(("gap_weeks", "parts"), [(None, 2), ((52, 60), 1), ((10, 49), 1)])
def test_a_gap_that_can_bind_joins_two_years_and_is_kept(gap_weeks, parts):
    problem = problem_of(two_years(gap_weeks))
    problem = restricted(problem, problem.work.start_breach > 0)
    assert len(list(independent_parts(problem.work))) == parts
    solution, _ = settled_from_any_plan(problem)
    assert rank(problem, solution) == pytest.approx(brute_force(problem), rel=1e-9)


def test_a_part_past_the_work_limit_is_left_to_the_program(monkeypatch):
    problem = problem_of(random_plant(2, "reserve", 7, 14, crew=9))
    optimum, _ = settled_from_any_plan(problem)
    monkeypatch.setattr(search, "MOST_STATES", 4)
    assert not settled_from_any_plan(problem)[1]
    assert solve(problem, Search(solver="exact")).bound == pytest.approx(optimum.value, rel=1e-6)


def test_the_21_unit_system_is_proved_optimal_in_two_halves():
    plant = load_plant("test21")
    assert [len(members) for members, _ in independent_parts(problem_of(plant).work)] == [13, 8]
    result = plan(plant, START, solver="exact")
    assert result.value == result.lower_bound == 13_664_879
