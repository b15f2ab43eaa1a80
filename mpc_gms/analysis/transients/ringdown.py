"""When a record's fault was cleared, and the free swings that follow it."""

from typing import NamedTuple

import numpy as np

from mpc_gms.analysis.transients.prony import HIGHEST_HZ, LOWEST_HZ, Mode, prony
from mpc_gms.model.traces import Channel, Floats, Traces

_JUMP_PU, _JUMP_S = 0.1, 0.05
_LONGEST_FAULT_S = 0.5
_STEP_S = 0.1
_LONGEST_GAP_S = 0.25
_SHORTEST_S, _LONGEST_S = 3, 20
# Exciters are at their ceilings through the first swing, which is then no sum of modes.
_FIRST_SWING_S = 0.5
_LEAST_EXPLAINED = 0.8


class Ringdown(NamedTuple):
    """The part of a record after the fault was cleared."""

    modes: tuple[Mode, ...]
    note: str


def find_clearing(traces: Traces) -> float | None:
    """The last instant of a fault: voltage fell at a stroke, and soon came back at a stroke."""
    faults = [fault for channel in traces.of("voltage") if (fault := _fault(channel))]
    return max(faults)[1] if faults else None


def _fault(voltage: Channel) -> tuple[float, float] | None:
    """How far the voltage came back, and when."""
    time_s, values = voltage.time_s, voltage.values
    ahead = np.maximum(time_s + _JUMP_S, np.append(time_s[1:], time_s[-1]))
    jumps = voltage.at(ahead) - values
    falls = np.flatnonzero(jumps < -_JUMP_PU)
    if not len(falls):
        return None
    fell_s = time_s[falls[0]]
    soon = np.flatnonzero(
        (time_s[:-1] > fell_s) & (time_s[:-1] < ahead[falls[0]] + _LONGEST_FAULT_S)
    )
    if not len(soon) or jumps[soon].max() < _JUMP_PU:
        return None
    rises = np.diff(values)
    last = steepest = soon[rises[soon].argmax()]
    # A phasor unit's filter spreads the jump over a few samples.
    while last < soon[-1] and rises[last + 1] > rises[steepest] / 4:
        last += 1
    return float(jumps[soon].max()), float(time_s[last])


def ringdown(channels: list[Channel], cleared_s: float | None) -> Ringdown:
    """The modes of these signals, with a note on how they were found or why there are none."""
    if not channels:
        return Ringdown((), "No EVI: it needs speeds, angles or flows.")
    start_s = (_onset(channels) if cleared_s is None else cleared_s) + _FIRST_SWING_S
    ends = [(_unbroken_until(channel, start_s), channel) for channel in channels]
    whole = [(end_s, channel) for end_s, channel in ends if end_s - start_s >= _SHORTEST_S]
    if not whole:
        return Ringdown(
            (),
            f"No EVI: it needs {_SHORTEST_S} s from {start_s:.2f} s on, "
            f"with no step longer than {_LONGEST_GAP_S} s.",
        )
    end_s = min(start_s + _LONGEST_S, *(end_s for end_s, _ in whole))
    step_s = max(_STEP_S, *(float(np.median(np.diff(channel.time_s))) for _, channel in whole))
    edges_s = start_s + step_s * np.arange(int((end_s - start_s) / step_s) + 1)
    # Means keep each pole where it is, and damp the noise that plain samples would alias.
    fit = prony(np.array([channel.means(edges_s) for _, channel in whole]), step_s)
    how = (
        f"Prony analysis of {len(whole)} of {len(channels)} {channels[0].quantity}s, from "
        f"{start_s:.2f} to {end_s:.2f} s, explains {100 * fit.explained:.1f} % of their variance"
    )
    if fit.explained < _LEAST_EXPLAINED:
        return Ringdown((), f"No EVI: {how}, which is too little.")
    if not fit.modes:
        return Ringdown((), f"No EVI: {how}, with no swing of {LOWEST_HZ} to {HIGHEST_HZ} Hz.")
    return Ringdown(fit.modes, f"{how}.")


def _onset(channels: list[Channel]) -> float:
    """When the signal that moves most has first gone a third of its way."""
    channel = max(channels, key=lambda channel: float(np.ptp(channel.values)))
    moved: Floats = abs(channel.values - channel.values[0])
    return float(channel.time_s[np.argmax(moved >= moved.max() / 3)])


def _unbroken_until(channel: Channel, start_s: float) -> float:
    time_s = channel.time_s
    if time_s[0] > start_s:
        return start_s
    gaps = (np.diff(time_s) > _LONGEST_GAP_S) & (time_s[1:] > start_s)
    return float(time_s[gaps.argmax()] if gaps.any() else time_s[-1])
