"""Explanations against enumeration, on a plant small enough to try everything."""

from itertools import product

import pytest

from mpc_gms.control.checking import score_schedule
from mpc_gms.control.explain import baseline as baseline_module
from mpc_gms.control.explain.baseline import Baseline
from mpc_gms.control.explain.marginal_values import marginal_values
from mpc_gms.control.explain.starts import explain, runs_of
from mpc_gms.control.planning import planned_once
from mpc_gms.control.step import step
from mpc_gms.model.base import InputError
from mpc_gms.model.events import Pin
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from tests.control.loops import schedule_of

START, SEARCH = Week.of(2027, 1), Search()
PEAKS_MW = [350, 340, 230, 40, 220, 345, 330, 340, 360]
OBJECTIVES = ["cost", "reserve", "risk"]


def state_of(objective="cost", peaks_mw=PEAKS_MW, crew=9):
    def unit(name, max_mw, price):
        costs = {"marginal_cost": price, "quadratic_cost": 0.01, "start_cost": 900}
        return {"id": name, "max_mw": max_mw, "forced_outage_rate": 0.1, **costs}

    plant = Plant(
        name="small",
        objective=objective,
        horizon_weeks=len(peaks_mw),
        crew=crew,
        forecast={"rows": [{"week": n, "peak_mw": mw} for n, mw in enumerate(peaks_mw, 1)]},
        units=[unit("A", 150, 10), unit("B", 120, 14), unit("C", 120, 40), unit("D", 150, 70)],
        maintenance=[
            {"unit": "A", "weeks": 2, "window": [2, 7], "crew": 5},
            {"unit": "B", "weeks": 2, "window": [1, 9], "crew": 5},
        ],
    )
    return State(plant=plant)


def baseline_of(state):
    return Baseline(planned_once(state, START, SEARCH), SEARCH)


def starts_of(plan):
    return {outage.task: outage.start for outage in plan.outages}


def scored(state, starts):
    return score_schedule(state, schedule_of(state.plant, starts.items()), START, SEARCH)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_other_start_costs_or_breaks_what_the_checker_says(objective):
    state = state_of(objective)
    baseline = baseline_of(state)
    alternatives = explain(baseline, "A").alternatives
    assert [one.start for one in alternatives] == START.through(START + 7)
    for one in alternatives:
        moved = scored(state, starts_of(baseline.plan) | {"A": one.start})
        assert one.violations == moved.violations
        if not moved.violations:
            assert one.extra_value == pytest.approx(moved.value - baseline.plan.value, abs=1e-3)
    assert {v.rule for one in alternatives for v in one.violations} == {"window", "crew"}
    assert any(one.extra_value for one in alternatives)


@pytest.mark.long
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_one_more_mw_adds_what_a_higher_demand_does(objective):
    baseline = baseline_of(state_of(objective))
    for t, week in enumerate(marginal_values(baseline).weeks):
        higher = state_of(objective, [mw + (n == t) for n, mw in enumerate(PEAKS_MW)])
        added = scored(higher, starts_of(baseline.plan)).value - baseline.plan.value
        assert week.mw_out_adds == pytest.approx(added, abs=1e-3)


@pytest.mark.long
@pytest.mark.parametrize("objective", ["cost", "reserve"])
def test_one_more_person_saves_what_the_best_schedule_with_them_does(objective):
    baseline, roomy = baseline_of(state_of(objective)), state_of(objective, crew=10)
    plans = [
        scored(roomy, {"A": START + a, "B": START + b}) for a, b in product(range(1, 6), range(8))
    ]
    weeks = marginal_values(baseline).weeks
    for one in weeks:
        fitting = [p for p in plans if all(w.crew <= 9 or w.week == one.week for w in p.weeks)]
        best = min(plan.value for plan in fitting)
        assert one.person_saves == pytest.approx(baseline.plan.value - best, abs=1e-3)
    assert any(one.person_saves for one in weeks)


def test_prices_come_close_to_solving_for_a_unit_too_small_to_move_them(monkeypatch):
    state = state_of(crew=10)
    a, b, *others = state.plant.units
    units = (a.model_copy(update={"max_mw": 2, "start_cost": 0}), b, *others)
    maintenance = state.plant.maintenance[:1]
    state = State(plant=state.plant.model_copy(update={"units": units, "maintenance": maintenance}))

    def answers():
        baseline = baseline_of(state)
        extras = [one.extra_value or 0 for one in explain(baseline, "A").alternatives]
        return (
            baseline.method,
            extras,
            [week.mw_out_adds for week in marginal_values(baseline).weeks],
        )

    solved = answers()
    monkeypatch.setattr(baseline_module, "MOST_UNITS_SOLVED", 0)
    priced = answers()
    assert (solved[0], priced[0]) == ("solved", "priced")
    assert priced[1] == pytest.approx(solved[1], abs=0.02 * max(solved[1]))
    assert priced[2] == pytest.approx(solved[2], rel=0.05)


def test_a_pinned_outage_is_explained_by_its_pin_and_begun_work_by_having_begun():
    pin = Pin(task="B", year=2027, start=START + 5)
    state = state_of().model_copy(update={"overrides": (pin,)})
    state = step(state, START, SEARCH).after(state)
    pinned = explain(Baseline(state, SEARCH), "B")
    assert "pinned to 2027-W06" in pinned.summary
    runs = [(run.first.number, run.last.number) for run in runs_of(pinned.alternatives)]
    assert runs[:2] == [(2, 5), (6, 6)]

    state = step(state, START + 5, SEARCH).after(state)
    begun = explain(Baseline(state, SEARCH), "B")
    assert "began in 2027-W06" in begun.summary
    assert not begun.alternatives


@pytest.mark.parametrize(("task", "year", "mend"), [("a", None, "'A'"), ("A", 2031, "give 2027")])
def test_an_outage_that_the_plan_lacks_is_refused_with_the_mend(task, year, mend):
    with pytest.raises(InputError, match=mend):
        explain(baseline_of(state_of()), task, year)
