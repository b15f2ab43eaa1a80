"""Readers word their mends as flags. Where options are given otherwise, so are the words."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mpc_gms.model.base import InputError

# Writes an option, such as `date_order`, with its value or with "".
Spelling = Callable[[str, str], str]

_QUOTED = r"""(?<!\w)'[^'\n]*'(?!\w)|"[^"\n]*\""""
_OPTIONS = (
    "column|kind|unit|stamps|time.column|where|sheet|decimal|date.order|growth.percent"
    "|wind.capacity.mw|turbine.curve|skip.unknown|map"
)
_VALUE = rf"{_QUOTED}|[\w.]+=\w*|(?:dmy|mdy|ymd|point|comma|demand|wind|price|ending|kW)\b"
# What stands in quotes is the user's own text, and stays as it is.
_FLAG = re.compile(rf"{_QUOTED}|(?<![\w/.-])--({_OPTIONS})\b(?: ({_VALUE}))?")
_PARAMETER = re.compile(rf"{_QUOTED}|(?<![\w/.-])\?({_OPTIONS})\b(?:=({_VALUE}|true))?")


def as_flag(option: str, value: str) -> str:
    """On the command line."""
    return f"--{option.replace('_', '-')} {value.removesuffix('true')}".strip()


def without_a_map(option: str, value: str) -> str:
    """For a command that reads fixed headers."""
    field = value.strip("'").partition("=")[0]
    return f"the header {field}" if option == "map" else as_flag(option, value)


def as_key(option: str, value: str) -> str:
    """In YAML."""
    if option == "map" and "=" in value:
        key, _, header = value.strip("'\"").partition("=")
        value = f"{{{key}: {header if header.isalnum() else repr(header)}}}"
    value = "true" if option == "skip_unknown" else value
    return f"`{option}: {value}`" if value else f"`{option}`"


def as_parameter(option: str, value: str) -> str:
    """In a URL's query."""
    value = "true" if option == "skip_unknown" else value
    return f"?{option}={value}" if value else f"?{option}"


def respelt(text: str, spelling: Spelling) -> str:
    """The text with each flag written in another spelling."""
    return _replaced(_FLAG, text, spelling)


def parameters_as_flags(text: str) -> str:
    """For a command that passes its flags on to the API."""
    return _replaced(_PARAMETER, text, as_flag)


def _replaced(form: re.Pattern[str], text: str, spelling: Spelling) -> str:
    return form.sub(
        lambda at: spelling(at[1].replace("-", "_"), at[2] or "") if at[1] else at[0], text
    )


@contextmanager
def options_spelt(spelling: Spelling, where: str = "") -> Iterator[None]:
    """Reword an error that names options, and add `where` they are given."""
    try:
        yield
    except InputError as error:
        if (message := respelt(str(error), spelling)) != str(error):
            error.args = (f"{message} ({where})" if where else message,)
        raise
