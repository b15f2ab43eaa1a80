from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mpc_gms.analysis.transients.fuzzy import cascade, term

INDICES = "TEI", "EVI", "AI", "PFI", "DVI", "QSVI", "MFDI", "LSI"
PEAKS = {"L": 0.0, "M": 0.5, "H": 1.0}
# Each table's outputs, in the order of its rules' numbers.
TABLE_I = "LMHMMHHHH"
TABLE_II = "LMHMMHHHHMMHMMHHHHHHHHHHHHH"
TABLE_III = (
    *("LOW", "MEDIUM-LOW", "MEDIUM"),
    *("MEDIUM-LOW", "MEDIUM", "MEDIUM-HIGH"),
    *("MEDIUM", "MEDIUM-HIGH", "HIGH"),
)


def rules(inputs, outputs):
    return list(zip(product(PEAKS.values(), repeat=inputs), outputs, strict=True))


def stages(**given):
    return cascade(dict.fromkeys(INDICES, 0.0) | given)


@pytest.mark.parametrize(("inputs", "output"), rules(2, TABLE_I))
def test_each_rule_of_table_i_holds_in_each_of_its_four_stages(inputs, output):
    for n, stage in enumerate(("NRTASI", "ASI", "VSI", "FSI")):
        given = dict(zip(INDICES[2 * n : 2 * n + 2], inputs, strict=True))
        assert stages(**given)[stage] == pytest.approx(PEAKS[output])


@pytest.mark.parametrize(("inputs", "output"), rules(3, TABLE_II))
def test_each_rule_of_table_ii_holds(inputs, output):
    angle, voltage, frequency = inputs
    assert stages(AI=angle, DVI=voltage, MFDI=frequency)["RTSAI"] == pytest.approx(PEAKS[output])


@pytest.mark.parametrize(("inputs", "output"), rules(2, TABLE_III))
def test_each_rule_of_table_iii_holds(inputs, output):
    assert term(stages(TEI=inputs[0], AI=inputs[1])["NSI"]) == output


def test_a_stage_is_the_centroid_of_its_added_sets():
    axis = np.linspace(0, 1, 20_001)
    low, medium, high = (np.maximum(1 - abs(2 * axis - n), 0) for n in range(3))
    # 0.2 is 0.6 LOW and 0.4 MEDIUM; 0.1 is 0.8 LOW and 0.2 MEDIUM.
    fired = 0.48 * low + 0.52 * medium
    least, centroid, most = ((axis * one).sum() / one.sum() for one in (low, fired, high))
    found = stages(AI=0.2, PFI=0.1)["ASI"]
    assert found == pytest.approx((centroid - least) / (most - least), abs=1e-3)


@given(st.tuples(*[st.floats(0, 1)] * 8), st.floats(0, 1))
def test_a_worse_index_never_gives_a_better_status(values, rise):
    before = dict(zip(INDICES, values, strict=True))
    for name, value in before.items():
        worse = before | {name: min(value + rise, 1)}
        assert cascade(before)["NSI"] - 1e-12 <= cascade(worse)["NSI"] <= 1


def test_without_energy_and_damping_the_status_is_the_real_time_index():
    found = stages(TEI=None, EVI=None, AI=1)
    assert found["NRTASI"] is None
    assert found["NSI"] == found["RTSAI"] == pytest.approx(1)
