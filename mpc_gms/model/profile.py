"""A figure that changes through the year."""

from typing import Annotated

from pydantic import Field

from mpc_gms.model.base import Amount
from mpc_gms.model.weeks import NumberOrWeek, Week

# One figure, a list from week 1 on, or figures by week. Each holds until the next one given.
Profile = (
    Amount
    | Annotated[tuple[Amount, ...], Field(min_length=1, max_length=53)]
    | Annotated[dict[NumberOrWeek, Amount], Field(min_length=1)]
)


def profile_at(profile: Profile, week: Week) -> float:
    """A dated entry holds for its week alone, unless the profile has nothing but dates."""
    if isinstance(profile, tuple):
        return profile[min(week.number, len(profile)) - 1]
    if not isinstance(profile, dict):
        return profile
    if week in profile:
        return profile[week]
    if numbers := [key for key in profile if isinstance(key, int)]:
        return profile[max([n for n in numbers if n <= week.number] or numbers)]
    dates = [key for key in profile if isinstance(key, Week)]
    return profile[max((day for day in dates if day <= week), default=min(dates))]


def figures_of(profile: Profile) -> list[float]:
    """Every figure that the profile gives."""
    if isinstance(profile, dict):
        return list(profile.values())
    return list(profile) if isinstance(profile, tuple) else [profile]
