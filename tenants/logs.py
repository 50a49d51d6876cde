"""One JSON object a line, with the ids of the request, firm and task."""

import json
import logging
import traceback
from contextvars import ContextVar
from datetime import UTC, datetime

ids: ContextVar[dict[str, str]] = ContextVar("ids")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            # An error's own words may quote a name or a price, and Celery repeats them in its message.
            "message": "task failed" if record.exc_info and "celery" in record.name else record.getMessage(),
            **ids.get({}),
            **getattr(record, "facts", {}),
        }
        if record.exc_info and (error := record.exc_info[1]):
            frames = traceback.walk_tb(error.__traceback__)
            line["error"] = type(error).__name__
            line["stack"] = [f"{frame.f_globals.get('__name__')}:{number}" for frame, number in frames]
        return json.dumps(line)


def install_logging() -> None:
    root = logging.getLogger()
    if not root.handlers:
        root.addHandler(logging.StreamHandler())
        for handler in (*root.handlers, *logging.getLogger("gunicorn.error").handlers):
            handler.setFormatter(JsonFormatter())
    for package in ("tenants", "webapp", "workers"):
        logging.getLogger(package).setLevel(logging.INFO)
