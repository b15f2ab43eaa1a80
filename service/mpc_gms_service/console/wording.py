"""Weeks and times as the console writes them."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from mpc_gms.model.weeks import Week


def dates(week: Week) -> str:
    monday, sunday = week.monday, week.monday + timedelta(6)
    month = "" if monday.month == sunday.month else f" {monday:%b}"
    return f"{monday.day}{month} to {sunday.day} {sunday:%b %Y}"


def moment(at: datetime, timezone: str) -> str:
    return f"{at.astimezone(ZoneInfo(timezone)):%Y-%m-%d %H:%M %Z}"
