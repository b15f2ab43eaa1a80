"""Following edits of a plant's files. A broken edit leaves the old version in force."""

from pathlib import Path

from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.files.plant_file import find_plant, load_plant, plant_files, with_schedule
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Plant
from mpc_gms.store.database import Database
from mpc_gms.store.errors import StoreUnavailable
from mpc_gms.store.journal import Write, printable, record_refusal
from mpc_gms.store.records import Caller
from mpc_gms_service.file_writes import FileAges, Stamp, is_open_for_writing, stamp
from mpc_gms_service.runner import PlantRunner

SETTLE_SECONDS = 1.0
PLANT_FILE = Caller("plant file")


class PlantFileWatcher:
    """Reloads a plant when its files change, once they are no longer being written."""

    def __init__(
        self, given: str, runner: PlantRunner, database: Database, schedule: Path | None
    ) -> None:
        self._source = source_of(given)
        self._path = _path_of(given)
        self._schedule = schedule
        self._runner = runner
        self._database = database
        self._file_ages = FileAges()
        self._read: dict[Path, Stamp] = {}

    def poll(self) -> None:
        paths = list(self._read)
        still = min(self._file_ages.seconds(paths).values(), default=0) >= SETTLE_SECONDS
        changed = any(stamp(path) != was for path, was in self._read.items())
        if changed and still and not any(map(is_open_for_writing, paths)):
            self.read()

    def read(self) -> None:
        """Load the plant and put it in force, or record why it is refused."""
        # Stamped first, so that an edit made during the reading is read too.
        stamps = {path: stamp(path) for path in (*plant_files(self._path), self._schedule) if path}
        runner = self._runner
        try:
            plant = load_plant(self._path)
            if self._schedule:
                plant = with_schedule(plant, self._schedule)
            self._refuse_if_unplannable(plant)
            if runner.controller.change_plant(plant, source=self._source, by=PLANT_FILE):
                runner.log.info("took a new version from %s", self._path)
        except StoreUnavailable:
            raise
        except InputError as error:
            reason = f"The last good version stays in force: {error}"
            runner.warnings["plant_file"] = reason
            record_refusal(self._database, runner.name, Write(PLANT_FILE, "plant.refuse"), reason)
            runner.log.error("%s", reason)
        else:
            runner.timezone = plant.timezone
            runner.warnings.pop("plant_file", None)
        self._read = stamps

    def _refuse_if_unplannable(self, plant: Plant) -> None:
        """A file can be valid and still stop the loop, as with a forecast that misses a week."""
        state = self._runner.controller.state()
        if state.published and plant != state.plant:
            build_horizon(state.model_copy(update={"plant": plant}), self._runner.week + 1)


def source_of(given: str) -> str:
    """The path by which the store remembers where a plant came from."""
    return printable(str(_path_of(given)))


def _path_of(given: str) -> Path:
    """Links are left as they are: a deployment may point one at each new version."""
    try:
        return find_plant(given).absolute()
    except InputError:
        return Path(given).absolute()
