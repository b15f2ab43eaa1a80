"""What a column of traces holds, by its header or by the user's word."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Literal

from mpc_gms.files.tables import quoted
from mpc_gms.model.base import LARGEST_NUMBER, InputError
from mpc_gms.model.traces import Quantity

Kind = Quantity | Literal["time"]

BY_RULE = "by --column"
UNITS: dict[Kind, tuple[str, ...]] = {
    "time": ("s", "ms", "us", "ns"),
    "angle": ("deg", "rad"),
    "speed": ("pu", "Hz", "mHz", "rad/s", "%"),
    "voltage": ("pu", "kV", "V", "%"),
    "flow": ("MW", "MVA", "kW", "pu", "%"),
}
_SPELLINGS = {
    "rad/s": r"rad/s(?:ec)?",
    "Hz/s": "hz/s",
    "pu": r"p\.? ?u\.?|per[ _]unit",
    "deg": r"deg(?:rees?)?|°",
    "rad": r"rad(?:ians?)?",
    "s": r"s|secs?|seconds?",
    "us": "us|\u03bcs",
    "V": "v|volts?",
    "%": "%|percent",
}
_OTHERS = "ms", "ns", "mHz", "Hz", "kV", "MW", "MVA", "kW", "Mvar", "kA", "rpm", "min", "cycles"
_SPELLINGS |= {unit: unit for unit in _OTHERS}
_KINDS: dict[str, Kind | None] = {kind: kind for kind in UNITS} | {
    "frequency": "speed",
    "ignore": None,
}


@dataclass(frozen=True)
class Role:
    """A bus's angle or frequency `stands_in` only where no machine's is recorded.

    The angle of a reference machine `may_be_still`; any other that is belongs to an idle unit.
    """

    kind: Kind | None
    reason: str
    unit: str | None = None
    rating: float | None = None
    stands_in: bool = False
    may_be_still: bool = False


@dataclass(frozen=True)
class ColumnRule:
    """The user's `NAME=KIND[,UNIT][,RATING]`, where `*` in the name stands for any text."""

    name: str
    role: Role

    @classmethod
    def parse(cls, text: str) -> "ColumnRule":
        name, _, given = text.rpartition("=")
        word, *details = (part.strip() for part in given.split(","))
        place = f"--column {quoted(text)}"
        if not name.strip() or word.lower() not in _KINDS:
            kinds = ", ".join(_KINDS)
            raise InputError(f"{place}: write NAME=KIND[,UNIT][,RATING], with KIND one of {kinds}")
        role = Role(_KINDS[word.lower()], BY_RULE)
        units = UNITS[role.kind] if role.kind else ()
        for detail in details:
            if (unit := _unit(detail)) in units and role.unit is None:
                role = replace(role, unit=unit)
            elif 1e-9 < _number(detail) < LARGEST_NUMBER and role.rating is None:
                role = replace(role, rating=_number(detail))
            else:
                raise InputError(
                    f"{place}: {quoted(detail)} does not fit; give at most one unit "
                    f"({', '.join(units) or 'none'}) and one rating above 0, with a decimal point"
                )
        return cls(name.strip(), role)

    def matches(self, header: str) -> bool:
        pattern = ".*".join(map(re.escape, re.split(r"\*+", " ".join(self.name.split()))))
        return re.fullmatch(pattern, header, re.IGNORECASE) is not None


def _words(pattern: str) -> str:
    return rf"(?<![a-z])(?:{pattern})(?![a-z])"


