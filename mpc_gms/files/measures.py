"""What a figure measures, as a header or a cell states it: `GW`, `ct/kWh`, `$/kW-year`, `p.u.`."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

Quantity = Literal["power", "energy", "money", "share", "time", "speed", "mass", "number", "other"]


@dataclass(frozen=True)
class Measure:
    """`scale` turns it into MW, MWh, whole currency, a share of one, hours, m/s or tonnes.

    `per` is what it is divided by, and `per_scale` the size of that in the same units.
    """

    name: str
    quantity: Quantity
    scale: float = 1
    per: tuple[str, ...] = ()
    per_scale: float = 1

    @property
    def kind(self) -> str:
        """Such as `money/energy`."""
        return "/".join((self.quantity, *self.per))

    @property
    def factor(self) -> float:
        return self.scale / self.per_scale


MW = Measure("MW", "power")
_PREFIXES = {"": 1e-6, "k": 1e-3, "M": 1, "G": 1e3, "T": 1e6}
_SPELT = {"kilo": "k", "mega": "M", "giga": "G", "tera": "T", "к": "k", "м": "M", "г": "G"}  # noqa: RUF001
# Japanese and Chinese operators count in thousands or ten thousands of kilowatts.
_MULTIPLES = {"万": 10_000, "千": 1000, "10": 10, "1000": 1000, "10000": 10_000, "10,000": 10_000}
_ELECTRIC = re.compile(
    r"""(?:(?P<multiple>万|千|(?<=[(\[x])(?:10(?=\ ?mw)|(?:1000|10,?000)(?=\ ?kw)))\ ?|(?<![a-z]))
    (?:(?P<prefix>kilo|mega|giga|tera|[kmgt]|(?<=[(\[]))\ ?w(?:atts?)?|(?P<cyrillic>[кмг])вт)
    (?P<hours>[-\ *·.]?(?:hours?|hr?|ч)(?![a-z]))?(?P<mean>med)?(?:el?|p|ac)?
    (?P<squared>\)?\^?2\ ?(?:hr?)?)?(?![a-z0-9]|\ th\b)""",
    re.VERBOSE,
)
_TIMES = {
    "hours?|hrs?|h|stunden?|std|heures?|horas?": Measure("hours", "time"),
    "days?|d|tage?n?|jours?|dias?": Measure("days", "time", 24),
    "weeks?|wks?|wochen?|semaines?|semanas?": Measure("weeks", "time", 168),
    "months?|monate?|mois": Measure("months", "time", 730),
    "years?|yrs?|jahre?|annum": Measure("years", "time", 8760),
    "minutes?|minuten|mins": Measure("minutes", "time", 1 / 60),
}
_HEAT = r"(?:mm|m)?btu|[gmt]j|therms?"
# Alone, these would be a minimum, a coefficient or a date.
_DIVISORS = {
    **{words: ("time", measure.scale) for words, measure in _TIMES.items()},
    "min": ("time", 1 / 60),
    "a|y": ("time", 8760),
    r"start(?:[- ]?up)?": ("start", 1),
    _HEAT: ("heat", 1),
    "t|tonnes?|tons?": ("mass", 1),
}
_PER = re.compile(r"(?:/|\b(?:per|pro|je|par) ) ?\(?")
_SPEEDS = {
    r"\bm ?(/ ?s|s-1)\b|\bmps\b|\bm per s\w*": Measure("m/s", "speed"),
    r"\bkm ?/? ?h\b|\bkph\b": Measure("km/h", "speed", 1 / 3.6),
    r"\bknots?\b|(?<=[(\[])k[nt]s?(?=[)\]])": Measure("knots", "speed", 1852 / 3600),
    r"\bmph\b": Measure("mph", "speed", 0.44704),
}
_CURRENCY = r"(?:[$€£¥₹]|usd|euros?|eur|gbp|chf|dkk|nok|sek|pln|czk|aud|cad|nzd|jpy|inr|zar|brl)"
_CENTS = Measure("cents", "money", 0.01)
_MONEY = {
    r"¢|(?<!per )\b(euro ?)?(cents?|pence)\b": _CENTS,
    # Alone, CT is a load zone. These count only beside a divisor.
    r"\b(ct|[øöo]re|rp)\b(?!.*;)|\b[cp]$|(?<=\W)[cp] $": _CENTS,
    r"(?:(?<=price )|(?<=preis )|(?<=cost ))(in |[(\[])(ct|[øöo]re)\b": _CENTS,
    rf"\b(k ?{_CURRENCY}|teur|t€)(?![a-z])|{_CURRENCY} ?k\b": Measure("thousands", "money", 1e3),
    rf"\bmn? ?{_CURRENCY}(?![a-z])|{_CURRENCY} ?m[mn]?\b": Measure("millions", "money", 1e6),
    rf"(?<![a-z])(us|a|c|nz|r)?{_CURRENCY}(?![a-z])": Measure("money", "money"),
}
_SHARES = {
    r"(?<![0-9])(?<![0-9] )%|\b(per ?cent(age)?|pct|prozent)\b": Measure("%", "share", 0.01),
    r"\bp\.? ?u\b\.?|\bper[- ]unit\b|\bfraction\b|(?<=[(\[])share\b": Measure("per unit", "share"),
}
_OTHERS = {
    r"\b(t|tonnes?)( ?co2e?)?\b(?=\W*$)": Measure("tonnes", "mass"),
    r"\bkg( ?co2e?)?\b": Measure("kg", "mass", 1e-3),
    r"\bg( ?co2e?)?\b(?= ?$)": Measure("grams", "mass", 1e-6),
    r"\blbs?( ?co2e?)?\b": Measure("pounds", "mass", 0.000_453_592_37),
    rf"\b({_HEAT}|[kmg]wh? ?th)\b": Measure("heat", "other"),
    r"\b[kmg]var?\b": Measure("volt-amperes", "other"),
    r"(?<=[(\[])hp\b|\bhorsepower\b": Measure("horsepower", "other"),
    r"\b(shifts|(work(ing)?|business|man|person)[- ]?(days|hours))\b": Measure(
        "working time", "other"
    ),
}
_MULTIPLIERS = {
    r"(?<![0-9,.])(x ?1,?000|['\u2019]?000'?s?|1,?000s)(?![0-9])|\b(thousands?|tsd|tausend)\b"
    r"|(?<=[(\[])(k|1,?000)(?= ?[^0-9a-z]|\ [kmg]w)": ("thousand", 1e3),
    r"\b(millions?|mio)\b": ("million", 1e6),
    r"\blakhs?\b": ("hundred thousand", 1e5),
    r"\bcrores?\b": ("ten million", 1e7),
}
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def measure_in(text: str) -> Measure | None:
    """The measure that a text states, if any."""
    return split_measure(text)[0]


def split_measure(text: str) -> tuple[Measure | None, str]:
    """The measure that a text states, and the rest of the text in small letters."""
    joints = r"(?<=[a-z]{2})(?=[MGK][Ww]|kW|EUR|USD|GBP|Pct|Percent|Hours|Days|Weeks|Per[A-Z])|_"
    plain = re.sub(joints, " ", unicodedata.normalize("NFKC", text[:300])).casefold()
    # In `Derate of max MW (%)` the brackets have the last word.
    for aside in reversed(list(_BRACKETS.finditer(plain))):
        measure, rest = _split(aside[0])
        outside = f"{plain[: aside.start()]} {plain[aside.end() :]}"
        if measure and measure.quantity not in ("number", "time"):
            other, name = _split(outside)
            # `Cost per week (k$)` and `Load in thousands (MW)` state it in two parts.
            if other and ((other.per and not measure.per) or other.quantity == "number"):
                break
            return measure, f"{name if other and other.quantity == 'power' else outside} {rest}"
    return _split(plain)


def _split(plain: str) -> tuple[Measure | None, str]:
    if not _ELECTRIC.search(plain) and (speed := _first(_SPEEDS, plain))[0]:
        return speed
    divisors, before, after = _divisors(plain)
    measure, rest = _quantity(before, is_divided=bool(divisors))
    if divisors and not measure and (later := _quantity(after, is_divided=True))[0]:
        measure, after = later
    rest += after
    times, multiplier = "", 1.0
    for form, (word, size) in _MULTIPLIERS.items():
        if found := re.search(form, rest):
            times, multiplier, rest = f"{word} ", size, _without(found)
            break
    if not (measure or divisors or times):
        return None, plain
    measure = measure or Measure("" if times else "money", "number")
    name, per_scale = f"{times}{measure.name}".strip(), 1.0
    for word, _, size in divisors:
        name, per_scale = f"{name} per {word}", per_scale * size
    per = tuple(sorted(quantity for _, quantity, _ in divisors))
    return Measure(name, measure.quantity, measure.scale * multiplier, per, per_scale), rest


def _quantity(text: str, is_divided: bool) -> tuple[Measure | None, str]:
    # The semicolon says that no divisor follows.
    money, share = _first(_MONEY, text if is_divided else f"{text};"), _first(_SHARES, text)
    if money[0] and is_divided:
        return money
    if share[0] and re.search(r"(%|percent|fraction) of\b", text):
        return share
    if found := list(_ELECTRIC.finditer(text)):
        return _electric(found[-1]), _without(found[-1])
    if (other := _first(_OTHERS, text))[0] and (is_divided or other[0].quantity == "other"):
        return other
    if money[0] or share[0]:
        return money if money[0] else share
    if re.search(r"(duration|length|dauer|dur[eé]e|time)\W+(in )?min\b", text):
        text = re.sub(r"\bmin\b", "minutes", text)
    return _first({rf"\b({words})\b": measure for words, measure in _TIMES.items()}, text)


def _divisors(plain: str) -> tuple[list[tuple[str, str, float]], str, str]:
    """Each one's name, quantity and size, with the text before and after them."""
    for opening in _PER.finditer(plain):
        found, at, end = [], opening.end(), 0
        while divisor := _divisor(plain, at):
            found.append(divisor[:3])
            end = divisor[3]
            joint = _PER.match(plain, end) or re.compile(r"[- *·.]").match(plain, end)
            if not joint or (len(found) > 1 and joint[0] == " "):
                break
            at = joint.end()
        if found:
            return found, plain[: opening.start()], f" {plain[end:]}"
    return [], plain, ""


def _divisor(plain: str, at: int) -> tuple[str, str, float, int] | None:
    if written := _ELECTRIC.match(plain, at):
        unit = _electric(written)
        if written["squared"]:
            return f"{unit.name} squared", "squared", unit.scale**2, written.end()
        return unit.name, unit.quantity, unit.scale, written.end()
    for words, (quantity, size) in _DIVISORS.items():
        if word := re.compile(rf"(?:{words})\b(?!-ahead)").match(plain, at):
            return word[0], quantity, size, word.end()
    return None


def _first(forms: dict[str, Measure], text: str) -> tuple[Measure | None, str]:
    for form, measure in forms.items():
        if found := re.search(form, text):
            return measure, _without(found)
    return None, text


def _without(found: re.Match[str]) -> str:
    before = re.sub(r"\b(in|en) $", "", found.string[: found.start()])
    return f"{before} {found.string[found.end() :]}"


def _electric(written: re.Match[str]) -> Measure:
    letters = written["prefix"] or written["cyrillic"] or ""
    prefix = _SPELT.get(letters, letters if letters == "k" else letters.upper())
    multiple = _MULTIPLES.get(written["multiple"], 1)
    scale = _PREFIXES[prefix] * multiple
    name = f"{multiple:,} {prefix}W".removeprefix("1 ")
    if written["hours"] and not written["mean"]:
        return Measure(f"{name}h", "energy", scale)
    return Measure(name, "power", scale)
