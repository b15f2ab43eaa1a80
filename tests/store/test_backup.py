import pytest

from mpc_gms.model.base import InputError
from mpc_gms.model.events import ForcedOutage
from mpc_gms.store.backup import back_up
from mpc_gms.store.controller import Controller
from mpc_gms.store.database import Database
from tests.store.plants import FIRST


def test_a_store_goes_to_a_file_and_back_and_carries_on(plant, db_url, tmp_path):
    trip = ForcedOutage(unit="A", start=FIRST, weeks=3)
    with Database() as source, Controller(plant, source) as original:
        original.report_outage(trip)
        original.step(FIRST)
        back_up(source, db_url)
        with Database(db_url) as restored:
            back_up(restored, tmp_path / "backup.db")
        audit, expected = original.history.audit(), original.step(FIRST + 1).decisions

    for copy in (db_url, tmp_path / "backup.db"):
        with Controller(plant, copy) as controller:
            assert controller.history.audit() == audit
            assert controller.step(FIRST + 1).decisions == expected
            assert controller.report_outage(trip).id == 2


def test_a_backup_overwrites_nothing(controller, db_url):
    with Database() as empty, pytest.raises(InputError, match=r"overwrites nothing|already holds"):
        back_up(empty, db_url)
    assert controller.history.audit().total == 1
