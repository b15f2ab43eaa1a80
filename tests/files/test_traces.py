import io
from datetime import datetime, timedelta

import numpy as np
import pytest
from openpyxl import Workbook

from mpc_gms.analysis.transients.status import Case, network_status
from mpc_gms.files.traces.headers import ColumnRule, role_of
from mpc_gms.files.traces.reader import TraceOptions, read_traces
from mpc_gms.model.base import InputError
from mpc_gms.model.traces import StabilityLimits
from tests.disturbances import TIME_S, as_csv, disturbance, plain

RECORD = disturbance()
TIME, ANGLE_1, ANGLE_2, SPEED_1, SPEED_2, VOLTAGE, _ = RECORD.values()
MIDNIGHT = datetime.fromisoformat("2027-03-01 23:59:55")
STAMPS = [MIDNIGHT + timedelta(seconds=second) for second in TIME_S]


def read(text, *rules, **options):
    data = text.encode() if isinstance(text, str) else text
    return read_traces(data, "t.csv", TraceOptions(list(map(ColumnRule.parse, rules)), **options))


def indices(traces):
    found = network_status([Case("t", traces)], StabilityLimits()).cases[0].indices
    return {name: value for name, value in found.items() if value is not None}


def assert_as_recorded(traces, rel=1e-3):
    assert indices(traces) == pytest.approx(indices(read(as_csv(plain(RECORD)))), rel=rel)


def workbook(rows):
    book = Workbook()
    book.active.append(["Study of week 12"])
    sheet = book.create_sheet("Channels")
    for row in rows:
        sheet.append(list(row))
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_andes_has_radians_and_many_columns_that_are_left():
    columns = {
        "Time [s]": TIME,
        "delta GENROU 1": np.radians(ANGLE_1),
        "delta GENROU 2": np.radians(ANGLE_2),
        "delta GENROU 3": 0 * TIME,
        "omega GENROU 1": SPEED_1,
        "omega GENROU 2": SPEED_2,
        "v IEEEX1 1": 3 * VOLTAGE,
        "a Bus 1": TIME,
        "v Bus 1": VOLTAGE,
    }
    traces = read(as_csv(columns))
    assert_as_recorded(traces)
    assert {use.column: use.reason for use in traces.columns if not use.taken_for} == {
        "delta GENROU 3": "it never moves, as for a unit that is out",
        "v IEEEX1 1": "its name is not known",
        "a Bus 1": "the machines' angles are used",
    }


@pytest.mark.parametrize(("rule", "angles"), [("angle 2 (deg)=angle", 2), ("angle*=angle,5", 1)])
def test_a_still_angle_counts_only_if_it_is_named_as_a_reference(rule, angles):
    text = as_csv(plain(RECORD | {"angle 2": 0 * TIME}))
    assert len(read(text, rule).of("angle")) == angles


def test_a_psse_workbook_has_channel_numbers_and_speed_deviations():
    header = ["Time(s)", "ANGL 101[NUC-A 21.600]1", "ANGL 102[NUC-B 21.600]1"]
    header += ["SPD 101[NUC-A 21.600]1", "SPD 102[NUC-B 21.600]1", "VOLT 151 [NUCPANT 500.00]"]
    rows = zip(TIME, ANGLE_1, ANGLE_2, SPEED_1 - 1, SPEED_2 - 1, VOLTAGE, strict=True)
    traces = read(workbook([["fault.out"], ["Time", 1, 2, 3, 4, 5], header, *rows]))
    assert_as_recorded(traces)
    assert "Only sheet 'Channels' is read." in traces.notes


def test_powerfactory_has_two_header_rows_and_decimal_commas():
    names = "b:tnow in s", "s:firel in deg", "c:firel in deg", "s:speed in p.u.", "s:xspeed"
    text = as_csv(dict(zip([*names, "m:u1 in p.u."], RECORD.values(), strict=False)))
    header, body = text.replace(",", ";").split("\n", 1)
    traces = read(f"All calculations;G1;G2;G1;G2;Bus 7\n{header}\n{body.replace('.', ',')}")
    assert_as_recorded(traces)
    assert traces.of("voltage")[0].name == "Bus 7 m:u1 in p.u."


