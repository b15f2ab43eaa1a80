"""The one reader of headers: what a column is called, what it measures, and on which clock."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import tzinfo
from functools import lru_cache

from mpc_gms.files.clocks import split_zone
from mpc_gms.files.measures import Measure, split_measure

_ASIDES = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_TAIL = re.compile(r"[/$€£].*")
_RUN_ON_MEASURE = re.compile(r"(?<=[a-z]{3})[kmg]wh?$")


@dataclass(frozen=True)
class Header:
    """`names` are squashed, from the fullest to the barest: as written, without its measure and
    zone, and without its brackets too."""

    names: tuple[str, ...]
    words: frozenset[str]
    measure: Measure | None
    zone: tzinfo | None


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    """Split a header into its names, its measure and its time zone."""
    text = text[:300]
    zone, unzoned = split_zone(text)
    measure, name = split_measure(unzoned)
    if not measure and (run_on := _RUN_ON_MEASURE.search(squashed(name))):  # CAPACITYKW
        measure, name = split_measure(run_on[0])[0], run_on.string[: run_on.start()]
    bare = _TAIL.sub("", _ASIDES.sub(" ", unzoned))
    names = text, name, bare, split_measure(bare)[1]
    return Header(tuple(map(squashed, names)), frozenset(words(text)), measure, zone)


def words(text: str) -> list[str]:
    """Lower case and without accents: `HourUTC`, `hour_utc` and `Hour (UTC)` are alike."""
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", parted))
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFC", plain).casefold())


def squashed(text: str) -> str:
    """In small letters, without accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def without_asides(text: str) -> str:
    """Squashed, and without what stands in brackets."""
    return squashed(_ASIDES.sub(" ", text))
