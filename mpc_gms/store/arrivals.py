"""When a plant last had a new forecast, whether it was sent or came with the plant file."""

from datetime import datetime

from sqlmodel import Session, col, select

from mpc_gms.model.plant import Plant
from mpc_gms.store.database import Database
from mpc_gms.store.documents import read_json
from mpc_gms.store.forecasts import withdrawn_forecasts
from mpc_gms.store.tables import ForecastRow, PlantVersionRow


class ForecastArrivals:
    """Finds when the forecast was last renewed, for the metric of its age."""

    def __init__(self, database: Database, plant: str) -> None:
        self._database = database
        self._plant = plant
        self._by_version: dict[int, datetime] = {}

    def latest(self) -> datetime:
        sent = select(ForecastRow.at).where(ForecastRow.plant == self._plant)
        with self._database.reading() as session:
            sent = sent.where(col(ForecastRow.id).not_in(withdrawn_forecasts(session, self._plant)))
            last_sent = session.exec(sent.order_by(col(ForecastRow.id).desc()).limit(1)).all()
            return max([*last_sent, self._in_plant_file(session)])

    def _in_plant_file(self, session: Session) -> datetime:
        """An edit that leaves the forecast alone does not renew it."""
        versions = select(PlantVersionRow).where(PlantVersionRow.plant == self._plant)
        newest_first = versions.order_by(col(PlantVersionRow.id).desc())
        newest = session.exec(newest_first.limit(1)).one()
        if arrived := self._by_version.get(newest.id):
            return arrived
        arrived, in_force = newest.at, None
        for version in session.exec(newest_first).all():
            forecast = Plant.model_validate_json(read_json(session, version.definition)).forecast
            if in_force is not None and forecast != in_force:
                break
            arrived, in_force = version.at, forecast
        self._by_version = {newest.id: arrived}
        return arrived
