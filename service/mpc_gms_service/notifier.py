"""Sends the outbox to each recipient through Apprise, in order, retrying until it arrives.

A recipient's URL holds its password, so logs name only its place in the list and its kind.
"""

import logging
from collections.abc import Callable
from hashlib import sha256
from threading import Event
from typing import Any

from mpc_gms.model.base import InputError
from mpc_gms.store import outbox
from mpc_gms.store.database import Database
from mpc_gms.store.errors import StoreUnavailable
from mpc_gms.store.tables import NoticeRow
from mpc_gms_service.backoff import Backoff

log = logging.getLogger(__name__)

POLL_SECONDS = 0.5
FIRST_RETRY_SECONDS, LONGEST_RETRY_SECONDS = 1, 300
# After this many failures in a row, the status has a warning.
FAILURES_TO_WARN = 3


class Recipient:
    """One Apprise URL. `label` names it in logs, and `name` in the store."""

    def __init__(self, url: str, place: int, before: list["Recipient"]) -> None:
        import apprise

        asset = apprise.AppriseAsset(app_id="mpc-gms", app_desc="mpc-gms", app_url="")
        asset.image_url_mask = asset.image_url_logo = ""
        try:
            service = apprise.Apprise.instantiate(url, asset=asset)
        except Exception:
            service = None
        if service is None:
            raise InputError(
                f"MPC_GMS_NOTIFY: URL {place} is not one that Apprise reads; "
                "write each like mailtos://user:password@example.com, with spaces between"
            )
        self._apprise = apprise.Apprise(service, asset=asset)
        self._takes_markdown = service.resolve_format() == apprise.NotifyFormat.MARKDOWN
        self.label = f"recipient {place} ({service.service_name})"
        self._without_secrets: str = service.url(privacy=True).partition("?")[0]  # type: ignore[no-untyped-call]
        twins = sum(other._without_secrets == self._without_secrets for other in before)
        self.name = sha256(f"{self._without_secrets} {twins}".encode()).hexdigest()
        self.failures = 0

    def send(self, notice: NoticeRow) -> bool:
        """Whether the notice was delivered."""
        from apprise.conversion import convert_between

        message: dict[str, Any] = {"title": notice.subject, "body": notice.body}
        if self._takes_markdown:
            # Chat services read titles as markup too, and Apprise escapes only bodies.
            body = convert_between("text", "markdown", f"{notice.subject}\n\n{notice.body}")  # type: ignore[no-untyped-call]
            message = {"title": "mpc-gms", "body": body}
        form = "markdown" if self._takes_markdown else "text"
        try:
            return bool(self._apprise.notify(**message, body_format=form))
        except Exception:
            return False


class Notifier:
    """Delivers notices to the Apprise URLs in `urls`, which are separated by spaces."""

    def __init__(self, urls: str) -> None:
        # These libraries' logs can quote a URL, with its password.
        for name in ("apprise", "urllib3"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
            logging.getLogger(name).addFilter(lambda _: False)
        self.recipients: list[Recipient] = []
        for place, url in enumerate(urls.split(), 1):
            self.recipients.append(Recipient(url, place, self.recipients))

    def enrol(self, database: Database) -> None:
        """Register the recipients. With none, the store keeps its own and their waiting notices."""
        if self.recipients:
            outbox.enrol(database, [recipient.name for recipient in self.recipients])

    def loops(self, database: Database, stopping: Event) -> dict[str, Callable[[], None]]:
        """A delivery loop for each recipient, so that one that is down delays no other."""

        def loop(recipient: Recipient) -> Callable[[], None]:
            return lambda: _deliver(recipient, database, stopping)

        return {recipient.label: loop(recipient) for recipient in self.recipients}

    def delivery_warning(self) -> str | None:
        """A line for the status, while deliveries keep failing."""
        failing = [one.label for one in self.recipients if one.failures >= FAILURES_TO_WARN]
        return f"notices wait, as they do not reach {' or '.join(failing)}" if failing else None


def _deliver(recipient: Recipient, database: Database, stopping: Event) -> None:
    backoff, sent = Backoff(FIRST_RETRY_SECONDS, LONGEST_RETRY_SECONDS), 0
    while not stopping.wait(POLL_SECONDS):
        try:
            while backoff.is_over() and not stopping.is_set():
                if not (notice := outbox.claim_next(database, recipient.name)):
                    break
                # Do not send it twice if the store failed to record its delivery.
                if arrived := notice.id == sent or recipient.send(notice):
                    sent = notice.id
                elif not recipient.failures:
                    log.warning("a notice did not reach %s; trying again", recipient.label)
                recipient.failures = 0 if arrived else recipient.failures + 1
                backoff.note(failed=not arrived)
                outbox.release(database, recipient.name, notice.id if arrived else None)
        except StoreUnavailable as error:
            log.debug("notices wait for the store: %s", error)
        except Exception:
            log.exception("the outbox could not be read")
            backoff.note(failed=True)
