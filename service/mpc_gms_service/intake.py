"""Files that are sent to a plant, by the API, the console or the inbox."""

from typing import TYPE_CHECKING

from mpc_gms.control.doubts import doubts
from mpc_gms.files.fleet.references import TableOptions
from mpc_gms.files.forecast_file import ForecastOptions, ForecastReading, read_forecast
from mpc_gms.files.outage_list import OutageOptions, read_outages
from mpc_gms.files.readings_file import read_readings
from mpc_gms.files.schedule_file import read_schedule
from mpc_gms.model.base import InputError
from mpc_gms.store.records import (
    Caller,
    ForecastRecord,
    ListReceipt,
    ReadingsReceipt,
    ScheduleReceipt,
)
from mpc_gms_service.turns import Turns

if TYPE_CHECKING:
    from mpc_gms_service.runner import PlantRunner


class Intake:
    def __init__(self, runner: "PlantRunner", turns: Turns) -> None:
        self._runner, self._turns = runner, turns

    def read_forecast(
        self, data: bytes, source: str, options: ForecastOptions | None = None
    ) -> tuple[ForecastReading, list[InputError]]:
        """With what makes it doubtful."""
        state, unchecked = self._runner.controller.state(), {"force": True}
        options = (options or ForecastOptions()).model_copy(update=unchecked)
        with self._turns.take():
            reading = read_forecast(data, source, options, plant=state.plant)
        return reading, doubts(reading.forecast, state, self._runner.week, source)

    def take_forecast(
        self, data: bytes, source: str, options: ForecastOptions | None, by: Caller
    ) -> ForecastRecord:
        reading, doubted = self.read_forecast(data, source, options)
        if doubted and not (options and options.force):
            message = f"{doubted[0]}. If it is right as it is, send it again with force"
            raise InputError(message, field=doubted[0].field)
        notes = reading.summary, *reading.notes
        return self._runner.controller.add_forecast(
            reading.forecast, source=source, notes=notes, by=by
        )

    def take_outage_list(
        self, data: bytes, source: str, options: OutageOptions, by: Caller
    ) -> ListReceipt:
        with self._turns.take():
            reading = read_outages(data, source, self._runner.controller.state().plant, options)
        return self._runner.controller.add_outage_list(reading.outages, notes=reading.notes, by=by)

    def take_schedule(
        self, data: bytes, source: str, options: TableOptions, by: Caller
    ) -> ScheduleReceipt:
        state, week = self._runner.controller.state(), self._runner.week
        published = {order.id: order.span[0] for order in state.orders if order.is_placed}
        with self._turns.take():
            reading = read_schedule(
                data, source, state.plant, options, year=week.year, published=published
            )
        return self._runner.controller.take_schedule(
            reading.schedule, week, today=self._runner.today, notes=reading.notes, by=by
        )

    def take_readings(
        self, data: bytes, source: str, options: TableOptions, by: Caller
    ) -> ReadingsReceipt:
        with self._turns.take():
            readings, notes = read_readings(
                data, source, self._runner.controller.state().plant, options
            )
        return self._runner.controller.add_readings(readings, self._runner.week, notes=notes, by=by)
