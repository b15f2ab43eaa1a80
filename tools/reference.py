"""Writes the manual's generated reference from the source: `python -m tools.reference`."""

import inspect
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, get_args

import typer
from pydantic import BaseModel

import mpc_gms
from mpc_gms.files.fleet.schema import plant_schema_text
from mpc_gms.model.base import LARGEST_NUMBER
from mpc_gms.store.history import History
from mpc_gms.store.order_desk import OrderDesk
from mpc_gms_service.api.app import create_app
from mpc_gms_service.cli.main import app
from mpc_gms_service.clock import LiveClock
from mpc_gms_service.daemon import Daemon
from mpc_gms_service.settings import Settings

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
Schema = dict[str, Any]
# The other methods of the model's types serve the package itself.
WITH_METHODS = mpc_gms.Controller, OrderDesk, History, mpc_gms.Plan, mpc_gms.Week


class BlankMeaning(Exception):
    """Something public has no description in the source."""


def pages() -> dict[Path, str]:
    written = {
        "plant-keys.md": plant_keys(),
        "commands.md": commands(),
        "routes.md": routes(),
        "library.md": library(),
    }
    mark = "<!-- Generated from the source by `make docs`. -->"
    texts = {FOLDER / name: "\n\n".join([mark, *parts]) + "\n" for name, parts in written.items()}
    return texts | {FOLDER.parent / "plant.schema.json": plant_schema_text()}


def plant_keys() -> Iterator[str]:
    schema = json.loads(plant_schema_text())
    yield "# Keys of the plant file"
    yield "[The plant file](plant-file.md) shows how they are written."
    for name, part in {"Plant": schema, **schema["$defs"]}.items():
        yield from described_object("##", name, part)


def commands() -> Iterator[str]:
    root = typer.main.get_command(app)
    yield "# Commands"
    yield meaning(root.help, "mpc-gms")
    for name, command in sorted(leaves(root, "mpc-gms")):
        yield f"## {name}"
        yield meaning(command.help, name)
        shown = [one for one in command.params if not one.hidden]
        yield from table(("Argument", "Meaning", "Default"), (argument(one, name) for one in shown))


def leaves(command: Any, name: str) -> Iterator[tuple[str, Any]]:
    if not hasattr(command, "commands"):
        yield name, command
    for word, part in getattr(command, "commands", {}).items():
        yield from leaves(part, f"{name} {word}")


def argument(one: Any, command: str) -> tuple[str, str, str]:
    choices = [word for word in get_args(one.type_descriptor.annotation) if isinstance(word, str)]
    value = one.metavar or ("{" + ",".join(choices) + "}" if choices else one.name.upper())
    is_flag = getattr(one, "is_flag", False)
    if one.param_type_name == "option":
        value = " / ".join(one.opts + one.secondary_opts) + ("" if is_flag else f" {value}")
    default = one.show_default if isinstance(one.show_default, str) else default_of(one.default)
    variable = f" Also `{one.envvar}`." if one.envvar else ""
    text = meaning(one.help, f"{command} {value}") + variable
    return f"`{value}`", text, "required" if one.required else "" if is_flag else default


def routes() -> Iterator[str]:
    with TemporaryDirectory() as folder:
        daemon = Daemon(["test4"], Settings(db=f"{folder}/store.db"), LiveClock())
        described = create_app(daemon).openapi()
        daemon.stop()
    yield "# HTTP routes and types"
    yield "[The HTTP API](api.md) covers tokens, lists, retries and errors."
    yield "## Routes"
    for path, methods in described["paths"].items():
        for method, route in methods.items():
            yield from described_route(f"{method.upper()} {path}", route)
    yield "## Types"
    for name, schema in described["components"]["schemas"].items():
        yield from described_object("###", name, schema)


def described_route(name: str, route: Schema) -> Iterator[str]:
    yield f"### `{name}`"
    yield meaning(route.get("description"), name)
    rows = [
        (
            f"`{one['name']}`",
            one["in"],
            type_of(one["schema"]),
            meaning(one.get("description"), name),
        )
        for one in route.get("parameters", ())
    ]
    if rows:
        yield from table(("Parameter", "In", "Type", "Meaning"), rows)
    status, answer = next(iter(route["responses"].items()))
    takes = f"Takes {content_of(route['requestBody'])}. " if "requestBody" in route else ""
    yield f"{takes}Answers {status} with {content_of(answer)}."


def content_of(message: Schema) -> str:
    kinds = [
        type_of(form.get("schema", {})) if media == "application/json" else f"`{media}`"
        for media, form in message.get("content", {}).items()
    ]
    return " or ".join(kinds) or "no body"


