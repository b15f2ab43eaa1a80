import itertools
import math
import random
from threading import Event

import numpy as np
import pytest

from mpc_gms.analysis.hourly_checker import score_dispatch
from mpc_gms.control.hourly import dispatch
from mpc_gms.files.dispatch_file import load_dispatch_case
from mpc_gms.model.hourly import DispatchCase
from mpc_gms.solver.hourly.tangents import ConvexProgram
from mpc_gms.solver.search import Search

QUICK = Search(effort=0.2)


def case_of(units, load_mw, **more):
    named = [{"id": f"G{number}", **unit} for number, unit in enumerate(units, 1)]
    return DispatchCase(name="case", units=named, load_mw=load_mw, **more)


def changed(name, **keys):
    return DispatchCase.model_validate(dict(load_dispatch_case(name)) | keys)


def worst_imbalance(result):
    return max(
        abs(sum(hour.output_mw.values()) + hour.wind_mw - hour.loss_mw - hour.load_mw)
        for hour in result.hours
    )


def random_case(seed, valves):
    """Two units, so that one's output settles the other's, and a load that they can follow."""
    draw = random.Random(seed)
    units = [
        {
            "min_mw": 10,
            "max_mw": 100,
            "initial_mw": 50,
            "marginal_cost": draw.uniform(8, 12),
            "quadratic_cost": draw.choice([0, draw.uniform(0.01, 0.1)]),
            "ramp_up_mw_per_h": draw.randint(12, 30),
            "ramp_down_mw_per_h": draw.randint(12, 30),
            "prohibited_zones_mw": [(start := draw.randint(30, 65), start + 9)],
            "valve_point": {"cost": 40, "rad_per_mw": draw.uniform(0.1, 0.3)} if valves else None,
        }
        for _ in range(2)
    ]
    loads = itertools.accumulate((draw.randint(-15, 15) for _ in range(4)), initial=100)
    return case_of(units, list(loads))


def brute_force(case):
    """The cheapest path over a grid of outputs, by dynamic programming."""
    cost, before = np.zeros(1), np.array([[unit.initial_mw for unit in case.units]])
    for load in case.load_mw:
        first = np.arange(10, 100.1, 0.125)
        levels = np.column_stack([first, load - first])
        own, reachable = np.zeros(len(levels)), True
        for unit, mw, last in zip(case.units, levels.T, before.T, strict=True):
            own += unit.marginal_cost * mw + unit.quadratic_cost * mw**2
            if valve := unit.valve_point:
                own += valve.cost * abs(np.sin(valve.rad_per_mw * (mw - unit.min_mw)))
            ((start, end),) = unit.prohibited_zones_mw
            own[(mw < 10) | (mw > 100) | ((start < mw) & (mw < end))] = np.inf
            rise = mw - last[:, None]
            reachable &= (rise <= unit.ramp_up_mw_per_h) & (-rise <= unit.ramp_down_mw_per_h)
        cost, before = own + np.where(reachable, cost[:, None], np.inf).min(axis=0), levels
    return cost.min()


@pytest.mark.parametrize(("name", "optimum"), [("ed6", 15_451.44), ("ed19", 1_447.01)])
def test_the_static_systems_are_solved_to_their_optimum(name, optimum):
    result = dispatch(load_dispatch_case(name), Search())
    assert round(result.value, 2) == optimum
    assert (result.solver, result.optimal, result.violations) == ("exact", True, ())
    assert worst_imbalance(result) < 1e-6


@pytest.mark.long
def test_the_swarm_beats_the_figure_that_the_paper_cites_for_ded10():
    result = dispatch(load_dispatch_case("ded10"), Search())
    assert result.lower_bound < result.value <= 1_020_000
    assert (result.solver, result.optimal, result.violations) == ("swarm", False, ())
    assert worst_imbalance(result) < 1e-6


