"""An auction's figures for its pages, counting again only the investors who have changed.

Every change is an audit event. The everyday ones name the one investor whom they touch; after any other, all
are counted again. So the figures are always those of a full count. Operations never use this.
"""

from collections import Counter
from typing import NamedTuple

import sqlalchemy as sa
from flask import current_app

from tenants.auctions.models import Auction
from tenants.auctions.tally import BLOCK, Rows, add_up, tally_blocks
from tenants.audit.models import AuditEvent, Event
from tenants.ballots.models import Ballot
from tenants.database.base import Json, among
from tenants.firms.scope import Scope
from tenants.registrations.models import Registration

_OF_AN_INVESTOR = {Event.INVESTOR_REGISTERED, Event.DEPOSIT_RECORDED, Event.PAYMENT_RECORDED, Event.BID_SEALED}
_OF_A_BALLOT = {Event.BALLOTS_ISSUED, Event.ENVELOPE_RECEIVED, Event.BALLOT_KEYED}
_OF_NO_FIGURE = {Event.APPLIED_ONLINE, Event.DOCUMENT_ISSUED}
_MOST_EVENTS = 30  # past this a full count is as quick


class _Kept(NamedTuple):
    head: str  # the hash of the last event before it was counted
    terms_version: int  # as the request read it, perhaps just before an amendment
    blocks: dict[int | None, dict[str, int]]


def running_tally(scope: Scope, auction: Auction, rows: Rows) -> Counter[str]:
    store: dict[tuple[int, Rows], _Kept] = current_app.extensions.setdefault("running_tally", {})
    kept = store.get((auction.id, rows))
    latest = sa.select(AuditEvent.hash, AuditEvent.event, AuditEvent.details).filter_by(auction_id=auction.id)
    events = scope.session.execute(latest.order_by(AuditEvent.sequence.desc()).limit(_MOST_EVENTS)).all()
    since = next((events[:place] for place, event in enumerate(events) if kept and event.hash == kept.head), None)
    touched = None if since is None else _touched_blocks(scope, auction, [event[1:] for event in since])
    if kept is None or touched is None or kept.terms_version != auction.terms_version:
        blocks = tally_blocks(scope, auction, rows)
    else:
        ids = [key for block in touched for key in range(block * BLOCK, (block + 1) * BLOCK)]
        blocks = kept.blocks | (tally_blocks(scope, auction, rows, ids) if ids else {})
    store[auction.id, rows] = _Kept(events[0].hash, auction.terms_version, blocks)
    return add_up(blocks.values())


def _touched_blocks(scope: Scope, auction: Auction, events: list[tuple[Event, Json]]) -> set[int] | None:
    """None if any may have changed."""
    investors, ballots = [], []
    for event, details in events:
        if event in _OF_AN_INVESTOR:
            investors.append(int(details["investor"]))
        elif event in _OF_A_BALLOT and details.get("count", 1) == 1:
            ballots.append(details["ballot"])
        elif event not in _OF_NO_FIGURE:
            return None
    if not investors and not ballots:
        return set()
    ids = sa.union(
        sa.select(Registration.id).where(Registration.auction_id == auction.id, among(Registration.number, investors)),
        sa.select(Ballot.registration_id).where(Ballot.auction_id == auction.id, among(Ballot.number, ballots)),
    )
    return {key // BLOCK for key in scope.session.scalars(ids)}
