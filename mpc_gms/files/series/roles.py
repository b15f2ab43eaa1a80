"""Which columns tell the time, judged by what they hold and what they are called."""

import re
from enum import Enum, auto

from mpc_gms.files.clocks import read_offset
from mpc_gms.files.dates import is_counted, is_date, month_number
from mpc_gms.files.numbers import is_number
from mpc_gms.files.series.grid import Grid, Heading, mostly
from mpc_gms.files.series.ranges import is_date_range
from mpc_gms.files.tables import Cell, cell_text


class Role(Enum):
    """The part of a row's time that a column gives."""

    DATE = auto()  # with or without a time of day
    ISSUED = auto()  # when the row was published, not the time that it is about
    CLOCK = auto()
    OFFSET = auto()
    YEAR = auto()
    MONTH = auto()
    WEEK = auto()
    DAY = auto()
    HOUR = auto()
    MINUTE = auto()
    PERIOD = auto()


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


BEGINNING = _set("beginning begin begins start starting from commencing hb anfang beginn von debut")
ENDING = _set("ending end ends ended he to until ende bis fin intervalendtime endtime hourending")
# A name that has words of two parts, such as `hour of day`, is the part listed first.
_PARTS = {
    Role.PERIOD: _set("period periodo periode interval sp block slot ptu isp quarter 時刻コード"),
    Role.MINUTE: _set("minute minutes minuto"),
    Role.HOUR: _set("hour hours hr he hb hh h stunde heure hora ora uur godzina hourending 時"),
    Role.DAY: _set("day dd dy tag jour dia giorno dag 日"),
    Role.WEEK: _set("week wk woche kalenderwoche semaine semana settimana vecka uge"),
    Role.MONTH: _set("month mm mo monat mois mes mese maand 月"),
    Role.YEAR: _set("year yyyy yr jahr annee ano anno jaar 年"),
}
_TIME = _set(
    "date time datetime timestamp stamp datum zeit uhrzeit zeitstempel fecha data tijd mtu "
    "epoch unix index ts dt 時刻"
)
_QUALIFIERS = (
    BEGINNING
    | ENDING
    | _set(
        "of the no nr num number id settlement trading delivery market operating opr oper forecast "
        "iso calendar local utc gmt cet cest est ept cst cpt pst half ms s seconds serial excel key"
    )
)
_ISSUED = re.compile(
    r"publi|creat|updat|issue|extract|modif|evaluat|generated|\brun\b|version|vintage|\bas of\b"
)
_CLOCK = re.compile(r"(?i)\d\d?[ab]?([:h]\d\d.*| ?[ap]\.?m\.?|\s?[-\u2013]\s?\d\d?)")
_WEEK = re.compile(r"(?i)[kcw ]*([0-4]?[0-9]|5[0-3])")
NUMBERED = re.compile(
    r"(?i)(?:[a-z]{1,6}\.? ?)?(\d{1,6}(?:[.,]\d+)?(?:e[-+]\d\d?)?) ?[a-z*時시]{0,3}"
)


def find_roles(
    grid: Grid, headings: list[Heading], *, certain: bool = False
) -> dict[Heading, Role]:
    """`certain` if the user has said that these columns tell the time, whatever their names."""
    roles = {h: role for h in headings if (role := _role(h, grid.sample(h)))}
    if certain:
        unnamed = [heading for heading in headings if heading not in roles]
        in_parts = len(headings) >= 3 and Role.DATE not in roles.values()
        order = [Role.YEAR, Role.MONTH, Role.DAY] if in_parts else [Role.DATE]
        free = [role for role in (*order, Role.HOUR, Role.MINUTE) if role not in roles.values()]
        return roles | dict(zip(unnamed, free, strict=False))
    if not roles and headings and _counts_evenly(grid, headings[0]):
        roles[headings[0]] = Role.DATE
    return roles


def _role(heading: Heading, sample: list[Cell]) -> Role | None:
    if mostly(lambda cell: is_date(cell) or is_date_range(cell), sample):
        return Role.ISSUED if _ISSUED.search(" ".join(sorted(heading.words))) else Role.DATE
    if mostly(lambda cell: _CLOCK.fullmatch(cell_text(cell)), sample):
        return Role.OFFSET if "offset" in heading.words else Role.CLOCK
    names_zone = heading.words & {"zone", "timezone", "tz", "offset"}
    if names_zone and mostly(_is_offset, sample):
        # `West` is a load zone far more often than it is Western European Summer Time.
        return Role.OFFSET if heading.words != {"zone"} else None
    return _role_by_name(heading, sample)


def _is_offset(cell: Cell) -> bool:
    """A bare number under `Zone ID` is no offset."""
    return not cell_text(cell)[:1].isdigit() and read_offset(cell_text(cell)) is not None


def _role_by_name(heading: Heading, sample: list[Cell]) -> Role | None:
    """Numbers tell the time only under a name that says nothing else: not `Hourly demand`."""
    named = heading.words - _QUALIFIERS | heading.words & {"he", "hb", "hourending"}
    if heading.name in ("KW", "CW") and mostly(
        lambda cell: _WEEK.fullmatch(cell_text(cell)), sample
    ):
        return Role.WEEK
    if not named or not named <= _TIME.union(*_PARTS.values()):
        return None
    if mostly(is_counted, sample):
        return Role.DATE
    part = next((role for role, names in _PARTS.items() if named & names), None)
    if part is Role.MONTH and mostly(lambda cell: month_number(cell_text(cell)), sample):
        return part
    if part is Role.WEEK:
        return part if mostly(lambda cell: cell_text(cell)[-1].isdigit(), sample) else None
    if not mostly(lambda cell: NUMBERED.fullmatch(cell_text(cell)), sample):
        return None
    if part is Role.DAY and "week" in named:
        return None
    return part or (Role.HOUR if named & {"time", "zeit", "uhrzeit", "tijd", "時刻"} else None)


def _counts_evenly(grid: Grid, heading: Heading) -> bool:
    """Excel's dates look like megawatts, but megawatts do not rise by the same step each row."""
    cells = grid.table.column(heading.index, heading.name, grid.rows[:50]).cells
    if len(cells) < 3 or not all(is_counted(cell) and is_number(cell) for cell in cells):
        return False
    counts = [float(cell_text(cell).replace(",", ".")) for cell in cells]
    step = (counts[-1] - counts[0]) / (len(counts) - 1)
    return all(abs(count - counts[0] - n * step) < abs(step) / 10 for n, count in enumerate(counts))
