"""Reads an events file: news that a simulation is to meet in given weeks."""

from pathlib import Path

from pydantic import Field

from mpc_gms.files.located import place_of
from mpc_gms.files.validation import validated
from mpc_gms.files.yaml_text import read_yaml
from mpc_gms.model.base import Frozen, InputError
from mpc_gms.model.events import Job
from mpc_gms.model.plant import Plant, require_known
from mpc_gms.model.suggestions import Mistake
from mpc_gms.studies.world import News


class Script(Frozen):
    """An events file."""

    events: tuple[News, ...] = Field(
        description="The news, each entry with the week in which it becomes known."
    )


def read_script(path: Path, plant: Plant) -> tuple[News, ...]:
    """The news in an events file, checked against the plant's units and tasks."""
    document = read_yaml(path, "begin it with `events:` and list the weeks below")
    events = validated(Script, document).events
    try:
        _check_events(events, plant)
    except Mistake as mistake:
        raise InputError(f"{place_of(document, mistake.path)}: {mistake}") from None
    return events


def _check_events(events: tuple[News, ...], plant: Plant) -> None:
    """Refuse what is wrong whatever the run does, before its first week."""
    units = {unit.id: unit for unit in plant.equipment}
    tasks = {task.id for task in plant.maintenance}
    tasks |= {row.task for row in plant.schedule.bookings} if plant.schedule else set()
    tasks |= {job.task for news in events for job in news.overrides if isinstance(job, Job)}
    for index, news in enumerate(events):
        if news.repairs:
            mend = "give each outage its whole length"
            raise Mistake(f"a script has no repairs; {mend}", "events", index, "repairs")
        for place, outage in enumerate(news.outages):
            path = ("events", index, "outages", place)
            require_known("unit", outage.unit, units, *path)
            if outage.start < news.week:
                late = f"the outage starts in {outage.start}, before its news in {news.week}"
                raise Mistake(f"{late}; list it under {outage.start} or sooner", *path)
            if (outage.derate_mw or 0) > units[outage.unit].max_mw:
                excess = f"derate_mw is more than {outage.unit} has"
                raise Mistake(f"{excess}; leave it out for a full outage", *path)
        for place, override in enumerate(news.overrides):
            for kind, known in (("unit", set(units)), ("task", tasks)):
                if name := getattr(override, kind, None):
                    require_known(kind, name, known, "events", index, "overrides", place)
