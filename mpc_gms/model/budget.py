"""Water or fuel that some units share over a span of weeks."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, NamedTuple

from pydantic import Field, field_validator

from mpc_gms.model.base import Amount, Frozen, Name
from mpc_gms.model.suggestions import Mistake
from mpc_gms.model.weeks import Span, Week, span_in_year

MOST_BUDGETS = 200


class Allowance(NamedTuple):
    """What a budget leaves to a run of a plan's weeks."""

    name: str
    units: tuple[str, ...]
    weeks: range  # counted from the plan's first
    mwh: float


class Budget(Frozen):
    """The most energy that these units may give in these weeks, in expectation."""

    name: Name = Field(description="Names it in reports.")
    units: tuple[Name, ...] = Field(description="The ids of the units that share it.")
    weeks: Annotated[Span, Field(description="[first, last]. Numbers recur; dates happen once.")]
    at_most_mwh: Amount = Field(description="The energy that they may give in these weeks.")

    @field_validator("units", mode="before")
    @classmethod
    def _names_a_unit(cls, given: Any) -> Any:
        if not given:
            raise Mistake("this budget names no unit; list the units that share it")
        return given


def allowances(budgets: Sequence[Budget], first: Week, count: int) -> Iterator[Allowance]:
    """A span that `count` weeks from `first` hold only in part has that part of its energy."""
    last = first + (count - 1)
    for budget in budgets:
        years = range(first.year - 1, last.year + 1)
        for opens, closes in dict.fromkeys(span_in_year(budget.weeks, year) for year in years):
            if weeks := range(max(opens - first, 0), min(closes - first + 1, count)):
                share = len(weeks) / (closes - opens + 1)
                yield Allowance(budget.name, budget.units, weeks, share * budget.at_most_mwh)
