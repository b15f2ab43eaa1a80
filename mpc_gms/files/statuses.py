"""What a row's status says, in the languages of the main publishers."""

import re

from mpc_gms.files.headers import words

IN_FORCE, DERATED, IN_SERVICE = "in force", "derated", "in service"
CALLED_OFF, REPLACED = "called off", "replaced"

_SAYS_CALLED_OFF = re.compile(
    r"\b(cancel|withdraw|reject|declin|dismiss|denied|retract|revoke|recall|delet|void|annul"
    r"|supprim|retire[e]?\b|stornier|zuruckgezogen|abgesagt|anulad|not (accepted|approved))"
)
_SAYS_REPLACED = re.compile(r"\b(ina[ck]ti|supersed|replaced|obsolet|outdated|ersetzt|remplac)")
_SAYS_IN_FORCE = re.compile(
    r"(a[ck]ti[vf]|attiv|approv|accept|confirm|plan|schedul|submit|request|propos|pending"
    r"|tentative|provisional|in progress|under ?way|ongoing|open|current|implement|start|new|valid"
    r"|publish|updat|revis|extend|complet|clos|finish|ended|done|past|expired|firm|final|actual"
    r"|en cours|termin|genehmigt|geplant|bestatigt|laufend|beendet|abgeschlossen|vigente)"
)
_SAYS_OUT = re.compile(
    r"(out\b|outage|off ?line|off$|down|unavail|not avail|forced|unplanned|trip|maint|refuel"
    r"|shut ?down|indispon|arret|nicht verfugbar|ausfall)"
)
_SAYS_DERATED = re.compile(r"(derat|partial|reduced|limited|restricted)")
_SAYS_IN_SERVICE = re.compile(
    r"(avail|in service|on ?line|on$|up$|ok$|running|operat|normal|stand ?by|dispon|verfugbar)"
)


def meaning_of(status: str) -> str | None:
    """One of the meanings above, or None if the word is not known."""
    plain = " ".join(words(status[:200]))
    if _SAYS_CALLED_OFF.search(plain):
        return CALLED_OFF
    if _SAYS_REPLACED.search(plain):
        return REPLACED
    if not plain or _SAYS_IN_FORCE.match(plain) or _SAYS_OUT.match(plain):
        return IN_FORCE
    if _SAYS_DERATED.match(plain):
        return DERATED
    return IN_SERVICE if _SAYS_IN_SERVICE.match(plain) else None
