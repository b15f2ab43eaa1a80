"""The JSON Schema of the plant file, for editors.

It starts from the model's schema, and widens it wherever the file allows more ways of writing.
"""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from mpc_gms.files.fleet.references import (
    CREW_BY_WEEK,
    ForecastFile,
    HoursFile,
    NetworkFile,
    TableFile,
)
from mpc_gms.model.plant import Plant

Schema = dict[str, Any]

# An editor takes the ids 7, 1.10 and NO for numbers and booleans; the reader keeps them as text.
_ID: Schema = {"type": ["string", "number", "boolean"], "minLength": 1, "maxLength": 200}
_PATH: Schema = {"type": "string", "description": "A path, relative to the plant file."}
_WEEK: Schema = {
    "type": "string",
    "pattern": "^[0-9]{4}-?([Ww][0-9]{1,2}|[0-9]{2}-[0-9]{2})$",
    "examples": ["2027-W05", "2027-02-01"],
}
_MAP: Schema = {
    "type": ["object", "array", "string"],
    "additionalProperties": {"type": [*_ID["type"], "null"]},
    "items": {"type": "string"},
    "description": "For each field, the header of the column that gives it.",
}
# The keys that a file writes otherwise than the model holds them.
_DESCRIPTIONS = {
    "Plant.forecast": "A file, a file with options, or a list of files and rows. Later ones win.",
    "Plant.hours": "Hourly load, wind and solar: a file, a file with options, or a list of such.",
    "Plant.units": "A list, or the CSV file or sheet that holds it.",
    "Plant.maintenance": "A list of tasks, or the CSV file or sheet that holds it.",
    "Plant.schedule": "The CSV file or sheet with the outages that are done, under way or booked.",
    "Plant.readings": "A list of meter readings, or the CSV file or sheet that holds it.",
    "Plant.network": "A MATPOWER case, with options or not, or else its buses and branches.",
    "Task.weeks": "The length of the outage, unless it is given in days.",
}


class _WithoutFieldTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def plant_schema_text() -> str:
    """The schema as JSON text."""
    return json.dumps(_plant_schema(), indent=2) + "\n"


def _plant_schema() -> Schema:
    plant, forecast_file, hours_file, table_file, network_file = (
        _as_written(model.model_json_schema(schema_generator=_WithoutFieldTitles))
        for model in (Plant, ForecastFile, HoursFile, TableFile, NetworkFile)
    )
    models = plant["$defs"]
    del (
        models["Forecast"],
        models["Schedule"],
        models["Booking"],
        models["Hours"],
        models["WeekOfHours"],
    )
    del models["Task"]["properties"]["last_finished_day"]
    del models["Task"]["properties"]["weeks"]["default"]
    models["Task"]["anyOf"] = [{"required": ["weeks"]}, {"required": ["days"]}]
    models.update(ForecastFile=forecast_file, HoursFile=hours_file, TableFile=table_file)
    models["NetworkFile"] = network_file
    keys = plant["properties"]
    keys["network"] = {
        "anyOf": [_PATH, {"$ref": "#/$defs/NetworkFile"}, {"$ref": "#/$defs/Network"}]
    }
    forecast = [_PATH, {"$ref": "#/$defs/ForecastFile"}]
    several = {"type": "array", "items": {"anyOf": [*forecast, {"$ref": "#/$defs/ForecastRow"}]}}
    keys["forecast"] = {"anyOf": [*forecast, several]}
    hours = [_PATH, {"$ref": "#/$defs/HoursFile"}]
    keys["hours"] = {"anyOf": [*hours, {"type": "array", "items": {"anyOf": hours}}]}
    keys["schedule"] = {"anyOf": [_PATH, {"$ref": "#/$defs/TableFile"}]}
    for key in ("units", "maintenance", "readings"):
        keys[key] = {"anyOf": [keys[key], _PATH, {"$ref": "#/$defs/TableFile"}]}
    for option in (*forecast_file["properties"].values(), *hours_file["properties"].values()):
        if option.get("type") == "array":
            option.update(type=["array", *_ID["type"]], items={"type": _ID["type"]})
    for named in (forecast_file, hours_file, table_file):
        named["properties"]["map"] = _MAP
    models["Task"]["properties"]["crew"]["anyOf"] += [{"type": "string", "pattern": CREW_BY_WEEK}]
    weeks = models["Limit"]["properties"]["weeks"]
    span = weeks["anyOf"][0]["items"]
    weeks["anyOf"][0]["items"] = {"anyOf": [span, *span["prefixItems"][0]["anyOf"]]}
    for name, description in _DESCRIPTIONS.items():
        model, key = name.split(".")
        models.get(model, plant)["properties"][key]["description"] = description
    return {"$schema": GenerateJsonSchema.schema_dialect, **plant, "title": "mpc-gms plant file"}


def _as_written(schema: Any) -> Any:
    if isinstance(schema, list):
        return [_as_written(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    widened = {key: _as_written(value) for key, value in schema.items()}
    if schema.get("type") == "string" and schema.get("maxLength") == _ID["maxLength"]:
        widened.update(_ID)
    elif schema.get("examples") == _WEEK["examples"][:1]:
        widened.update(_WEEK)
    widened.pop("propertyNames", None)
    return widened
