"""Settings, from flags or else from `MPC_GMS_*` variables."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from mpc_gms.model.base import InputError
from mpc_gms.model.weeks import Week

PREFIX_FORM = r"(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*/?"


class Settings(BaseSettings):
    """How `mpc-gms serve` runs. A flag wins over its variable."""

    model_config = SettingsConfigDict(
        env_prefix="MPC_GMS_", env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    db: str = "mpc-gms.db"
    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65535)] = 8000
    root_path: Annotated[str, Field(pattern=f"^{PREFIX_FORM}$")] = ""
    inbox: Path | None = None
    schedule: Path | None = None
    clock: Annotated[Week | None, NoDecode] = None
    week_seconds: Annotated[float, Field(ge=0.01)] | None = None
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    effort: Annotated[float, Field(gt=0, le=1000)] = 1
    solve_timeout: Annotated[float, Field(gt=0)] = 600
    log_json: bool = False
    private_metrics: bool = False
    token: SecretStr | None = None
    notify: SecretStr = SecretStr("")

    @classmethod
    def from_flags(cls, **flags: object) -> Self:
        """Raises InputError naming the flag or variable. A flag that is None was not given."""
        given = {name: value for name, value in flags.items() if value is not None}
        try:
            settings = cls(**given)  # type: ignore[arg-type]
        except ValidationError as error:
            fault = error.errors()[0]
            name = str(fault["loc"][0])
            place = f"--{name.replace('_', '-')}" if name in given else f"MPC_GMS_{name.upper()}"
            raise InputError(f"{place}: {fault['msg'].removeprefix('Value error, ')}") from None
        if settings.week_seconds and not settings.clock:
            raise InputError("--week-seconds is the pace of simulated time; give --clock WEEK too")
        return settings
