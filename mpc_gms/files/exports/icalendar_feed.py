"""The plan as an iCalendar feed (RFC 5545): one all-day event for each outage."""

from datetime import UTC, datetime, timedelta

from icalendar import Calendar, Event

from mpc_gms.files.exports.schedule import in_order
from mpc_gms.model.plan import Outage, Plan

# Subscribed calendars hold sequence numbers that count from this: it may never change.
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
    """Its identity is the work order, not the dates, so a calendar moves it and adds no other."""
    loss = f"derated by {outage.derate_mw:g} MW" if outage.derate_mw else "out"
    work = "maintenance" if outage.task == outage.unit else outage.task
    status = outage.standing.replace("_", " ")
    event = Event()
    event.add("uid", outage.order)
    event.add("summary", f"{outage.unit} {loss}: {work}")
    event.add(
        "description", f"{plant}, task {outage.task}: {outage.start} to {outage.end}, {status}"
    )
    event.add("dtstart", outage.first_day)
    event.add("dtend", outage.last_day + timedelta(1))
    event.add("status", "TENTATIVE" if outage.status == "advisory" else "CONFIRMED")
    event.add("transp", "TRANSPARENT")
    return event
