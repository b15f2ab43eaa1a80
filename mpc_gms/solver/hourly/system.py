"""A dispatch case as arrays. Axes: h is an hour, u a unit, z a zone. Wind is the last unit."""

from typing import NamedTuple

import numpy as np

from mpc_gms.model.hourly import DispatchCase
from mpc_gms.solver.problem import Flags, Floats


class System(NamedTuple):
    """Costs have CO2 priced in, and leave out what no output changes."""

    load_mw: Floats  # [h] with the constant part of the losses
    low_mw: Floats  # [h, u] the limits, narrowed by the ramps from the initial output
    high_mw: Floats
    ramp_up_mw: Floats  # [u] infinite for no limit
    ramp_down_mw: Floats
    zone_from_mw: Floats  # [u, z] padded with empty zones
    zone_to_mw: Floats
    marginal_cost: Floats  # [h, u]
    quadratic_cost: Floats  # [u]
    valve_cost: Floats  # [u] 0 for a smooth unit
    valve_rad_per_mw: Floats
    valve_origin_mw: Floats
    loss_per_mw: Floats  # [u]
    loss_matrix: Floats  # [u, u] symmetric; empty if losses are linear

    def hours(self, first: int, end: int, before_mw: Floats | None = None) -> "System":
        """Those hours alone, within a ramp of `before_mw` if that is given."""
        low, high = self.low_mw[first:end].copy(), self.high_mw[first:end].copy()
        if before_mw is not None:
            reach = (before_mw - self.ramp_down_mw, before_mw + self.ramp_up_mw)
            low[0], high[0] = np.clip(reach, low[0], high[0])
        return self._replace(
            load_mw=self.load_mw[first:end],
            low_mw=low,
            high_mw=high,
            marginal_cost=self.marginal_cost[first:end],
        )


def compile_system(case: DispatchCase) -> System:
    """The case's arrays."""
    units, hours, per_tonne = case.units, len(case.load_mw), case.prices.co2

    def with_wind(values: list[float], wind: float = 0) -> Floats:
        return np.array([*values, wind], dtype=np.float64)

    def ramp(limits: list[float | None]) -> Floats:
        return with_wind([np.inf if mw is None else mw for mw in limits], np.inf)

    up = ramp([unit.ramp_up_mw_per_h for unit in units])
    down = ramp([unit.ramp_down_mw_per_h for unit in units])
    least = with_wind([unit.min_mw for unit in units])
    most = with_wind([unit.max_mw for unit in units])
    low, high = np.empty((2, hours, len(least)))
    low[0] = with_wind([unit.first_reach_mw[0] for unit in units])
    high[0] = with_wind([unit.first_reach_mw[1] for unit in units])
    for hour in range(1, hours):
        low[hour] = np.maximum(least, low[hour - 1] - down)
        high[hour] = np.minimum(most, high[hour - 1] + up)
    high[:, -1] = case.usable_wind_mw

    zones = np.zeros((2, len(least), max(len(unit.prohibited_zones_mw) for unit in units)))
    for index, unit in enumerate(units):
        for place, zone in enumerate(unit.prohibited_zones_mw):
            zones[:, index, place] = zone

    marginal = [u.marginal_cost + per_tonne * u.co2_t_per_h[1] for u in units]
    quadratic = [u.quadratic_cost + per_tonne * u.co2_t_per_h[2] for u in units]
    valves = [unit.valve_point for unit in units]
    rad_per_mw = with_wind([valve.rad_per_mw if valve else 0 for valve in valves])
    valve_cost = with_wind([valve.cost if valve else 0 for valve in valves])
    constant_loss, loss_per_mw, loss_matrix = _loss_terms(case)
    return System(
        load_mw=np.array(case.load_mw) + constant_loss,
        low_mw=low,
        high_mw=high,
        ramp_up_mw=up,
        ramp_down_mw=down,
        zone_from_mw=zones[0],
        zone_to_mw=zones[1],
        marginal_cost=np.tile(with_wind(marginal), (hours, 1)),
        quadratic_cost=with_wind(quadratic),
        valve_cost=valve_cost * (rad_per_mw > 0),
        valve_rad_per_mw=rad_per_mw,
        valve_origin_mw=least,
        loss_per_mw=loss_per_mw,
        loss_matrix=loss_matrix,
    )


def _loss_terms(case: DispatchCase) -> tuple[float, Floats, Floats]:
    per_mw, none = np.zeros(len(case.units) + 1), np.zeros((0, 0))
    if not (losses := case.losses):
        return 0, per_mw, none
    per_mw[: len(losses.b0)] = losses.b0
    matrix = np.pad(np.array(losses.b) / losses.base_mva, (0, 1))
    return losses.b00 * losses.base_mva, per_mw, (matrix + matrix.T) / 2 if matrix.any() else none


def hourly_cost(system: System, output: Floats) -> Floats:
    """`output` is [..., h, u]."""
    angle = system.valve_rad_per_mw * (output - system.valve_origin_mw)
    smooth = (system.marginal_cost + system.quadratic_cost * output) * output
    return np.asarray((smooth + system.valve_cost * np.abs(np.sin(angle))).sum(axis=-1))


def delivered_mw(system: System, output: Floats) -> Floats:
    """What is left of the output after the losses that depend on it."""
    delivered: Floats = output @ (1 - system.loss_per_mw)
    if system.loss_matrix.size:
        delivered -= ((output @ system.loss_matrix) * output).sum(axis=-1)
    return delivered


def is_balanced(system: System, output: Floats, within_mw: float = 2e-7) -> bool:
    """Whether every hour's output meets its load and losses."""
    return bool((np.abs(delivered_mw(system, output) - system.load_mw) <= within_mw).all())


def depth_in_zones_mw(system: System, output: Floats) -> Floats:
    """[..., u, z]: how far each output is from the nearer edge of each zone; negative outside."""
    level = output[..., None]
    return np.minimum(level - system.zone_from_mw, system.zone_to_mw - level)


def keeps_ramps(system: System, before: Floats, after: Floats, margin_mw: float = -1e-7) -> Flags:
    """Whether every unit can go from `before` to `after`, with `margin_mw` to spare."""
    rise = after - before
    spare = np.minimum(system.ramp_up_mw - rise, system.ramp_down_mw + rise)
    return np.asarray((spare >= margin_mw).all(axis=-1))
