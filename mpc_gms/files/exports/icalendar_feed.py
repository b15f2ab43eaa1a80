"""The plan as an iCalendar feed (RFC 5545): one all-day event for each outage."""

import json
from datetime import UTC, datetime, timedelta
from uuid import UUID, uuid5

from icalendar import Calendar, Event

from mpc_gms.files.exports.schedule import in_order
from mpc_gms.model.plan import Outage, Plan

# Subscribed calendars hold events under these identities: neither may ever change.
_NAMESPACE = UUID("6f1d3c1e-8a57-4b0e-9d43-2c7a5e90b6f4")
_SEQUENCE_EPOCH = datetime(2026, 1, 1, tzinfo=UTC)


def plan_calendar(plan: Plan, published: datetime, sequence: int | None) -> bytes:
    if sequence is None:
        sequence = max(0, (published - _SEQUENCE_EPOCH) // timedelta(seconds=1))
    calendar = Calendar()
    calendar.add("prodid", "-//mpc-gms//maintenance plan//EN")
    calendar.add("version", "2.0")
    calendar.add("name", f"{plan.plant} maintenance")
    calendar.add("x-wr-calname", f"{plan.plant} maintenance")
    for outage in in_order(plan):
        event = _event(plan.plant, outage)
        event.add("dtstamp", published.astimezone(UTC))
        event.add("sequence", sequence)
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _event(plant: str, outage: Outage) -> Event:
    """Its identity is the occurrence, not the dates, so a calendar moves it and adds no other."""
    loss = f"derated by {outage.derate_mw:g} MW" if outage.derate_mw else "out"
    work = "maintenance" if outage.task == outage.unit else outage.task
    status = outage.status.replace("_", " ")
    event = Event()
    event.add("uid", str(uuid5(_NAMESPACE, json.dumps([plant, outage.task, outage.year]))))
    event.add("summary", f"{outage.unit} {loss}: {work}")
    event.add(
        "description", f"{plant}, task {outage.task}: {outage.start} to {outage.end}, {status}"
    )
    event.add("dtstart", outage.start.monday)
    event.add("dtend", (outage.end + 1).monday)
    event.add("status", "TENTATIVE" if outage.status == "advisory" else "CONFIRMED")
    event.add("transp", "TRANSPARENT")
    return event
