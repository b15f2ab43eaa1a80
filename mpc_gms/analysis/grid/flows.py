"""The DC model of a network, as in MATPOWER (Zimmerman, Murillo-Sánchez and Thomas, 2011)."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from mpc_gms.analysis.risk import Floats
from mpc_gms.model.base import InputError
from mpc_gms.model.network import Network

# A branch that takes all but this share of a transfer between its own ends is their only link.
ONLY_LINK = 1e-7


class Circuit:
    """A network as arrays. A bus that is out of service has no load and no branches."""

    def __init__(self, network: Network) -> None:
        self.index = {bus.id: b for b, bus in enumerate(network.buses)}
        live = np.array([bus.in_service for bus in network.buses])
        load_mw = live * np.array([bus.load_mw for bus in network.buses], float)
        self.load_share: Floats = load_mw / load_mw.sum()
        self.shunt_mw: Floats = live * np.array([bus.shunt_mw for bus in network.buses], float)
        branches = network.branches
        ends = [(self.index[one.from_bus], self.index[one.to_bus]) for one in branches]
        self.ends = np.array(ends, np.int64).reshape(-1, 2)
        is_live = np.array([one.in_service for one in branches], bool) & live[self.ends].all(axis=1)
        reactance = np.array([one.reactance * one.tap for one in branches], float)
        self.susceptance: Floats = is_live / np.where(is_live, reactance, 1)
        self.shift: Floats = network.base_mva * np.radians([one.shift_degrees for one in branches])
        self.rating_mw: Floats = np.array([one.rating_mw or np.inf for one in branches], float)
        rows = np.arange(len(branches)).repeat(2)
        self.incidence = sparse.csr_array(
            (np.tile([1.0, -1.0], len(branches)), (rows, self.ends.ravel())),
            shape=(len(branches), len(live)),
        )

    def load_mw(self, peak_mw: float) -> Floats:
        return self.load_share * peak_mw + self.shunt_mw


class Topology:
    """The circuit with some branches out. Each island's first bus is its reference."""

    def __init__(self, circuit: Circuit, out: frozenset[int] = frozenset()) -> None:
        self.rating_mw, self._incidence = circuit.rating_mw, circuit.incidence
        self._ends, self._susceptance = circuit.ends, circuit.susceptance.copy()
        self._susceptance[list(out)] = 0
        self.in_service = np.flatnonzero(self._susceptance)
        buses, (one, other) = len(circuit.index), circuit.ends[self.in_service].T
        links = sparse.coo_array((np.ones(len(one)), (one, other)), shape=(buses, buses))
        self.island: NDArray[np.int32] = connected_components(links, directed=False)[1]
        references = np.unique(self.island, return_index=True)[1]
        # Tying each reference to earth makes the matrix regular, and changes no balanced flow.
        own = self._susceptance[self.in_service]
        entries = np.r_[own, own, -own, -own, np.ones(len(references))]
        places = (
            np.r_[one, other, one, other, references],
            np.r_[one, other, other, one, references],
        )
        try:
            self._factors = splu(sparse.csc_array((entries, places), shape=(buses, buses)))
        except RuntimeError:
            message = "the network's reactances cancel out, so its flows are undefined"
            raise InputError(f"{message}; check the negative ones", field="network") from None
        shifted_mw = -self._susceptance * circuit.shift
        self._loop_mw = shifted_mw - self._carried(self._incidence.T @ shifted_mw)

    def flows_mw(self, injection_mw: Floats) -> Floats:
        """From each branch's first bus to its second."""
        return np.asarray(self._carried(injection_mw) + self._loop_mw)

    def shift_factors(self, branch: int) -> Floats:
        """[bus] what a MW sent from there to the reference adds to the branch's flow."""
        ends = np.bincount(self._ends[branch], [1.0, -1.0], len(self.island))
        return np.asarray(self._susceptance[branch] * self._factors.solve(ends))

    def survives(self, injection_mw: Floats, lost: NDArray[np.int64]) -> NDArray[np.bool_]:
        """For the loss of each of these branches, whether the rest carry the same injections."""
        (factors, splits), flows_mw = self._outage_factors, self.flows_mw(injection_mw)
        after_mw = flows_mw + factors[lost] * flows_mw[lost, None]
        return np.asarray((np.abs(after_mw) <= self.rating_mw + 1e-6).all(axis=1) & ~splits[lost])

    @cached_property
    def _outage_factors(self) -> tuple[Floats, NDArray[np.bool_]]:
        """[lost, branch] the share of its flow that moves there, and whether its loss splits.

        These are the line outage distribution factors of Wood and Wollenberg.
        """
        angles = self._factors.solve(self._incidence.T.toarray())
        transfer = (self._incidence @ angles).T * self._susceptance
        elsewhere = 1 - transfer.diagonal()
        splits = np.abs(elsewhere) < ONLY_LINK
        factors = np.ascontiguousarray(transfer / np.where(splits, 1, elsewhere)[:, None])
        np.fill_diagonal(factors, -1)
        return factors, splits

    def _carried(self, injection_mw: Floats) -> Floats:
        angle = self._factors.solve(injection_mw)[self._ends]
        return np.asarray(self._susceptance * (angle[:, 0] - angle[:, 1]))
