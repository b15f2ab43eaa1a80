"""What one record shows, and the indices of it (paper VI, equations 1 to 7)."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from pydantic import Field

from mpc_gms.model.base import Frozen
from mpc_gms.model.traces import Channel, Floats, StabilityLimits, Traces

_END_S = 1.0  # a mean over about one swing stands for the end of the transient
_FLOW_NORM = 2
_ROUNDING_S = 1e-3  # a simulator's 1.1000001 s may still be in a fault that is cleared at 1.1


class Extreme(Frozen):
    """The worst value in a record, and the signal that shows it."""

    value: float
    column: str


class Measures(Frozen):
    """Each is null if the record lacks what it needs."""

    transient_energy: float | None = Field(description="Inertia times per unit squared, and s.")
    inertia: float | None = Field(description="Of all the machines whose speed is recorded.")
    damping_ratio: float | None = Field(description="Of the least damped mode.")
    angle_deg: Extreme | None
    frequency_percent: Extreme | None
    lowest_voltage_pu: Extreme | None
    voltage_shift_percent: Extreme | None
    loading: Extreme | None = Field(description="The fullest line's flow over its limit.")
    mean_squared_loading: float | None
    shed_share: float | None


def measure(
    traces: Traces, cleared_s: float | None, damping_ratio: float | None, shed_share: float | None
) -> Measures:
    """The extremes and totals of one record, from which its indices follow."""
    speeds, voltages = traces.of("speed"), traces.of("voltage")
    loadings = [(abs(_final(c)) / c.rating, c) for c in traces.of("flow") if c.rating]
    cleared = [(values, c) for c in voltages if len(values := after(c, cleared_s))]
    return Measures(
        transient_energy=sum(map(_transient_energy, speeds)) if speeds else None,
        inertia=sum(c.rating or 1 for c in speeds) if speeds else None,
        damping_ratio=damping_ratio,
        angle_deg=_most((abs(c.values).max(), c) for c in load_angles(traces)),
        frequency_percent=_most((100 * abs(c.values).max(), c) for c in speeds),
        lowest_voltage_pu=_most(((values.min(), c) for values, c in cleared), sign=-1),
        voltage_shift_percent=_most((100 * abs(_final(c) - c.values[0]), c) for c in voltages),
        loading=_most(loadings),
        mean_squared_loading=(
            sum(loading**_FLOW_NORM for loading, _ in loadings) / len(loadings)
            if loadings
            else None
        ),
        shed_share=shed_share,
    )


def indices(measures: Measures, limits: StabilityLimits) -> dict[str, float | None]:
    """From 0 to 1, where 1 is at the limit or past it."""

    def over(extreme: Extreme | None, limit: float) -> float | None:
        return None if extreme is None else min(extreme.value / limit, 1)

    found: dict[str, float | None] = {"TEI": None, "EVI": None}
    if measures.transient_energy is not None and measures.inertia:
        # The paper has no limit for energy. This is every machine at its limit for one second.
        most_energy = 0.5 * measures.inertia * (limits.frequency_percent / 100) ** 2
        found["TEI"] = min(measures.transient_energy / most_energy, 1)
    if measures.damping_ratio is not None:
        least = limits.damping_percent / 100
        found["EVI"] = least / max(measures.damping_ratio, least)
    lowest, fullest = measures.lowest_voltage_pu, measures.loading
    return found | {
        "AI": over(measures.angle_deg, limits.angle_deg),
        "PFI": 1 if fullest and fullest.value >= 1 else measures.mean_squared_loading,
        "DVI": min(abs(1 - lowest.value) / (1 - limits.voltage_dip_pu), 1) if lowest else None,
        "QSVI": over(measures.voltage_shift_percent, limits.voltage_shift_percent),
        "MFDI": over(measures.frequency_percent, limits.frequency_percent),
        "LSI": measures.shed_share,
    }


def load_angles(traces: Traces) -> list[Channel]:
    """From the centre of inertia, since all drift together when the frequency is off nominal."""
    angles = traces.of("angle")
    if len(angles) < 2:
        return angles
    # Across its gaps an angle is taken to keep its distance from the fullest record.
    guide = max(angles, key=lambda angle: len(angle.time_s))
    apart = [replace(angle, values=angle.values - guide.at(angle.time_s)) for angle in angles]
    weights = [angle.rating or 1 for angle in angles]
    centre = np.average([angle.at(traces.time_s) for angle in apart], axis=0, weights=weights)
    return [
        replace(angle, values=angle.values - np.interp(angle.time_s, traces.time_s, centre))
        for angle in apart
    ]


def after(channel: Channel, cleared_s: float | None) -> Floats:
    """The channel's values after the fault was cleared."""
    if cleared_s is None:
        return channel.values
    return channel.values[channel.time_s > cleared_s + _ROUNDING_S]


def _transient_energy(speed: Channel) -> float:
    """An integral where the paper has a sum, which would depend on the time step."""
    squares = (speed.values - speed.values[0]) ** 2
    return 0.5 * (speed.rating or 1) * float(np.trapezoid(squares, speed.time_s))


def _final(channel: Channel) -> float:
    end_s = channel.time_s[-1]
    return float(channel.means(np.array([end_s - _END_S, end_s]))[0])


def _most(found: Iterable[tuple[float, Channel]], sign: int = 1) -> Extreme | None:
    worst = max(found, key=lambda pair: sign * pair[0], default=None)
    return None if worst is None else Extreme(value=worst[0], column=worst[1].name)
