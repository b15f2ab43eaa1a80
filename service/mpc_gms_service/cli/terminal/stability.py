"""The network status, and the weeks that deserve one, in a terminal."""

from collections.abc import Sequence

from rich.console import Console

from mpc_gms.analysis.transients.status import NetworkStatus
from mpc_gms.analysis.transients.weeks import UnitOut, WeekToStudy
from mpc_gms.charts.scales import figure
from mpc_gms.charts.stability import column_lines, index_rows, measure_rows, scale_in_words
from mpc_gms_service.cli.terminal.report import figures_table, heading, open_console, print_lines

_SIDE_BY_SIDE = 4


def print_status(result: NetworkStatus) -> None:
    console = open_console()
    told = None
    for case in result.cases:
        console.print(case.name, style="bold")
        _print_rows(console, measure_rows(case))
        columns = column_lines(case.columns)
        same = ["Columns are taken and left as above."]
        print_lines(console, [*(same if case.columns == told else columns), *case.notes])
        console.print()
        told = case.columns
    console.print("Network status", style="bold")
    rows = index_rows(result)
    for first in range(1, len(rows[0]), _SIDE_BY_SIDE):
        _print_rows(console, [[row[0], *row[first : first + _SIDE_BY_SIDE]] for row in rows])
        console.print()
    for line in (scale_in_words(result), *result.notes, "--json and --html list every column."):
        console.print(line, soft_wrap=True)


def print_weeks_to_study(weeks: Sequence[WeekToStudy]) -> None:
    console = open_console()
    heading(console, "Weeks to study for stability")
    lines = [
        f"{week.week}: {figure(week.lost_mw)} MW out, and {figure(abs(week.spare_mw))} MW "
        f"{'short' if week.spare_mw < 0 else 'to spare'} at "
        f"a net peak of {figure(week.net_peak_mw)} MW. {', '.join(map(_in_words, week.units_out))}"
        for week in weeks
    ]
    print_lines(console, lines or ["No unit is out in any week."])


def _in_words(out: UnitOut) -> str:
    kinds = ", derated" * out.derated + ", forced" * out.forced
    return f"{out.unit} ({figure(out.lost_mw)} MW{kinds})"


def _print_rows(console: Console, rows: list[list[str]]) -> None:
    table = figures_table(*rows[0])
    for row in rows[1:]:
        table.add_row(*row, style="bold" if row[0] == "status" else None)
    console.print(table)
