import json
from pathlib import Path

import jsonschema_rs
import pytest
import yaml

from mpc_gms.files.bundled import bundled_cases
from mpc_gms.files.fleet.schema import plant_schema_text
from tests.files.fleet_samples import FORMAT_1
from tests.files.test_importers import MATPOWER

PUBLISHED = Path(__file__).parents[3] / "docs" / "plant.schema.json"


def schema_faults(text):
    """What an editor would underline. To it, dates and keys are text."""
    document = json.loads(json.dumps(yaml.safe_load(text), default=str))
    validator = jsonschema_rs.validator_for(json.loads(plant_schema_text()))
    return [fault.message for fault in validator.iter_errors(document)]


def test_the_published_schema_is_current(cli):
    assert cli("schema").stdout == PUBLISHED.read_text(), f"run: mpc-gms schema > {PUBLISHED}"


@pytest.mark.parametrize("path", [FORMAT_1, *bundled_cases().values()], ids=lambda path: path.stem)
def test_the_schema_accepts_what_the_reader_accepts(path):
    # YAML 1.2, which editors follow, reads 1e4 as a number; PyYAML does not.
    assert schema_faults(path.read_text().replace("1e4", "10000")) == []


@pytest.mark.parametrize("unit", ["{id: G1}", "{id: G1, max_mw: -1}", "{id: G1, max_mw: 1, mw: 1}"])
def test_the_schema_refuses_a_bad_unit(unit):
    assert schema_faults(f"name: a\nunits: [{unit}]")


def test_the_starter_plans_at_once_and_is_never_written_over(cli, tmp_path):
    assert cli("init", "works").returncode == 0
    assert schema_faults((tmp_path / "works" / "plant.yaml").read_text()) == []
    planned = cli("plan", "works/plant.yaml", "--start", "2027-W01", "--json")
    assert planned.returncode == 0, planned.stderr
    assert len(json.loads(planned.stdout)["outages"]) == 7
    (tmp_path / "works" / "plant.yaml").unlink()
    (tmp_path / "works" / "units.csv").write_text("mine")
    again = cli("init", "works")
    assert (again.returncode, (tmp_path / "works" / "units.csv").read_text()) == (2, "mine")
    assert not (tmp_path / "works" / "plant.yaml").exists()


def test_an_imported_plant_plans_at_once_and_its_assumptions_are_listed(cli, tmp_path):
    (tmp_path / "four.m").write_text(MATPOWER)
    imported = cli("import", "four.m")
    assert "Assumed:" in imported.stderr
    assert schema_faults(imported.stdout) == []
    assert cli("import", "four.m", "-o", "plant.yaml").stdout == ""
    assert (tmp_path / "plant.yaml").read_text() == imported.stdout
    planned = cli("plan", "plant.yaml", "--start", "2027-W01", "--json")
    assert [outage["unit"] for outage in json.loads(planned.stdout)["outages"]].count("G1") == 1
