"""A plant's versions. An edit adds one, and leaves its history and its news in place."""

from sqlmodel import col, select

from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Plant
from mpc_gms.model.suggestions import did_you_mean
from mpc_gms.store.database import Database
from mpc_gms.store.documents import Document, read_json
from mpc_gms.store.forecasts import yielding_to_edit
from mpc_gms.store.journal import Act, Entry
from mpc_gms.store.records import Caller
from mpc_gms.store.states import States, read_head
from mpc_gms.store.tables import PlantRow, PlantVersionRow


def adopt(database: Database, states: States, plant: Plant, source: str | None, by: Caller) -> bool:
    """Make this the version in force. False if it is already."""
    definition = Document.of(plant)
    with database.writing() as session:
        row = session.get(PlantRow, plant.name)
        if row is None:
            row = PlantRow(name=plant.name, definition=definition.save(session), source=source)
            session.add(row)
            session.flush()
            summary = "Took the first version of the plant"
        else:
            row.source = source or row.source
            old = states.plants.read(session, row.definition)
            if old == plant:  # not by digest: 0 and 0.0, or a key that a release adds, are no edit
                return False
            if row.forecast and old.forecast != plant.forecast:
                posted = states.forecasts.read(session, row.forecast)
                kept = yielding_to_edit(posted, old.forecast, plant.forecast)
                row.forecast = Document.of(kept).save(session)
            row.definition = definition.save(session)
            changed = [key for key, value in plant if value != getattr(old, key)]
            summary = f"Took a new version of the plant, with changes to {', '.join(changed)}"
        session.add(PlantVersionRow(plant=plant.name, definition=row.definition, source=source))
        Entry(session, read_head(session, plant.name), Act(by, "plant.version")).record(
            summary, None
        )
    return True


def in_force(database: Database, **known: str) -> Plant | None:
    """The version in force of the plant with this `name`, or that last came from this `source`."""
    plants = select(PlantRow).filter_by(**known).order_by(col(PlantRow.news).desc())
    with database.reading() as session:
        row = session.exec(plants).first()
        return Plant.model_validate_json(read_json(session, row.definition)) if row else None


def choose_plant(database: Database, name: str | None) -> str:
    """The plant named, or the only one that the store has."""
    with database.reading() as session:
        names = sorted(session.exec(select(PlantRow.name)))
    if name in names or (name is None and len(names) == 1):
        return name or names[0]
    held = f"the store has {', '.join(names) or 'none'}"
    if name is None:
        raise InputError(f"name a plant with --plant; {held}")
    raise InputError(f"unknown plant {name!r}; {did_you_mean(name, names, held)}")
