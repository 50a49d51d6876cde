"""Keys for a firm's back office. Only their hashes are kept."""

import secrets
from collections.abc import Collection

import sqlalchemy as sa

from tenants.accounts.models import ApiKey, KeyScope
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.scope import Scope
from tenants.rules.refusal import Refused, require_text
from tenants.rules.sealing import secret_hash

LIVE_KEYS = sa.select(ApiKey).filter_by(revoked_at=None).order_by(ApiKey.id)


def issue_api_key(scope: Scope, name: str, scopes: Collection[KeyScope]) -> str:
    if not scopes:
        raise Refused("Tick at least one.", "scopes")
    key, name = f"dg_{secrets.token_urlsafe(32)}", require_text(name, "name")
    scope.session.add(ApiKey(name=name, key_hash=secret_hash(key), scopes=sorted(scopes), issued_at=scope.now))
    record(scope, Event.API_KEY_ISSUED, None, name=name, note=" ".join(sorted(scopes)))
    return key


def revoke_api_key(scope: Scope, key: ApiKey) -> None:
    key.revoked_at = scope.now
    record(scope, Event.API_KEY_REVOKED, None, name=key.name)


def find_api_key(scope: Scope, key: str) -> ApiKey | None:
    return scope.session.scalar(LIVE_KEYS.filter_by(key_hash=secret_hash(key)))
