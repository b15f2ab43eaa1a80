"""The least load that must be shed for the lines to stay within their ratings.

A linear program moves away from loading all units alike. It takes in a branch only once that is
overloaded (Stott and Hobson, 1978), as few ever are. Each begins afresh, so that no answer depends
on what was asked before.
"""

from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from mpc_gms.analysis.grid.flows import Topology
from mpc_gms.analysis.risk import Floats

OVERLOAD_MW, LEAST_PRICE = 1e-6, 1e-7
BRANCHES_A_ROUND = 20
Index = NDArray[np.integer]


class Shedding(NamedTuple):
    """The least load shed, with the prices that prove it."""

    mw: float
    price: Floats  # [bus] what one more MW, drawn there, adds to it
    full: tuple[int, ...]  # the branches whose ratings cause it
    injection_mw: Floats | None  # [bus] a dispatch that sheds no more, if any keeps the ratings
    carried_mw: float = 0  # the worth of the ratings, at these prices

    def at_least_mw(self, load_mw: Floats) -> Floats:
        """What is shed of other loads, by [case, bus], before the units' capacity is counted.

        Each MW of that takes off its bus's price, if positive. This is the dual's value.
        """
        price = np.where(load_mw > 0, self.price.clip(max=1), self.price.clip(0))
        return np.asarray((load_mw * price).sum(axis=-1) - self.carried_mw)


def least_shedding(topology: Topology, load_mw: Floats, capacity_mw: Floats) -> Shedding:
    """Both are by bus. A unit may give anything up to its capacity, and so may a negative load."""
    supply_mw, load_mw = capacity_mw + np.maximum(-load_mw, 0), np.maximum(load_mw, 0)
    island = topology.island
    supply, load = np.bincount(island, supply_mw), np.bincount(island, load_mw)
    served = np.minimum(supply, load)
    output_mw = supply_mw * (served / np.where(supply > 0, supply, 1))[island]
    injection_mw = output_mw - load_mw * (served / np.where(load > 0, load, 1))[island]
    if len(overloaded := _overloaded(topology, injection_mw, [])):
        return _redispatched(topology, load_mw, supply_mw, output_mw, overloaded)
    price = (load > supply)[island].astype(float)
    return Shedding(float((load - served).sum()), price, (), injection_mw)


def _overloaded(topology: Topology, injection_mw: Floats, watched: list[int]) -> list[int]:
    """The worst few of the others."""
    over_mw = np.abs(topology.flows_mw(injection_mw)) - topology.rating_mw
    over_mw[watched] = 0
    found = np.flatnonzero(over_mw > OVERLOAD_MW)
    worst = np.argsort(-over_mw[found] / topology.rating_mw[found], kind="stable")
    return [int(branch) for branch in found[worst[:BRANCHES_A_ROUND]]]


def _redispatched(
    topology: Topology, load_mw: Floats, supply_mw: Floats, output_mw: Floats, overloaded: list[int]
) -> Shedding:
    # The columns: more output, less output, and load shed.
    room_mw = np.r_[supply_mw - output_mw, output_mw, load_mw]
    kind, bus = np.divmod(np.flatnonzero(room_mw > 0), len(load_mw))
    sign, island = np.where(kind == 1, -1.0, 1.0), topology.island
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("simplex_scale_strategy", 0)  # every factor is a share already
    highs.addVars(len(bus), np.zeros(len(bus)), room_mw[room_mw > 0])
    highs.changeColsCost(len(bus), np.arange(len(bus), dtype=np.int32), 1.0 * (kind == 2))

    def add_rows(low: Floats, high: Floats, row: Index, column: Index, factor: Floats) -> None:
        firsts = np.searchsorted(row, np.arange(len(low))).astype(np.int32)
        highs.addRows(len(low), low, high, len(row), firsts, column.astype(np.int32), factor)

    begun_mw = output_mw - load_mw
    lacking_mw, flows_mw = -np.bincount(island, begun_mw).astype(float), topology.flows_mw(begun_mw)
    by_island = np.argsort(island[bus], kind="stable")
    add_rows(lacking_mw, lacking_mw, island[bus[by_island]], by_island, sign[by_island])
    watched: list[int] = []
    factors: list[Floats] = []
    while overloaded:
        watched += overloaded
        factors += map(topology.shift_factors, overloaded)
        rating_mw, flow_mw = topology.rating_mw[overloaded], flows_mw[overloaded]
        rows = np.array(factors[-len(overloaded) :])[:, bus] * sign
        row, column = rows.nonzero()
        add_rows(-rating_mw - flow_mw, rating_mw - flow_mw, row, column, rows[row, column])
        if not _is_feasible(highs):  # a phase shifter overloads a loop, whatever is shed
            return Shedding(float(load_mw.sum()), 0 * load_mw, tuple(sorted(watched)), None)
        solution = highs.getSolution()
        moved_mw = np.array(solution.col_value)
        injection_mw = begun_mw + np.bincount(bus, sign * moved_mw, len(load_mw))
        overloaded = _overloaded(topology, injection_mw, watched)
    of_islands, of_branches = np.split(np.array(solution.row_dual), [len(lacking_mw)])
    price = of_islands[island] + (of_branches[:, None] * factors).sum(axis=0)
    full = np.array(watched)[np.abs(of_branches) > LEAST_PRICE]
    price[np.abs(price) < LEAST_PRICE] = 0
    shed_mw = float(moved_mw[kind == 2].sum())
    return Shedding(
        mw=shed_mw,
        price=price,
        carried_mw=float((load_mw * price.clip(max=1) - supply_mw * price.clip(0)).sum()) - shed_mw,
        full=tuple(sorted(full.tolist())),
        injection_mw=injection_mw,
    )


def _is_feasible(highs: highspy.Highs) -> bool:
    status = highspy.HighsModelStatus
    for solver in ("simplex", "ipm"):
        highs.setOptionValue("solver", solver)
        highs.run()
        if highs.getModelStatus() in (status.kOptimal, status.kInfeasible, status.kModelEmpty):
            return bool(highs.getModelStatus() == status.kOptimal)
        highs.clearSolver()
    raise ArithmeticError("HiGHS could not solve the network's flows")
