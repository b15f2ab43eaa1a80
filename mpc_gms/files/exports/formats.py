"""Chooses a format, for a download or for a file."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from mpc_gms.model.base import InputError
from mpc_gms.model.plan import Plan

Format = Literal["csv", "xlsx", "ics"]
MEDIA_TYPES: dict[Format, str] = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "ics": "text/calendar; charset=utf-8",
}


def export_plan(
    plan: Plan, form: Format, *, sequence: int | None = None, published: datetime | None = None
) -> bytes:
    """`sequence` must rise with each new plan; left out, it follows the time of publication."""
    # Each writer's library is slow to import, and most commands use none of them.
    if form == "xlsx":
        from mpc_gms.files.exports.workbook import plan_workbook

        return plan_workbook(plan)
    if form == "ics":
        from mpc_gms.files.exports.icalendar_feed import plan_calendar

        return plan_calendar(plan, published or datetime.now(UTC), sequence)
    from mpc_gms.files.exports.schedule import plan_csv

    return plan_csv(plan)


def format_of(path: Path) -> Format:
    """The format that a file's name asks for. Call it before long work, to refuse a bad name."""
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}; create it, or name another")
    for form in MEDIA_TYPES:
        if path.suffix.lower() == f".{form}":
            return form
    raise InputError(f"{path}: the name gives no format; end it in .csv, .xlsx or .ics")


def write_plan(plan: Plan, path: Path) -> None:
    """Export the plan in the format that the file's name asks for."""
    data = export_plan(plan, format_of(path))
    try:
        path.write_bytes(data)
    except OSError as error:
        mend = "close it if it is open, or name another file"
        raise InputError(f"{path}: cannot be written ({error.strerror}); {mend}") from None
