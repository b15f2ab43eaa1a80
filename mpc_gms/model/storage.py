"""A battery or a pumped store."""

from typing import Annotated

from pydantic import Field

from mpc_gms.model.base import Amount, Frozen, Name
from mpc_gms.model.network import BusNumber

MOST_STORES = 100


class Storage(Frozen):
    """A battery or a pumped store. It shaves each day's net load before units are loaded."""

    id: Name = Field(description="Unique among units and stores.")
    station: Name | None = Field(default=None, description="Where it stands. Charts group by it.")
    bus: BusNumber | None = Field(default=None, description="Where it feeds the plant's network.")
    max_mw: Annotated[Amount, Field(description="Charging or discharging.")]
    mwh: Annotated[Amount, Field(description="The most that it gives in a day.")]
    efficiency: Annotated[float, Field(gt=0, le=1, description="Of a round trip.")] = 1
