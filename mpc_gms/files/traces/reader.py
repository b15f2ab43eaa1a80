"""A file of traces as signals in known units, with what each column was taken for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mpc_gms.files.numbers import DecimalMark
from mpc_gms.files.tables import (
    Column,
    quoted,
    read_bytes,
)
from mpc_gms.files.traces import units
from mpc_gms.files.traces.headers import ColumnRule, Role
from mpc_gms.files.traces.samples import SHORTEST_S, read_samples
from mpc_gms.model.base import InputError
from mpc_gms.model.traces import Channel, ColumnUse, Floats, Quantity, Traces

_GAP_S = 0.25


@dataclass(frozen=True)
class TraceOptions:
    """What a user may have to say about a file of traces."""

    rules: Sequence[ColumnRule] = ()
    nominal_hz: float | None = None
    sheet: str | None = None
    decimal: DecimalMark | None = None


def read_trace_files(paths: Sequence[Path], options: TraceOptions) -> list[Traces]:
    """A rule need not fit every file, since a unit that is out has no columns."""
    records = [read_traces(read_bytes(path), str(path), options) for path in paths]
    headers = [use.column for record in records for use in record.columns]
    for rule in options.rules:
        if not any(map(rule.matches, headers)):
            some = ", ".join(map(quoted, headers[:6]))
            raise InputError(
                f"--column: no column is named {quoted(rule.name)}; give a whole header, "
                f"or * for a part of it. The first are {some}"
            )
    return records


def read_traces(data: bytes, source: str, options: TraceOptions) -> Traces:
    """One record's angles, speeds, voltages and flows."""
    samples = read_samples(data, source, options.rules, options.sheet, options.decimal)
    time_s, values = samples.time_s, samples.values
    notes = samples.notes + _blank_dropouts(values, samples.roles)
    roles = _without_idle(samples.roles, values, time_s)
    channels, uses = [], []
    for n, (column, role) in enumerate(zip(samples.columns, roles, strict=True)):
        if role.kind is None or role.kind == "time":
            reason = "another column is the time" if role.kind else role.reason
            left = ColumnUse(column=column.name, reason=reason)
            uses.append(samples.time_use if n == samples.clock else left)
        else:
            channel, use = _channel(column, role.kind, role, time_s, values[n], options.nominal_hz)
            channels.append(channel)
            uses.append(use)
    _require_usable(samples.columns[0].table.name, channels, uses)
    notes += _gaps(channels, time_s)
    return Traces(source, time_s, _on_one_turn(channels), tuple(uses), tuple(notes))


def _blank_dropouts(values: dict[int, Floats], roles: list[Role]) -> list[str]:
    """A phasor unit writes zeros for a frame that it has lost. No frequency is ever 0."""
    lost = [
        one == 0
        for n, one in values.items()
        if roles[n].kind == "speed" and (abs(one) > 0.9).mean() > 0.5 and np.nanmin(one) == 0
    ]
    if not lost:
        return []
    frames = np.any(lost, axis=0)
    for one in values.values():
        one[frames & (one == 0)] = np.nan
    return [f"In {frames.sum():,} of the rows a frequency is 0, so their zeros are taken as gaps."]


def _without_idle(roles: list[Role], values: dict[int, Floats], time_s: Floats) -> list[Role]:
    """Leaves what is empty or out of service, and buses where machines are recorded."""
    roles = list(roles)
    for n, one in values.items():
        given, role = ~np.isnan(one), roles[n]
        if not given.any() or np.ptp(time_s[given]) < SHORTEST_S:
            roles[n] = Role(None, f"it has values for less than {SHORTEST_S} s")
        elif role.kind == "voltage" and one[given][0] == 0:
            roles[n] = Role(None, "it begins at 0, as a dead bus does")
        elif role.kind in ("angle", "speed") and not role.may_be_still and not np.ptp(one[given]):
            roles[n] = Role(None, "it never moves, as for a unit that is out")
    of_machines = {role.kind for role in roles if not role.stands_in}
    return [
        Role(None, f"the machines' {role.kind}s are used")
        if role.stands_in and role.kind in of_machines - {"time"}
        else role
        for role in roles
    ]


def _channel(
    column: Column,
    quantity: Quantity,
    role: Role,
    time_s: Floats,
    values: Floats,
    nominal_hz: float | None,
) -> tuple[Channel, ColumnUse]:
    given = ~np.isnan(values)
    rating = role.rating
    try:
        if quantity == "angle":
            read = units.angle_deg(values[given], role.unit)
        elif quantity == "speed":
            read = units.speed_pu(values[given], role.unit, nominal_hz)
        elif quantity == "voltage":
            read = units.voltage_pu(values[given], role.unit, rating)
        else:
            rating = rating or (100 if role.unit == "%" else None)
            read = units.Converted(values[given], role.unit, "" if rating else "no limit is given")
    except units.UnclearUnit as doubt:
        complaint = str(doubt).format(rule=f"--column '{column.name}")
        raise InputError(f"{column.place(int(given.argmax()))}: it {complaint}") from None
    reason = "; ".join(filter(None, (role.reason, read.remark)))
    return (
        Channel(column.name, quantity, time_s[given], read.values, rating),
        ColumnUse(
            column=column.name, taken_for=quantity, unit=read.unit, rating=rating, reason=reason
        ),
    )


def _require_usable(place: str, channels: list[Channel], uses: list[ColumnUse]) -> None:
    if not channels:
        left = [f"{quoted(use.column)} ({use.reason})" for use in uses if not use.taken_for]
        raise InputError(
            f"{place}: no column is taken for an angle, speed, voltage or flow. Left are "
            f"{', '.join(left[:5])}; say what they hold, as in --column 'NAME=angle,deg'"
        )
    for quantity in ("angle", "speed"):
        machines = [channel for channel in channels if channel.quantity == quantity]
        without = [channel.name for channel in machines if channel.rating is None]
        if 0 < len(without) < len(machines):
            raise InputError(
                f"{place}: {quoted(without[0])} has no inertia, though other {quantity}s do; "
                "give one to all of them with --column, or to none"
            )


def _on_one_turn(channels: list[Channel]) -> tuple[Channel, ...]:
    """Angles that begin at 179 and -179 degrees are 2 apart."""
    angles = [channel for channel in channels if channel.quantity == "angle"]
    if not angles:
        return tuple(channels)
    common_s = np.array([max(angle.time_s[0] for angle in angles)])
    middle = np.angle(sum(np.exp(1j * np.radians(one.at(common_s))) for one in angles), deg=True)
    return tuple(
        replace(one, values=one.values - 360 * np.round((one.at(common_s) - middle) / 360))
        if one.quantity == "angle"
        else one
        for one in channels
    )


def _gaps(channels: list[Channel], time_s: Floats) -> list[str]:
    notes = []
    if missing := sum(len(time_s) - len(channel.time_s) for channel in channels):
        notes.append(f"Missing values, bridged by straight lines: {missing:,}.")
    steps = {n: np.diff([time_s[0], *one.time_s, time_s[-1]]) for n, one in enumerate(channels)}
    worst = max(steps, key=lambda n: steps[n].max())
    if (longest_s := steps[worst].max()) > _GAP_S:
        from_s = [time_s[0], *channels[worst].time_s][steps[worst].argmax()]
        notes.append(
            f"The longest gap is {longest_s:.2f} s, from {from_s:.2f} s in "
            f"{quoted(channels[worst].name)}. An extreme within a gap is missed."
        )
    return notes
