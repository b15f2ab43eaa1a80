import random
import subprocess
import sys
import warnings
from datetime import date

import numpy as np
import pytest
from pydantic import ValidationError

from mpc_gms.analysis.grid.flows import Circuit, Topology
from mpc_gms.analysis.grid.security import Grid
from mpc_gms.analysis.grid.shedding import least_shedding
from mpc_gms.control.checking import score_schedule
from mpc_gms.model.base import InputError
from mpc_gms.model.network import Network
from mpc_gms.model.plant import Plant
from mpc_gms.model.schedule import Booking, Schedule
from mpc_gms.model.state import State
from mpc_gms.solver.search import Search
from tests.hourly_plants import hours_of
from tests.small_grids import least_shed_mw, network, random_network, valley
from tests.small_plants import START


def checked(plant, **days):
    """Each unit is out between two days of January, as one-off work."""
    rows = [
        Booking(task=unit, unit=unit, first_day=date(2027, 1, one), last_day=date(2027, 1, two))
        for unit, (one, two) in days.items()
    ]
    plant = Plant.model_validate(dict(plant) | {"maintenance": [], "horizon_weeks": 3})
    return score_schedule(State(plant=plant), Schedule(bookings=rows), START, Search(effort=0.1))


def stranded(plan):
    return [week.stranded_mw for week in plan.weeks]


@pytest.mark.long
@pytest.mark.parametrize("case", ["case24_ieee_rts", "case118"])
@pytest.mark.parametrize("is_altered", [False, True])
def test_flows_agree_with_pandapower(case, is_altered):
    with warnings.catch_warnings(action="ignore"):
        import pandapower.networks

        net = getattr(pandapower.networks, case)()
        if is_altered:
            net.line.loc[[3, 9], "in_service"] = False
            net.trafo.loc[1, "shift_degree"] = 4
            net.load.loc[2, "p_mw"] *= -1
            pandapower.create_shunt(net, 5, q_mvar=0, p_mw=12)
        pandapower.rundcpp(net, numba=False)
    buses, branches = net._ppc["bus"].real, net._ppc["branch"].real
    rows = [(*row[[0, 1, 3]], 0, *row[[8, 9, 10]]) for row in branches]
    given = network(buses[:, [0, 2, 4]].tolist(), rows, base_mva=net._ppc["baseMVA"])
    circuit = Circuit(Network(**given))
    output_mw = np.bincount(net._ppc["gen"][:, 0].astype(int), net._ppc["gen"][:, 1], len(buses))
    flows_mw = Topology(circuit).flows_mw(output_mw - circuit.load_mw(buses[:, 2].sum()))
    lines, transformers = np.split(flows_mw, [len(net.line)])
    assert lines == pytest.approx(net.res_line.p_from_mw.to_numpy(), abs=1e-6)
    assert transformers == pytest.approx(net.res_trafo.p_hv_mw.to_numpy(), abs=1e-6)
    assert np.abs(flows_mw).max() > 100


def random_state(seed, **keys):
    chance = random.Random(seed)
    grid = Network(**random_network(chance, chance.randint(3, 12), 30, **keys))
    capacity_mw = np.array([chance.choice([0, 0, 30, 80.0]) for _ in grid.buses])
    out = frozenset(chance.sample(range(len(grid.branches)), chance.randint(0, 2)))
    return grid, capacity_mw, out, chance.uniform(30, 200)


def test_the_least_shedding_is_that_of_a_program_in_angles():
    limited = 0
    for seed in range(60):
        grid, capacity_mw, out, peak_mw = random_state(seed)
        load_mw = (circuit := Circuit(grid)).load_mw(peak_mw)
        found = least_shedding(Topology(circuit, out), load_mw, capacity_mw)
        assert found.mw == pytest.approx(least_shed_mw(grid, load_mw, capacity_mw, out), abs=1e-5)
        limited += bool(found.full)
    assert limited > 15


def test_the_prices_of_one_day_bound_what_any_other_sheds():
    for seed in range(40):
        grid, capacity_mw, out, peak_mw = random_state(seed)
        topology = Topology(circuit := Circuit(grid), out)
        found = least_shedding(topology, circuit.load_mw(peak_mw), capacity_mw)
        worth = found.price.clip(0)
        bound_mw = found.at_least_mw(circuit.load_mw(peak_mw)) - worth @ capacity_mw
        assert bound_mw == pytest.approx(found.mw, abs=1e-5)
        for share in (0.7, 1.3):
            load_mw, other_mw = circuit.load_mw(share * peak_mw), np.roll(capacity_mw, 1)
            shed_mw = least_shedding(topology, load_mw, other_mw).mw
            assert found.at_least_mw(load_mw) - worth @ other_mw <= shed_mw + 1e-5


def test_n_minus_1_finds_the_worst_of_all_losses():
    after_a_loss = 0
    for seed in range(20):
        grid, capacity_mw, out, peak_mw = random_state(seed, n_minus_1=True)
        tested = Grid(grid, frozenset(bus.id for bus in grid.buses))
        load_mw = tested.circuit.load_mw(peak_mw)
        losses = [out, *(out | {row} for row in range(len(grid.branches)))]
        shed_mw = max(least_shed_mw(grid, load_mw, capacity_mw, lost) for lost in losses)
        found = tested.stranding(out, peak_mw, capacity_mw)
        short_mw = max(load_mw.sum() - capacity_mw.sum(), 0)
        assert (found.mw if found else 0) == pytest.approx(shed_mw - short_mw, abs=1e-3)
        after_a_loss += bool(found and found.lost is not None)
    assert after_a_loss > 10


