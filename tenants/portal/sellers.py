"""Read-only logins for a seller's representatives."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from tenants.auctions.models import Auction
from tenants.auctions.states import lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.models import Role, User
from tenants.firms.scope import Scope
from tenants.firms.staff import NO_PASSWORD, add_user, find_user
from tenants.notices.links import send_link
from tenants.notices.models import Letter
from tenants.portal.models import SellerAccess
from tenants.rules.refusal import Refused, require_text


def auctions_of(user_id: int | None) -> sa.Select[Auction]:
    allowed = sa.select(SellerAccess.auction_id).filter_by(user_id=user_id)
    return sa.select(Auction).where(Auction.id.in_(allowed)).order_by(Auction.id.desc())


def representatives(auction: Auction) -> sa.Select[User]:
    return (
        sa.select(User)
        .where(User.id.in_(sa.select(SellerAccess.user_id).filter_by(auction_id=auction.id)))
        .order_by(User.id)
    )


def grant(scope: Scope, auction: Auction, name: str, email: str) -> None:
    lock(scope, auction)
    user = find_user(scope, email) or add_user(scope, email, require_text(name, "name"), [Role.SELLER], NO_PASSWORD)
    if user.roles != [Role.SELLER]:
        raise Refused("This address belongs to a member of staff.", "email")
    if user.password_hash == NO_PASSWORD:
        send_link(scope, Letter.INVITATION, user.email, "vi", user.name)
    scope.session.execute(insert(SellerAccess).values(auction_id=auction.id, user_id=user.id).on_conflict_do_nothing())
    record(scope, Event.SELLER_ADMITTED, auction.id, name=user.name)


def revoke(scope: Scope, auction: Auction, user: User) -> None:
    lock(scope, auction)
    scope.session.execute(sa.delete(SellerAccess).filter_by(auction_id=auction.id, user_id=user.id))
    record(scope, Event.SELLER_REMOVED, auction.id, name=user.name)
