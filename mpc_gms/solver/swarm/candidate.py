"""A schedule as the search scores it, and how two of them rank."""

from typing import NamedTuple

from mpc_gms.solver.kernels.walk import TOLERANCE
from mpc_gms.solver.problem import Flags, Ints

InitialPlan = tuple[Ints, Flags]  # starts, and running units


class Candidate(NamedTuple):
    """A scored schedule. Less violation ranks first, then less shortfall, then less value."""

    violation: float
    shortfall_mw: float
    value: float
    starts: Ints
    running: Flags

    def beats(self, other: "Candidate") -> bool:
        if abs(self.violation - other.violation) > TOLERANCE:
            return self.violation < other.violation
        if abs(self.shortfall_mw - other.shortfall_mw) > 100 * TOLERANCE:
            return self.shortfall_mw < other.shortfall_mw
        return self.value < other.value - 1e-11 * abs(other.value)


def best_of(candidates: list[Candidate]) -> Candidate:
    """The first of equals."""
    best = candidates[0]
    for candidate in candidates[1:]:
        if candidate.beats(best):
            best = candidate
    return best
