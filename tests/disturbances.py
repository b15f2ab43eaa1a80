"""A made-up disturbance whose every figure is known, and ways to write it down."""

import numpy as np

FAULT_S, CLEARED_S = 1.0, 1.1
HERTZ, DAMPING = 0.6, 0.06
TIME_S = np.arange(601) / 50


def swing(time_s, hertz=HERTZ, damping=DAMPING, phase=0.0):
    turn = 2 * np.pi * hertz
    return np.exp(-damping * turn / np.sqrt(1 - damping**2) * time_s) * np.sin(
        turn * time_s + phase
    )


def disturbance(time_s=TIME_S, size=1.0, damping=DAMPING):
    """Two machines swing against each other. Degrees, per unit and MW."""
    since = np.maximum(time_s - CLEARED_S, 0)
    wave = size * swing(since, damping=damping)
    after = time_s > CLEARED_S + 1e-6
    volts = np.where(after, 0.98 - 0.13 * np.exp(-2 * since), 1.0)
    return {
        "time": time_s,
        "angle 1": 30 + 20 * wave,
        "angle 2": -10 - 20 * wave,
        "speed 1": 1 + 0.005 * wave,
        "speed 2": 1 - 0.004 * wave,
        "voltage": np.where((time_s > FAULT_S) & ~after, 0.2, volts),
        "flow": np.where(after, -300.0, -200.0),
    }


def plain(record):
    units = "s", "deg", "deg", "pu", "pu", "pu", "MW"
    return {f"{name} ({u})": one for (name, one), u in zip(record.items(), units, strict=True)}


def as_csv(columns):
    def cell(value):
        return value if isinstance(value, str) else "" if np.isnan(value) else f"{value:.13g}"

    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(cell, row)) + "\n" for row in rows)
