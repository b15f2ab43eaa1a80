"""The network status as tables, and as a page with the traces behind it."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from mpc_gms.analysis.transients.indices import load_angles
from mpc_gms.analysis.transients.status import CaseStatus, NetworkStatus
from mpc_gms.charts.plots import Series, bar_chart, xy_chart
from mpc_gms.charts.report import Section, report
from mpc_gms.model.traces import Channel, ColumnUse, Traces

Rows = list[list[str]]

_INDICES = {
    "TEI": "transient energy",
    "EVI": "damping",
    "AI": "angle",
    "PFI": "power flow",
    "DVI": "voltage dip",
    "QSVI": "voltage at the end",
    "MFDI": "frequency",
    "LSI": "load shed",
    "NRTASI": "of TEI and EVI",
    "ASI": "of AI and PFI",
    "VSI": "of DVI and QSVI",
    "FSI": "of MFDI and LSI",
    "RTSAI": "of ASI, VSI and FSI",
    "NSI": "of NRTASI and RTSAI",
}
_EXTREMES = {
    "angle_deg": "widest angle, degrees",
    "frequency_percent": "furthest frequency, %",
    "lowest_voltage_pu": "lowest voltage, pu",
    "voltage_shift_percent": "largest voltage shift, %",
    "loading": "fullest line, of its limit",
}
_MOST_NAMES = 4
_MOST_POINTS = 1200


def scale_in_words(result: NetworkStatus) -> str:
    """What the indices are measured against."""
    if result.scale == "relative":
        return "Each index is a share of the worst record's, so the status only ranks them."
    return "Higher is less stable: 0 is undisturbed, and 1 is at the limit or past it."


def index_rows(result: NetworkStatus) -> Rows:
    """The table of each record's indices."""
    cases = result.cases
    return [
        ["index", *(case.name for case in cases)],
        *(
            [f"{name}, {words}", *(_shown(case.indices[name]) for case in cases)]
            for name, words in _INDICES.items()
        ),
        ["status", *(case.status for case in cases)],
        *([["rank", *(str(case.rank) for case in cases)]] if len(cases) > 1 else []),
        ["at their limit", *(", ".join(case.at_limit) or "none" for case in cases)],
    ]


def measure_rows(case: CaseStatus) -> Rows:
    """The table of what each record shows."""
    rows = [["measure", "value", "where"]]
    for field, words in _EXTREMES.items():
        if extreme := getattr(case.measures, field):
            rows.append([words, f"{extreme.value:,.3f}", extreme.column])
    if (energy := case.measures.transient_energy) is not None:
        rows.append(["transient energy", f"{energy:.3g}", "all speeds"])
    for mode in case.modes:
        where = f"{100 * mode.energy_share:.0f} % of the swings"
        damping = f"{100 * mode.damping_ratio:.2f}"
        rows.append([f"damping at {mode.frequency_hz:.3f} Hz, %", damping, where])
    return rows


def column_lines(columns: Sequence[ColumnUse], most: int | None = _MOST_NAMES) -> list[str]:
    """A line for each way in which columns were taken or left."""
    groups = defaultdict(list)
    for use in sorted(columns, key=lambda use: use.taken_for is None):
        taken = f"Taken for {use.taken_for}" + (f" in {use.unit}" if use.unit else "")
        groups[f"{taken if use.taken_for else 'Left'} ({use.reason})"].append(use.column)
    return [
        f"{words}: {'; '.join(names[:most])}"
        + (f"; and {len(names) - most:,} more" if most and len(names) > most else "")
        for words, names in groups.items()
    ]


def status_page(result: NetworkStatus, records: Sequence[Traces]) -> str:
    """The network status as a page of charts and tables."""
    bars = [
        bar_chart(title, names, {c.name: [c.indices[n] for n in names] for c in result.cases})
        for title, names in (("Status", list(_INDICES)[:7:-1]), ("Indices", list(_INDICES)[:8]))
    ]
    text = " ".join([scale_in_words(result), *result.notes])
    sections = [Section("Network status", text, bars, index_rows(result))]
    if charts := _worst_traces(result, records):
        sections.append(Section("The worst signal of each kind", charts=charts))
    for case in result.cases:
        lines = [*case.notes, *column_lines(case.columns, None)]
        sections.append(Section(case.name, table=measure_rows(case), lines=lines))
    return report("Stability after a disturbance", sections)


def _worst_traces(result: NetworkStatus, records: Sequence[Traces]) -> list[Markup]:
    charts = []
    for field, title, label, factor in (
        ("angle_deg", "Angle from the centre of inertia", "degrees", 1),
        ("frequency_percent", "Frequency", "% off nominal", 100),
        ("lowest_voltage_pu", "Voltage", "per unit", 1),
    ):
        series = []
        for case, record in zip(result.cases, records, strict=True):
            if extreme := getattr(case.measures, field):
                channels = load_angles(record) if field == "angle_deg" else record.channels
                channel = next(one for one in channels if one.name == extreme.column)
                name = f"{case.name}: {channel.name}"
                series.append(Series(name, _thinned(channel, factor), marked=False))
        if series:
            charts.append(xy_chart(title, series, x_label="time, s", y_label=label))
    return charts


def _thinned(channel: Channel, factor: float) -> list[tuple[float, float]]:
    """The least and the most of each stretch, so that no peak is lost."""
    values = channel.values
    parts = np.array_split(np.arange(len(values)), min(len(values), _MOST_POINTS // 2))
    kept = {part[pick(values[part])] for part in parts for pick in (np.argmin, np.argmax)}
    return [(float(channel.time_s[n]), factor * float(values[n])) for n in sorted(kept)]


def _shown(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}"
