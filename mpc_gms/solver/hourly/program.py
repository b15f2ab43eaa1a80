"""The units' own rules as a linear program."""

import highspy
import numpy as np
from numpy.typing import ArrayLike

from mpc_gms.solver.hourly.system import System, depth_in_zones_mw
from mpc_gms.solver.problem import Flags, Floats, Ints

_OPTIONS: dict[str, bool | int | float] = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "mip_feasibility_tolerance": 1e-8,
    "mip_rel_gap": 1e-3,
    "mip_abs_gap": 1e-8,
    # Sub-problems and restarts cost far more here than they find.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    # A cap on work and not on time, so that a slow machine gives the same answer.
    "mip_max_nodes": 200,
}
IN_ZONE_MW = 1e-7


class Program:
    def __init__(self, system: System) -> None:
        self.system = system
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self.output = self.add_columns(system.low_mw, system.high_mw)
        self.values = np.zeros(0)  # of every column, in the last solution
        self.objective = 0.0
        self._guarded = np.zeros((len(system.load_mw), *system.zone_from_mw.shape), dtype=bool)
        self._sides = np.zeros(0, dtype=np.int64)  # the binaries: 1 above a zone, 0 below
        limited = np.isfinite(system.ramp_up_mw) | np.isfinite(system.ramp_down_mw)
        steps = np.stack([self.output[1:, limited], self.output[:-1, limited]], axis=-1)
        self.add_rows(-system.ramp_down_mw[limited], system.ramp_up_mw[limited], steps, [1, -1])

    def add_columns(self, low: Floats, high: ArrayLike) -> Ints:
        first = self._highs.getNumCol()
        self._highs.addVars(low.size, low.ravel(), _spread(high, low.shape))
        return np.arange(first, first + low.size).reshape(low.shape)

    def add_rows(self, low: ArrayLike, high: ArrayLike, columns: Ints, factors: ArrayLike) -> None:
        """One row for each list of columns along the last axis. The rest is broadcast."""
        shape, width = columns.shape[:-1], columns.shape[-1]
        self._highs.addRows(
            columns.size // width,
            _spread(low, shape),
            _spread(high, shape),
            columns.size,
            np.arange(0, columns.size, width, dtype=np.int32),
            columns.ravel().astype(np.int32),
            _spread(factors, columns.shape),
        )

    def set_costs(self, columns: Ints, costs: ArrayLike) -> None:
        flat = columns.ravel().astype(np.int32)
        self._highs.changeColsCost(flat.size, flat, _spread(costs, columns.shape))

    def set_bounds(self, columns: Ints, low: ArrayLike, high: ArrayLike) -> None:
        flat, shape = columns.ravel().astype(np.int32), columns.shape
        self._highs.changeColsBounds(flat.size, flat, _spread(low, shape), _spread(high, shape))

    def solve(self) -> bool:
        """Whether there is a solution. It may enter zones that have no binary yet."""
        self._highs.run()
        info = self._highs.getInfo()
        solved = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        if not (solved or (found and self._guarded.any())):
            return False
        self.objective = info.objective_function_value
        self.values = np.array(self._highs.getSolution().col_value)
        return True

    def solve_outside_zones(self) -> bool:
        """A zone gets its binary only once a solution has entered it."""
        for _ in range(self._guarded.size + 2):
            if not self.solve():
                break
            entered = depth_in_zones_mw(self.system, self.output_mw()) > IN_ZONE_MW
            if not entered.any():
                return True
            if (entered & ~self._guarded).any():
                self._guard(entered & ~self._guarded)
            else:
                # A binary may be a hair from whole, which lets its unit a hair into the zone.
                whole = np.round(self.values[self._sides])
                self.set_bounds(self._sides, whole, whole)
        return False

    def _guard(self, zones: Flags) -> None:
        system = self.system
        self._guarded |= zones
        hour, unit, zone = np.nonzero(zones)
        above = self.add_columns(np.zeros(len(hour)), 1)
        self._sides = np.concatenate([self._sides, above])
        integer = np.ones(len(hour), dtype=np.uint8)
        self._highs.changeColsIntegrality(len(hour), above.astype(np.int32), integer)
        pairs = np.stack([self.output[hour, unit], above], axis=-1)
        start, end = system.zone_from_mw[unit, zone], system.zone_to_mw[unit, zone]
        low, high = system.low_mw[hour, unit], system.high_mw[hour, unit]
        self.add_rows(-np.inf, start, pairs, np.stack([integer, start - high], axis=-1))
        self.add_rows(low, np.inf, pairs, np.stack([integer, low - end], axis=-1))

    def output_mw(self) -> Floats:
        return np.clip(self.values[self.output], self.system.low_mw, self.system.high_mw)


def _spread(values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    return np.broadcast_to(np.asarray(values, dtype=np.float64), shape).flatten()
