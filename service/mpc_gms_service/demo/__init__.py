"""A healthy fleet with a story: a schedule taken over, a request that waits, and a trip to come."""

from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.requests import Request
from mpc_gms.model.weeks import Week
from mpc_gms.store.errors import AlreadyDone
from mpc_gms.store.records import Caller

if TYPE_CHECKING:
    from mpc_gms_service.runner import PlantRunner

PLANT = "ieee-rts-wind"
SCHEDULE = Path(__file__).with_name("schedule.csv")
FIRST_WEEK = Week.of(2027, 8)
EFFORT = 0.25  # so that the first plan comes sooner
_REQUEST = Request(
    unit="U197-2", first_day=date(2027, 5, 17), last_day=date(2027, 5, 21), reason="valve repair"
)
_TRIP = ForcedOutage(
    unit="U350-1", first_day=date(2027, 3, 1), last_day=date(2027, 3, 14), reason="tube leak"
)


def tell_story(runner: "PlantRunner") -> None:
    """Send the demo's request and trip. Idempotency keys make it safe after every step."""
    controller, today = runner.controller, runner.today
    if today < _REQUEST.first_day:
        with suppress(AlreadyDone):
            controller.orders.request(_REQUEST, today, by=Caller("station at bus 13", "demo"))
    if _TRIP.first_day <= today <= _TRIP.last_day:
        with suppress(AlreadyDone):
            controller.report_outage(_TRIP, by=Caller("control room", "demo"))
