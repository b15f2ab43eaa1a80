"""The plan as a workbook: the schedule to edit, a Gantt chart, the weeks and a summary."""

import io
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import groupby
from typing import Any

from xlsxwriter import Workbook

from mpc_gms.files.exports.schedule import HEADER, Cell, in_order, schedule_rows
from mpc_gms.model.plan import Outage, Plan
from mpc_gms.model.weeks import Week

# The letter tells the bars apart on a black and white print.
_BARS = {
    "advisory": ("A", "#9DC3E6", "advisory"),
    "notice": ("N", "#F4B183", "within notice"),
    "pinned": ("P", "#C9B3E6", "pinned or approved"),
    "in_progress": ("W", "#A9D18E", "work in progress"),
    "finished": ("F", "#BFBFBF", "finished"),
}
_WEEK_COLUMNS = (
    "peak_mw",
    "mean_mw",
    "wind_mw",
    "available_mw",
    "maintenance_mw",
    "forced_out_mw",
    "reserve_mw",
    "reserve_required_mw",
    "reserve_shortfall_mw",
    "unserved_mw",
    "crew",
    "crew_limit",
    "value",
)
_LABELS, _HEADINGS = 2, 3  # the Gantt chart's leading columns and rows


def plan_workbook(plan: Plan) -> bytes:
    """The plan as an xlsx file."""
    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"title": f"{plan.plant}: maintenance plan from {plan.start}"})
        _table(book, "Schedule", HEADER, schedule_rows(plan))
        _gantt(book, plan)
        weeks: list[Sequence[Cell]] = [
            (str(week.week), week.week.monday, *(getattr(week, name) for name in _WEEK_COLUMNS))
            for week in plan.weeks
        ]
        _table(book, "Weeks", ("week", "first_day", *_WEEK_COLUMNS), weeks)
        _table(book, "Summary", ("item", "value"), _summary(plan))
    return buffer.getvalue()


def _table(book: Any, name: str, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    sheet = book.add_worksheet(name)
    text = book.add_format({"num_format": "@"})
    day = book.add_format({"num_format": "yyyy-mm-dd"})
    decimal = book.add_format({"num_format": "#,##0.0"})
    sheet.write_row(0, 0, header, book.add_format({"bold": True, "bottom": 1}))
    for row, cells in enumerate(rows, 1):
        for column, cell in enumerate(cells):
            # Not `write`, which would take a name for a formula or a link.
            if isinstance(cell, str):
                sheet.write_string(row, column, cell, text)
            elif isinstance(cell, date):
                sheet.write_datetime(row, column, cell, day)
            elif cell is not None:
                sheet.write_number(row, column, cell, decimal if isinstance(cell, float) else None)
    sheet.freeze_panes(1, 1)
    sheet.set_column(0, len(header) - 1, 14)
    sheet.autofit(900)


def _summary(plan: Plan) -> list[tuple[str, Cell]]:
    rows: list[tuple[str, Cell]] = [
        ("plant", plan.plant),
        ("start", str(plan.start)),
        ("objective", plan.objective),
        ("currency", plan.currency),
        ("value", plan.value),
        ("lower bound", plan.lower_bound),
        *((part.replace("_", " "), amount) for part, amount in plan.costs.items()),
        ("carried forward", plan.fallback),
        ("violations", len(plan.violations)),
        *(("violation", violation.message) for violation in plan.violations),
        *(("note", note) for note in plan.notes),
    ]
    return [row for row in rows if row[1] is not None]


def _gantt(book: Any, plan: Plan) -> None:
    sheet = book.add_worksheet("Gantt")
    ends = [plan.start, *(week.week for week in plan.weeks), *(o.end for o in plan.outages)]
    weeks = plan.start.through(max(ends))
    _gantt_headings(book, sheet, weeks)
    bars = {
        status: book.add_format({"bg_color": colour, "align": "center", "font_size": 8})
        for status, (_, colour, _) in _BARS.items()
    }
    by_task: dict[str, list[Outage]] = {}
    for outage in in_order(plan):
        by_task.setdefault(outage.task, []).append(outage)
    for row, outages in enumerate(by_task.values(), _HEADINGS):
        sheet.write_string(row, 0, outages[0].task)
        sheet.write_string(row, 1, outages[0].unit)
        for outage in outages:
            letter = _BARS[outage.status][0]
            mark = letter.lower() if outage.derate_mw else letter
            for week in max(outage.start, plan.start).through(outage.end):
                sheet.write_string(row, _LABELS + (week - plan.start), mark, bars[outage.status])
    legend = _HEADINGS + len(by_task) + 1
    for row, (status, (letter, _, meaning)) in enumerate(_BARS.items(), legend):
        sheet.write_string(row, _LABELS, letter, bars[status])
        sheet.write_string(row, _LABELS + 1, meaning)
    sheet.write_string(legend + len(_BARS), _LABELS + 1, "a small letter is a derate")
    widest = max((len(name) for o in plan.outages for name in (o.task, o.unit)), default=0)
    sheet.set_column(0, _LABELS - 1, min(max(widest + 2, 8), 40))
    sheet.set_column(_LABELS, _LABELS + len(weeks) - 1, 2.7)
    sheet.freeze_panes(_HEADINGS, _LABELS)
    sheet.repeat_rows(0, _HEADINGS - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _gantt_headings(book: Any, sheet: Any, weeks: list[Week]) -> None:
    """Years, months and week numbers. A week belongs to the month of its Thursday."""
    period = book.add_format({"bold": True, "left": 1})
    for row, pattern in enumerate(("%Y", "%b")):
        labels = [date.fromisocalendar(w.year, w.number, 4).strftime(pattern) for w in weeks]
        column = _LABELS
        for label, run in groupby(labels):
            sheet.write_string(row, column, label, period)
            column += len(list(run))
    heading = book.add_format({"bold": True, "bottom": 1})
    number = book.add_format({"bottom": 1, "align": "center", "font_size": 8})
    sheet.write_row(_HEADINGS - 1, 0, ("task", "unit"), heading)
    sheet.write_row(_HEADINGS - 1, _LABELS, [week.number for week in weeks], number)