def described_object(level: str, name: str, schema: Schema) -> Iterator[str]:
    yield f"{level} {name}"
    if "description" in schema:
        yield meaning(schema["description"], name)
    rows = [
        (
            f"`{key}`",
            type_of(field),
            meaning(field.get("description"), f"{name}.{key}"),
            "required" if key in schema.get("required", ()) else default_of(field.get("default")),
        )
        for key, field in schema.get("properties", {}).items()
    ]
    yield from table(("Key", "Type", "Meaning", "Default"), rows) if rows else [type_of(schema)]


def type_of(schema: Schema) -> str:
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return f"[{name}](#{name.lower()})"
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        kinds = (type_of(one) for one in choices if one.get("type") != "null")
        return " or ".join(dict.fromkeys(kinds))
    if values := schema.get("enum") or ("const" in schema and [schema["const"]]):
        return ", ".join(f"`{value}`" for value in values)
    if "prefixItems" in schema:
        return f"({', '.join(map(type_of, schema['prefixItems']))})"
    if "items" in schema:
        return f"list of {type_of(schema['items'])}"
    if isinstance(values := schema.get("additionalProperties"), dict):
        return f"map to {type_of(values)}"
    if "-W" in str(schema.get("examples")):
        return "week"
    kind = schema.get("format") or schema.get("type", "JSON")
    if kind == "string" or isinstance(kind, list):  # an id may look like a number
        return "text"
    if "minimum" in schema and schema.get("maximum", LARGEST_NUMBER) < LARGEST_NUMBER:
        return f"{kind} from {schema['minimum']:g} to {schema['maximum']:g}"
    return str(kind)


def default_of(value: object) -> str:
    is_plain = isinstance(value, int | float | str | list) and value not in ("", [])
    return f"`{json.dumps(value).strip(chr(34))}`" if is_plain else ""


def library() -> Iterator[str]:
    yield "# The Python library"
    yield (
        "Each name is in `mpc_gms`, except the last two, which are a controller's `orders` and "
        "`history`. [Use it from Python](../how-to/python.md) has examples."
    )
    names = sorted(mpc_gms.__all__, key=lambda name: (name[0].isupper(), name))
    public = {name: getattr(mpc_gms, name) for name in names}
    for name, thing in (public | {"OrderDesk": OrderDesk, "History": History}).items():
        yield f"## {name}" + "()" * inspect.isfunction(thing)
        if inspect.isfunction(thing):
            yield from described_call(name, thing)
        elif inspect.isclass(thing):
            yield from described_class(thing)
        else:
            kinds = get_args(get_args(thing)[0])
            yield f"Any of {', '.join(f'`{kind.__name__}`' for kind in kinds)}."


def described_class(kind: type) -> Iterator[str]:
    name = kind.__name__
    if issubclass(kind, BaseModel):
        yield meaning(kind.__doc__, name)
        rows = (
            (f"`{key}`", meaning(field.description, f"{name}.{key}"))
            for key, field in kind.model_fields.items()
        )
        yield from table(("Field", "Meaning"), rows)
    elif issubclass(kind, Exception):
        yield f"{meaning(kind.__doc__, name)} A kind of `{kind.__bases__[0].__name__}`."
    elif kind in (OrderDesk, History):
        yield meaning(kind.__doc__, name)
    else:
        yield from described_call(name, kind)
    for key, member in vars(kind).items() if kind in WITH_METHODS else ():
        if key.startswith("_"):
            continue
        if isinstance(member, property):
            yield f"`{name}.{key}`: {meaning(member.__doc__, f'{name}.{key}')}"
        elif inspect.isfunction(member) or isinstance(member, classmethod):
            yield from described_call(f"{name}.{key}", getattr(kind, key))


def described_call(name: str, function: Any) -> Iterator[str]:
    signature = re.sub(r"\bself(, )?|\b(?:[a-z_]+\.)+(?=\w)", "", str(inspect.signature(function)))
    yield f"```python\n{name}{signature}\n```"
    yield meaning(function.__doc__, name)


def meaning(text: str | None, of: str) -> str:
    if not text:
        raise BlankMeaning(of)
    paragraphs = inspect.cleandoc(text).split("\n\n")
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    lines = [" | ".join(cell.replace("|", " or ") for cell in row) for row in rows]
    if lines:
        rule = " | ".join("---" for _ in header)
        yield "\n".join(f"| {line} |" for line in (" | ".join(header), rule, *lines))


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
