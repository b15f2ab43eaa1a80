"""Recorded values in the units that the indices use. Each says what it had to infer."""

from typing import NamedTuple

import numpy as np

from mpc_gms.model.traces import Floats

_NOMINAL_HZ = (50, 60)
_NEAR = 0.08  # of nominal: 50 Hz and 60 Hz are still told apart


class UnclearUnit(Exception):
    """Neither the header nor the values settle it. The message says what would."""


class Converted(NamedTuple):
    """Values in the indices' unit, the unit that they had, and what was inferred."""

    values: Floats
    unit: str | None
    remark: str = ""


def angle_deg(values: Floats, unit: str | None) -> Converted:
    """In degrees, unwrapped if the recorder wraps them."""
    if unit is None:
        raise UnclearUnit("may be in degrees or radians; say which with {rule}=angle,deg' or rad")
    degrees = np.degrees(values) if unit == "rad" else values
    # A simulator's angle that runs away stays as it is.
    if np.ptp(degrees) > 360.01 or abs(np.diff(degrees)).max() <= 180:
        return Converted(degrees, unit)
    return Converted(np.unwrap(degrees, period=360), unit, "unwrapped")


def speed_pu(values: Floats, unit: str | None, nominal_hz: float | None) -> Converted:
    """Off nominal. The first value shows whether the speed or its deviation was recorded."""
    first = values[0]
    bases = [("pu", 1.0), ("%", 100.0)]
    for hertz in (nominal_hz,) if nominal_hz else _NOMINAL_HZ:
        bases += [("Hz", hertz), ("mHz", 1000 * hertz), ("rad/s", 2 * np.pi * hertz)]
    for name, base in bases:
        if unit in (name, None) and abs(first / base - 1) < _NEAR:
            return Converted(values / base - 1, name, f"nominal {base:.5g}, by its first value")
    own = [base for name, base in bases if name == unit]
    if unit is None:
        raise UnclearUnit(f"begins at {first:g}, in no known unit; add {{rule}}=speed,pu' or Hz")
    if abs(first / own[0]) > _NEAR:
        raise UnclearUnit(
            f"begins at {first:g} {unit}, which is near neither nominal nor 0; begin the record "
            "before the disturbance, or give --nominal-hz, or the unit with {rule}=speed,Hz'"
        )
    if len(own) > 1:
        raise UnclearUnit(f"is a deviation in {unit}; say from what with --nominal-hz")
    return Converted(values / own[0], unit, "a deviation, by its first value")


def voltage_pu(values: Floats, unit: str | None, rated: float | None) -> Converted:
    """Per unit of the rated voltage."""
    first = values[0]
    if rated is None and unit in ("kV", "V"):
        return Converted(values / first, unit, "its first value is taken as rated")
    base = rated or (100 if unit == "%" else 1)
    if not 0.5 < first / base < 1.5:
        raise UnclearUnit(
            f"begins at {first:g}, far from a rated {base:g}; begin the record before the "
            "disturbance, or give its unit and rating, as in {rule}=voltage,kV,330'"
        )
    if unit is None and rated is None:
        return Converted(values, "pu", "per unit, by its first value")
    return Converted(values / base, unit)