@pytest.mark.parametrize("valves", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_zones_ramps_and_valve_points_match_brute_force(seed, valves):
    case = random_case(seed, valves)
    result, least = dispatch(case, Search()), brute_force(case)
    assert not result.violations
    assert result.lower_bound - 1e-6 <= result.value <= least + 1e-4
    assert result.value == pytest.approx(least, rel=2e-3)
    assert valves or result.optimal


def test_with_losses_free_units_have_one_incremental_cost():
    case = load_dispatch_case("ed6")
    output = np.array(list(dispatch(case, Search()).hours[0].output_mw.values()))
    kept = 1 - 2 * np.array(case.losses.b) @ output / 100 - np.array(case.losses.b0)
    slopes = [
        u.marginal_cost + 2 * u.quadratic_cost * mw
        for u, mw in zip(case.units, output, strict=True)
    ]
    assert np.ptp(slopes / kept) < 2e-3


@pytest.mark.parametrize("cross", [0.0001, 0.0009])
def test_losses_and_valve_points_together_match_brute_force(cross):
    """With the larger cross term the matrix is not convex."""
    unit = {"min_mw": 10, "max_mw": 100, "valve_point": {"cost": 30, "rad_per_mw": 0.2}}
    losses = {"b": [[0.0004, cross], [cross, 0.0006]], "b0": [0.01, 0], "b00": 0.3}
    units = [unit | {"marginal_cost": 10}, unit | {"marginal_cost": 9, "quadratic_cost": 0.02}]
    case = case_of(units, [110], losses=losses)
    first = np.linspace(10, 100, 200_001)
    slope, rest = 1 - 2 * cross * first, 110.3 - 0.99 * first + 0.0004 * first**2
    second = (slope - np.sqrt(slope**2 - 0.0024 * rest)) / 0.0012
    ripple = 30 * (abs(np.sin(0.2 * (first - 10))) + abs(np.sin(0.2 * (second - 10))))
    costs = 10 * first + 9 * second + 0.02 * second**2 + ripple
    result = dispatch(case, Search())
    assert result.value == pytest.approx(costs[(second >= 10) & (second <= 100)].min(), abs=0.01)
    assert result.lower_bound <= result.value
    assert worst_imbalance(result) < 1e-6


def test_a_slow_unit_is_raised_ahead_of_the_peak():
    slow = {"max_mw": 100, "marginal_cost": 20, "ramp_up_mw_per_h": 10, "initial_mw": 0}
    result = dispatch(case_of([slow, {"max_mw": 100, "marginal_cost": 5}], [50, 50, 130]), QUICK)
    assert [hour.output_mw["G1"] for hour in result.hours] == pytest.approx([10, 20, 30])
    assert not result.violations


def test_a_load_that_cannot_be_followed_is_reported_in_its_own_hours():
    unit = {"min_mw": 20, "max_mw": 200, "ramp_up_mw_per_h": 30, "ramp_down_mw_per_h": 30}
    units = [unit | {"marginal_cost": 10}, unit | {"marginal_cost": 12}]
    result = dispatch(case_of(units, [100, 100, 250, 250, 250, 100, 130]), QUICK)
    assert [hour.unserved_mw for hour in result.hours] == pytest.approx([0, 0, 90, 30, 0, 0, 0])
    assert [hour.surplus_mw for hour in result.hours] == pytest.approx([0, 0, 0, 0, 0, 90, 0])
    assert [(v.rule, v.hour) for v in result.violations] == [("load", 3), ("load", 4), ("load", 6)]
    assert result.violations[0].message.startswith("hour 3: the units cannot rise to")


def test_a_load_that_falls_inside_a_zone_is_missed_by_the_least():
    result = dispatch(
        case_of([{"max_mw": 100, "prohibited_zones_mw": [(40, 60)]}], [45, 70]), QUICK
    )
    assert [(v.hour, v.amount) for v in result.violations] == [(1, pytest.approx(5))]


@pytest.mark.parametrize("solver", ["swarm", "mpso"])
def test_a_wild_load_breaks_no_unit_rule(solver):
    case = changed("ed6", load_mw=[1263, 400, 1300, 1600, 0, 900])
    result = dispatch(case, Search(solver=solver, effort=0.1))
    assert {violation.rule for violation in result.violations} == {"load"}
    assert 1 not in {violation.hour for violation in result.violations}


@pytest.mark.parametrize("solver", ["mpso", "de", "ga"])
def test_the_papers_methods_meet_the_balance_near_the_optimum(solver):
    result = dispatch(load_dispatch_case("ed6"), Search(solver=solver))
    assert 15_451.43 < result.value < 15_500
    assert (result.solver, result.violations) == (solver, ())
    assert worst_imbalance(result) < 1e-6


def test_threads_change_nothing():
    case = load_dispatch_case("ded10")
    one, three = (dispatch(case, Search(seed=4, effort=0.05, threads=n)) for n in (1, 3))
    assert one.hours == three.hours


def test_a_stopped_search_still_meets_the_load():
    (stop := Event()).set()
    assert not dispatch(load_dispatch_case("ded10"), Search(stop=stop, time_limit=600)).violations


def test_wind_is_curtailed_and_charged_against_its_reference():
    wind = {"unavailability": 0.5, "reference_mw": 60, "surplus_charge": 2, "deficit_charge": 7}
    unit = {"min_mw": 60, "max_mw": 200, "marginal_cost": 10, "co2_t_per_h": (1, 0.5, 0)}
    result = dispatch(case_of([unit], [100, 100], wind_mw=[20, 120], wind=wind), QUICK)
    assert [hour.wind_mw for hour in result.hours] == pytest.approx([10, 40])
    assert result.costs == pytest.approx({"fuel": 1500, "wind_charges": 7 * 20 + 2 * 30})
    assert result.co2_t == pytest.approx(2 + 0.5 * 150)


def test_a_short_reserve_is_reported_by_hour():
    case = case_of(
        [{"max_mw": 100}], [60, 90], reserve={"mw": 5, "share_of_peak": 0.2}, standby_mw=3
    )
    (short,) = dispatch(case, QUICK).violations
    assert (short.rule, short.hour, short.amount) == ("reserve", 2, pytest.approx(10))


def test_the_checker_names_each_rule_that_outputs_break():
    unit = {"max_mw": 100, "initial_mw": 10, "ramp_up_mw_per_h": 20, "ramp_down_mw_per_h": 5}
    case = case_of([unit | {"prohibited_zones_mw": [(40, 60)]}], [45, 30, 101])
    found = score_dispatch(case, [[45], [30], [101]], [0, 0, 0]).violations
    assert [(v.hour, v.rule, v.amount) for v in found if v.unit] == [
        (1, "zone", 5),
        (1, "ramp", 15),
        (2, "ramp", 10),
        (3, "limit", 1),
        (3, "ramp", 51),
    ]


def test_the_checker_gives_the_loss_of_the_papers_printed_dispatch():
    printed = [438.9866, 162.9011, 267.0032, 138.7787, 158.3033, 109.0412]
    (hour,) = score_dispatch(load_dispatch_case("ed6"), [printed], [0]).hours
    assert math.floor(hour.value) in (15_443, 15_444)
    assert hour.unserved_mw == pytest.approx(0.97, abs=0.01)


@pytest.mark.parametrize("solver", ["swarm", "de"])
@pytest.mark.parametrize("name", ["ed6", "nigeria49-day"])
def test_with_no_time_left_the_rules_are_kept_and_no_stage_runs_on(name, solver, monkeypatch):
    case = load_dispatch_case(name)
    best = dispatch(case, Search())
    monkeypatch.setattr(ConvexProgram, "solve", lambda _: pytest.fail("an exact stage ran"))
    hurried = dispatch(case, Search(solver=solver, time_limit=1e-9))
    assert hurried.violations == best.violations
    assert (hurried.lower_bound or 0) <= best.value * (1 + 1e-9) <= hurried.value * (1 + 2e-9)
