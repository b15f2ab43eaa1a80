"""The units' own rules as a linear program."""

import numpy as np

from mpc_gms.solver.hourly.system import System, depth_in_zones_mw
from mpc_gms.solver.lp.model import LiveProgram
from mpc_gms.solver.problem import Flags, Floats

_OPTIONS: dict[str, bool | int | float] = {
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


class Program(LiveProgram):
    """Limits, ramps and balance of every hour, as rows for HiGHS."""

    def __init__(self, system: System) -> None:
        self.system = system
        super().__init__(_OPTIONS)
        self.output = self.add_columns(system.low_mw, system.high_mw)
        self.values = np.zeros(0)  # of every column, in the last solution
        self.objective = 0.0
        self._guarded = np.zeros((len(system.load_mw), *system.zone_from_mw.shape), dtype=bool)
        self._sides = np.zeros(0, dtype=np.int64)  # the binaries: 1 above a zone, 0 below
        limited = np.isfinite(system.ramp_up_mw) | np.isfinite(system.ramp_down_mw)
        steps = np.stack([self.output[1:, limited], self.output[:-1, limited]], axis=-1)
        self.add_rows(-system.ramp_down_mw[limited], system.ramp_up_mw[limited], steps, [1, -1])

    def solve(self) -> bool:
        """Whether there is a solution. It may enter zones that have no binary yet."""
        if not (self.run() or (self.has_solution and self._guarded.any())):
            return False
        self.objective = self.highs.getInfo().objective_function_value
        self.values = self.solution()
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
        self.make_integer(above)
        ones = np.ones(len(hour))
        pairs = np.stack([self.output[hour, unit], above], axis=-1)
        start, end = system.zone_from_mw[unit, zone], system.zone_to_mw[unit, zone]
        low, high = system.low_mw[hour, unit], system.high_mw[hour, unit]
        self.add_rows(-np.inf, start, pairs, np.stack([ones, start - high], axis=-1))
        self.add_rows(low, np.inf, pairs, np.stack([ones, low - end], axis=-1))

    def output_mw(self) -> Floats:
        return np.clip(self.values[self.output], self.system.low_mw, self.system.high_mw)
