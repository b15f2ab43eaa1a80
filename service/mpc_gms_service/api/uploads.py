"""A file sent as the request's body, or as the one file of a form."""

from codecs import BOM_UTF8
from typing import Annotated, Any, NamedTuple, TypeVar

from fastapi import Depends, Request
from pydantic import BaseModel, ValidationError
from starlette.datastructures import UploadFile

from mpc_gms.model.base import InputError
from mpc_gms.store.journal import printable
from mpc_gms_service.api.errors import first_fault

Model = TypeVar("Model", bound=BaseModel)
_FILE = {"type": "string", "format": "binary"}


class Upload(NamedTuple):
    """A request's body, with a name for messages."""

    data: bytes
    source: str
    media_type: str

    def parsed(self, model: type[Model]) -> Model:
        try:
            return model.model_validate_json(self.data.removeprefix(BOM_UTF8))
        except ValidationError as error:
            raise first_fault([dict(fault) for fault in error.errors()]) from None


async def _upload(request: Request) -> Upload:
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type != "multipart/form-data":
        if not (data := await request.body()):
            raise InputError("the body is empty; send JSON or a file", field="body")
        return Upload(data, "the upload", media_type)
    async with request.form(max_files=1, max_fields=20) as form:
        if stray := [name for name, part in form.items() if not isinstance(part, UploadFile)]:
            mend = "send the file alone, and options in the query"
            raise InputError(f"the form's field {stray[0]!r} is not a file; {mend}", field=stray[0])
        for part in form.values():
            if isinstance(part, UploadFile):
                name = printable(part.filename or "")[:200].strip() or "the upload"
                return Upload(await part.read(), name, media_type)
    raise InputError("the form has no file; attach one as `file`", field="file")


Uploaded = Annotated[Upload, Depends(_upload)]


def takes_file_or(model: type[BaseModel]) -> dict[str, Any]:
    """OpenAPI for a route that reads its own body."""
    form = {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
    content = {
        "application/json": {"schema": _inlined(model.model_json_schema())},
        "multipart/form-data": {"schema": form},
        "text/csv": {"schema": {"type": "string"}},
        "application/octet-stream": {"schema": _FILE},
    }
    return {"requestBody": {"required": True, "content": content}}


def _inlined(schema: dict[str, Any]) -> Any:
    definitions = schema.pop("$defs", {})

    def resolved(node: Any) -> Any:
        if isinstance(node, list):
            return [resolved(item) for item in node]
        if not isinstance(node, dict):
            return node
        if "$ref" in node:
            return resolved(definitions[node["$ref"].rpartition("/")[2]])
        return {key: resolved(value) for key, value in node.items()}

    return resolved(schema)
