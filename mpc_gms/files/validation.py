"""Checks what a file holds against a model, and words the first fault for the one who wrote it."""

import re
from collections.abc import Sequence
from functools import reduce
from operator import getitem
from typing import Any, TypeVar, cast, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from mpc_gms.files.located import Entries, Step, holds, place_of
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import Mistake, did_you_mean

Model = TypeVar("Model", bound=BaseModel)

_WITH_EXPONENT = re.compile(r"[0-9]{1,9}(\.[0-9]{1,9})?[eE]\+?[0-9]")
_NUMBER = "a number such as 12.5, with no unit or thousands mark"
_WANTED = {
    "float_parsing": _NUMBER,
    "float_type": _NUMBER,
    "finite_number": "a finite number",
    "int_parsing": "a whole number",
    "int_parsing_size": "a smaller number",
    "int_type": "a whole number",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "string_type": "text",
    "string_too_short": "a name",
    "string_too_long": "at most {max_length} characters",
    "tuple_type": "a list, as in [1, 26]",
    "dict_type": "keys and values, as in {{key: value}}",
    "model_type": "keys and values, as in {{key: value}}",
    "literal_error": "{expected}",
    "greater_than": "more than {gt:g}",
    "greater_than_equal": "{ge:g} or more",
    "less_than": "less than {lt:g}",
    "less_than_equal": "{le:g} or less",
}


def validated(model: type[Model], entries: Entries) -> Model:
    """The model that the entries give, or an InputError with file and line."""
    try:
        return model.model_validate(entries)
    except ValidationError as error:
        faults = error.errors(include_url=False)
    if sum(_write_out_exponent(fault, entries) for fault in faults):
        return validated(model, entries)
    fault = _most_telling(faults, entries)
    path = _path(fault, entries)
    message = _wording(fault, path, model)
    subject = _subject(entries, path)
    raise InputError(
        f"{place_of(entries, path)}: {subject}{message}", field=".".join(map(str, path)) or None
    )


def _write_out_exponent(fault: ErrorDetails, entries: Entries) -> bool:
    """Pydantic reads the text 1e3 as a float, but not as a whole number."""
    if fault["type"] != "int_parsing" or not _WITH_EXPONENT.fullmatch(str(fault["input"])):
        return False
    *parents, last = _path(fault, entries)
    reduce(getitem, parents, cast(Any, entries))[last] = float(fault["input"])
    return True


def _most_telling(faults: list[ErrorDetails], entries: Entries) -> ErrorDetails:
    """A misspelt key also makes the right one missing, and a union fails once for each form."""
    for fault in faults:
        if fault["type"] == "extra_forbidden":
            return fault
    first = _path(faults[0], entries)
    rivals = [fault for fault in faults[:8] if _path(fault, entries)[: len(first)] == first]
    return max(rivals, key=lambda fault: not fault["type"].endswith("_type"))


def _path(fault: ErrorDetails, entries: Entries) -> list[Step]:
    """The fault's keys and indices, without the names that pydantic gives to a union's forms."""
    cause = fault.get("ctx", {}).get("error")
    path: list[Step] = []
    node: Any = entries
    for step in (*fault["loc"], *(cause.path if isinstance(cause, Mistake) else ())):
        if holds(node, step):
            path.append(step)
            node = node[step]
    return path


def _subject(entries: Entries, path: list[Step]) -> str:
    """`unit G1: `, since a line alone says little in a long list."""
    kind = (
        {"units": "unit", "maintenance": "task", "limits": "limit"}.get(str(path[0]))
        if path
        else None
    )
    row = entries[str(path[0])][path[1]] if kind and len(path) > 1 else None
    name = isinstance(row, dict) and (row.get("id") or row.get("unit") or row.get("name"))
    return f"{kind} {name[:60]}: " if isinstance(name, str) and name.isprintable() else ""


def _wording(fault: ErrorDetails, path: list[Step], model: type[BaseModel]) -> str:
    kind, given, context = fault["type"], fault["input"], fault.get("ctx", {})
    key = next((step for step in reversed(path) if isinstance(step, str)), "the file")
    if kind == "extra_forbidden":
        return _unknown_key(key, given, _keys_at(model, path[:-1]))
    if not key.isidentifier():
        key = _shown(key)
    if kind == "missing" and isinstance(fault["loc"][-1], str):
        return f"{fault['loc'][-1]} is missing; add it"
    if kind == "missing":
        return f"{key} lists only {len(given)}; give {'three' if 'co2' in key else 'two'} values"
    if kind == "too_long":
        return f"{key} lists {len(given):,}; give at most {context['max_length']:,}"
    if kind == "too_short":
        return f"{key} is empty; list at least one"
    if given is None:
        return f"{key} has no value; give one, or remove it"
    if kind == "value_error":
        cause = context["error"]
        if isinstance(cause, InputError):
            return str(cause) if isinstance(cause, Mistake) else f"{key}: {cause}"
        return f"{key} is {_shown(given)}; {cause}"
    if kind not in _WANTED:
        return f"{key} is {_shown(given)}; {fault['msg'].lower()}"
    wanted = _WANTED[kind].format(**context)
    if kind.startswith("less_than") and 1 in context.values():
        wanted += " (a share: 5 % is 0.05)"
    return f"{key} is {_shown(given)}; give {wanted}"


def _unknown_key(key: str, value: object, known: Sequence[str]) -> str:
    if value is None and re.fullmatch(r"[0-9.]+", key):
        mend = "write numbers with a decimal point and no commas, and lists in [brackets]"
    elif value is None and ":" in key:
        mend = "put a space after the colon"
    else:
        mend = did_you_mean(key[:200], known, f"the keys here are {', '.join(known)}")
    return f"unknown key {_shown(key)}; {mend}"


def _keys_at(model: type[BaseModel], path: list[Step]) -> list[str]:
    for step in path:
        if isinstance(step, str) and step in model.model_fields:
            model = _model_in(model.model_fields[step].annotation) or model
    return list(model.model_fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def _shown(value: object) -> str:
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, dict):
        return "a mapping"
    return repr(value[:60] if isinstance(value, str) else value)
