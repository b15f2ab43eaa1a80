"""Why the store or the controller refused."""

from mpc_gms.model.base import InputError
from mpc_gms.model.plan import Violation


class StoreUnavailable(InputError):
    """The database cannot be reached, read or written just now."""


class NotFound(InputError):
    """The store holds no such record."""


class Forbidden(InputError):
    """The caller's token does not allow this."""


class Conflict(InputError):
    """An override, or an order's days, would break rules that the plan kept: see `violations`."""

    def __init__(self, violations: tuple[Violation, ...], what: str = "this override") -> None:
        reasons = "; ".join(violation.message.rstrip(".") for violation in violations[:5])
        super().__init__(f"no plan can keep {what}: {reasons}. Change it, or force it")
        self.violations = violations


class AlreadyDone(InputError):
    """A write repeats an idempotency key. `answer` is the JSON that the first one gave."""

    def __init__(self, answer: str) -> None:
        super().__init__("this was done already, so nothing has changed")
        self.answer = answer


class Stopped(Exception):
    """The search was stopped early. Nothing was committed, as its plan could not be replayed."""


class SearchFailed(InputError):
    """A solve has no result, because the search raised an error, timed out or lost its process."""


def no_plan_yet(plant: str) -> NotFound:
    """The error for a plant that has not been planned."""
    return NotFound(f"{plant} has no plan yet; ask again when the first solve is done")
