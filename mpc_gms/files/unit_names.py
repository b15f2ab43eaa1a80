"""Which of the plant's units a row means, by its name and its station."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from mpc_gms.files.csv_text import unguarded
from mpc_gms.files.headers import squashed
from mpc_gms.files.records import Records
from mpc_gms.files.tables import quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import in_brief

# Each unit's id with its station, if it has one.
Stations = Mapping[str, str | None]


def match_names(written: Iterable[str], known: Collection[str]) -> dict[str, str]:
    """The id that each text stands for. A spreadsheet saves 007 as 7, and people ignore case."""
    loose: dict[str | float, list[str]] = {}
    for name in known:
        loose.setdefault(_loosely(name), []).append(name)
    found = {}
    for text in set(written):
        if text in known:
            found[text] = text
        elif len(candidates := loose.get(_loosely(text), [])) == 1:
            found[text] = candidates[0]
    return found


def _loosely(name: str) -> str | float:
    if re.fullmatch(r"[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]+)?", name):
        return float(name.replace(",", "."))
    return " ".join(unicodedata.normalize("NFKC", unguarded(name)).casefold().split())


def qualified(owner: str, name: str) -> str:
    """The id of a unit whose name repeats across stations, or of a task's across units."""
    return f"{owner} {name}".strip()


def units_meant(records: Records, units: Stations) -> list[str]:
    """Each row's unit by its id. One that the plant lacks keeps a name that is no id."""
    names, stations = records.texts("unit"), records.texts("station")
    pairs = dict.fromkeys(zip(stations, names, strict=True))
    in_full = match_names((qualified(*pair) for pair in pairs), units)
    alone = match_names(names, units)
    meant = {}
    claims: dict[str, dict[str, str]] = defaultdict(dict)
    for station, name in pairs:
        full, unit = qualified(station, name), alone.get(name)
        if name and full in in_full:
            meant[station, name] = in_full[full]
        elif unit and _may_be(station, units[unit]):
            meant[station, name] = unit
            if station and not units[unit]:
                claims[unit].setdefault(squashed(station), station)
        else:
            meant[station, name] = full if name else ""
    for unit, claimed in claims.items():
        if len(claimed) > 1:
            raise InputError(
                f"{records.table.name}: {quoted(unit)} stands at the stations "
                f"{in_brief(map(quoted, claimed.values()), 6)}; give the plant's unit its station, "
                "or pass over that column with --map station=",
                field="map",
            )
    return [meant[pair] for pair in zip(stations, names, strict=True)]


def _may_be(written: str, station: str | None) -> bool:
    """`ALDER` may be `Alder Power Station`."""
    shorter, longer = sorted((squashed(written), squashed(station or "")), key=len)
    return longer.startswith(shorter) and not longer[len(shorter) :][: bool(shorter)].isdigit()
