"""The closed loop of one plant: the weekly step, and a store to remember it."""

from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from typing import Self

from mpc_gms.control.orders.reconcile import reconciled
from mpc_gms.control.orders.schedule import take_schedule
from mpc_gms.control.overrides import admit, admit_outage, admit_readings
from mpc_gms.files.plant_file import load_plant
from mpc_gms.model.base import InputError
from mpc_gms.model.events import LONGEST_FORCED_WEEKS, ForcedOutage, Override
from mpc_gms.model.forced_outage import Messages
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.plant import Plant
from mpc_gms.model.readings import Reading
from mpc_gms.model.schedule import Schedule
from mpc_gms.model.state import State, Step
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.store import orders, outages, trials, versions
from mpc_gms.store.commit import commit, step_inputs
from mpc_gms.store.database import Database
from mpc_gms.store.documents import Document
from mpc_gms.store.errors import Conflict
from mpc_gms.store.forecasts import rebuild_forecast, withdrawn_forecasts, without_spent_weeks
from mpc_gms.store.history import History, find, forecast_record
from mpc_gms.store.journal import Entry, Journal, Write, printable
from mpc_gms.store.order_desk import OrderDesk
from mpc_gms.store.reader import StateReader, StoredState
from mpc_gms.store.records import PYTHON as PYTHON
from mpc_gms.store.records import (
    Caller,
    ForecastRecord,
    ListReceipt,
    ReadingsReceipt,
    Rewound,
    Scenario,
    ScheduleReceipt,
    WhatIf,
)
from mpc_gms.store.rewind import rewind
from mpc_gms.store.states import Readings, outage_in, override_in, read_head
from mpc_gms.store.tables import ForcedOutageRow, ForecastRow, ForecastWithdrawalRow, OverrideRow


