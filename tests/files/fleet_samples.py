"""Small plants for the tests of files."""

from pathlib import Path

from mpc_gms.model.plant import Plant

UNITS = "id,max_mw\nG1,100\nG2,50\n"
FORMAT_1 = Path(__file__).parent / "fixtures" / "format1" / "plant.yaml"


def plant_of(*ids, **keys):
    """Units of 100 MW, each with a task of two weeks."""
    units = [{"id": name, "max_mw": 100} for name in ids]
    tasks = [{"unit": name, "weeks": 2} for name in ids]
    return Plant(**{"name": "works", "units": units, "maintenance": tasks, **keys})
