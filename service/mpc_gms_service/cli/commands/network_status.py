"""`mpc-gms network-status`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from mpc_gms.model.base import InputError
from mpc_gms_service.cli import options
from mpc_gms_service.cli import planning_options as planning
from mpc_gms_service.cli.answers import printable

app = typer.Typer()

MOST_FILES = 20
_INPUTS, _LIMITS = "Inputs", "Admissible limits"


def _flag(panel: str, metavar: str, words: str) -> Any:
    return typer.Option(metavar=metavar, help=words, rich_help_panel=panel)


@app.command(rich_help_panel="Studies")
def network_status(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="TRACES...", help="A table of times and signals for each case to compare."
        ),
    ],
    column: Annotated[
        list[str] | None,
        _flag(
            _INPUTS,
            "NAME=KIND",
            "What a column holds: time, angle, speed, voltage, flow or ignore. A unit and a rating "
            "may follow, as in 'Tie *=flow,MW,600'. Repeatable.",
        ),
    ] = None,
    cleared: Annotated[
        list[float] | None,
        _flag(_INPUTS, "S", "When the fault was cleared. Once, or once for each file."),
    ] = None,
    shed: Annotated[
        list[float] | None,
        _flag(
            _INPUTS, "SHARE", "The share of demand shed, from 0 to 1. Once, or once for each file."
        ),
    ] = None,
    nominal_hz: Annotated[
        float | None,
        _flag(_INPUTS, "HZ", "The nominal frequency; else 50 or 60, as the record begins."),
    ] = None,
    sheet: Annotated[
        str | None, _flag(_INPUTS, "NAME", "The workbook's sheet; else the first with traces.")
    ] = None,
    decimal: planning.Decimal = None,
    angle_limit: Annotated[
        float, _flag(_LIMITS, "DEG", "The largest rotor angle from the centre of inertia.")
    ] = 120,
    frequency_limit: Annotated[
        float, _flag(_LIMITS, "PERCENT", "The largest deviation from the nominal frequency.")
    ] = 2,
    dip_limit: Annotated[float, _flag(_LIMITS, "PU", "The least voltage after the fault.")] = 0.7,
    shift_limit: Annotated[
        float, _flag(_LIMITS, "PERCENT", "The largest change of voltage by the end.")
    ] = 5,
    damping_limit: Annotated[float, _flag(_LIMITS, "PERCENT", "The least damping ratio.")] = 3,
    relative: Annotated[
        bool, typer.Option("--relative", help="Divide each index by that of the worst file.")
    ] = False,
    html: planning.HtmlFile = None,
    as_json: options.AsJson = False,
) -> None:
    """Rate the network's stability from what was recorded after a disturbance."""
    from mpc_gms.analysis.transients import status
    from mpc_gms.files.traces.headers import ColumnRule
    from mpc_gms.files.traces.reader import TraceOptions, read_trace_files
    from mpc_gms.model.traces import StabilityLimits
    from mpc_gms_service.cli import outputs

    if len(paths) > MOST_FILES:
        raise InputError(f"{len(paths)} files are past the limit of {MOST_FILES}; compare fewer")
    limits = StabilityLimits(
        angle_deg=_within("--angle-limit", angle_limit, 1, 360),
        frequency_percent=_within("--frequency-limit", frequency_limit, 0.01, 50),
        voltage_dip_pu=_within("--dip-limit", dip_limit, 0, 0.99),
        voltage_shift_percent=_within("--shift-limit", shift_limit, 0.1, 100),
        damping_percent=_within("--damping-limit", damping_limit, 0.1, 100),
    )
    if nominal_hz is not None:
        _within("--nominal-hz", nominal_hz, 10, 1000)
    shares = _for_each("--shed", [_within("--shed", one, 0, 1) for one in shed or ()], paths)
    times = _for_each("--cleared", cleared or [], paths)
    if html:
        outputs.require_safe_output(html, paths)
    rules = [ColumnRule.parse(text) for text in column or ()]
    records = read_trace_files(paths, TraceOptions(rules, nominal_hz, sheet, decimal))
    cases = list(map(status.Case, _names(paths), records, times, shares))
    result = status.network_status(cases, limits, relative=relative)
    if as_json:
        outputs.print_json(result)
    else:
        from mpc_gms_service.cli.terminal.stability import print_status

        print_status(result)
    if html:
        from mpc_gms.charts.stability import status_page

        outputs.write_page(html, status_page(result, records))


def _within(flag: str, value: float, least: float, most: float) -> float:
    if not least <= value <= most:
        raise InputError(f"{flag}: {value:g} is out of range; give from {least:g} to {most:g}")
    return value


def _for_each(flag: str, given: list[float], paths: list[Path]) -> list[float | None]:
    if len(given) == len(paths):
        return list(given)
    if len(given) > 1:
        raise InputError(f"{flag} is given {len(given)} times; give it once, or once for each file")
    return [given[0] if given else None] * len(paths)


def _names(paths: list[Path]) -> list[str]:
    stems = [path.stem for path in paths]
    names = stems if len(set(stems)) == len(stems) else map(str, paths)
    return list(map(printable, names))
