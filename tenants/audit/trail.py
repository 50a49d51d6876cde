from tenants.audit.models import AuditEvent, Event
from tenants.firms.scope import Scope


def record(scope: Scope, event: Event, auction_id: int | None, **details: str | int | None) -> None:
    given = {key: value for key, value in details.items() if value not in (None, "")}
    scope.session.add(
        AuditEvent(auction_id=auction_id, at=scope.now, actor_id=scope.actor_id, event=event, details=given)
    )
