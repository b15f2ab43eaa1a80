"""What has changed since the published plan, in words that can stand as a move's cause."""

from hashlib import sha256
from typing import NamedTuple

from pydantic import BaseModel

from mpc_gms.control.overrides import describe, matters_until
from mpc_gms.model.state import Fact, State
from mpc_gms.model.weeks import Week

PLANT, FORECAST = "the plant file changed", "a new forecast"
MOST_CAUSES_NAMED = 3


class News(NamedTuple):
    text: str
    task: str | None = None


def facts_of(state: State, week: Week) -> dict[str, Fact]:
    facts = {
        PLANT: Fact(digest=_digest(state.plant)),
        FORECAST: Fact(digest=_digest(state.forecast)),
    }
    for outage in state.forced_outages:
        if outage.end >= week:
            how = f"derated by {outage.derate_mw:g} MW" if outage.derate_mw else "forced out"
            text = f"{outage.unit} is {how} from {outage.start} to {outage.end}"
            _add(facts, text, Fact(until=outage.end))
    for override in state.overrides:
        fact = Fact(
            digest=_digest(override),
            until=matters_until(state, override),
            task=getattr(override, "task", None),
        )
        if fact.until is None or fact.until >= week:
            _add(facts, describe(override), fact)
    return facts


def news_of(before: dict[str, Fact], now: dict[str, Fact], week: Week) -> list[News]:
    """The most specific comes first."""
    fresh = [
        News(text, fact.task)
        for text, fact in reversed(now.items())
        if text not in before or before[text].digest != fact.digest
    ]
    gone = [
        News(f"it no longer holds that {text}", fact.task)
        for text, fact in before.items()
        if text not in now and (fact.until is None or fact.until >= week)
    ]
    return fresh + gone


def cause_of_move(task: str, news: list[News], reason: str) -> str:
    """The news about the task itself, or else why it moves and the news that led to that."""
    if own := [item.text for item in news if item.task == task]:
        return "; ".join(own[:MOST_CAUSES_NAMED])
    texts = [item.text for item in news[:MOST_CAUSES_NAMED]]
    if len(news) > MOST_CAUSES_NAMED:
        texts.append(f"{len(news) - MOST_CAUSES_NAMED} more changes")
    return f"{reason}: {'; '.join(texts) or 'more work came into the horizon'}"


def _add(facts: dict[str, Fact], text: str, fact: Fact) -> None:
    while text in facts:
        text += ", again"
    facts[text] = fact


def _digest(value: BaseModel) -> str:
    # Without defaults, so that a release that adds a key makes no news.
    return sha256(value.model_dump_json(exclude_defaults=True).encode()).hexdigest()[:16]
