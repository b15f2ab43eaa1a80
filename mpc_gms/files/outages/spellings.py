"""Outage lists' headers, as ENTSO-E, EDF, Elexon, AEMO, CAISO, ERCOT and the NRC write them."""

from mpc_gms.files.fleet.spellings import STATION, UNIT
from mpc_gms.files.mapping import Spellings

_OF = (
    "(outage|event|unavailability|curtailment|planned|scheduled|expected|estimated|interval"
    "|period){0,2}"
)
_WHEN = "(date|week|day|datetime|timestamp|ts|dt)?"
_START, _END = "(start|begin|from)(s|n|ing)?", "(end|ends|finish|stop|to|until|return)"
_POWER = "(capacity|power|amount|cap|output|mw)?"
_LOST = "(outage|derate|derating|unavailable|lost|loss|reduction|curtailment|curtailed|out|offline)"
_OF_FRENCH = "(d|del|dela)?(indisponibilite|indispo|evenement|arret)?"

NAMED_UNIT = (
    *UNIT,
    "(affected|generation|production|generating|bm)(unit|asset)(name|id|eic)?",
    "powerresource(eic|name)|resourceunit(code|name)",
    "nomdel(unite|ouvrage)(deproduction)?|tranche|blockname|anlage|unita|unidadde[a-z]+",
)
LOST = (
    f"(exante|effective)?(capacity|mw|power|energy)?{_LOST}{_POWER}((from|dueto)[a-z]+)?",
    "puissance(indisponible|perdue)|nichtverfugbare?(leistung|kapazitat)|nichtverfugbarkeit"
    "|(ausfall|minder)leistung|potenciaindisponible|potenzaindisponibile|unavailability",
)
# The order matters: `MW (installed)` must be taken before it can pass for the MW that are lost.
SPELLINGS: Spellings = {
    "message": (
        "(outage|event|message|umm|document|ticket)(mrid|id|number|no|ref(erence)?)|mrid|message",
        "identifiant|meldungsid|ticket",
    ),
    "unit": (*NAMED_UNIT, "name|nom|nombre|nome", "plant(name)?|station(name)?|kraftwerk", "id"),
    "station": (*STATION, "productionunit(name)?"),
    "revision": ("(revision|version|rev)(number|no|nr|snummer)?|numerodeversion",),
    "published": (
        "(publish(ed)?|publication)(at|on|date|time|datetime)?|datedepublication"
        "|veroffentlich(t|ung)(am|szeitpunkt)?",
        "(last)?(updated?|modified)(at|on|date|time)?",
        "created(at|on|time|datetime)?",
    ),
    "actual_start": (f"actual(outage)?{_START}{_WHEN}(time)?|start{_WHEN}actual",),
    "actual_end": (f"actual(outage)?{_END}{_WHEN}(time)?|end{_WHEN}actual",),
    "start": (
        f"{_OF}{_START}{_WHEN}|(date|week)from|first(day|week)|von|(date(de)?)?debut{_OF_FRENCH}"
        "|(fecha(de)?|data)?ini[cz]io|desde",
        "[a-z]*start(date)?(time)?",
    ),
    "end": (
        f"{_OF}{_END}{_WHEN}|(date|week)to|last(day|week)|bis|ende|(date(de)?)?fin{_OF_FRENCH}"
        "|fecha(de)?fin|(data)?fine|hasta",
        "(?!week|hour)[a-z]*end(date)?(time)?|[a-z]*returntoservice(date)?",
    ),
    "start_clock": ("starttime|heurededebut",),
    "end_clock": ("endtime|heuredefin",),
    "zone": ("timezone|tz|zeitzone|fuseau(horaire)?|utcoffset",),
    "duration": ("weeks", "(outage)?(duration|length)(weeks)?|dauer|duree", "days", "hours"),
    "time": (
        "(trading|dispatch)?interval(datetime|time|ending|beginning)?|timestamp|datetime",
        "time",
        "settlementdate",
        "hour(ending|beginning)?|he",
    ),
    "day": ("(trading|settlement|operating|delivery|report)?(date|day)|reportdt|datum", "week"),
    "period": (
        "(settlement|trading|outage|unavailability)?period(startend)?|intervalnumber|timeinterval",
        "[a-z]*period",
    ),
    "installed_mw": (
        f"{_POWER}(installed|nominal|normal|nameplate|rated|(seasonal|resource)?p?max(imum)?){_POWER}"
        "|available(mw)?maximum|puissance(maximale|installee|nominale)|(installierte|nenn)leistung|potenciainstalada",
    ),
    "available_mw": (
        f"{_POWER}(available|remaining|avail){_POWER}((after|during)[a-z]+)?|availability"
        "|puissancedisponible(restante)?|verfugbare?(leistung|kapazitat)|verfugbarkeit"
        "|potenciadisponible|potenzadisponibile|disponibilite",
    ),
    "actual_mw": (f"(expost|actual){_LOST}",),
    "lost_mw": (*LOST, "[kmg]w|amount|size"),
    "reason": (
        "reason|cause|grund|ursache|causa|natureofwork",
        "(outage|event|unavailability)?type|kind|nature|typedindisponibilite",
        "comments?|remarks?|description|notes?",
    ),
    "status": ("(outage|event|unit)?(status|statut|estado|stato)", "(message|doc)status", "etat"),
}
