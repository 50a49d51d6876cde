"""What staff do about a letter that email did not deliver."""

import sqlalchemy as sa

from tenants.auctions.models import Auction
from tenants.auctions.states import lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.scope import Scope
from tenants.notices.models import Delivery, Notice
from tenants.registrations.models import Registration
from tenants.rules.refusal import Refused

FOR_THE_POST = (Delivery.TO_POST, Delivery.FAILED)


def resend(scope: Scope, notice: Notice) -> None:
    """To the investor's present address, which may have been corrected since."""
    lock(scope, notice.auction)
    scope.session.refresh(notice, with_for_update=True)
    if notice.state is Delivery.SENT:
        raise Refused("This letter has already been sent.")
    if notice.registration_id:
        registration = scope.session.scalars(sa.select(Registration).filter_by(id=notice.registration_id)).one()
        notice.email = registration.investor.email
    if not notice.email:
        raise Refused("There is no email address. Add one to the investor's details first.")
    notice.state, notice.tries, notice.next_try_at = Delivery.QUEUED, 0, scope.now
    record(scope, Event.NOTICE_RESENT, notice.auction.id, name=notice.name)


def mark_posted(scope: Scope, auction: Auction, notice_ids: list[int], collected: bool = False) -> None:
    """Or as collected at the counter."""
    lock(scope, auction)
    waiting = (Notice.auction_id == auction.id, Notice.id.in_(notice_ids), Notice.state.in_(FOR_THE_POST))
    posted = (
        sa.update(Notice)
        .where(*waiting)
        .values(state=Delivery.COLLECTED if collected else Delivery.POSTED, delivered_at=scope.now)
    )
    if count := len(scope.session.scalars(posted.returning(Notice.id)).all()):
        record(scope, Event.NOTICE_COLLECTED if collected else Event.NOTICE_POSTED, auction.id, count=count)
