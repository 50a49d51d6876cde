"""What every endpoint shares: keys, errors, paging and idempotency."""

import json
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, NoReturn, TypeVar

import sqlalchemy as sa
from flask import Response, abort, g, jsonify, request
from sqlalchemy.orm import InstrumentedAttribute
from werkzeug.exceptions import HTTPException

from tenants.accounts.api_keys import find_api_key
from tenants.accounts.models import KeyScope
from tenants.auctions.prepare import find_auction
from tenants.database.base import FirmOwned, Json
from tenants.database.submissions import claim, remember
from tenants.files.fingerprints import digest
from tenants.firms.scope import Scope
from tenants.rules.refusal import Refused
from webapp.access import View, enter_firm

Row = TypeVar("Row", bound=FirmOwned)
MOST_BYTES = 2**16


def failure(status: int, code: str, message: str, field: str | None = None) -> Response:
    response = jsonify(error={"code": code, "message": message, "field": field})
    response.status_code = status
    return response


def explain_http(error: HTTPException) -> Response:
    field, message = None, error.description or error.name
    faults = getattr(error, "data", {}).get("messages")
    while isinstance(faults, dict):  # marshmallow's, by location and then by field
        place, faults = next(iter(faults.items()))
        field, message = place if isinstance(place, str) else field, " ".join(map(str, faults))
    code = "invalid" if error.code == 422 else error.name.lower().replace(" ", "_")
    response = failure(error.code or 500, code, message, field)
    response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
    return response


def _stop(status: int, code: str, message: str, field: str | None = None) -> NoReturn:
    abort(failure(status, code, message, field))


def needs_key(wanted: KeyScope) -> Callable[[View], View]:
    """Goes above the argument parsers, so that a stranger learns nothing from their errors."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(firm: str, **arguments: Any) -> Any:
            scope, given = enter_firm(firm, with_login=False), request.authorization
            g.api_key = given and given.type == "bearer" and find_api_key(scope, given.token or "")
            if not g.api_key:
                _stop(401, "unauthorized", "Send a live key of this firm as `Authorization: Bearer <key>`.")
            if wanted not in g.api_key.scopes:
                _stop(403, "forbidden", f"This key lacks the scope {wanted}.")
            request.max_content_length = MOST_BYTES
            if "slug" in arguments:
                auction = find_auction(scope, arguments.pop("slug"))
                arguments["auction"] = auction if auction and auction.published_at else abort(404)
            return view(scope, **arguments)

        guarded.permission = wanted  # type: ignore[attr-defined]
        return guarded

    return decorate


def page(
    scope: Scope, query: sa.Select[Row], id_: InstrumentedAttribute[int], paging: Json
) -> tuple[Sequence[Row], int | None]:
    """By id, so rows that arrive meanwhile shift nothing."""
    ordered = query.where(id_ > paging["after"]).order_by(None).order_by(id_)
    rows = scope.session.scalars(ordered.limit(paging["limit"] + 1)).all()
    return (rows[:-1], rows[-2].id) if len(rows) > paging["limit"] else (rows, None)


def once(scope: Scope, key: str, operation: Callable[[], Json]) -> Json:
    """Commits the operation with its answer. A refusal stores nothing, so the key can be used again."""
    key, sent = f"api {key}", digest([request.path, request.get_json()])
    if stored := claim(scope.session, key, scope.now):
        first, answer = json.loads(stored)
        if first != sent:
            _stop(409, "idempotency_key_reused", "This key was used for another request.", "Idempotency-Key")
        return dict(answer)
    try:
        answer = operation()
    except Refused as refusal:
        _stop(409, "refused", refusal.explain(str), refusal.field)
    remember(scope.session, key, json.dumps([sent, answer]))
    scope.session.commit()
    return answer
