"""Carrying an edit of the plant to what is stored under its old names."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeVar

from mpc_gms.control.orders.reconcile import reconcile
from mpc_gms.control.orders.schedule import take_schedule
from mpc_gms.control.orders.states import order_named
from mpc_gms.model.base import Frozen, InputError
from mpc_gms.model.events import Override
from mpc_gms.model.plant import Plant, Task, Unit
from mpc_gms.model.state import State
from mpc_gms.model.suggestions import in_brief
from mpc_gms.model.work_order import WorkOrder

Named = TypeVar("Named", Unit, Task)
About = TypeVar("About", bound=Frozen)


class Renames(NamedTuple):
    """New ids by old."""

    units: dict[str, str]
    tasks: dict[str, str]

    def of(self, item: About) -> About:
        """An outage, override, reading or row under the new names."""
        names = {"unit": self.units, "task": self.tasks}
        new = {key: to[old] for key, to in names.items() if (old := getattr(item, key, "")) in to}
        return item.model_copy(update=new) if new else item


def renames(old: Plant, new: Plant) -> Renames:
    """An id that leaves as another comes is renamed if the two are alike."""
    units = _paired(old.equipment, new.equipment, lambda unit: unit.model_dump_json(exclude={"id"}))
    gone, come = _gone_and_come(old.equipment, new.equipment)
    gone_ids, come_ids = {unit.id for unit in gone}, {unit.id for unit in come}
    unit_now = {task.id: task.unit for task in new.maintenance}
    moves = {(task.unit, unit_now.get(task.id, "")) for task in old.maintenance}
    by_task = {was: now for was, now in sorted(moves) if was in gone_ids and now in come_ids}
    units = {was: now for was, now in units.items() if now not in by_task.values()} | by_task

    def same(*keys: str) -> Callable[[Task], Hashable]:
        return lambda task: (units.get(task.unit, task.unit), task.model_dump_json(include={*keys}))

    def bearing_its_units_name(task: Task) -> Hashable:
        return units.get(task.unit, task.unit) if task.id == task.unit else object()

    tasks: dict[str, str] = {}
    rhythm, length = ("every_years", "due_after"), ("weeks", "days")
    for likeness in (
        bearing_its_units_name,
        same(*rhythm, *length, "window"),
        same(*rhythm, "window"),
        lambda task: same(*rhythm, *length)(task) if task.recurs else object(),
    ):
        was = [task for task in old.maintenance if task.id not in tasks]
        taken = set(tasks.values())
        tasks |= _paired(was, [task for task in new.maintenance if task.id not in taken], likeness)
    return Renames(units, tasks)


def edited(state: State, plant: Plant) -> tuple[State, list[str]]:
    """The state under the new plant, and notes. Refuses an edit that might hide a unit's outage."""
    old, decision, names = state.plant, state.memory.decision, renames(state.plant, plant)
    if decision:
        # An order that is raised remembers the task as it was, which the edit is compared with.
        tasks = {task.id: task for task in plant.maintenance}
        changed = {
            task.id for task in old.maintenance if tasks.get(task.id, task).window != task.window
        }
        book = reconcile(state, decision.week, decision.week + 1, raising={*changed, *names.tasks})
        state = state.updated(orders=tuple(book.orders.values()))
    state = state.updated(
        plant=plant,
        orders=tuple(_renamed(order, names, state) for order in state.orders),
        forced_outages=tuple(map(names.of, state.forced_outages)),
        overrides=tuple(names.of(_with_its_order(old, one)) for one in state.overrides),
        readings=tuple(map(names.of, state.readings)),
    )
    _refuse_doubtful_rename(state, old, names)
    renamed = [f"{was} is now {now}" for was, now in (names.units | names.tasks).items()]
    notes = [in_brief(renamed, 12)] if renamed else []
    if decision and plant.schedule and plant.schedule != old.schedule:
        taken = take_schedule(state, plant.schedule, decision.week, "plant")
        return state.updated(orders=taken.orders), notes + taken.notes
    return state, notes


