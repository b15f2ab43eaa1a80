"""Where the planning commands put a plan: standard output, files, and the exit status."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from threading import Event

import typer

from mpc_gms.files.exports.formats import format_of, write_plan
from mpc_gms.files.plant_file import find_plant, plant_files
from mpc_gms.model.base import Frozen, InputError
from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.plan import Plan
from mpc_gms.model.plant import Plant

RULES_BROKEN = 1


@dataclass(frozen=True)
class Files:
    """The files that a command will write. Make it first, so that a bad name is refused at once."""

    exports: Sequence[Path]
    html: Path | None
    plant: str
    read: Sequence[Path | None]

    def __post_init__(self) -> None:
        for path in self.exports:
            format_of(path)
        for path in filter(None, (*self.exports, self.html)):
            require_writable(path, self.plant, self.read)

    def write(
        self,
        plant: Plant,
        plan: Plan,
        forced: Sequence[ForcedOutage],
        title: str = "Maintenance plan",
        facts: Mapping[str, str] | None = None,
    ) -> None:
        for path in self.exports:
            write_plan(plan, path)
        if self.html:
            from mpc_gms.charts.report import plan_report

            page = plan_report(plant, plan, title=title, forced_outages=forced, facts=facts)
            write_page(self.html, page)


def require_writable(path: Path, plant: str, read: Sequence[Path | None]) -> None:
    """Refuse an output that would overwrite one of the plant's files, or one of those `read`."""
    require_safe_output(path, [*read, *plant_files(find_plant(plant))])


def require_safe_output(path: Path, read: Sequence[Path | None]) -> None:
    """Refuse an output that is a folder, is in no folder, or is one of the files `read`."""
    try:
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{path} cannot be written; name a file in a folder that exists")
        if path.exists() and any(one and one.exists() and path.samefile(one) for one in read):
            raise InputError(f"{path} is an input, and would be overwritten; name another file")
    except OSError as error:
        raise _unwritable(path, error) from None


def write_page(path: Path, page: str) -> None:
    try:
        path.write_text(page, encoding="utf-8")
    except OSError as error:
        raise _unwritable(path, error) from None


def noting_stop(plan: Plan, stop: Event) -> Plan:
    """The plan, with a note if Ctrl-C cut its search short."""
    note = "Stopped early with Ctrl-C: this is the best plan found by then."
    return plan.model_copy(update={"notes": (*plan.notes, note)}) if stop.is_set() else plan


def print_json(result: Frozen) -> None:
    """Print a result in ASCII, which every encoding of standard output can carry."""
    print(result.model_dump_json(ensure_ascii=True))


def show_plan(plant: Plant, plan: Plan, forced: Sequence[ForcedOutage], as_json: bool) -> None:
    if as_json:
        print_json(plan)
        return
    from mpc_gms_service.cli.terminal.report import open_console, print_plan

    print_plan(open_console(), plant, plan, forced)


def exit_with_verdict(plan: Plan) -> None:
    """Exit with status 1 if the plan breaks a rule, and otherwise with 0."""
    raise typer.Exit(RULES_BROKEN if plan.violations else 0)


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path} cannot be written ({error.strerror}); name another file")
