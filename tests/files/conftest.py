import pytest

from mpc_gms.files.plant_file import load_plant
from tests.files.fleet_samples import UNITS


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")

    def load(units=UNITS, maintenance=None, more=""):
        text = f"name: works\n{more}\n"
        for key, data in {"units": units, "maintenance": maintenance}.items():
            if data is not None:
                (folder / key).write_bytes(data if isinstance(data, bytes) else data.encode())
                text += "" if f"{key}:" in more else f"{key}: {key}\n"
        (folder / "plant.yaml").write_text(text)
        return load_plant(folder / "plant.yaml")

    return load
