"""What every model type shares."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

# Far above any real figure, yet its square and a year's sum of it stay finite.
LARGEST_NUMBER = 1e15


class InputError(ValueError):
    """Something a user gave cannot be used. The message names the place and the mend."""

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class Frozen(BaseModel):
    """Immutable, finite, and strict about unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def _number_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _printable(text: str) -> str:
    if not text.isprintable() or not text.strip():
        raise ValueError("use visible characters on one line")
    return text


Name = Annotated[
    str,
    Field(min_length=1, max_length=200),
    BeforeValidator(_number_as_text),
    AfterValidator(_printable),
]
Number = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]
Positive = Annotated[float, Field(gt=0, le=LARGEST_NUMBER)]
Share = Annotated[float, Field(ge=0, le=1)]
