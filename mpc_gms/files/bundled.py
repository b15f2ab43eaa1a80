"""The test systems that come with the package."""

from functools import cache
from importlib import metadata
from pathlib import Path


@cache
def _folder() -> Path:
    # A checkout comes first: an editable install holds only a copy of its cases.
    root = Path(__file__).resolve().parents[2]
    if (root / "pyproject.toml").is_file() and (root / "plant_configs").is_dir():
        return root / "plant_configs"
    if (root / "mpc_gms_data").is_dir():
        return root / "mpc_gms_data" / "plant_configs"
    return Path(str(metadata.distribution("mpc-gms").locate_file("mpc_gms_data/plant_configs")))


def bundled_cases() -> dict[str, Path]:
    """Each case's plant file, in order of name."""
    return dict(sorted((path.stem, path) for path in _folder().glob("*.yaml")))
