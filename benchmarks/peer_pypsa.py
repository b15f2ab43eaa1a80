"""PyPSA's own maintenance model beside the swarm, on ieee-rts. The checker scores both plans.

PyPSA's generators are derated by their outage rates and start their work on a Monday. A week has
four load blocks, and the reserve margin is added to the highest. It needs `pip install pypsa`.
"""

import argparse
import logging
import warnings
from time import perf_counter

import numpy as np
import pypsa

from benchmarks.runs import START, print_head, print_row, problem_of, warm_up
from mpc_gms import load_plant, plan
from mpc_gms.analysis.checker import score
from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.model.plan import Plan
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State

BLOCK_HOURS = 2, 22, 72, 72


def pypsa_plan(plant: Plant, margin_mw: float, seconds: float) -> tuple[Plan, float]:
    """And the seconds that HiGHS took. Building the model is off the clock."""
    horizon, blocks = build_horizon(State(plant=plant), START), len(BLOCK_HOURS)
    by_size = (np.sort(week.hourly_net_mw[0])[::-1] for week in horizon.weeks)
    load_mw = np.array(
        [[part.mean() for part in np.split(week, np.cumsum(BLOCK_HOURS)[:-1])] for week in by_size]
    )
    load_mw[:, 0] += margin_mw
    network, weeks = pypsa.Network(), {work.order.unit: work.weeks for work in horizon.occurrences}
    network.set_snapshots(range(load_mw.size))
    network.snapshot_weightings.loc[:, :] = np.tile(BLOCK_HOURS, len(load_mw))[:, None]
    network.add("Bus", "grid")
    network.add("Load", "load", bus="grid", p_set=load_mw.ravel())
    network.add(
        "Generator",
        "unserved",
        bus="grid",
        p_nom=load_mw.max(),
        marginal_cost=horizon.terms.unserved_energy,
    )
    for unit in plant.units:
        network.add(
            "Generator",
            unit.id,
            bus="grid",
            p_nom=unit.max_mw * (1 - unit.forced_outage_rate),
            marginal_cost=np.polyval(plant.cost_curve(unit)[::-1], unit.max_mw) / unit.max_mw,
            maintainable=True,
            maintenance_duration=168 * weeks[unit.id],
        )
    model = network.optimize.create_model()
    midweek = [snapshot for snapshot in network.snapshots if snapshot % blocks]
    model.add_constraints(
        model["Generator-maintenance_start"].sel(snapshot=midweek) == 0, name="mondays"
    )
    began = perf_counter()
    network.optimize.solve_model(
        solver_name="highs", time_limit=seconds, log_to_console=False, progress=False
    )
    took, starts = perf_counter() - began, network.generators_t.maintenance_start.idxmax()
    outages = [
        work.placed(START + int(starts[work.order.unit]) // blocks) for work in horizon.occurrences
    ]
    return score(horizon, outages, ()), took


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--margins", type=float, nargs="+", default=[650])
    parser.add_argument("--seconds", type=float, default=120)
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)
    case = load_plant("ieee-rts")
    warm_up(problem_of(case))
    print_head("Plan", "Expected cost", "Unserved MWh", "Seconds")
    for margin in options.margins:
        found, spent = pypsa_plan(case, margin, options.seconds)
        print_row(
            [
                f"PyPSA, margin {margin:g} MW",
                f"{found.value:,.0f}",
                f"{found.risk.eue_mwh:,.0f}",
                f"{spent:.0f}",
            ]
        )
    for limit in (0.2, 1):
        runs = (plan(case, START, seed=seed, time_limit=limit) for seed in range(10))
        found = max(runs, key=lambda one: one.value)
        print_row(
            [
                "The swarm, worst of ten seeds",
                f"{found.value:,.0f}",
                f"{found.risk.eue_mwh:,.0f}",
                f"{found.solve_seconds:.2f}",
            ]
        )
