"""The load that one state of the network strands, as it stands and after the loss of a branch."""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpc_gms.analysis.grid.flows import Circuit, Topology
from mpc_gms.analysis.grid.shedding import Shedding, least_shedding
from mpc_gms.analysis.risk import Floats
from mpc_gms.model.network import Network

DIGITS = 4
# Answers and topologies are kept for so many buses in all, which bounds their memory.
BUSES_OF_ANSWERS, BUSES_OF_TOPOLOGIES = 1_000_000, 100_000


class Stranding(NamedTuple):
    """The load that the network cannot carry in one state, and why."""

    mw: float
    shedding: Shedding
    lost: int | None  # the branch whose loss causes it


class Grid:
    """A network with units at some buses. Plans that are compared share most of their weeks."""

    def __init__(self, network: Network, unit_buses: frozenset[int]) -> None:
        self.circuit, self.names = Circuit(network), network.branch_names()
        self._n_minus_1, buses = network.n_minus_1, len(network.buses)
        self._has_unit = np.array([bus.id in unit_buses for bus in network.buses], float)
        size = max(buses, 50)
        self._topology = lru_cache(BUSES_OF_TOPOLOGIES // size)(partial(Topology, self.circuit))
        self._known = lru_cache(max(BUSES_OF_ANSWERS // size, 500))(self._worst)

    def stranding(self, out: frozenset[int], peak_mw: float, by_bus_mw: Floats) -> Stranding | None:
        """With these branches out and this capacity. None if the peak is carried."""
        return self._known(out, peak_mw, by_bus_mw.astype(float).tobytes())

    def _worst(self, out: frozenset[int], peak_mw: float, capacity: bytes) -> Stranding | None:
        capacity_mw, load_mw = np.frombuffer(capacity), self.circuit.load_mw(peak_mw)
        whole = self._topology(out)
        worst = _stranded(whole, load_mw, capacity_mw, None)
        left = whole.in_service if self._n_minus_1 else whole.in_service[:0]
        injection_mw = worst.shedding.injection_mw
        while len(left):
            # Each dispatch that is found settles every loss that it would survive.
            if injection_mw is not None:
                left = left[~whole.survives(injection_mw, left)]
            if not len(left):
                break
            lost, left = int(left[0]), left[1:]
            after = self._topology(out | {lost})
            is_radial = self._is_fed(whole) & ~self._is_fed(after)
            found = _stranded(after, load_mw * ~is_radial, capacity_mw, lost)
            found.shedding.price[is_radial] = 0
            injection_mw = None if is_radial.any() else found.shedding.injection_mw
            worst = found if found.mw > worst.mw else worst
        return worst if worst.mw > 0 else None

    def _is_fed(self, topology: Topology) -> NDArray[np.bool_]:
        """[bus] whether any unit stands in its island.

        Load that hangs on one branch, with no unit of its own, goes with that branch whatever is
        planned. Counting it would hide what a plan can change.
        """
        return np.asarray(np.bincount(topology.island, self._has_unit)[topology.island] > 0)


grid_of = lru_cache(4)(Grid)


def _stranded(
    topology: Topology, load_mw: Floats, capacity_mw: Floats, lost: int | None
) -> Stranding:
    """What the fleet lacks in any case is a shortfall, and not the network's doing."""
    shedding = least_shedding(topology, load_mw, capacity_mw)
    lacking_mw = max(float(load_mw.sum() - capacity_mw.sum()), 0)
    return Stranding(round(shedding.mw - lacking_mw, DIGITS), shedding, lost)
