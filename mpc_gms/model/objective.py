"""What each objective is."""

from typing import Literal, NamedTuple

Objective = Literal["cost", "reserve", "risk", "profit", "expected_cost"]


class Traits(NamedTuple):
    """What an objective chooses and measures. The loop and the charts ask this, not its name."""

    value_name: str
    move_share: float  # what a move must save, of what is at stake in an average outage
    measure: str | None = None  # of the value, unless that is money
    commits_output: bool = False  # its plans choose the running units and their output
    counts_trips: bool = False  # its value holds the forced outage rates, so nothing is derated
    is_hourly: bool = False

    @property
    def is_money(self) -> bool:
        return self.measure is None


TRAITS: dict[Objective, Traits] = {
    "cost": Traits("Cost", 0.2, commits_output=True),
    "profit": Traits("Cost less revenue", 0.2, commits_output=True),
    "reserve": Traits("Sum of squared reserve", 0.1, "MW²"),
    "risk": Traits("Expected shortfall", 0.001, "MW-weeks", counts_trips=True),
    "expected_cost": Traits("Expected cost", 0.2, counts_trips=True, is_hourly=True),
}
