"""Logs as one JSON object a line. Nothing that a client sent goes into them, but its request id."""

import logging
import sys
import traceback
from datetime import UTC, datetime
from typing import Any

import msgspec

log = logging.getLogger("steadymatch")  # its messages are dicts with an "event"


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, Any] = {
            "time": datetime.fromtimestamp(record.created, UTC),
            "level": record.levelname.lower(),
        }
        if isinstance(record.msg, dict):
            entry |= record.msg
        else:
            entry |= {"event": "server", "message": record.getMessage()}
        if record.exc_info and record.exc_info[0]:
            # The exception's own message is left out, since it may quote a user's points.
            frames = traceback.extract_tb(record.exc_info[2])
            entry["exception"] = record.exc_info[0].__name__
            entry["stack"] = [f"{frame.filename}:{frame.lineno} {frame.name}" for frame in frames]
        return msgspec.json.encode(entry).decode()


def configure_logs(level: str) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonFormatter())
    for logger in (log, logging.getLogger("uvicorn")):
        logger.handlers, logger.propagate = [handler], False
        logger.setLevel(level.upper())
    # uvicorn's access log prints paths and queries, and with them session ids.
    access = logging.getLogger("uvicorn.access")
    access.handlers, access.propagate = [], False
