import pytest

from tests.service.running import Service
from tests.store.plants import write_plant
from tests.stores import db_url, postgres

__all__ = ["db_url", "postgres"]


@pytest.fixture
def plant_file(tmp_path):
    return write_plant(tmp_path)


@pytest.fixture
def service(plant_file, tmp_path):
    """With its first week committed."""
    with Service(plant_file, tmp_path / "store.db") as service:
        service.settle()
        yield service