@pytest.mark.parametrize(
    "times",
    [
        [f"{stamp:%Y-%m-%dT%H:%M:%S.%f}+01:00" for stamp in STAMPS],
        [f"{stamp:%m/%d/%Y %I:%M:%S.%f %p}" for stamp in STAMPS],
        [f"{stamp:%M:%S.%f}" for stamp in STAMPS],
        1.8e9 + TIME_S,
        1.8e12 + 1000 * TIME_S,
    ],
)
def test_phasor_data_has_timestamps_wrapped_angles_and_lost_frames(times):
    drift = 160 + 50 * TIME
    columns = {
        "Timestamp": times,
        "North Voltage Angle (deg)": (ANGLE_1 + drift + 180) % 360 - 180,
        "South Voltage Angle (deg)": (ANGLE_2 + drift + 180) % 360 - 180,
        "North Frequency": 60 * SPEED_1,
        "South Frequency": 60 * SPEED_2,
        "North_VoltageMagnitude_kV": 345 * VOLTAGE,
        "North Current Angle (deg)": TIME,
    }
    for name in list(columns)[1:6]:
        columns[name][300] = 0
        columns[name][400:403] = np.nan
    traces = read(as_csv(columns))
    assert_as_recorded(traces, rel=5e-3)
    assert "Missing values, bridged by straight lines: 20." in traces.notes


def test_the_user_names_columns_and_the_last_rule_holds():
    values = 1000 * TIME, ANGLE_1, ANGLE_2, 50 * SPEED_1 - 50, 50 * SPEED_2 - 50, 330 * VOLTAGE
    text = as_csv(dict(zip(["x", "a1", "a2", "w[1]", "w[2]", "a3"], values, strict=True)))
    rules = "x=time,ms", "A*=angle,degrees", "w[*]=frequency,hz", "a3=voltage,kV,330"
    assert_as_recorded(read(text, *rules, nominal_hz=50))


def test_newest_first_and_a_footer_are_read():
    text = as_csv({name: one[::-1] for name, one in plain(RECORD).items()})
    assert_as_recorded(read(text + "Mean,1,2,3,4,5,6\nEnd of export\n"))


@pytest.mark.parametrize(
    ("header", "kind", "unit"),
    [
        ("t_ms", "time", "ms"),
        ("Bus F voltage", "voltage", None),
        ("North F (Hz)", "speed", "Hz"),
        ("Bus 3 V", "voltage", None),
        ("Bus 3 voltage in V", "voltage", "V"),
        ("G1 rotor angle °", "angle", "deg"),
        ("omega_2 [rad/s]", "speed", "rad/s"),
        ("POWR 151 TO 152 CKT '1 '", "flow", None),
        ("POWR 101[NUC-A 21.600]1", None, None),
        ("Line 4 flow (Mvar)", None, None),
        ("Field voltage (pu)", None, None),
        ("Frequency change (Hz/s)", None, None),
    ],
)
def test_headers(header, kind, unit):
    role = role_of(header, ())
    assert (role.kind, role.unit) == (kind, unit)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"t": TIME, "angle": ANGLE_1}, "line 2, column 'angle': it may be in degrees or radians"),
        ({"t": TIME, "speed": SPEED_1 - 1}, "begins at 0, in no known unit"),
        ({"t": TIME, "f (Hz)": SPEED_1 - 1}, "--nominal-hz"),
        ({"t": TIME, "voltage": 330 * VOLTAGE}, "begins at 330, far from a rated 1"),
        ({"t": TIME, "v": ["1", "1", "high", *VOLTAGE[3:]]}, "line 4, column 'v': 'high'"),
        ({"t": TIME % 5, "v": VOLTAGE}, "line 252, column 't': '0' is out of order"),
        ({"t": 1000 * TIME, "v": VOLTAGE}, "lasts 1.2e.04 s"),
        ({"t": TIME, "x": VOLTAGE}, r"Left are 'x' \(its name is not known\)"),
        ({"x": TIME, "v": VOLTAGE}, "line 1: no header with a time"),
    ],
)
def test_what_is_unclear_is_refused(columns, message):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        read(as_csv(columns))


def test_a_workbooks_whole_seconds_are_refused():
    with pytest.raises(InputError, match="times are 1 s apart"):
        read(workbook([["Time", "Voltage"], *zip(STAMPS[300:], VOLTAGE, strict=False)]))


def test_inertia_is_for_all_machines_or_none():
    with pytest.raises(InputError, match=r"'speed 2 \(pu\)' has no inertia"):
        read(as_csv(plain(RECORD)), "speed 1*=speed,5")


@pytest.mark.parametrize("rule", ["a", "a=power", "a=angle,kV", "a=flow,0", "a=flow,1,5"])
def test_a_bad_rule_is_refused(rule):
    with pytest.raises(InputError, match="--column"):
        ColumnRule.parse(rule)
