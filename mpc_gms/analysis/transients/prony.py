"""Prony analysis: evenly sampled signals as sums of damped sinusoids that they all share.

The poles come from a matrix pencil (Hua and Sarkar's form of the method), since noise biases the
damping that the roots of Prony's own polynomial give.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from pydantic import Field

from mpc_gms.model.base import Frozen
from mpc_gms.model.traces import Floats

# Inter-area and local modes, with room above the paper's 2 Hz for small machines.
LOWEST_HZ, HIGHEST_HZ = 0.1, 2.5
_MOST_POLES = 30
# Weaker modes are mostly the fit's way of following what is not linear.
_LEAST_SHARE = 0.01
_LEAST_SHARE_OF_SIGNALS = 1e-3

Complexes = NDArray[np.complex128]


class Mode(Frozen):
    """One damped oscillation."""

    frequency_hz: float
    damping_ratio: float = Field(description="Negative if the swing grows.")
    real_per_s: float = Field(description="The eigenvalue's real part.")
    energy_share: float = Field(description="Of all the swings that were found.")


class Fit(NamedTuple):
    """The modes, least damped first, and the share of the variance that all poles explain."""

    modes: tuple[Mode, ...]
    explained: float


def prony(signals: Floats, step_s: float) -> Fit:
    """`signals` has a row for each signal, all in one unit."""
    signals = signals - signals.mean(axis=1, keepdims=True)
    variance = float((signals**2).sum())
    poles = _poles(signals)
    if not len(poles):
        return Fit((), 0)
    # A growing pole is counted back from the end, so that no power overflows.
    steps = np.arange(signals.shape[1])[:, None] - (signals.shape[1] - 1) * (abs(poles) > 1)
    shapes = np.column_stack([np.exp(np.log(poles) * steps), np.ones(len(steps))])
    residues = np.linalg.lstsq(shapes, signals.T.astype(complex), rcond=None)[0]
    explained = 1 - float((abs(shapes @ residues - signals.T) ** 2).sum()) / variance
    rates = np.log(poles) / step_s
    hertz = rates.imag / (2 * np.pi)
    energies = {
        n: float(((2 * np.outer(shapes[:, n], residues[n]).real) ** 2).sum())
        for n in np.flatnonzero((hertz >= LOWEST_HZ) & (hertz <= HIGHEST_HZ) & (poles.imag > 0))
        if rates[n].imag > -rates[n].real  # damped under 71 %; else it hardly swings
    }
    total = sum(energies.values())
    modes = [
        Mode(
            frequency_hz=hertz[n],
            damping_ratio=-rates[n].real / abs(rates[n]),
            real_per_s=rates[n].real,
            energy_share=energy / total,
        )
        for n, energy in energies.items()
        if energy > max(_LEAST_SHARE * total, _LEAST_SHARE_OF_SIGNALS * variance)
    ]
    return Fit(tuple(sorted(modes, key=lambda mode: mode.damping_ratio)), explained)


def _poles(signals: Floats) -> Complexes:
    width = signals.shape[1] // 3 + 1
    # The Gram matrix of the stacked Hankel matrices stays small, however many signals there are.
    gram = np.zeros((width, width))
    for signal in signals:
        hankel = sliding_window_view(signal, width)
        gram += hankel.T @ hankel
    squares, vectors = np.linalg.eigh(gram)
    singular = np.sqrt(np.maximum(squares[::-1], 0))
    # Most singular values are noise, so their median measures it.
    floor = max(3 * np.median(singular), 1e-3 * singular[0])
    space = vectors[:, ::-1][:, : min(int((singular > floor).sum()), _MOST_POLES)]
    if not space.size:
        return np.zeros(0, complex)
    poles = np.linalg.eigvals(np.linalg.pinv(space[:-1]) @ space[1:]).astype(complex)
    return np.asarray(poles[abs(poles) > 1e-9])
