"""The usual spellings of the headers of unit and maintenance tables."""

from mpc_gms.files.mapping import Spellings

_THING = "(unit|gen|generator|generatingunit|facility|resource|asset)"
_POWER = "(capacity|cap|output|power|generation|gen|load|rating)"
_COST = "costs?"
_WORK = "(maintenance|maint|outage|overhaul|scheduledmaint(enance)?)"

# How any table names a unit.
UNIT = (
    "unit",
    f"{_THING}(id|uid|code|no|number)|duid",
    f"{_THING}(name)?|units|einheit|block|unidad|unite|groupe",
)
STATION = (
    *(f"(power)?{word}(name)?" for word in ("station", "plant", "site")),
    "kraftwerk(sname)?|standort|centrale?",
    *(f"(power)?{word}(id|code)" for word in ("station", "plant", "site")),
)

UNITS: Spellings = {
    "id": ("id", *UNIT, "name", "plant(name)?|station(name)?", "no|number"),
    "station": STATION,
    "max_mw": (
        "maxmw",
        f"p?max(imum)?{_POWER}?|pgmax|{_POWER}max(imum)?|mwmax|poweroutputmaximum",
        "net(capacity|power|rating)",
        "(installed|nameplate|rated|nominal|unit|registered|gross)?(capacity|cap|power|rating)",
        "size|nameplate|pnom|[kmg]w|(nenn|netto)?leistung|puissance|potencia",
    ),
    "min_mw": (
        "minmw",
        f"p?min(imum)?(stable)?({_POWER}|level)?|pgmin|{_POWER}min(imum)?|mwmin"
        "|poweroutputminimum|msg|mindestleistung",
    ),
    "no_load_cost": (f"noload({_COST})?", f"standby{_COST}|c0|[ac](usd|eur)?(per)?(h|hr)"),
    "marginal_cost": (
        f"marginal({_COST})?",
        f"(variable|var|linear|incremental|energy){_COST}|srmc|c1|grenzkosten",
        f"(b|(fuel)?{_COST})(usd|eur|gbp)?(per)?[km]wh",
    ),
    "quadratic_cost": (f"quad(ratic)?({_COST})?", "marginalcostquadratic|c2|[ac](per)?mwh?2h?r?"),
    "start_cost": (f"start(up)?{_COST}", "startup"),
    "fixed_om_cost": ("fixedomcost",),
    "ramp_up_mw_per_h": ("rampup(rate|limit)?|upramp(rate)?|ramprateup",),
    "ramp_down_mw_per_h": ("rampdown(rate|limit)?|downramp(rate)?|rampratedown",),
    "ramp_mw_per_h": ("ramp(rate|limit)?",),
    "co2_t_per_h": ("co2t(per)?h",),
    "co2_t_per_mwh": (
        "(co2|emissions?|emissionfactor)(intensity|rate)?(t|kg|g|lbs?)(co2)?(per)?[km]wh",
    ),
    "forced_outage_rate": ("forcedoutage(rate)?", "e?ford?|outagerate"),
    "must_run": ("mustrun",),
    "quick_start": ("(quick|fast)start",),
    "initially_on": ("initially(on|online|running)|initial(status|state)",),
}

MAINTENANCE: Spellings = {
    "unit": (*UNIT, "id", "name", "plant(name)?|station(name)?", "no|number", "task"),
    "station": STATION,
    "id": ("(task|job)(id)?", "id", "(task|job)name"),
    "starts_on": ("(starts|begins)on|(start)?weekday",),
    "due_after.running_hours": ("(dueafter|every|interval)(running|operating)?hours",),
    "due_after.starts": ("(dueafter|every|interval)starts",),
    "weeks": (
        "weeks",
        f"({_WORK}|duration|length)(in)?(weeks|wks?)",
        f"{_WORK}?(duration|length|time|weeks|days|hours)(in)?(weeks|wks?)?|wks|dauer|duree",
        f"{_WORK}(period)?(in)?(weeks|wks|days)|(no|number)ofweeks",
    ),
    "days": ("days",),
    "window": (f"{_WORK}?window(weeks)?", f"(allowed|permitted|{_WORK})?(period|weeks)"),
    "earliest": (
        "earliest(start)?(week|date|period)?|window(start|from|first|opens?|begin)(week|date)?",
        "(first|from)(week|date)?|notbefore",
    ),
    "latest": (
        "latest(end|finish)?(week|date|period)?|window(end|to|last|closes?)(week|date)?",
        "(last|to|until)(week|date)?|deadline|notafter",
    ),
    "latest_start": ("lateststart(week|date|period)?",),
    "crew": (
        "crew",
        "(crews?|manpower|staff|people|workers|workforce|labou?r|personnel|personal)"
        "(size|required|requirements?|needed)?(perweek|foreachweek|byweek)?",
    ),
    "cost_per_week": (f"{_WORK}?{_COST}(usd|eur|gbp)?(per)?(week|wk)|weekly{_WORK}?{_COST}",),
    "gap_weeks": ("gap(weeks)?",),
    "least_gap": ("(min|minimum|least)gap(weeks)?|gap(weeks)?min",),
    "most_gap": ("(max|maximum|most)gap(weeks)?|gap(weeks)?max",),
    "derate_mw": ("derat(e|ing)|reduction",),
    "every_years": ("every(years)?|(interval|cycle|frequency)(in)?years",),
    "last_finished": (f"last(finished|done|completed|{_WORK})(date|week)?",),
}
