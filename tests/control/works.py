"""Five equal units behind a real controller, for tests of work orders."""

from datetime import date

from mpc_gms.files.schedule_file import read_schedule
from mpc_gms.model.plant import Plant
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.store.controller import Controller

D = date.fromisoformat


def week(number, year=2027):
    return Week.of(year, number)


def task(unit, weeks=3, window=(10, 45), **more):
    return {"unit": unit, "window": window, **({} if "days" in more else {"weeks": weeks}), **more}


def works(tasks, units="ABCDE", peak=lambda number: 180 + 4 * abs(number - 26), **more):
    """Demand is lowest in mid-year, and any two units can be out in any week."""
    fleet = [
        {"id": name, "max_mw": 100, "min_mw": 10, "marginal_cost": 20 + 10 * index}
        for index, name in enumerate(units)
    ]
    rows = [{"week": number, "peak_mw": peak(number)} for number in range(1, 53)]
    given = {"name": "works", "units": fleet, "maintenance": tasks, "forecast": {"rows": rows}}
    return Plant(**given | more)


def booked(plant, rows, header="task,start,end"):
    reading = read_schedule(f"{header}\n{rows}".encode(), "schedule.csv", plant)
    return plant.model_copy(update={"schedule": reading.schedule})


class Works(Controller):
    """It remembers the present week, and replans after each piece of news."""

    def __init__(self, plant, start, db=None):
        super().__init__(plant, db, search=Search(effort=0.2, threads=1))
        self.now = week(start) if isinstance(start, int) else start
        self.moves = []
        self.replan()

    def replan(self):
        self.plan = self.step(self.now).plan
        assert self.plan.fallback is None
        self.moves += self.plan.changes
        return self.plan

    def until(self, number, year=2027):
        while self.now < week(number, year):
            self.now += 1
            self.replan()
        return self.plan

    def tell(self, override, force=False):
        added = self.add_override(override, self.now, force=force)
        self.replan()
        return added

    def revoke(self, override):
        self.revoke_override(override.id)
        return self.replan()

    def edit(self, plant):
        self.change_plant(plant)
        return self.replan()

    def send(self, rows, header="task,start,end"):
        receipt = self.take_schedule(booked(self.state().plant, rows, header).schedule, self.now)
        self.replan()
        return receipt

    def outage(self, name):
        return next(outage for outage in self.plan.outages if outage.task == name)

    def orders_of(self, name=None):
        return self.history.orders(task=name).items

    def days(self, name):
        return [(o.state, str(o.first_day), str(o.last_day)) for o in self.orders_of(name)]

    @property
    def decision(self):
        return self.history.decisions().items[-1]
