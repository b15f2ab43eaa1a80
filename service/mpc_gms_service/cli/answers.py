"""Printing the service's answers as plain text, so that no user's words act as markup."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import typer

RULES_BROKEN = 1


def say(text: str, *, aside: bool = False) -> None:
    """Print a line: to standard error if it is an `aside`."""
    print(printable(text), file=sys.stderr if aside else sys.stdout)


def print_json(answer: object) -> None:
    print(json.dumps(answer, indent=2))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    cells = [
        ["" if cell is None else printable(str(cell)) for cell in row] for row in (header, *rows)
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def print_what_if(answer: dict[str, Any], as_json: bool) -> None:
    """Print what some news would change, and exit with status 1 if it would break a rule."""
    if as_json:
        print_json(answer)
    else:
        change = answer["difference"]
        say(f"Nothing was stored. Over {change['weeks_compared']} weeks:")
        say(f"  value {change['value_change']:+,.0f} {answer['plan']['currency'] or ''}".rstrip())
        if amendment := answer["amendment"]:
            say(f"  and {answer['amendment_value_change']:+,.0f} in {amendment['week']}, this week")
        say(f"  unserved energy {change['unserved_change_mw_weeks']:+,.0f} MW-weeks")
        say(f"  reserve shortfall {change['shortfall_change_mw_weeks']:+,.0f} MW-weeks")
        for move in change["moves"]:
            say("  {task} moves from {before} to {after}: {cause}".format(**move))
        for kind in ("added", "removed", "resized"):
            for outage in change[kind]:
                say("  {task} is {kind}: {first_day} to {last_day}".format(**outage, kind=kind))
        for conflict in answer["conflicts"]:
            say(f"  conflict: {conflict['message']}")
    if answer["conflicts"]:
        raise typer.Exit(RULES_BROKEN)


def printable(text: str) -> str:
    """Replace control characters with spaces."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
