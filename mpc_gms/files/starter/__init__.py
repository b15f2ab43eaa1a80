"""A commented starter plant with its tables."""

from importlib import resources
from pathlib import Path

from mpc_gms.files.fleet.schema import plant_schema_text
from mpc_gms.files.new_files import write_new

_TEMPLATES = ("plant.yaml", "units.csv", "maintenance.csv", "forecast.csv")


def write_starter(folder: Path) -> list[Path]:
    """The files written, the plant file first."""
    files = {folder / name: (resources.files(__name__) / name).read_bytes() for name in _TEMPLATES}
    files[folder / "plant.schema.json"] = plant_schema_text().encode()
    write_new(files)
    return list(files)
