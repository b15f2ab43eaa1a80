"""A plant's versions. An edit adds one, and leaves its history and its news in place."""

from sqlmodel import Session, col, select

from mpc_gms.control.orders.edits import edited
from mpc_gms.control.orders.reconcile import reconciled
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Plant
from mpc_gms.model.suggestions import did_you_mean
from mpc_gms.store import orders
from mpc_gms.store.database import Database
from mpc_gms.store.documents import Document, read_json
from mpc_gms.store.forecasts import without_edited_values
from mpc_gms.store.format_1 import add_missing_orders
from mpc_gms.store.journal import Entry, Write
from mpc_gms.store.records import Caller
from mpc_gms.store.states import Readings, StateCache, read_head, read_snapshot
from mpc_gms.store.tables import ForcedOutageRow, OverrideRow, PlantRow, PlantVersionRow


def adopt(
    database: Database, states: StateCache, plant: Plant, source: str | None, by: Caller
) -> bool:
    """Make `plant` the version in force. False if it already is."""
    definition = Document.of(plant)
    with database.writing() as session:
        row = session.get(PlantRow, plant.name)
        if row is None:
            row = PlantRow(
                name=plant.name, definition=definition.save(session), source=source, orders=0
            )
            session.add(row)
            session.flush()
            summary = "Took the first version of the plant"
        else:
            row.source = source or row.source
            add_missing_orders(session, states, plant.name)
            old = states.plants.read(session, row.definition)
            if old == plant:  # not by digest: 0 and 0.0, or a key that a release adds, are no edit
                return False
            changed = [key for key, value in plant if value != getattr(old, key)]
            summary = f"Took a new version of the plant, with changes to {', '.join(changed)}"
            summary += _carry_edit(session, states, plant)
            row.definition = definition.save(session)
        session.add(PlantVersionRow(plant=plant.name, definition=row.definition, source=source))
        Entry(session, read_head(session, plant.name), Write(by, "plant.version")).record(
            summary, None
        )
    return True


def _carry_edit(session: Session, states: StateCache, plant: Plant) -> str:
    """Apply an edit to the stored news and orders. Returns notes for its audit entry."""
    head = read_head(session, plant.name)
    state, row = states.read(session, read_snapshot(session, head)), head.plant
    if row.forecast and state.plant.forecast != plant.forecast:
        kept = without_edited_values(state.forecast, state.plant.forecast, plant.forecast)
        row.forecast = Document.of(kept).save(session)
    # A new name or a new schedule also concerns work of long ago.
    state = state.updated(orders=orders.every_order(session, plant.name))
    new, notes = edited(state, plant)
    for was, outage in zip(state.forced_outages, new.forced_outages, strict=True):
        if outage != was:
            session.get_one(ForcedOutageRow, outage.id).unit = outage.unit
    for before, override in zip(state.overrides, new.overrides, strict=True):
        if override != before:
            session.get_one(OverrideRow, override.id).body = override.model_dump_json()
    if new.readings != state.readings:
        row.readings = Document.of(Readings(readings=new.readings)).save(session)
    orders.save(session, row, state.orders, reconciled(new, head.committed_week))
    return "".join(f"; {note}" for note in notes)


def in_force(database: Database, **known: str) -> Plant | None:
    """The current version of a plant, found by its `name` or by the `source` that it came from."""
    plants = select(PlantRow).filter_by(**known).order_by(col(PlantRow.news).desc())
    with database.reading() as session:
        row = session.exec(plants).first()
        return Plant.model_validate_json(read_json(session, row.definition)) if row else None


def equipment_names(database: Database) -> set[str]:
    """The names of the units and stations of all plants in the store."""
    with database.reading() as session:
        texts = [read_json(session, one) for one in session.exec(select(PlantRow.definition)).all()]
    units = (unit for text in texts for unit in Plant.model_validate_json(text).equipment)
    return {name for unit in units for name in (unit.id, unit.station) if name}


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
