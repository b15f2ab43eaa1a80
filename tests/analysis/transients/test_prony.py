import numpy as np
import pytest

from mpc_gms.analysis.transients.prony import prony
from tests.disturbances import swing

TIME_S = np.arange(150) / 10
# The inter-area mode and a local mode of paper VI's Table VI, without stabilisers.
MODES = (1.586, 0.058), (0.402, 0.205)


def signals(chance, noise, modes=MODES, count=4):
    clean = np.array(
        [
            sum(chance.uniform(0.5, 1) * swing(TIME_S, *m, chance.uniform(0, 6)) for m in modes)
            for _ in range(count)
        ]
    )
    return clean + noise * clean.std() * chance.standard_normal(clean.shape)


def found(fit):
    return np.array([(mode.frequency_hz, mode.damping_ratio) for mode in fit.modes])


def test_clean_modes_are_exact_beside_an_offset_and_a_slow_recovery():
    recovery = 3 + np.exp(-0.2 * TIME_S)
    fit = prony(signals(np.random.default_rng(0), 0, count=1) + recovery, 0.1)
    assert found(fit) == pytest.approx(np.array(MODES), rel=1e-5)
    assert fit.explained == pytest.approx(1)


@pytest.mark.parametrize("seed", range(20))
def test_known_modes_are_recovered_at_20_decibels(seed):
    hertz, damping = found(prony(signals(np.random.default_rng(seed), 0.1), 0.1)).T
    assert hertz == pytest.approx([1.586, 0.402], abs=0.01)
    assert damping == pytest.approx([0.058, 0.205], rel=0.1)


def test_a_growing_swing_has_negative_damping():
    fit = prony(signals(np.random.default_rng(1), 0.05, [(0.5, -0.03)]), 0.1)
    assert found(fit) == pytest.approx(np.array([(0.5, -0.03)]), rel=0.03)


@pytest.mark.parametrize("seed", range(10))
def test_noise_has_no_modes(seed):
    assert prony(np.random.default_rng(seed).standard_normal((2, 150)), 0.1).modes == ()


def test_a_flat_signal_has_no_modes():
    assert prony(np.ones((2, 50)), 0.1).modes == ()