class Controller:
    """Keeps one plant's plan current: give it news, then call `step` with the week.

    It reads no clock. `db` is an SQLite file or a database's URL; without one, the store lasts
    until `close`. A plant that differs from the stored one of the same name becomes a new version.
    Any number of threads and processes may share a store. `on_news` is called after each write that
    makes a step due.

    `history` reads what has happened, and `orders` acts on work orders. Each write takes `by`, the
    author for the audit trail.
    """

    def __init__(
        self,
        plant: Plant | str | Path,
        db: Database | str | Path | None = None,
        *,
        simulated: bool = False,
        search: Search | None = None,
        on_news: Callable[[], None] | None = None,
    ) -> None:
        plant = plant if isinstance(plant, Plant) else load_plant(plant)
        self.name = plant.name
        self.search = search or Search()
        self._owns_database = not isinstance(db, Database)
        self._database = db if isinstance(db, Database) else Database(db)
        self._reader = StateReader(self._database, self.name)
        self._journal = Journal(self._database, self.name, on_news)
        self.history = History(self._database, self.name)
        try:
            self._database.keep_time(simulated=simulated)
            versions.adopt(self._database, self._reader.states, plant, None, PYTHON)
        except BaseException:
            self.close()
            raise

    @property
    def orders(self) -> OrderDesk:
        """Where days are requested, and work is approved, moved, started and finished."""
        return OrderDesk(self._reader, self._journal, lambda: self.search)

    @property
    def committed_week(self) -> Week | None:
        """The last week that was committed, or None before the first step."""
        return self.history.head().committed_week

    def state(self) -> State:
        """What the next step starts from: the plant, the news, the orders and the last plan."""
        return self._reader.read().state

    def step(self, week: Week | str, *, hold: bool = False) -> Step:
        """Plan from `week` and commit that week. If it is already committed, replan from the next.

        With `hold`, published outages stay where they are, as in the open loop.
        """
        while (taken := self._step(self._reader.read(), Week.parse(week), hold)) is None:
            pass  # a plan or an order was stored meanwhile, so the state must be read again
        return taken

    def step_if_due(self, week: Week | str) -> Step | None:
        """Step if `week` is not committed, or if news has come since the last plan.

        Returns None if nothing is due, or if another controller on the store stepped first.
        """
        week = Week.parse(week)
        while (read := self._reader.read()).head.is_due(week):
            if taken := self._step(read, read.head.current(week), False):
                return taken
        return None

    def what_if(self, scenario: Scenario, week: Week | str) -> WhatIf:
        """The plan that the scenario would give in `week`, and how it differs. Stores nothing."""
        read = self._reader.read()
        return trials.what_if(read, scenario, read.head.current(Week.parse(week)), self.search)

    def rewind(self, week: Week | str, reason: str, *, by: Caller = PYTHON) -> Rewound:
        """Void the weeks after `week` that a wrong clock committed. `week` is the true week."""
        with self._journal.entry(Write(by, "plan.rewind", reason)) as entry:
            done = rewind(entry, self._reader.states, Week.parse(week), reason)
            entry.head = read_head(entry.session, self.name)
            if entry.head.plant.forecast:
                self._put_in_force(entry, rebuild_forecast(entry.session, self.name))
            summary = f"Rewound from {done.was_committed} to {done.committed_week or 'the start'}"
            return entry.record(f"{summary} ({reason})", done)

    def request_replan(self, *, by: Caller = PYTHON, confirming: Week | None = None) -> None:
        """Make a step due although nothing has changed.

        `confirming` notes in the audit trail that the caller confirmed that it is this week.
        """
        with self._journal.entry(Write(by, "plan.request")) as entry:
            confirmed = f", and confirmed that it is {confirming}" if confirming else ""
            entry.record(f"Asked for a new plan{confirmed}", None)

    def change_plant(self, plant: Plant, *, source: str | None = None, by: Caller = PYTHON) -> bool:
        """Put a new version of the plant in force, keeping its history. False if it is the same."""
        if plant.name != self.name:
            raise InputError(
                f"the plant {self.name!r} is now named {plant.name!r}, and its history goes by its "
                "name; restore the name, or start it as another plant"
            )
        changed = versions.adopt(self._database, self._reader.states, plant, source, by)
        if changed and self._journal.on_news:
            self._journal.on_news()
        return changed

    def add_forecast(
        self,
        forecast: Forecast,
        *,
        source: str = "",
        notes: Sequence[str] = (),
        by: Caller = PYTHON,
    ) -> ForecastRecord:
        """Store a forecast. Each value that it gives replaces the one in force for its week."""
        if not any(row.model_dump(exclude={"week"}, exclude_none=True) for row in forecast.rows):
            raise InputError("the forecast has no values; give peak_mw for a week", field="rows")
        with self._journal.entry(Write(by, "forecast.add", forecast)) as entry:
            merged = self._reader.read_in(entry.session).state.forecast.updated(forecast)
            is_news = self._put_in_force(entry, merged)
            row = ForecastRow(
                plant=self.name,
                author=by.name,
                source=printable(source),
                weeks=len(forecast.rows),
                forecast=Document.of(forecast).save(entry.session),
            )
            entry.session.add(row)
            entry.session.flush()
            summary = f"Took a forecast of {row.weeks} week{'s' * (row.weeks != 1)}"
            summary += f" from {source}" * bool(source)
            record = forecast_record(row).model_copy(update={"notes": tuple(notes)})
            return entry.record(summary, record, is_news=is_news)

    def withdraw_forecast(self, forecast_id: int, *, by: Caller = PYTHON) -> ForecastRecord:
        """Take a forecast back, so that the remaining forecasts decide its weeks.

        Decisions that were made under it stand.
        """
        with self._journal.entry(Write(by, "forecast.withdraw", forecast_id)) as entry:
            row = find(entry.session, ForecastRow, self.name, forecast_id)
            record = forecast_record(row, withdrawn=True)
            if forecast_id in withdrawn_forecasts(entry.session, self.name):
                return record
            entry.session.add(
                ForecastWithdrawalRow(plant=self.name, author=by.name, forecast_id=forecast_id)
            )
            is_news = self._put_in_force(entry, rebuild_forecast(entry.session, self.name))
            summary = f"Withdrew forecast {forecast_id}" + f", from {row.source}" * bool(row.source)
            return entry.record(summary, record, is_news=is_news)

    def report_outage(self, outage: ForcedOutage, *, by: Caller = PYTHON) -> ForcedOutage:
        """Store a forced outage or derate, and return it with its id."""
        with self._journal.entry(Write(by, "outage.report", outage)) as entry:
            outage = admit_outage(self._reader.read_in(entry.session).state, outage)
            row = outages.new_row(entry, outage)
            entry.session.flush()
            return entry.record(f"Reported {outages.describe(outage)}", outage_in(row))

    def add_outage_list(
        self,
        listed: Sequence[ForcedOutage],
        *,
        messages: Messages | None = None,
        notes: Sequence[str] = (),
        by: Caller = PYTHON,
    ) -> ListReceipt:
        """Merge a list of forced outages into those stored, all or none. A repeat is harmless."""
        with self._journal.entry(Write(by, "outage.list", listed)) as entry:
            state = self._reader.read_in(entry.session).state
            admitted = [admit_outage(state, outage) for outage in listed]
            receipt = outages.merge_list(entry, admitted, messages)
            receipt = receipt.model_copy(update={"notes": tuple(notes)})
            is_news = bool(receipt.added or receipt.revised or receipt.withdrawn)
            if not (is_news or by.idempotency_key):
                return receipt
            summary = (
                f"Took an outage list: {len(receipt.added)} new, {len(receipt.revised)} revised"
            )
            summary += f", {len(receipt.withdrawn)} withdrawn" * bool(receipt.withdrawn)
            return entry.record(summary, receipt, is_news=is_news)

    def change_outage(
        self,
        outage_id: int,
        *,
        weeks: int | None = None,
        last_day: date | None = None,
        by: Caller = PYTHON,
    ) -> ForcedOutage:
        """Extend or close a forced outage. Give its total length in `weeks`, or its `last_day`."""
        if (weeks is None) == (last_day is None):
            raise InputError("give either weeks or last_day", field="weeks")
        if weeks is not None and not 1 <= weeks <= LONGEST_FORCED_WEEKS:
            raise InputError(
                f"an outage lasts 1 to {LONGEST_FORCED_WEEKS} weeks, not {weeks}", field="weeks"
            )
        with self._journal.entry(
            Write(by, "outage.change", [outage_id, weeks or last_day])
        ) as entry:
            row = find(entry.session, ForcedOutageRow, self.name, outage_id)
            if row.withdrawn:
                raise InputError(f"outage {outage_id} was withdrawn; report it anew", field="id")
            was = outage_in(row)
            outage = was.until(last_day) if last_day else was.lasting(weeks or was.weeks)
            outages.resize(row, outage)
            summary = f"Changed outage {outage_id}: {outages.describe(outage)}"
            return entry.record(summary, outage, is_news=outage != was)

    def withdraw_outage(self, outage_id: int, *, by: Caller = PYTHON) -> ForcedOutage:
        """Take back a forced outage reported in error. Decisions that were made under it stand."""
        with self._journal.entry(Write(by, "outage.withdraw", outage_id)) as entry:
            row = find(entry.session, ForcedOutageRow, self.name, outage_id)
            if row.withdrawn:
                return outage_in(row)
            row.withdrawn, outage = True, outage_in(row)
            return entry.record(f"Withdrew outage {outage_id}: {outages.describe(outage)}", outage)

    def add_override(
        self,
        override: Override,
        week: Week | str,
        *,
        force: bool = False,
        replacing: Sequence[int] = (),
        by: Caller = PYTHON,
    ) -> Override:
        """Store an override, and return it with its id. `week` is the present week.

        Unless `force` is set, a trial solve comes first, and Conflict is raised if no plan can keep
        the override. The overrides with the ids in `replacing` are revoked in the same transaction.
        """
        week, write = Week.parse(week), Write(by, "override.add", [override, force])
        override = override.model_copy(update={"id": None, "author": override.author or by.name})
        while True:
            tried = None if force else self._try(override, week, write, replacing)
            with self._journal.entry(write) as entry:
                read = self._reader.read_in(entry.session)
                if tried and tried.state.overrides != read.state.overrides:
                    continue  # two overrides may each be fine, and still conflict with each other
                admitted = admit(read.state, override, read.head.current(week))
                row = OverrideRow(plant=self.name, body=admitted.model_dump_json(), forced=force)
                entry.session.add(row)
                replaced = [find(entry.session, OverrideRow, self.name, one) for one in replacing]
                for old in replaced:
                    old.status = "revoked" if old.status == "active" else old.status
                entry.session.flush()
                self._reconcile(entry, week)
                summary = f"{'Forced' if force else 'Added'} {_describe(override_in(row))}"
                summary += "".join(f", in place of override {old.id}" for old in replaced)
                return entry.record(summary, override_in(row))

    def revoke_override(self, override_id: int, *, by: Caller = PYTHON) -> Override:
        """Take an override back. One that is already revoked or has lapsed is left as it is."""
        with self._journal.entry(Write(by, "override.revoke", override_id)) as entry:
            row = find(entry.session, OverrideRow, self.name, override_id)
            if row.status != "active":
                return override_in(row)
            row.status = "revoked"
            self._reconcile(entry)
            return entry.record(f"Revoked {_describe(override_in(row))}", override_in(row))

    def take_schedule(
        self,
        schedule: Schedule,
        week: Week | str,
        *,
        today: date | None = None,
        notes: Sequence[str] = (),
        by: Caller = PYTHON,
    ) -> ScheduleReceipt:
        """Turn a schedule's rows into work orders, all or none. A repeat changes nothing."""
        with self._journal.entry(Write(by, "schedule.take", schedule)) as entry:
            state = self._reader.read_in(entry.session).state
            week = entry.head.current(Week.parse(week))
            before = orders.every_order(entry.session, self.name)
            taken = take_schedule(state.updated(orders=before), schedule, week, "sent", by.name)
            after = {one.id: one for one in reconciled(state.updated(orders=taken.orders), week)}
            orders.save(entry.session, entry.head.plant, before, after.values())
            receipt = ScheduleReceipt(
                added=tuple(after[order].record(today) for order in taken.added),
                changed=tuple(after[order].record(today) for order in taken.changed),
                unchanged=taken.unchanged,
                notes=(*notes, *taken.notes),
            )
            summary = f"Took a schedule: {len(taken.added)} new, {len(taken.changed)} changed"
            is_news = bool(taken.added or taken.changed or len(after) > len(before))
            return entry.record(summary, receipt, is_news=is_news)

    def add_readings(
        self,
        readings: Sequence[Reading],
        week: Week | str,
        *,
        notes: Sequence[str] = (),
        by: Caller = PYTHON,
    ) -> ReadingsReceipt:
        """Store meter readings, all or none. Each replaces an earlier one of its unit and day."""
        with self._journal.entry(Write(by, "readings.add", readings)) as entry:
            state = self._reader.read_in(entry.session).state
            in_force = admit_readings(state, readings, entry.head.current(Week.parse(week)))
            entry.head.plant.readings = Document.of(Readings(readings=in_force)).save(entry.session)
            self._reconcile(entry)
            receipt = ReadingsReceipt(readings=len(readings), notes=tuple(notes))
            summary = f"Took {len(readings)} meter reading{'s' * (len(readings) != 1)}"
            return entry.record(summary, receipt, is_news=in_force != state.readings)

    def close(self) -> None:
        """Close the store, unless it was passed in as a `Database`, which its owner closes."""
        if self._owns_database:
            self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _step(self, read: StoredState, week: Week, hold: bool) -> Step | None:
        taken = trials.solve(read.state, week, self.search, hold)
        inputs = step_inputs(read.snapshot, week, self.search, hold)
        return taken if commit(self._database, self._reader.states, read, inputs, taken) else None

    def _try(
        self, override: Override, week: Week, write: Write, replacing: Sequence[int]
    ) -> StoredState:
        with self._database.reading() as session:
            self._journal.refuse_repeat(session, write)
            read = self._reader.read_in(session)
        week = read.head.current(week)
        scenario = Scenario(overrides=(admit(read.state, override, week),), revoke=tuple(replacing))
        supposed = trials.with_scenario(read.state, scenario, week)
        if violations := trials.new_violations(read, supposed, week, self.search):
            raise Conflict(violations)
        return read

    def _put_in_force(self, entry: Entry, merged: Forecast) -> bool:
        """Store the merged forecast as the one in force. True if it differs from the last."""
        in_force = without_spent_weeks(merged, entry.head.committed_week)
        digest = Document.of(in_force).save(entry.session)
        self._reader.states.forecasts.keep(digest, in_force)
        was, entry.head.plant.forecast = entry.head.plant.forecast, digest
        return was != digest

    def _reconcile(self, entry: Entry, week: Week | None = None) -> None:
        """Bring the work orders in line with what has just been written."""
        state = self._reader.read_in(entry.session).state
        orders.save(entry.session, entry.head.plant, state.orders, reconciled(state, week))


def _describe(override: Override) -> str:
    return f"override {override.id}: {override.in_words()}"
