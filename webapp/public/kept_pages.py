"""Keeping an auction's public page for the crowd that asks for it, without ever showing an outdated one."""

from functools import wraps

import sqlalchemy as sa
from flask import current_app, request, session
from flask.typing import ResponseReturnValue

from tenants.auctions.models import Auction
from tenants.audit.models import AuditEvent
from webapp.access import View, enter_firm
from webapp.languages import current_language

_LAST_EVENT = sa.select(sa.func.max(AuditEvent.sequence)).where(
    AuditEvent.auction_id == sa.select(Auction.id).filter_by(slug=sa.bindparam("slug")).scalar_subquery()
)


def kept_for_strangers(view: View) -> View:
    """Every change to an auction is an audit event, and every deadline a whole second. Either ends the copy."""

    @wraps(view)
    def kept(firm: str, slug: str) -> ResponseReturnValue:
        if request.query_string or "_user_id" in session or "_flashes" in session:
            return view(firm=firm, slug=slug)
        scope = enter_firm(firm, with_login=False)
        version = (scope.session.connection().scalar(_LAST_EVENT, {"slug": slug}), scope.now.replace(microsecond=0))
        scope.session.commit()  # a rollback would make psycopg forget its prepared statements
        pages: dict[object, tuple[object, ResponseReturnValue]] = current_app.extensions.setdefault("kept_pages", {})
        copy = pages.get(key := (firm, slug, current_language()))
        if copy is None or copy[0] != version:
            copy = pages[key] = (version, view(firm=firm, slug=slug))
        return copy[1]

    return kept
