"""Files that are sent to a plant, by the API, the console or the inbox."""

from dataclasses import replace
from typing import TYPE_CHECKING

from mpc_gms.control.plausibility import doubts
from mpc_gms.files.fleet.references import TableOptions
from mpc_gms.files.forecast_file import ForecastOptions, ForecastReading, read_forecast
from mpc_gms.files.option_names import Spelling, as_parameter, options_spelt, respelt
from mpc_gms.files.outage_list import OutageOptions, read_outages
from mpc_gms.files.readings_file import read_readings
from mpc_gms.files.schedule_file import read_schedule
from mpc_gms.files.series.outline import Outline, outline_of
from mpc_gms.model.base import InputError
from mpc_gms.store.records import (
    Caller,
    ForecastRecord,
    ListReceipt,
    ReadingsReceipt,
    ScheduleReceipt,
)
from mpc_gms_service.job_queue import JobQueue

if TYPE_CHECKING:
    from mpc_gms_service.runner import PlantRunner


class Intake:
    """A `spelling` words the options in messages as their sender gives them."""

    def __init__(self, runner: "PlantRunner", queue: JobQueue) -> None:
        self._runner, self._queue = runner, queue

    def read_forecast(
        self,
        data: bytes,
        source: str,
        options: ForecastOptions | None = None,
        spelling: Spelling = as_parameter,
    ) -> tuple[ForecastReading, list[InputError]]:
        """With what makes it doubtful."""
        state, unchecked = self._runner.controller.state(), {"force": True}
        options = (options or ForecastOptions()).model_copy(update=unchecked)
        with self._queue.take(), options_spelt(spelling):
            reading = read_forecast(data, source, options, plant=state.plant)
        reading = replace(reading, notes=tuple(respelt(note, spelling) for note in reading.notes))
        doubted = doubts(reading.forecast, state, self._runner.week, source)
        return reading, [
            InputError(respelt(str(one), spelling), field=one.field) for one in doubted
        ]

    def outline(self, data: bytes, source: str, sheet: str | None = None) -> Outline | None:
        """None for a file without a table of times and numbers. Reading it names the fault."""
        with self._queue.take():
            try:
                return outline_of(data, source, sheet)
            except InputError:
                return None

    def take_forecast(
        self,
        data: bytes,
        source: str,
        options: ForecastOptions | None,
        by: Caller,
        spelling: Spelling = as_parameter,
    ) -> ForecastRecord:
        reading, doubted = self.read_forecast(data, source, options, spelling)
        if doubted and not (options and options.force):
            message = f"{doubted[0]}. If it is right as it is, send it again with force"
            raise InputError(message, field=doubted[0].field)
        notes = reading.summary, *reading.notes
        return self._runner.controller.add_forecast(
            reading.forecast, source=source, notes=notes, by=by
        )

    def take_outage_list(
        self,
        data: bytes,
        source: str,
        options: OutageOptions,
        by: Caller,
        spelling: Spelling = as_parameter,
    ) -> ListReceipt:
        with self._queue.take(), options_spelt(spelling):
            reading = read_outages(data, source, self._runner.controller.state().plant, options)
        return self._runner.controller.add_outage_list(
            reading.outages, messages=reading.messages, notes=reading.notes, by=by
        )

    def take_schedule(
        self,
        data: bytes,
        source: str,
        options: TableOptions,
        by: Caller,
        spelling: Spelling = as_parameter,
    ) -> ScheduleReceipt:
        state, week = self._runner.controller.state(), self._runner.week
        published = {order.id: order.span[0] for order in state.orders if order.is_placed}
        with self._queue.take(), options_spelt(spelling):
            reading = read_schedule(
                data, source, state.plant, options, year=week.year, published=published
            )
        return self._runner.controller.take_schedule(
            reading.schedule, week, today=self._runner.today, notes=reading.notes, by=by
        )

    def take_readings(
        self,
        data: bytes,
        source: str,
        options: TableOptions,
        by: Caller,
        spelling: Spelling = as_parameter,
    ) -> ReadingsReceipt:
        with self._queue.take(), options_spelt(spelling):
            readings, notes = read_readings(
                data, source, self._runner.controller.state().plant, options
            )
        return self._runner.controller.add_readings(readings, self._runner.week, notes=notes, by=by)
