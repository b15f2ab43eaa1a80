"""A plan as pandas data frames."""

from mpc_gms.model.plan import Outage, Plan, PlannedWeek

try:
    import pandas as pd
except ImportError as error:
    raise ImportError("data frames need pandas: pip install 'mpc-gms[pandas]'") from error


def outages_frame(plan: Plan) -> pd.DataFrame:
    """A row for each outage."""
    outages = sorted(plan.outages, key=lambda outage: (outage.first_day, outage.task))
    rows = [outage.model_dump(mode="json") | {"weeks": outage.weeks} for outage in outages]
    columns = [*(name for name in Outage.model_fields if name != "window"), "weeks"]
    days = dict.fromkeys(("first_day", "last_day"), "datetime64[s]")
    return pd.DataFrame(rows, columns=columns).astype({**days, "derate_mw": "float64"})


def weeks_frame(plan: Plan) -> pd.DataFrame:
    """A row for each week."""
    figures = [name for name in PlannedWeek.model_fields if name not in ("week", "output_mw")]
    columns = {name: [getattr(week, name) for week in plan.weeks] for name in figures}
    frame = pd.DataFrame(columns, index=_mondays(plan), dtype="float64")
    frame.insert(0, "week", [str(week.week) for week in plan.weeks])
    return frame.assign(reserve_mw=[week.reserve_mw for week in plan.weeks])


def output_frame(plan: Plan) -> pd.DataFrame:
    """A row for each week, and a column for each unit."""
    rows = [week.output_mw for week in plan.weeks]
    return pd.DataFrame(rows, index=_mondays(plan), dtype="float64").fillna(0).sort_index(axis=1)


def _mondays(plan: Plan) -> pd.DatetimeIndex:
    return pd.DatetimeIndex([week.week.monday for week in plan.weeks], name="monday")
