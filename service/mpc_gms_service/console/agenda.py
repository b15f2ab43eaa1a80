"""What needs a decision today."""

from datetime import date
from typing import NamedTuple

from mpc_gms.control.notices import awaiting_approval
from mpc_gms.model.plan import Suggestion
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder


class Agenda(NamedTuple):
    """What waits for an operator, by kind."""

    requests: list[WorkOrder]
    unapproved: list[WorkOrder]
    suggestions: list[Suggestion]
    unfinished: list[WorkOrder]

    @property
    def size(self) -> int:
        return len([*self.requests, *self.unapproved, *self.suggestions, *self.unfinished])


def agenda(state: State, suggestions: list[Suggestion], today: date) -> Agenda:
    """What needs a decision today."""
    orders = sorted((one for one in state.orders if one.is_placed), key=lambda one: one.span)
    return Agenda(
        requests=[one for one in orders if one.state == "requested"],
        unapproved=awaiting_approval(state, Week.containing(today)),
        suggestions=suggestions,
        unfinished=[one for one in orders if one.awaits_finish(today)],
    )
