"""A study's finished runs on disk, a line each, so that an interrupted study goes on."""

import hashlib
import os
from importlib.metadata import version
from pathlib import Path

from pydantic import ValidationError

from mpc_gms.model.base import Frozen, InputError
from mpc_gms.studies.results import Totals
from mpc_gms.studies.sampling import trip_rate
from mpc_gms.studies.study import Design, Run

_HEADER = b"mpc-gms study checkpoint\n"


class _Line(Frozen):
    design: str
    run: Run
    totals: Totals


class Checkpoint:
    """A file of finished runs. Runs of another design or release stay in it, but are ignored.

    With no `path`, it is kept in the user's state folder until `finish`.
    """

    def __init__(self, design: Design, path: Path | None = None) -> None:
        self._design = _digest(design)
        self._temporary = path is None
        state = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
        self.path = path or state / "mpc-gms" / "studies" / f"{self._design}.txt"

    def open(self) -> dict[Run, Totals]:
        """Create the file if it is missing, and return the runs that are already done."""
        try:
            if self._temporary:
                self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a+b") as file:
                file.seek(0)
                header = file.read(len(_HEADER))
                if not header:
                    file.write(_HEADER)
                elif header != _HEADER:
                    raise InputError(f"{self.path} is not a study's checkpoint; name a new file")
                lines = [line for text in file if (line := _parse(text))]
        except OSError as error:
            raise self._unusable(error) from None
        return {line.run: line.totals for line in lines if line.design == self._design}

    def add(self, run: Run, totals: Totals) -> None:
        line = _Line(design=self._design, run=run, totals=totals).model_dump_json()
        try:
            with self.path.open("ab") as file:
                # The break comes first, so that a line cut short by a crash spoils no other.
                file.write(b"\n" + line.encode())
        except OSError as error:
            raise self._unusable(error) from None

    def finish(self) -> None:
        """Delete the file, unless the user named it."""
        if self._temporary:
            self.path.unlink(missing_ok=True)

    def _unusable(self, error: OSError) -> InputError:
        mend = "name another file with --checkpoint"
        return InputError(f"{self.path} cannot keep the study's runs ({error.strerror}); {mend}")


def _digest(design: Design) -> str:
    # A rate of 0 and a rate left out look alike in JSON, but are simulated differently.
    rates = [trip_rate(design.plant, unit) for unit in design.plant.units]
    described = f"{version('mpc-gms')} {rates} {design.model_dump_json()}"
    return hashlib.sha256(described.encode()).hexdigest()[:20]


def _parse(text: bytes) -> _Line | None:
    try:
        return _Line.model_validate_json(text)
    except ValidationError:
        return None