def _with_its_order(plant: Plant, override: Override) -> Override:
    """An override of format 1 is tied to its order only by its task's name."""
    order = order_named(plant.name, override)
    return override.model_copy(update={"order": order}) if order else override


def _gone_and_come(old: Sequence[Named], new: Sequence[Named]) -> tuple[list[Named], list[Named]]:
    was, now = {one.id for one in old}, {one.id for one in new}
    return [one for one in old if one.id not in now], [one for one in new if one.id not in was]


def _paired(
    old: Sequence[Named], new: Sequence[Named], likeness: Callable[[Named], Hashable]
) -> dict[str, str]:
    """Several that are alike are paired only where each takes another's place in the list."""
    groups: dict[Hashable, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, items in enumerate(_gone_and_come(old, new)):
        for item in items:
            groups[likeness(item)][side].append(item.id)
    in_place = {(was.id, now.id) for was, now in zip(old, new, strict=False)}
    pairs: dict[str, str] = {}
    for gone, come in groups.values():
        alike = list(zip(gone, come, strict=False))
        if len(gone) == len(come) and (len(gone) == 1 or in_place.issuperset(alike)):
            pairs.update(alike)
    return pairs


def _renamed(order: WorkOrder, names: Renames, state: State) -> WorkOrder:
    """Finished work keeps the names that it was done under."""
    rule = names.of(order.rule)
    if order.origin == "task" and rule.id in names.tasks:
        rule = rule.model_copy(update={"id": names.tasks[rule.id]})
    now = order.model_copy(update={"rule": rule})
    unit = names.units.get(order.unit, order.unit)
    if order.state == "finished" or (rule.id, unit) == (order.task, order.unit):
        return now
    week = state.memory.decision.week if state.memory.decision else order.history[-1].week
    reason = f"it was {order.task} on {order.unit} until the plant file renamed it"
    return now.changed(week, reason, "plant file", task=rule.id, unit=unit)


def _refuse_doubtful_rename(state: State, old: Plant, names: Renames) -> None:
    """A unit that is in pieces must not come back on load under another name."""
    gone, come = _gone_and_come(old.equipment, state.plant.equipment)
    new = [unit.id for unit in come if unit.id not in names.units.values()]
    held = {order.unit for order in state.orders if order.is_open and order.state != "proposed"}
    held |= {order.unit for order in state.orders if order.is_open and order.pin}
    held |= {getattr(one, "unit", "") for one in (*state.forced_outages, *state.overrides)}
    if new and (doubtful := [unit.id for unit in gone if unit.id in held]):
        raise InputError(
            f"the edit drops {in_brief(doubtful, 8)}, with an outage or override, and adds "
            f"{in_brief(new, 8)}, which may be the same under another name; to rename a unit, "
            "change nothing else of it in that edit; to replace one, drop it in an edit of its own",
            field="units",
        )


def with_renamed_output(state: State) -> State:
    """The units that ran, and those that the plan runs, are still running under a new name."""
    plan, memory = state.published, state.memory
    if not (plan and memory.decision and state.answered) or state.answered.plant is state.plant:
        return state
    if not (units := renames(state.answered.plant, state.plant).units):
        return state

    def renamed(output_mw: dict[str, float]) -> dict[str, float]:
        return {units.get(unit, unit): mw for unit, mw in output_mw.items()}

    def running(item: About) -> About:
        return item.model_copy(update={"output_mw": renamed(getattr(item, "output_mw"))})  # noqa: B009

    before = memory.output_before_mw and renamed(memory.output_before_mw)
    fields = {"decision": running(memory.decision), "output_before_mw": before}
    plan = plan.model_copy(update={"weeks": tuple(map(running, plan.weeks))})
    return state.updated(published=plan, memory=memory.model_copy(update=fields))
