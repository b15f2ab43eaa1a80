# yaml-language-server: $schema=plant.schema.json
# A starter plant with made-up figures. Put your own in this file and in the three tables beside it.
# `mpc-gms plan plant.yaml` plans it; remove the # before a key to use it.
format: 1
name: starter
timezone: UTC       # weeks begin on Monday at 00:00 here; for example Europe/Berlin
currency: EUR
objective: cost     # or reserve, which levels the reserve and needs no costs
horizon_weeks: 52

# One row for each unit. Only id and max_mw are needed. A sheet: {file: fleet.xlsx, sheet: Units}
units: units.csv

# One row for each task. Only unit and weeks are needed.
#   earliest, latest  the window that holds the whole outage. Week numbers recur each year and may
#                     wrap, as 44 to 10 does; ISO weeks (2027-W05) or dates make a one-off job.
#   crew              one figure, or one for each week of the work: 10+10+5
#   derate_mw         empty for a full outage
maintenance: maintenance.csv

# The outages that are done, under way or booked, as rows of task,start,end in dates or weeks.
# schedule: schedule.csv

# Weekly demand and wind. Your system operator's hourly export will do as it is:
#   forecast: {file: load.xlsx, column: Total load, profile: true}
forecast: forecast.csv

# With a year or more of hourly data, plan for every hour and for trips, which makes cheaper plans.
# Name it here, remove `forecast` and `objective`, and give each unit its forced_outage_rate.
#   hours:
#     - {file: load.xlsx, column: Total load}
#     - {file: wind.csv, kind: wind}

crew: 25            # people available each week; by week: {1: 25, 27: 15, 35: 25}
reserve: {mw: 0, share_of_peak: 0.1}
wind: {unavailability: 0.1, capacity_credit: 0.1}

limits:
  - {name: one steam unit at a time, units: [ST1, ST2], at_most: 1}
  - {name: winter blackout, weeks: [51, 2], at_most: 0}

precedence:
  - {first: ST1, then: ST2}

# Further weekly limits. A column of the same name in maintenance.csv says what each task uses.
# resources: {crane: 1}

# Unless given, these are derived from the units' costs and shown with each plan.
# prices: {unserved_energy: 10000, reserve_shortfall: 500}
# stability: {notice_weeks: 4, move_cost: 20000}
