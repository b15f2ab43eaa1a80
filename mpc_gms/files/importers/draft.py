"""What an importer found, and the fit of a cost curve that they share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.polynomial import Polynomial

from mpc_gms.files.located import Entries

Curve = tuple[float, float, float]
COST_KEYS = ("no_load_cost", "marginal_cost", "quadratic_cost")
# Output that follows the weather or a store's charge is not capacity that a plan can count on.
NOT_FIRM = r"(?i)wind|solar|(?<![a-z])(rt)?pv(?![a-z])|csp|battery|storage|\bess\b"
NOT_FIRM_REASON = "they follow the weather or a store; give wind as the forecast's wind_mw"
FITTED = "Each cost curve is the convex quadratic nearest to the file's points."


@dataclass(frozen=True)
class Demand:
    peak_mw: float
    mean_mw: float
    origin: str
    wind_mw: float = 0


@dataclass
class Draft:
    source: str
    form: str
    currency: str | None = None
    units: list[Entries] = field(default_factory=list)
    maintenance_weeks: dict[str, int] = field(default_factory=dict)
    demand: Demand | None = None
    reserve_share: float | None = None
    assumptions: list[str] = field(default_factory=list)
    left_out: dict[str, list[str]] = field(default_factory=dict)

    def add(self, name: str, line: int, max_mw: float, **keys: Any) -> None:
        """Keys that are None keep their defaults."""
        if max_mw <= 0:
            self.leave_out(name, "they have no capacity")
            return
        unit = Entries(self.source, line)
        unit.update(id=name, max_mw=max_mw)
        unit.update((key, value) for key, value in keys.items() if value is not None)
        self.units.append(unit)

    def leave_out(self, name: str, reason: str) -> None:
        self.left_out.setdefault(reason, []).append(name)

    def add_notes(self, notes: Sequence[str]) -> None:
        self.assumptions += [f"The table reader {note}." for note in notes]

    def assume(self, assumption: str) -> None:
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)


def fit_curve(points: Sequence[tuple[float, float]]) -> Curve:
    """Least squares through (MW, amount an hour). A line, where a quadratic would bend or dip."""
    by_output = dict(points)
    if len(by_output) < 2:
        mw, amount = points[0] if points else (0, 0)
        return (0, amount / mw, 0) if mw else (amount, 0, 0)
    curve = _fit(by_output, min(2, len(by_output) - 1))
    if curve[2] < 0 or curve[1] + 2 * curve[2] * min(by_output) < 0:
        return _fit(by_output, 1)
    return curve


def _fit(by_output: dict[float, float], degree: int) -> Curve:
    fitted = Polynomial.fit(list(by_output), list(by_output.values()), degree).convert()
    noise, largest_mw = 1e-9 * max(map(abs, by_output.values())), max(map(abs, by_output))
    terms = [
        float(term) if abs(term) * largest_mw**power > noise else 0.0
        for power, term in enumerate([*fitted.coef, 0, 0][:3])
    ]
    return terms[0], terms[1], terms[2]


def costs(curve: Curve) -> dict[str, float]:
    return dict(zip(COST_KEYS, curve, strict=True))
