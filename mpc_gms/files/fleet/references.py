"""How a plant file names its tables and forecasts."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from mpc_gms.files.dates import DateOrder
from mpc_gms.files.forecast_file import ForecastOptions
from mpc_gms.files.located import Entries, place_of
from mpc_gms.files.mapping import ColumnMap
from mpc_gms.files.numbers import DecimalMark
from mpc_gms.files.option_names import as_key, options_spelt
from mpc_gms.model.base import Frozen, InputError
from mpc_gms.model.suggestions import did_you_mean

CREW_BY_WEEK = r"^[0-9.]+( *\+ *[0-9.]+)+$"
FileName = Annotated[
    str, Field(min_length=1, max_length=1000, description="A path, relative to the plant file.")
]


class TableOptions(Frozen):
    """What a user may have to say about a table."""

    sheet: str | None = Field(default=None, description="Found by its headers, unless given.")
    decimal: DecimalMark | None = Field(
        default=None, description="The decimal mark, if it is in doubt."
    )
    date_order: DateOrder | None = Field(
        default=None, description="The order of day, month and year."
    )
    map: ColumnMap = ()


class TableFile(TableOptions):
    """A CSV file, or a sheet of a workbook."""

    file: FileName


class NetworkFile(Frozen):
    """A MATPOWER case."""

    file: FileName
    n_minus_1: bool = Field(
        default=False, description="Carry the peak after losing any one branch too."
    )


class ForecastFile(ForecastOptions):
    """Any file that `mpc-gms forecast` reads, with that command's flags as keys."""

    file: FileName


class HoursFile(ForecastFile):
    """Our table of hours, or any hourly file that `mpc-gms forecast` reads."""

    kind: Literal["demand", "wind", "solar"] | None = Field(
        default=None, description="Demand, unless given."
    )  # type: ignore[assignment]


def references(document: Entries, key: str) -> list[Entries]:
    """Each file that `key` names, as a mapping with `file`. Rows written in place name none."""
    given = document.get(key)
    if given is None or (isinstance(given, list) and key not in ("forecast", "hours")):
        return []
    if key == "network" and isinstance(given, Entries) and "buses" in given:
        return []
    found = []
    for item in given if isinstance(given, list) else [given]:
        if not isinstance(item, Entries):
            name, item = item, Entries(document.source, document.lines[key])
            item["file"] = name
        found.append(item)
    return found


def flags_as_keys(key: str, reference: Entries) -> AbstractContextManager[None]:
    """An error that names a flag names the plant file's key in its place."""
    example = f"{key}: {{file: {reference['file']}, ...}}"
    return options_spelt(as_key, f"at {place_of(reference)}, as in {example}")


def resolve(plant_path: Path, name: str) -> Path:
    """A plant file written on Windows works everywhere."""
    return plant_path.parent / name.replace("\\", "/")


def existing(plant_path: Path, reference: Entries) -> Path:
    """The path that a reference names. Refuses one that is not there."""
    path = resolve(plant_path, reference["file"])
    if not is_there(path):
        mend = nearest_file(path, "give its path relative to the plant file")
        place = place_of(reference, ["file"])
        raise InputError(f"{place}: there is no file {str(path)!r}; {mend}")
    return path


def is_there(path: Path) -> bool:
    """Whether it is a file or a pipe. A name that the system refuses is neither."""
    try:
        return path.exists() and not path.is_dir()
    except OSError:
        return False


def nearest_file(path: Path, otherwise: str) -> str:
    """A hint at the file in that folder whose name is most alike."""
    try:
        names = [other.name for other in path.parent.iterdir() if other.is_file()]
    except (OSError, ValueError):
        return otherwise
    return did_you_mean(path.name, names[:2000], otherwise)
