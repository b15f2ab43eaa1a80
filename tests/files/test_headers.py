from datetime import UTC, datetime

import pytest

from mpc_gms.files.headers import read_header
from mpc_gms.files.option_names import as_key, as_parameter, parameters_as_flags, respelt


@pytest.mark.parametrize(
    ("text", "kind", "factor"),
    [
        ("Output [GW]", "power", 1000),
        ("RatingKW", "power", 0.001),
        ("RATINGKW", "power", 0.001),
        ("Load ('000 MW)", "power", 1000),
        ("Demand in thousand MWh", "energy", 1000),
        ("Lost (MWh)", "energy", 1),
        ("Minimum (p.u.)", "share", 1),
        ("Minimum (% of max MW)", "share", 0.01),
        ("Derate of max MW (%)", "share", 0.01),
        ("Wind P90 10% (MW)", "power", 1),
        ("Length (hrs)", "time", 1),
        ("Dauer in Tagen", "time", 24),
        ("Duration (min)", "time", 1 / 60),
        ("Tariff (ct/kWh)", "money/energy", 10),
        ("Price (ct)", "money", 0.01),
        ("Load in thousands (MW)", "power", 1000),
        ("Tariff p/kWh", "money/energy", 10),
        ("Price (öre/kWh)", "money/energy", 10),
        ("Price US$/MWh", "money/energy", 1),
        ("price_eur_per_mwh", "money/energy", 1),
        ("Start-up (k€)", "money", 1000),
        ("Start-up ($000)", "money", 1000),
        ("Start-up $/MW", "money/power", 1),
        ("Cost per week (k$)", "money/time", 1000 / 168),
        ("Cost ($/MWh, thousands)", "money/energy", 1000),
        ("O&M ($/kW-yr)", "money/power/time", 1000 / 8760),
        ("c ($/MW²h)", "money/squared", 1),
        ("Ramp (MW/min)", "power/time", 60),
        ("Ramp (%/min)", "share/time", 0.6),
        ("CO2 (g/kWh)", "mass/energy", 0.001),
        ("Rating (MVA)", "other", 1),
        ("Fuel ($/MMBtu)", "money/heat", 1),
    ],
)
def test_a_header_yields_its_measure(text, kind, factor):
    measure = read_header(text).measure
    assert (measure.kind, measure.factor) == (kind, pytest.approx(factor))


@pytest.mark.parametrize(
    "text",
    ["Min output", "Capacity (min)", "Outage/Derate", "Zone C", "Load CT", "MN", "HP", "WEST"],
)
def test_a_name_is_no_measure_or_zone(text):
    assert (read_header(text).measure, read_header(text).zone) == (None, None)


@pytest.mark.parametrize(
    ("text", "summer_hours"),
    [("EndUTC", 0), ("end_gmt", 0), ("End (UTC-03:30)", -3.5), ("End (CET/CEST)", 2),
     ("End EST", -5), ("End [Asia/Tokyo]", 9)],
)  # fmt: skip
def test_a_header_yields_its_zone_apart_from_its_name(text, summer_hours):
    header = read_header(text)
    july = datetime(2027, 7, 1, tzinfo=UTC).astimezone(header.zone)
    assert july.utcoffset().total_seconds() == 3600 * summer_hours
    assert "end" in header.names


def test_options_are_respelt_and_the_users_text_is_not():
    text = "the plant's '--decimal': give --date-order dmy, --map 'unit=A b' or --skip-unknown"
    assert respelt(text, as_key) == (
        "the plant's '--decimal': give `date_order: dmy`, `map: {unit: 'A b'}` "
        "or `skip_unknown: true`"
    )
    assert "?date_order=dmy, ?map='unit=A b'" in respelt(text, as_parameter)
    assert parameters_as_flags(respelt(text, as_parameter)) == text
