"""A battery or a pumped store."""

from typing import Annotated

from pydantic import Field

from mpc_gms.model.base import Amount, Frozen, Name
from mpc_gms.model.network import BusNumber

MOST_STORES = 100


class Storage(Frozen):
    """It shaves each day's net load before units are loaded."""

    id: Name
    station: Name | None = None
    bus: BusNumber | None = None
    max_mw: Annotated[Amount, Field(description="Charging or discharging.")]
    mwh: Annotated[Amount, Field(description="The most that it gives in a day.")]
    efficiency: Annotated[float, Field(gt=0, le=1, description="Of a round trip.")] = 1