def test_a_violation_names_the_lines_the_units_and_the_mw():
    plan = checked(valley(), A=(4, 17), B=(11, 24))
    assert stranded(plan) == [0, 50, 0]
    (broken,) = plan.violations
    assert (broken.rule, broken.tasks, broken.amount) == ("network", ("A", "B"), 50)
    assert broken.message == (
        "50 MW of load is stranded in 2027-W02, with A, B out: line 1-2 is at its rating"
    )


def test_outages_strand_load_only_on_days_that_they_share():
    assert stranded(checked(valley(), A=(4, 6), B=(7, 10))) == [0, 0, 0]
    assert stranded(checked(valley(), A=(4, 7), B=(7, 10))) == [50, 0, 0]


def test_what_the_fleet_lacks_is_not_stranded():
    plan = checked(valley(), far=(4, 10))
    assert (stranded(plan), plan.weeks[0].unserved_mw) == ([0, 0, 0], 30)


def test_a_rating_of_0_is_none():
    unrated = network([(1, 0), (2, 1)], [(1, 2, 0.1, 0)])
    assert stranded(checked(valley(network=unrated), A=(4, 10), B=(4, 10))) == [0, 0, 0]


def test_a_line_outage_can_leave_an_island_short():
    days = {"first_day": "2027-01-17", "last_day": "2027-01-18"}
    plan = checked(valley(line_outages=[{"from_bus": 2, "to_bus": 1, **days}]), A=(18, 18))
    assert stranded(plan) == [0, 30, 90]
    assert plan.violations[1].message.endswith(
        "with A and line 1-2 out: no line brings more to bus 2"
    )


def test_n_minus_1_names_the_lost_line_and_spares_load_on_a_spur():
    branches = [(1, 2, 0.1, 70), (1, 2, 0.1, 70), (1, 3, 0.1, 0)]
    grid = network([(1, 0), (2, 140), (3, 10)], branches, n_minus_1=True)
    plan = checked(valley(network=grid), A=(11, 17))
    assert stranded(plan) == [0, 10, 0]
    assert "if line 1-2/1 is lost: line 1-2/2 is at its rating" in plan.violations[0].message


def test_a_bus_out_of_service_has_no_load_and_carries_nothing():
    grid = network([(1, 0), (2, 1), (3, 5)], [(1, 2, 0.1, 100), (1, 3, 0.1), (3, 2, 0)])
    grid["buses"][2]["in_service"] = False
    assert stranded(checked(valley(network=grid), A=(4, 10), B=(4, 10))) == [50, 0, 0]


def test_a_store_counts_at_its_bus_while_it_is_in_service():
    store = {"id": "S", "bus": 2, "max_mw": 20, "mwh": 80}
    plant = valley(hours=hours_of(np.full((1, 1, 168), 150)), storage=[store])
    assert stranded(checked(plant, A=(4, 17), B=(4, 17), S=(11, 17))) == [30, 50, 0]


def test_a_shifter_that_overloads_its_loop_strands_everything():
    grid = network([(1, 0), (2, 1)], [(1, 2, 0.1, 50), (1, 2, 0.1, 50, 1, 30)])
    assert stranded(checked(valley(network=grid))) == [150] * 3


def test_reactances_that_cancel_are_refused():
    grid = network([(1, 0), (2, 1)], [(1, 2, 0.1), (1, 2, -0.1)])
    with pytest.raises(InputError, match="reactances cancel out"):
        checked(valley(network=grid))


DAYS = {"first_day": "2027-01-04", "last_day": "2027-01-05"}
TWIN = network([(1, 0), (2, 1)], [(1, 2, 0.1)] * 2)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"network": network([(1, 1), (3, 1)], [(1, 3, 0.1)])}, "A is at bus 2, which the network"),
        ({"network": network([(1, 0), (2, 1)], [(1, 2, 0)])}, "branch 1-2 has no reactance"),
        ({"network": network([(1, 0), (2, 1)], [(1, 7, 1)])}, "the unknown bus 7"),
        ({"network": network([(1, 0), (2, 0)], [])}, "no load"),
        ({"network": network([(1, 1), (1, 1)], [])}, "bus 1 is listed twice"),
        ({"network": TWIN | {"branches": TWIN["branches"] * 501, "n_minus_1": True}}, "1,000"),
        ({"units": [{"id": "A", "max_mw": 1}], "maintenance": []}, "A has no bus"),
        ({"network": None, "line_outages": [{"branch": 1, **DAYS}]}, "needs a network"),
        ({"line_outages": [{"branch": 2, **DAYS}]}, "only 1 branches"),
        ({"line_outages": [{"from_bus": 1, **DAYS}]}, "give from_bus and to_bus"),
        ({"line_outages": [{"from_bus": 1, "to_bus": 3, **DAYS}]}, "no branch joins buses 1 and 3"),
        ({"network": TWIN, "line_outages": [{"from_bus": 1, "to_bus": 2, **DAYS}]}, "are 1, 2"),
    ],
)
def test_a_network_that_cannot_be_used_is_refused(changes, fault):
    with pytest.raises(ValidationError, match=fault):
        valley(**changes)


def test_a_plant_without_a_network_loads_none_of_its_libraries():
    program = (
        "import sys, mpc_gms; mpc_gms.plan('test4', '2027-W01');"
        "print(list({'scipy.sparse', 'scipy.linalg', 'highspy'} & {*sys.modules}))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr
