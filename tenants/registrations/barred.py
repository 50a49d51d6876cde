"""The people and organisations that may not take part in an auction."""

import sqlalchemy as sa

from tenants.auctions.models import Auction, State
from tenants.auctions.states import BOOK_OPEN, lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.scope import Scope
from tenants.registrations.investors import find_investor
from tenants.registrations.models import BarredPerson
from tenants.registrations.register import exclude, of_auction
from tenants.rules.identity import plain_number
from tenants.rules.refusal import require_text
from tenants.rules.vocabulary import Reason


def bar(scope: Scope, auction: Auction, name: str, identity_number: str, ground: str) -> None:
    """Someone already registered under that number is turned away at once."""
    lock(scope, auction, (State.DRAFT, *BOOK_OPEN))
    number = plain_number(identity_number)
    name, ground = require_text(name, "name"), require_text(ground, "ground")
    scope.session.add(BarredPerson(auction_id=auction.id, name=name, identity_number=number, ground=ground))
    record(scope, Event.PERSON_BARRED, auction.id, name=name, reason=ground)
    if investor := find_investor(scope, number):
        for registration in scope.session.scalars(
            of_auction(auction).filter_by(investor_id=investor.id, excluded=None)
        ):
            exclude(scope, registration, Reason.BARRED, ground)


def unbar(scope: Scope, auction: Auction, person: BarredPerson) -> None:
    barred_id, name = person.id, person.name
    lock(scope, auction)
    scope.session.execute(sa.delete(BarredPerson).filter_by(id=barred_id))
    record(scope, Event.PERSON_UNBARRED, auction.id, name=name)
