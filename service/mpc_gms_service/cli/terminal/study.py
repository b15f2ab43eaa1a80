"""A study's tables and charts, for the terminal and as one HTML page."""

from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from mpc_gms.charts.scales import count, figure, percent, signed
from mpc_gms.model.objective import TRAITS
from mpc_gms.studies.intervals import Interval
from mpc_gms.studies.study import ClosedLoop, Study
from mpc_gms_service.cli.terminal import report
from mpc_gms_service.cli.terminal.simulation import MEASURES

_CHARTED = ("value", "unserved_mwh", "shortfall_mw_weeks", "moves")
_HEADERS = ("mean of a run", "open loop", "closed loop", "difference", "95 % interval")


def print_study(console: Console, study: Study) -> None:
    console.print(Text.assemble((study.plant, "bold"), "  ", _setting(study)))
    for loop in study.closed_loops:
        report.heading(console, f"Closed loop with {_name(loop)}")
        table = report.figures_table(*_HEADERS)
        for row in _rows(study, loop):
            table.add_row(*row)
        console.print(table)
        console.print(_verdict(study, loop))
    report.heading(console, "Value, closed less open loop: left of | is better")
    _print_intervals(console, study.closed_loops)
    if study.notes:
        report.heading(console, "Notes")
        report.print_lines(console, study.notes)


def study_page(study: Study) -> str:
    from mpc_gms.charts import plots
    from mpc_gms.charts.report import Section
    from mpc_gms.charts.report import report as page

    loops = study.closed_loops
    charts = [
        plots.interval_chart(
            f"{MEASURES[name]}, closed less open loop",
            [plots.Estimate(_name(loop), **dict(loop.difference[name])) for loop in loops],
        )
        for name in _CHARTED
    ]
    if len(loops) > 1:
        gains = [loop.difference["value"] for loop in loops]
        points = [(loop.mean["moves"].mean, loop.difference["value"].mean) for loop in loops]
        trade = plots.Series("closed loop", points, intervals=[(g.low, g.high) for g in gains])
        labels = {"x_label": "moves in a run", "y_label": "value, closed less open loop"}
        charts.append(plots.xy_chart("Calm against value", [trade], **labels))
    setting = " ".join((_setting(study), *study.notes))
    tables = [
        Section(_name(loop), _verdict(study, loop), table=[_HEADERS, *_rows(study, loop)])
        for loop in loops
    ]
    overview = Section("Means and their 95 % intervals", setting, charts)
    return page(f"{study.plant}: closed against open loop", [overview, *tables])


def _name(loop: ClosedLoop) -> str:
    return f"move_cost {figure(loop.move_cost)}"


def _setting(study: Study) -> str:
    money = study.currency and TRAITS[study.objective].is_money
    return (
        f"{len(study.seeds)} worlds of {count(study.weeks, 'week')} from {study.start}, "
        f"objective {study.objective}{f' in {study.currency}' if money else ''}. "
        f"Disturbances: {', '.join(study.disturbances) or 'none'}."
    )


def _rows(study: Study, loop: ClosedLoop) -> list[tuple[str, ...]]:
    return [
        (
            words,
            figure(study.open_loop.mean[name].mean),
            figure(loop.mean[name].mean),
            signed(loop.difference[name].mean),
            "±" + figure(loop.difference[name].high - loop.difference[name].mean),
        )
        for name, words in MEASURES.items()
    ]


def _verdict(study: Study, loop: ClosedLoop) -> str:
    change = loop.difference["value"]
    score = f"It won in {loop.wins} of {len(study.seeds)} worlds and lost in {loop.losses}."
    if change.low <= 0 <= change.high or not loop.wins + loop.losses:
        return f"These runs cannot tell the closed loop's value from the open loop's. {score}"
    share = percent(abs(change.mean) / (abs(study.open_loop.mean["value"].mean) or 1))
    return f"The closed loop is {'better' if change.mean < 0 else 'worse'} by {share}. {score}"


def _print_intervals(console: Console, loops: Sequence[ClosedLoop]) -> None:
    changes: list[Interval] = [loop.difference["value"] for loop in loops]
    low, high = min(0, *(one.low for one in changes)), max(0, *(one.high for one in changes))
    indent = max(len(_name(loop)) for loop in loops) + 1
    width = max(min(console.width - indent, 60), 10)

    def column(value: float) -> int:
        return round((value - low) / (high - low or 1) * (width - 1))

    for loop, change in zip(loops, changes, strict=True):
        cells = [
            "-" if column(change.low) <= n <= column(change.high) else " " for n in range(width)
        ]
        cells[column(0)] = "|"
        cells[column(change.mean)] = "o"
        console.print(f"{_name(loop):<{indent}}{''.join(cells)}", no_wrap=True)
    ends = signed(low) + signed(high).rjust(width - len(signed(low)))
    console.print(" " * indent + ends, style="dim", no_wrap=True)
