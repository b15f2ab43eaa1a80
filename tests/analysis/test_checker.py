import pytest

from mpc_gms import plan
from mpc_gms.analysis.checker import BrokenPlan, score
from mpc_gms.control.checking import score_schedule
from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.solver.search import Search
from tests.control.loops import W, schedule_of, station

TWO_WEEKS = Plant(
    name="two weeks",
    horizon_weeks=2,
    reserve={"mw": 30},
    wind={"unavailability": 0.5},
    prices={"unserved_energy": 1000, "reserve_shortfall": 10, "co2": 2},
    forecast={"rows": [{"week": 1, "peak_mw": 90, "wind_mw": 20}, {"week": 2, "peak_mw": 60}]},
    units=[
        {
            "id": "A",
            "min_mw": 10,
            "max_mw": 100,
            "initially_on": False,
            "start_cost": 7,
            "no_load_cost": 5,
            "marginal_cost": 3,
            "quadratic_cost": 0.1,
            "co2_t_per_h": [1, 0, 0],
            "ramp_down_mw_per_h": 0.25,
        },
        {"id": "B", "max_mw": 50, "must_run": True},
    ],
    maintenance=[{"unit": "B", "weeks": 1, "window": [1, 1], "cost_per_week": 11}],
)


def scored(*output_mw):
    horizon = build_horizon(State(plant=TWO_WEEKS), W("2027-W01"))
    return score(horizon, [horizon.occurrences[0].placed(horizon.start)], output_mw)


def test_the_value_is_the_sum_of_its_parts():
    found = scored({"A": 70}, {"A": 40, "B": 25})
    assert found.costs == pytest.approx(
        {
            "fuel": 168 * (5 + 210 + 490 + 5 + 120 + 160),
            "start_up": 7,
            "maintenance": 11,
            "co2": 168 * 2 * 2,
            "unserved_energy": 168 * 1000 * 10,
            "surplus": 168 * 1000 * 5,
            "reserve_shortfall": 168 * 10 * 20,
        }
    )
    assert found.value == pytest.approx(sum(found.costs.values()))


@pytest.mark.parametrize(
    ("first", "second", "fault"),
    [
        ({"A": 70, "B": 10}, {"A": 40, "B": 20}, "B runs while it is out in 2027-W01"),
        ({"A": 101}, {"A": 60, "B": 0}, "A is outside its limits in 2027-W01"),
        ({"A": float("nan")}, {"B": 50}, "A is outside its limits in 2027-W01"),
        ({"A": 80}, {"A": 30, "B": 30}, "A ramps too fast in 2027-W02"),
        ({"A": 80}, {"A": 60}, "B must run in 2027-W02"),
    ],
)
def test_output_that_is_impossible_is_refused(first, second, fault):
    with pytest.raises(BrokenPlan, match=fault):
        scored(first, second)


def test_each_broken_rule_is_told_in_the_planners_words():
    tasks = [
        {"unit": "A", "weeks": 2, "window": [5, 20], "crew": [4, 8], "resources": {"crane": 1}},
        {"unit": "B", "weeks": 2, "crew": 4, "resources": {"crane": 1}},
        {"unit": "B", "id": "B valves", "weeks": 1, "derate_mw": 30},
        {"unit": "C", "weeks": 1, "gap_weeks": [20, 60], "last_finished": "2026-W50"},
        {"unit": "D", "weeks": 1},
    ]
    limits = [
        {"name": "hall", "units": ["A", "B"], "at_most_mw": 200},
        {"name": "holiday", "at_most": 0, "weeks": [9, 10]},
    ]
    plant = station(
        tasks, resources={"crane": 1}, limits=limits, precedence=[{"first": "C", "then": "A"}]
    )
    starts = {"A": "2027-W03", "B": "2027-W04", "B valves": "2027-W04", "C": "2027-W09"}
    found = score_schedule(State(plant=plant), schedule_of(plant, starts.items()), None, Search())
    assert [violation.message for violation in found.violations] == [
        "A starts in 2027-W03, 2 weeks before its window, 2027-W05 to 2027-W20",
        "D is not scheduled; it is due by 2027-W52",
        "C starts in 2027-W09, a gap of 11 weeks after its outage that ends in 2026-W50; "
        "the gap must be at least 20",
        "A starts in 2027-W03, 7 weeks too soon: C comes first and ends in 2027-W09",
        "B and B valves both hold B in 2027-W04",
        "crane is short by 1 in 2027-W04: 2 needed for A, B, and 1 available",
        "crew is short by 2 in 2027-W04: 12 needed for A, B, and 10 available",
        "the limit 'hall' allows 200 MW out, but 2027-W04 has 230: A, B, B valves",
        "the limit 'holiday' allows 0 in maintenance, but 2027-W09 has 1: C",
    ]


def test_a_task_listed_twice_for_one_window_is_refused():
    starts = [("A", W("2027-W03")), ("A", W("2027-W30"))]
    with pytest.raises(InputError, match="A is listed in 2027-W30, but no further outage"):
        score_schedule(State(plant=station()), schedule_of(station(), starts), None, Search())


def test_a_plant_that_no_plan_satisfies_gets_the_least_violating_one():
    tasks = [{"unit": name, "weeks": 3, "crew": 10, "window": [1, 8]} for name in "ABC"]
    found = plan(station(tasks), "2027-W01")
    assert len(found.outages) == 3
    assert [len(v.weeks) if v.rule == "crew" else v.amount for v in found.violations] == [1]
