import pytest

from mpc_gms.store.controller import Controller
from tests.store.plants import mill
from tests.stores import db_url, postgres

__all__ = ["db_url", "postgres"]


@pytest.fixture
def plant(tmp_path):
    return mill(tmp_path)


@pytest.fixture
def controller(plant, db_url):
    with Controller(plant, db_url) as controller:
        yield controller
