"""A program as a user would write it. It is run, and type-checked strictly, against the wheel."""

from datetime import date
from typing import assert_type

import mpc_gms as gms

first = gms.Week.parse("2027-W01")
plant = gms.Plant(
    name="works",
    forecast=gms.Forecast(
        rows=tuple(gms.ForecastRow(week=number, peak_mw=500 + number) for number in range(1, 53))
    ),
    crew=20,
    reserve=gms.Reserve(share_of_peak=0.1),
    units=tuple(gms.Unit(id=name, max_mw=400, marginal_cost=30) for name in "ABC"),
    maintenance=(
        gms.Task(unit="A", weeks=3, window=(10, 40), crew=12),
        gms.Task(unit="B", days=10, window=(10, 40)),
    ),
    limits=(gms.Limit(name="one at a time", at_most=1),),
)
trip = gms.ForcedOutage(unit="C", start=first + 1, weeks=2)

plan = assert_type(gms.plan(plant, first, forced_outages=[trip]), gms.Plan)
assert_type(plan.outages[0], gms.Outage)
assert_type(plan.outages[0].start, gms.Week)
assert_type(plan.outages_frame().shape[0], int)
assert not gms.check(plant, plan).violations

with gms.Controller(plant) as controller:
    controller.step(first)
    controller.report_outage(trip)
    controller.add_override(gms.Pin(task="A", start=first + 20, reason="booked"), first)
    try:
        controller.add_override(gms.Pin(task="B", start=first + 20), first)
    except gms.Conflict as conflict:
        print(assert_type(conflict.violations[0], gms.Violation).name)
    request = gms.Request(unit="C", first_day=date(2027, 9, 4), reason="valve")
    assert_type(controller.orders.assess(request, first.monday), gms.Assessment)
    step = assert_type(controller.step(first + 1), gms.Step)
    assert_type(step.orders[0], gms.WorkOrder)
    print(*(outage.start for outage in step.plan.outages if outage.task == "A"))
