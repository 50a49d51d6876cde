"""A log line for each request. It names the route, not the address, which may hold a token."""

import logging
import time
import uuid

from flask import Flask, Response, g, request

from tenants import logs

log = logging.getLogger(__name__)


def install(app: Flask) -> None:
    logs.install_logging()
    app.before_request(_begin)
    app.after_request(_end)
    app.log_exception = lambda exc_info: log.error("request failed", exc_info=exc_info)  # type: ignore[method-assign]


def _begin() -> None:
    g.began = time.monotonic()
    logs.ids.set({"request_id": uuid.uuid4().hex})


def _end(response: Response) -> Response:
    response.headers["X-Request-ID"] = logs.ids.get()["request_id"]
    if request.endpoint not in ("health.check", "static", "bootstrap.static"):
        facts = {"method": request.method, "route": request.endpoint, "status": response.status_code}
        log.info("request", extra={"facts": facts | {"ms": round(1000 * (time.monotonic() - g.began))}})
    return response