_ANDES, _PSSE, _FACTORY, _PLAIN = "ANDES's name", "PSS/E's name", "PowerFactory's name", "its name"
_ANGLE = _words("angles?|ang|delta|theta|phase|va|vpha|vang")
_VOLTAGE = _words("voltages?|volt|v|vm|vmag|vt|vphm|u")
_BUS = _words("bus|pmu|voltage|v|va|vpha|vang|theta|phase")
# The first that is found in a header decides.
_NAMES: tuple[tuple[str, Role], ...] = (
    (r"^delta GEN[A-Z]+ ", Role("angle", _ANDES, "rad")),
    (r"^omega GEN[A-Z]+ ", Role("speed", _ANDES, "pu")),
    (r"^v Bus [^(\[]*$", Role("voltage", _ANDES, "pu")),
    (r"^a Bus [^(\[]*$", Role("angle", _ANDES, "rad", stands_in=True)),
    (r"^f BusFreq ", Role("speed", _ANDES, "pu", stands_in=True)),
    (r"^ANGL +\d+ *\[.*\] *\w+$", Role("angle", _PSSE, "deg")),
    (r"^ANGL +\d+", Role("angle", _PSSE, "deg", stands_in=True)),
    (r"^SPD +\d+", Role("speed", _PSSE, "pu")),
    (r"^FREQ +\d+ *\[", Role("speed", _PSSE, "pu", stands_in=True)),
    (r"^(?:VOLT|ETRM) +\d+", Role("voltage", _PSSE, "pu")),
    (r"^(?:POWR|MVA) +\d+.* TO ", Role("flow", _PSSE)),
    (r"\bb:tnow\b", Role("time", _FACTORY)),
    (
        r"\b[sc]:(?:firel|firot)\b|angle with reference to reference machine",
        Role("angle", _FACTORY, may_be_still=True),
    ),
    (r"\bs:x?speed\b", Role("speed", _FACTORY)),
    (r"\bm:fe(?:hz)?\b", Role("speed", _FACTORY, stands_in=True)),
    (r"\bm:phiu1?\b", Role("angle", _FACTORY, stands_in=True)),
    (r"\b(?:m:[uU][1l]?|s:ut)\b", Role("voltage", _FACTORY)),
    (r"\b(?:m:[PS](?:sum)?:bus|c:loading)", Role("flow", _FACTORY)),
)
_PLAIN_NAMES: tuple[tuple[str, Role], ...] = (
    (
        _words("current|i|ia|im|ipha|iphm|field|excit[a-z]+|ref|setpoint|rocof|df/?dt|wind|status")
        + "|reactive|quality|zone",
        Role(None, "not a quantity that the indices use"),
    ),
    (rf"{_words('time|timestamp|datetime|utc|soc|zeit')}|^t(?:$|[ _(\[])", Role("time", _PLAIN)),
    (_words("speeds?|spd|omega"), Role("speed", _PLAIN)),
    (
        _words("frequency|freq") + r"|^f(?![a-z])|(?<![a-z])f(?: ?[(\[].*)?$",
        Role("speed", _PLAIN, stands_in=True),
    ),
    (
        rf"^(?!.*{_words('rotor|delta')})(?=.*{_BUS}).*{_ANGLE}",
        Role("angle", _PLAIN, stands_in=True),
    ),
    (_ANGLE, Role("angle", _PLAIN)),
    (_VOLTAGE, Role("voltage", _PLAIN)),
    (_words("flows?|line|tie|loading"), Role("flow", _PLAIN)),
    (r"^(?:date|seconds?)$", Role("time", _PLAIN, stands_in=True)),
)
_ANDES_OTHER = re.compile(r"\S+ (?:[A-Z]{3}[A-Z0-9]+|Bus[A-Z]\w+|ACEc) \w+")
# In brackets, or the last word. A last letter is more often a name, as in `Bus 3 V`.
_STATED_UNIT = re.compile(
    r"[(\[]([^(\[\])]+)[)\]]|((?<= in )\w|[%°]|(?<=[ _:,])[A-Za-z./\u03bc]{2,})$"
)


def role_of(header: str, rules: Sequence[ColumnRule]) -> Role:
    """The user's last rule that matches has the last word."""
    plain = unicodedata.normalize("NFKC", header)
    stated, role = _stated_unit(plain), _by_name(plain)
    if rule := next((rule for rule in reversed(rules) if rule.matches(header)), None):
        # A rule that gives an inertia may be meant for another file, where that unit runs.
        is_insisted = "*" not in rule.name and rule.role.rating is None
        stated = rule.role.unit or stated
        role = replace(
            rule.role,
            unit=role.unit if role.kind == rule.role.kind else None,
            may_be_still=role.may_be_still or is_insisted,
        )
    if role.kind is None or stated is None:
        return role
    if stated in UNITS[role.kind]:
        return replace(role, unit=stated)
    return Role(None, f"{stated} is not read as {role.kind}; {', '.join(UNITS[role.kind])} are")


def _by_name(header: str) -> Role:
    for pattern, role in _NAMES:
        if re.search(pattern, header):
            return role
    # ANDES records hundreds of controllers' states, with names such as `v IEEEX1 1`.
    if not _ANDES_OTHER.fullmatch(header) or not header[0].islower():
        words = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", header).lower()
        for pattern, role in _PLAIN_NAMES:
            if re.search(pattern, words):
                return role
    return Role(None, "its name is not known")


def _stated_unit(header: str) -> str | None:
    found = (_unit(inside or last) for inside, last in _STATED_UNIT.findall(header)[::-1])
    return next(filter(None, found), None)


def _unit(text: str) -> str | None:
    spelled = (unit for unit, form in _SPELLINGS.items() if re.fullmatch(form, text, re.I))
    return next(spelled, None)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return -inf
