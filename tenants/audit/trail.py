"""Recording events. Each auction's form a hash chain, so none can be altered or removed unseen."""

from datetime import UTC

import sqlalchemy as sa

from tenants.audit.models import AuditEvent, Event
from tenants.database.base import Json
from tenants.files.fingerprints import chain_link
from tenants.firms.scope import Scope


def record(scope: Scope, event: Event, auction_id: int | None, **details: str | int | None) -> str:
    """Returns the event's hash. The caller holds the auction's lock; the firm's own events have no chain."""
    given = {key: value for key, value in details.items() if value not in (None, "")}
    row = AuditEvent(auction_id=auction_id, at=scope.now, actor_id=scope.actor_id, event=event, details=given, hash="")
    if auction_id:
        sequence, previous = chain_head(scope, auction_id)
        row.sequence = sequence + 1
        row.hash = chain_link(previous, as_json(row))
        scope.session.info["chain", auction_id] = (_transaction(scope), row.sequence, row.hash)
    scope.session.add(row)
    return row.hash


def chain_head(scope: Scope, auction_id: int) -> tuple[int, str]:
    transaction, sequence, head = scope.session.info.get(("chain", auction_id), (None, 0, ""))
    if transaction is not None and transaction is _transaction(scope):
        return sequence, head
    last = scope.session.scalar(events_of(auction_id).order_by(None).order_by(AuditEvent.sequence.desc()).limit(1))
    return (last.sequence or 0, last.hash) if last else (0, "")


def _transaction(scope: Scope) -> object:
    return scope.session.get_nested_transaction() or scope.session.get_transaction()


def events_of(auction_id: int) -> sa.Select[AuditEvent]:
    return sa.select(AuditEvent).filter_by(auction_id=auction_id).order_by(AuditEvent.sequence)


def as_json(row: AuditEvent) -> Json:
    at = row.at.astimezone(UTC).isoformat()
    return {
        "sequence": row.sequence,
        "at": at,
        "actor": row.actor_id,
        "event": row.event,
        "details": row.details,
        "hash": row.hash,
    }
