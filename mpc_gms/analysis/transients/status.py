"""The network status of one record, or of several side by side."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from pydantic import Field

from mpc_gms.analysis.transients.fuzzy import cascade, term
from mpc_gms.analysis.transients.indices import Measures, indices, load_angles, measure
from mpc_gms.analysis.transients.prony import Mode
from mpc_gms.analysis.transients.ringdown import find_clearing, ringdown
from mpc_gms.model.base import Frozen, InputError
from mpc_gms.model.traces import ColumnUse, StabilityLimits, Traces

Indices = dict[str, float | None]

_NEEDS = {
    "angles": ("AI",),
    "speeds": ("TEI", "MFDI"),
    "voltages": ("DVI", "QSVI"),
    "flows with limits": ("PFI",),
    "--shed": ("LSI",),
}


class Case(NamedTuple):
    """A record, and what only its user knows about it."""

    name: str
    traces: Traces
    cleared_s: float | None = None
    shed_share: float | None = None


class CaseStatus(Frozen):
    """The indices and the status of one record."""

    name: str
    status: str = Field(description="NSI in words, from LOW to HIGH. Higher is less stable.")
    rank: int = Field(description="1 is the most stable of those compared.")
    indices: Indices = Field(description="Null where the record lacks what one needs.")
    at_limit: tuple[str, ...] = Field(description="The indices whose limit is reached.")
    cleared_s: float | None
    measures: Measures
    modes: tuple[Mode, ...]
    columns: tuple[ColumnUse, ...]
    notes: tuple[str, ...]


class NetworkStatus(Frozen):
    """The status of each record, on one scale."""

    scale: Literal["limits", "relative"]
    limits: StabilityLimits
    cases: tuple[CaseStatus, ...]
    notes: tuple[str, ...]


class _Study(NamedTuple):
    cleared_s: float | None
    measures: Measures
    modes: tuple[Mode, ...]
    notes: list[str]


def network_status(
    cases: Sequence[Case], limits: StabilityLimits, *, relative: bool = False
) -> NetworkStatus:
    """`relative` divides each index by the worst case's, as the paper's Table XI does."""
    if relative and len(cases) < 2:
        raise InputError("--relative compares records with each other; give two or more")
    studies = [_study(case) for case in cases]
    own = [indices(study.measures, limits) for study in studies]
    scaled = _relative(own, [study.measures for study in studies]) if relative else own
    stages = [cascade(one) for one in scaled]
    overall = [_overall(case, one) for case, one in zip(cases, stages, strict=True)]
    is_uneven = len({tuple(value is None for value in one.values()) for one in own}) > 1
    uneven = "The records do not all give the same indices, so compare their status with care."
    return NetworkStatus(
        scale="relative" if relative else "limits",
        limits=limits,
        notes=(uneven,) * is_uneven,
        cases=tuple(
            CaseStatus(
                name=case.name,
                status=term(overall[n]),
                rank=1 + sum(other < overall[n] - 1e-9 for other in overall),
                indices=stages[n],
                at_limit=tuple(name for name, value in own[n].items() if value == 1),
                cleared_s=study.cleared_s,
                measures=study.measures,
                modes=study.modes,
                columns=case.traces.columns,
                notes=(*case.traces.notes, *study.notes, *_lacking(own[n])),
            )
            for n, (case, study) in enumerate(zip(cases, studies, strict=True))
        ),
    )


def over_worst(cases: Sequence[Indices]) -> list[Indices]:
    """Each index over the largest that any case has."""
    most = {name: max(one[name] or 0 for one in cases) for name in cases[0]}
    return [{name: value and value / most[name] for name, value in one.items()} for one in cases]


def _relative(own: Sequence[Indices], measures: Sequence[Measures]) -> list[Indices]:
    # A swing that does not die away is as bad as any can be.
    dampings = [
        None if m.damping_ratio is None else 1 / max(m.damping_ratio, 1e-9) for m in measures
    ]
    return over_worst(
        [
            one | {"TEI": m.transient_energy, "EVI": damping}
            for one, m, damping in zip(own, measures, dampings, strict=True)
        ]
    )


def _study(case: Case) -> _Study:
    traces, cleared_s, notes = case.traces, case.cleared_s, []
    first_s, last_s = traces.time_s[0], traces.time_s[-1]
    if cleared_s is not None and not first_s <= cleared_s < last_s:
        raise InputError(
            f"{traces.source} runs from {first_s:g} to {last_s:g} s; "
            f"give --cleared a time within that, not {cleared_s:g}"
        )
    if cleared_s is None and traces.of("voltage"):
        cleared_s = find_clearing(traces)
        notes.append(
            "The voltages show no cleared fault, so DVI counts every sample; else give --cleared."
            if cleared_s is None
            else f"The voltages show a fault cleared at {cleared_s:.3f} s; else give --cleared."
        )
    if len(traces.of("angle")) == 1:
        notes.append("The only angle is taken as measured from the rest of the system.")
    machines = [traces.of("speed"), traces.of("angle")]
    if any(len(channels) > 1 and channels[0].rating is None for channels in machines):
        notes.append("Where no inertia is given, all machines count alike.")
    swings = ringdown(traces.of("speed") or load_angles(traces) or traces.of("flow"), cleared_s)
    damping_ratio = swings.modes[0].damping_ratio if swings.modes else None
    measures = measure(traces, cleared_s, damping_ratio, case.shed_share)
    return _Study(cleared_s, measures, swings.modes, [*notes, swings.note])


def _overall(case: Case, stages: Indices) -> float:
    if stages["NSI"] is None:
        raise InputError(
            f"{case.traces.source} has only flows without limits, which give no status; "
            "add them, as in --column 'NAME=flow,600'"
        )
    return stages["NSI"]


def _lacking(own: Indices) -> list[str]:
    lacking = [
        f"{' and '.join(missing)} (no {need})"
        for need, names in _NEEDS.items()
        if (missing := [name for name in names if own[name] is None])
    ]
    return [f"Left out of the status: {', '.join(lacking)}."] if lacking else []
