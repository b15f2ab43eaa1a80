"""Each module here offers its commands as `app`.

All are imported for `--help`, so they import the library inside their functions.
"""

# Only these modules are loaded, and `--help` lists their commands in this order.
IN_ORDER = (
    *("plan", "explain", "simulate", "dispatch", "cases"),
    *("plant_files", "forecast"),
    *("order", "outage", "override", "room", "send"),
    *("demo", "serve", "status", "token", "store", "clock"),
    *("study", "pareto", "network_status"),
)
