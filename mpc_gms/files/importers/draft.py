"""What an importer found, and the fit of a cost curve that they share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.polynomial import Polynomial

from mpc_gms.files.headers import words
from mpc_gms.files.located import Entries
from mpc_gms.files.tables import quoted
from mpc_gms.model.network import Network
from mpc_gms.model.suggestions import in_brief

Curve = tuple[float, float, float]
COST_KEYS = ("no_load_cost", "marginal_cost", "quadratic_cost")
LOAD_FACTOR = 0.75
# Output that follows the weather or a store's charge is not capacity that a plan can count on.
_TECHNOLOGIES = {
    "wind": {"wind", "onwind", "offwind", "windfarm", "windpark", "wnd"},
    "solar": {"solar", "pv", "rtpv", "csp", "photovoltaic"},
    "storage": {"battery", "storage", "ess", "bess"},
}
WEATHER_AS_WIND = "they follow the weather, so their output counts as wind or solar, not as units"
NEEDS_HOURS = "they store energy; give a year of hours, and then name them under storage"
FITTED = "Each cost curve is the convex quadratic nearest to the file's points."


@dataclass(frozen=True)
class Demand:
    """One week that stands for all, and the words for where it came from."""

    peak_mw: float
    mean_mw: float
    origin: str
    wind_mw: float = 0


@dataclass
class Draft:
    """A plant as an importer builds it up, with what it assumed and left out."""

    source: str
    form: str
    currency: str | None = None
    units: list[Entries] = field(default_factory=list)
    # Each unit's tasks, where the source says what they are.
    maintenance: dict[str, list[dict[str, float]]] = field(default_factory=dict)
    storage: list[dict[str, Any]] = field(default_factory=list)
    budgets: list[dict[str, Any]] = field(default_factory=list)
    # Columns such as `load_mw`, for each hour of weeks 1 to 52.
    hours: dict[str, list[float]] = field(default_factory=dict)
    network: Network | None = None
    demand: Demand | None = None
    reserve_share: float | None = None
    assumptions: list[str] = field(default_factory=list)
    left_out: dict[str, list[str]] = field(default_factory=dict)

    def add(self, name: str, line: int, max_mw: float, **keys: Any) -> bool:
        """Whether it is taken. Keys that are None keep their defaults."""
        if max_mw <= 0:
            self.leave_out(name, "they have no capacity")
            return False
        unit = Entries(self.source, line)
        unit.update(id=name, max_mw=max_mw)
        unit.update((key, value) for key, value in keys.items() if value is not None)
        self.units.append(unit)
        return True

    def add_store(self, name: str, max_mw: float, **keys: Any) -> None:
        if max_mw <= 0:
            self.leave_out(name, "they have no capacity")
        else:
            given = {key: value for key, value in keys.items() if value is not None}
            self.storage.append({"id": name, "max_mw": max_mw, **given})

    def not_read(self, what: str, names: Sequence[str]) -> None:
        if names:
            self.assume(f"Not read: {what} {in_brief(map(quoted, names), 100)}.")

    def leave_out(self, name: str, reason: str) -> None:
        self.left_out.setdefault(reason, []).append(name)

    def add_notes(self, notes: Sequence[str]) -> None:
        self.assumptions += [f"The table reader {note}." for note in notes]

    def assume(self, assumption: str) -> None:
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)


def technology(label: str) -> str | None:
    """`wind`, `solar` or `storage`, if a whole word says so: Swindon has no wind farm."""
    said = {word.rstrip("0123456789") for word in words(label)}
    return next((kind for kind, names in _TECHNOLOGIES.items() if said & names), None)


def fit_curve(points: Sequence[tuple[float, float]]) -> Curve:
    """Least squares through (MW, amount an hour). The curve neither bends down nor dips."""
    by_output = dict(points)
    if len(by_output) < 2:
        mw, amount = points[0] if points else (0, 0)
        return (0, amount / mw, 0) if mw else (amount, 0, 0)
    curve = _fit(by_output, min(2, len(by_output) - 1))
    if curve[2] < 0:
        return _fit(by_output, 1)
    least_mw = min(by_output)
    if not curve[2] or curve[1] + 2 * curve[2] * least_mw >= 0:
        return curve
    # The nearest that does not dip is flat at the least output: a line in (MW - least) squared.
    base, bend, _ = _fit({(mw - least_mw) ** 2: amount for mw, amount in by_output.items()}, 1)
    if bend <= 0:
        return _fit(by_output, 1)
    return base + bend * least_mw**2, -2 * bend * least_mw, bend


def _fit(by_output: dict[float, float], degree: int) -> Curve:
    fitted = Polynomial.fit(list(by_output), list(by_output.values()), degree).convert()
    noise, largest_mw = 1e-9 * max(map(abs, by_output.values())), max(map(abs, by_output))
    terms = [
        float(term) if abs(term) * largest_mw**power > noise else 0.0
        for power, term in enumerate([*fitted.coef, 0, 0][:3])
    ]
    return terms[0], terms[1], terms[2]


def costs(curve: Curve) -> dict[str, float]:
    """The curve under a unit's three cost keys."""
    return dict(zip(COST_KEYS, curve, strict=True))
