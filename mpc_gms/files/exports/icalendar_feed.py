"""The plan as an iCalendar feed (RFC 5545): one all-day event for each outage."""

import re
from datetime import UTC, date, datetime, time, timedelta

from icalendar import Calendar, Event, Timezone, TimezoneStandard, vText

from mpc_gms.files.exports.schedule import in_order
from mpc_gms.model.plan import Outage, Plan

# Subscribed calendars hold sequence numbers that count from this: it may never change.
_SEQUENCE_EPOCH = datetime(2026, 1, 1, tzinfo=UTC)


class _Text(vText):
    """The library's own text would turn a name's \\N into a line break."""

    def to_ical(self) -> bytes:
        return re.sub(r"([\\;,])", r"\\\1", self).encode()


def plan_calendar(plan: Plan, published: datetime, sequence: int | None) -> bytes:
    """The feed. Calendars replace an event when its `sequence` rises."""
    if sequence is None:
        sequence = max(0, (published - _SEQUENCE_EPOCH) // timedelta(seconds=1))
    calendar = Calendar()
    calendar.add("prodid", "-//mpc-gms//maintenance plan//EN")
    calendar.add("version", "2.0")
    calendar.add("name", _Text(f"{plan.plant} maintenance"))
    calendar.add("x-wr-calname", _Text(f"{plan.plant} maintenance"))
    calendar.add_component(_utc())
    for outage in in_order(plan):
        event = _event(plan.plant, outage)
        event.add("dtstamp", published.astimezone(UTC))
        event.add("sequence", sequence)
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _utc() -> Timezone:
    """A calendar must have a component, also when there is no outage."""
    zone, standard = Timezone(), TimezoneStandard()
    zone.add("tzid", "UTC")
    standard.add("dtstart", datetime.combine(date(1970, 1, 1), time()))
    standard.add("tzoffsetfrom", timedelta())
    standard.add("tzoffsetto", timedelta())
    zone.add_component(standard)
    return zone


def _event(plant: str, outage: Outage) -> Event:
    """Its identity is the work order, not the dates, so a calendar moves it and adds no other."""
    loss = f"derated by {outage.derate_mw:g} MW" if outage.derate_mw else "out"
    work = "maintenance" if outage.task == outage.unit else outage.task
    status = outage.standing.replace("_", " ")
    event = Event()
    event.add("uid", outage.order)
    event.add("summary", _Text(f"{outage.unit} {loss}: {work}"))
    told = f"{plant}, task {outage.task}: {outage.start} to {outage.end}, {status}"
    event.add("description", _Text(told))
    event.add("dtstart", outage.first_day)
    event.add("dtend", outage.last_day + timedelta(1))
    event.add("status", "TENTATIVE" if outage.status == "advisory" else "CONFIRMED")
    event.add("transp", "TRANSPARENT")
    return event
