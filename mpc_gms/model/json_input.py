"""What programs send as JSON, where pydantic alone would read true as the number 1."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field, model_validator

from mpc_gms.model.base import Frozen
from mpc_gms.model.suggestions import Mistake


class JsonInput(Frozen):
    """Takes true and false only in fields that are declared `bool`."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_stray_booleans(cls, given: Any) -> Any:
        for name, value in given.items() if isinstance(given, dict) else ():
            field = cls.model_fields.get(name) if _holds_boolean(value) else None
            if field and field.annotation is not bool:
                raise Mistake("true or false has no meaning here; give the value itself", name)
        return given


def _holds_boolean(value: object) -> bool:
    if isinstance(value, dict):
        value = list(value.values())
    return bool in map(type, value if isinstance(value, list | tuple) else [value])


def _storable(text: str) -> str:
    if any(not (letter.isprintable() or letter.isspace()) for letter in text):
        raise ValueError("use visible characters")
    return text


Remark = Annotated[str, Field(max_length=2000), AfterValidator(_storable)]
