import numpy as np
import pytest

from mpc_gms.analysis.transients.fuzzy import cascade
from mpc_gms.analysis.transients.status import Case, network_status, over_worst
from mpc_gms.files.traces.headers import ColumnRule
from mpc_gms.files.traces.reader import TraceOptions, read_traces
from mpc_gms.model.base import InputError
from mpc_gms.model.traces import StabilityLimits
from tests.disturbances import DAMPING, HERTZ, TIME_S, as_csv, disturbance, plain, swing


def case(record, *rules, **known):
    options = TraceOptions([ColumnRule.parse(rule) for rule in rules])
    return Case("a", read_traces(as_csv(plain(record)).encode(), "a.csv", options), **known)


def status(record, *rules, **known):
    return network_status([case(record, *rules, **known)], StabilityLimits()).cases[0]


def test_each_index_is_its_equation():
    rules = "flow*=flow,500", "angle 1*=angle,3", "angle 2*=angle,1"
    found = status(disturbance(), *rules, shed_share=0.1)
    wave = swing(np.arange(0, 10.9, 1e-3))
    expected = {
        "TEI": (0.005**2 + 0.004**2) * (wave**2).sum() * 1e-3 / (2 * 0.02**2),
        "EVI": 0.03 / DAMPING,
        "AI": 0.75 * (40 + 40 * wave.max()) / 120,
        "PFI": (300 / 500) ** 2,
        "DVI": (0.02 + 0.13 * np.exp(-0.04)) / 0.3,
        "QSVI": 0.02 / 0.05,
        "MFDI": 0.005 * wave.max() / 0.02,
        "LSI": 0.1,
    }
    assert {name: found.indices[name] for name in expected} == pytest.approx(expected, rel=2e-3)
    assert found.cleared_s == pytest.approx(1.1)
    assert found.modes[0].frequency_hz == pytest.approx(HERTZ, rel=1e-3)


def test_uneven_and_repeated_steps_change_no_index():
    steps = np.random.default_rng(0).choice([0, 0.001, 0.01, 0.04], 1000)
    time_s = np.sort(
        [0, 1.1, 1.12, 12, *(t for t in steps.cumsum() if t < 12 and abs(t - 1.11) > 0.01)]
    )
    uneven, even = (
        status(disturbance(times), "flow*=flow,500", shed_share=0) for times in (time_s, TIME_S)
    )
    assert uneven.indices == pytest.approx(even.indices, rel=0.01)


def test_an_overloaded_line_brings_the_flow_index_to_its_limit():
    assert status(disturbance(), "flow*=flow,299").at_limit == ("PFI",)


def test_a_machine_that_slips_is_at_the_limit_though_its_angle_is_wrapped():
    record = disturbance()
    record["angle 1"] = (30 + 100 * np.maximum(TIME_S - 1, 0) + 180) % 360 - 180
    assert status(record).at_limit == ("AI",)


def test_a_growing_swing_is_at_the_limit_of_damping():
    assert status(disturbance(size=0.1, damping=-0.02)).at_limit == ("EVI",)


def test_a_fault_that_is_never_cleared_counts_towards_the_dip():
    record = disturbance()
    record["voltage"] = np.where(TIME_S > 1, 0.5, 1)
    found = status(record)
    assert (found.cleared_s, found.at_limit) == (None, ("DVI", "QSVI"))


def test_damping_is_found_before_a_long_gap_or_not_at_all():
    late = status(disturbance(TIME_S[(TIME_S < 8) | (TIME_S > 9)]))
    early = status(disturbance(TIME_S[(TIME_S < 3) | (TIME_S > 4)]))
    assert late.measures.damping_ratio == pytest.approx(DAMPING, rel=0.01)
    assert early.indices["EVI"] is None
    assert any(note.startswith("No EVI") for note in early.notes)


def test_a_record_keeps_its_status_in_company_unless_that_is_relative():
    cases = [case(disturbance(size=2, damping=0.04)), case(disturbance())]
    worse, better = network_status(cases, StabilityLimits()).cases
    assert (worse.rank, better.rank, better.indices) == (2, 1, status(disturbance()).indices)
    worse, better = network_status(cases, StabilityLimits(), relative=True).cases
    assert (worse.status, worse.at_limit) == ("HIGH", ())
    assert better.indices["EVI"] == pytest.approx(0.04 / DAMPING, rel=0.01)


def test_the_papers_table_x_gives_the_inputs_and_the_worst_case_of_its_table_xi():
    table_x = {
        "TEI": [38.37, 57.26, 86.13, 47.86, 164.94],
        "EVI": [1 / damping for damping in (0.205, 0.191, 0.221, 0.211, 0.220)],
        "AI": [0.166, 0.179, 0.171, 0.182, 0.209],
        "PFI": [0.525, 0.533, 0.539, 0.544, 0.549],
        "DVI": [1] * 5,
        "QSVI": [0.106, 0.119, 0.137, 0.168, 0.196],
        "MFDI": [0.453, 0.455, 0.459, 0.467, 0.469],
        "LSI": [0, 0, 0, 0.03, 0.08],
    }
    cases = over_worst([{name: row[n] for name, row in table_x.items()} for n in range(5)])
    fourth = [0.290, 0.905, 0.871, 0.990, 1, 0.857, 0.995, 0.375]
    assert list(cases[3].values()) == pytest.approx(fourth, abs=1e-3)
    overall = [cascade(one)["NSI"] for one in cases]
    assert overall[4] == max(overall) > overall[0]


def test_a_clearing_time_outside_the_record_is_refused():
    with pytest.raises(InputError, match=r"a\.csv runs from 0 to 12 s"):
        status(disturbance(), cleared_s=100)
