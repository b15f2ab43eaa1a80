"""Logs on standard error, as lines of text or of JSON."""

import json
import logging
from datetime import UTC, datetime

from mpc_gms.store.journal import printable

_STANDARD = {*logging.makeLogRecord({}).__dict__, "color_message", "message", "asctime"}


def _moment(record: logging.LogRecord) -> str:
    return datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")


class TextFormatter(logging.Formatter):
    """One line for each record: time, level, plant and message."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        plant = f"{record.plant}: " if hasattr(record, "plant") else ""
        return printable(f"{_moment(record)} {record.levelname} {plant}{record.message}")


class JsonFormatter(logging.Formatter):
    """One JSON object for each record, with its `extra` fields."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": _moment(record),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
        } | {name: value for name, value in vars(record).items() if name not in _STANDARD}
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


def configure_logs(*, as_json: bool) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter() if as_json else TextFormatter())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    for ours in ("mpc_gms", "mpc_gms_service"):
        logging.getLogger(ours).setLevel(logging.INFO)
