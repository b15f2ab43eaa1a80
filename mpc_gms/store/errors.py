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
    """No plan keeps the override, or the days, along with the rules that it kept before."""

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
    """The search was told to stop. Its plan could not be replayed, so nothing was committed."""


class SearchFailed(InputError):
    """A trial has no answer, because the search raised, timed out or was lost."""


def no_plan_yet(plant: str) -> NotFound:
    return NotFound(f"{plant} has no plan yet; ask again when the first solve is done")
