"""A small plant whose closed loop is quick, and which has something to decide."""

TRIO = """\
name: trio
currency: EUR
horizon_weeks: 12
crew: 5
forecast: load.csv
prices: {unserved_energy: 1000, reserve_shortfall: 10}
units:
  - {id: A, max_mw: 100, marginal_cost: 10}
  - {id: B, max_mw: 100, marginal_cost: 20}
  - {id: C, max_mw: 100, marginal_cost: 30, forced_outage_rate: 0.2}
maintenance:
  - {unit: A, weeks: 2, window: [2, 10], crew: 5}
  - {unit: B, weeks: 2, window: [2, 10], crew: 5}
"""


def write_plant(folder, text=TRIO):
    """Two units meet the demand, which is lowest in weeks 4 and 5."""
    rows = [f"{week},{120 if week in (4, 5) else 160}" for week in range(1, 53)]
    (folder / "load.csv").write_text("\n".join(["week,peak_mw", *rows]))
    (folder / "plant.yaml").write_text(text, encoding="utf-8")
    return folder / "plant.yaml"
