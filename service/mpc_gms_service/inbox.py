"""A folder that takes a plant's forecasts and outage lists."""

import os
import time
from contextlib import suppress
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path

from mpc_gms.files.forecast_file import ForecastOptions
from mpc_gms.files.formats.workbook import ReaderUnavailable
from mpc_gms.files.mapping import fitting, mapped
from mpc_gms.files.option_names import as_key, options_spelt
from mpc_gms.files.outage_list import OutageOptions, is_outage_list
from mpc_gms.files.outages.spellings import SPELLINGS
from mpc_gms.files.series.options import FORECAST_FIELDS
from mpc_gms.files.tables import read_bytes, read_tables
from mpc_gms.files.validation import validated
from mpc_gms.files.yaml_text import read_yaml
from mpc_gms.model.base import InputError
from mpc_gms.store.database import Database
from mpc_gms.store.errors import AlreadyDone, StoreUnavailable
from mpc_gms.store.journal import Write, printable, record_refusal
from mpc_gms.store.records import Caller
from mpc_gms_service.file_writes import FileAges, is_open_for_writing, stamp
from mpc_gms_service.job_queue import Busy
from mpc_gms_service.runner import PlantRunner

SETTLE_SECONDS = 2.0
# For a file that stops in the middle of a line, as one does whose sender has paused.
LONG_SETTLE_SECONDS = 15.0
RETRY_SECONDS = 5.0
OPTIONS_FILE = "options.yaml"
_UNFINISHED = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".swp", "~")
_LAST_BYTES = (b"\n", b"\r", b"}", b"]", b">", b"\0")  # of text, JSON, XML, UTF-16 and workbooks
INBOX = "inbox"


class InboxOptions(ForecastOptions):
    """A forecast's options. `map` serves outage lists too, whose others are under `outages`."""

    outages: OutageOptions = OutageOptions()


def _in_options(option: str, value: str) -> str:
    return f"{as_key(option, value)} in {OPTIONS_FILE}"


def _under_outages(option: str, value: str) -> str:
    return f"{as_key(option, value)} under outages in {OPTIONS_FILE}"


class Inbox:
    """A folder that one plant's forecasts and outage lists are dropped into."""

    def __init__(self, folder: Path, runner: PlantRunner, database: Database) -> None:
        self._folder = folder
        self._runner = runner
        self._database = database
        self._file_ages = FileAges()
        self._stuck: dict[Path, object] = {}
        self._retry_at = 0.0
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"the inbox {folder} cannot be made: {error.strerror}") from None

    def poll(self) -> None:
        """Take each finished file, oldest first, so that the newest forecast wins."""
        if time.monotonic() < self._retry_at:
            return
        self._stuck = {path: was for path, was in self._stuck.items() if was == stamp(path)}
        for path, seconds in self._file_ages.seconds(_files(self._folder)).items():
            if path not in self._stuck and _is_finished(path, seconds):
                try:
                    with suppress(Busy):
                        self._take(path)
                except ReaderUnavailable as error:  # newer files wait too, to keep their order
                    self._retry_at = time.monotonic() + RETRY_SECONDS
                    self._runner.warnings["inbox"] = f"Files are waiting: {error}"
                    raise

    def _take(self, path: Path) -> None:
        runner, name = self._runner, printable(path.name)
        try:
            notes = self._store(path, name)
        except (StoreUnavailable, ReaderUnavailable, Busy):
            raise
        except AlreadyDone:  # it was stored just before a crash, or by another daemon
            self._set_aside(path, "accepted")
        except Exception as error:
            if not path.exists():
                return
            reason = str(error) if isinstance(error, InputError) else f"{name}: {error!r}"
            record_refusal(
                self._database, runner.name, Write(Caller(INBOX), "inbox.refuse"), reason
            )
            runner.warnings["inbox"] = f"The last file was refused: {reason}"
            runner.log.error("refused %s", reason, exc_info=not isinstance(error, InputError))
            self._set_aside(path, "rejected", reason)
        else:
            runner.warnings.pop("inbox", None)
            runner.log.info("took %s from the inbox. %s", name, " ".join(notes))
            self._set_aside(path, "accepted")

    def _store(self, path: Path, name: str) -> tuple[str, ...]:
        runner, data = self._runner, read_bytes(path)
        by = Caller(INBOX, sha256(data + f"{name}{path.stat().st_mtime_ns}".encode()).hexdigest())
        options = self._options()
        for_outages, for_forecast = _maps_for(data, name, options)
        if is_outage_list(data, name, runner.controller.state().plant, for_outages):
            outages = options.outages.model_copy(update={"map": for_outages})
            return runner.files.take_outage_list(data, name, outages, by, _under_outages).notes
        forecast = options.model_copy(update={"map": for_forecast})
        return runner.files.take_forecast(data, name, forecast, by, _in_options).notes

    def _options(self) -> InboxOptions:
        path = self._folder / OPTIONS_FILE
        return validated(InboxOptions, read_yaml(path)) if path.exists() else InboxOptions()

    def _set_aside(self, path: Path, verdict: str, reason: str | None = None) -> None:
        target = path.parent / verdict / path.name
        try:
            target.parent.mkdir(exist_ok=True)
            if target.exists():
                target = target.with_stem(f"{path.stem}.{datetime.now(UTC):%Y%m%dT%H%M%S%f}")
            if reason:
                Path(f"{target}.reason.txt").write_text(f"{reason}\n", encoding="utf-8")
            path.rename(target)
        except OSError as error:
            if path.exists():
                self._stuck[path] = stamp(path)
                warning = printable(f"{path} cannot be moved to {verdict}/: {error.strerror}")
                self._runner.warnings["inbox"] = warning
                self._runner.log.error("%s", warning)


def _maps_for(
    data: bytes, name: str, options: InboxOptions
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """One folder takes files of several layouts, and each gets the pairs whose header it has."""
    pairs = (*options.map, *options.outages.map)
    if not pairs:
        return (), ()
    with options_spelt(_in_options):
        for pair in pairs:
            mapped([pair], [*FORECAST_FIELDS, *SPELLINGS])
    tables = read_tables(data, name)
    return fitting(pairs, SPELLINGS, tables), fitting(options.map, FORECAST_FIELDS, tables)


def _files(folder: Path) -> list[Path]:
    written = {}
    with suppress(FileNotFoundError):
        for path in folder.iterdir():
            name = path.name.lower()
            passed_over = name.startswith((".", "~$")) or name.endswith(_UNFINISHED)
            if not passed_over and name != OPTIONS_FILE and path.is_file():
                written[path] = (stamp(path) or (0,))[-1], name
    return sorted(written, key=written.__getitem__)


def _is_finished(path: Path, still_seconds: float) -> bool:
    if still_seconds < SETTLE_SECONDS or is_open_for_writing(path):
        return False
    with suppress(OSError), path.open("rb") as file:
        file.seek(-1, os.SEEK_END)
        if file.read(1) in _LAST_BYTES:
            return True
    return still_seconds >= LONG_SETTLE_SECONDS
