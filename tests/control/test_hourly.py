import pytest

from mpc_gms.control.hourly import committed_case, dispatch
from mpc_gms.model.base import InputError
from mpc_gms.model.hourly import DispatchCase
from mpc_gms.model.plan import Decision
from mpc_gms.model.plant import Plant
from mpc_gms.solver.hourly import swarm
from mpc_gms.solver.search import Search

PLANT = Plant(
    name="three",
    units=[
        {"id": "A", "max_mw": 100, "marginal_cost": 10, "prohibited_zones_mw": [(60, 80)]},
        {"id": "B", "max_mw": 50, "marginal_cost": 1, "quick_start": True},
        {"id": "C", "max_mw": 100, "marginal_cost": 5, "ramp_up_mw_per_h": 10},
    ],
    losses={"b": [[1e-4, 0, 2e-5], [0, 9e-4, 0], [2e-5, 0, 3e-4]]},
)
WEEK = Decision(week="2027-W05", output_mw={"A": 65, "C": 40}, lost_mw={"A": 30})


def test_only_running_units_are_dispatched_with_their_own_losses():
    case = committed_case(PLANT, WEEK, [90])
    assert [unit.id for unit in case.units] == ["A", "C"]
    assert case.losses.b == ((1e-4, 2e-5), (2e-5, 3e-4))
    assert case.standby_mw == 50


def test_a_derate_that_ends_inside_a_zone_leaves_the_zones_lower_edge():
    assert committed_case(PLANT, WEEK, [90]).units[0].max_mw == 60


@pytest.mark.parametrize(("initial_mw", "reached_mw"), [(None, 50), ({"C": 70}, 80)])
def test_ramps_run_from_the_last_output(initial_mw, reached_mw):
    result = dispatch(committed_case(PLANT, WEEK, [90], initial_mw=initial_mw), Search())
    assert result.hours[0].output_mw["C"] == pytest.approx(reached_mw)


@pytest.mark.parametrize(
    ("decision", "given", "message"),
    [
        (WEEK, {"initial_mw": {"B": 1}}, "unknown running unit 'B'"),
        (WEEK, {"wind_mw": [1, 2]}, "wind_mw lists 2 hours"),
        (Decision(week="2027-W05"), {}, "no unit runs in 2027-W05"),
    ],
)
def test_what_cannot_be_dispatched_is_refused(decision, given, message):
    with pytest.raises(InputError, match=message):
        committed_case(PLANT, decision, [90], **given)


def test_compiling_is_left_out_of_the_solve_time(monkeypatch):
    clock = [0.0]

    def compile_for_a_minute(system, start, search):
        clock[0] += 61
        return start, 60

    monkeypatch.setattr(swarm, "fly", compile_for_a_minute)
    monkeypatch.setattr("time.perf_counter", lambda: clock[0])
    unit = {"max_mw": 100, "marginal_cost": 10, "valve_point": {"cost": 90, "rad_per_mw": 0.08}}
    case = DispatchCase(name="two", load_mw=[130], units=[unit | {"id": name} for name in "AB"])
    assert 0 < dispatch(case, Search()).solve_seconds <= 1
