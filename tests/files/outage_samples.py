"""Made-up outage lists, and what they come to."""

import io
import zipfile

from mpc_gms.files.outage_list import OutageOptions, read_outages
from tests.files.fleet_samples import plant_of

PLANT = plant_of("G1", "G2", timezone="Europe/Berlin")
_RESOURCE = "production_RegisteredResource"


def read(data, plant=PLANT, **options):
    data = data if isinstance(data, bytes) else data.encode()
    return read_outages(data, "outages.csv", plant, OutageOptions(**options))


def days(data, plant=PLANT, **options):
    """Each outage's unit, first and last day as month-day, and derate."""
    listed = read(data, plant, **options).outages
    return [(o.unit, f"{o.first_day:%m-%d}", f"{o.last_day:%m-%d}", o.derate_mw) for o in listed]


def document(message="m1", revision=1, unit="G1", points=((1, 0),), status="", curve="A03"):
    """An unavailability from 1 to 10 March 2027 in Berlin, with points a day apart."""
    written = "".join(
        f"<Point><position>{at}</position><quantity>{mw}</quantity></Point>" for at, mw in points
    )
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<Unavailability_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-6:outagedocument:3:0">
  <mRID>{message}</mRID>
  <revisionNumber>{revision}</revisionNumber>
  {status and f"<docStatus><value>{status}</value></docStatus>"}
  <TimeSeries>
    <businessType>A54</businessType>
    <curveType>{curve}</curveType>
    <{_RESOURCE}.name>Weir</{_RESOURCE}.name>
    <{_RESOURCE}.pSRType.powerSystemResources.name>{unit}</{_RESOURCE}.pSRType.powerSystemResources.name>
    <Available_Period>
      <timeInterval><start>2027-02-28T23:00Z</start><end>2027-03-10T23:00Z</end></timeInterval>
      <resolution>P1D</resolution>{written}
    </Available_Period>
  </TimeSeries>
</Unavailability_MarketDocument>"""


def zipped(*contents):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(contents):
            archive.writestr(zipfile.ZipInfo(f"part {number}"), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()
