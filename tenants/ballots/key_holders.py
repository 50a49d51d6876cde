"""The auction's key, and the committee members among whom it is split.

Each holder first takes a secret of their own, of which the server keeps the public half. The auction's key is
then made, split, and each part encrypted to one holder. So nobody ever sees another's share.
"""

from collections.abc import Sequence

import sqlalchemy as sa

from tenants.auctions.models import Auction, State
from tenants.auctions.states import lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.ballots.models import AuctionKey, Ballot, KeyHolder, SealedBid
from tenants.firms.scope import Scope
from tenants.rules import sealing
from tenants.rules.refusal import Refused, require_whole
from tenants.rules.timetable import Milestone

BEFORE_OPENING = (State.DRAFT, State.REGISTRATION, State.CLOSED)
_BINDING = "daugia/share"


def holders(scope: Scope, auction: Auction) -> list[KeyHolder]:
    return list(scope.session.scalars(sa.select(KeyHolder).filter_by(auction_id=auction.id).order_by(KeyHolder.id)))


def key_of(scope: Scope, auction: Auction) -> AuctionKey | None:
    return scope.session.scalar(sa.select(AuctionKey).filter_by(auction_id=auction.id))


def _lock_unkeyed(scope: Scope, auction: Auction) -> None:
    lock(scope, auction, BEFORE_OPENING)
    if not auction.terms.procedure.online_ballots:
        raise Refused("This auction takes no online ballots.")
    if key_of(scope, auction):
        raise Refused("The auction's key has already been made.")


def take_share(scope: Scope, auction: Auction) -> str:
    """The words to write down. They are shown once and never stored."""
    _lock_unkeyed(scope, auction)
    secret = sealing.new_key()
    scope.session.execute(sa.delete(KeyHolder).filter_by(auction_id=auction.id, user_id=scope.actor_id))
    scope.session.add(KeyHolder(auction_id=auction.id, user_id=scope.actor_id, public_key=sealing.public_key(secret)))
    record(scope, Event.SHARE_TAKEN, auction.id)
    return sealing.split(secret, 1, 1)[0]


def _holder_of(scope: Scope, auction: Auction, words: str, field: str) -> tuple[KeyHolder, bytes]:
    try:
        secret = sealing.combine([words])
    except Refused as refusal:
        raise refusal.at(field) from None
    for holder in holders(scope, auction):
        if len(secret) == len(holder.public_key) and holder.public_key == sealing.public_key(secret):
            return holder, secret
    raise Refused("This share does not belong to this auction.", field)


def prove_share(scope: Scope, auction: Auction, words: str) -> None:
    lock(scope, auction, BEFORE_OPENING)
    holder, _ = _holder_of(scope, auction, words, "words")
    if holder.user_id != scope.actor_id:
        raise Refused("This is another member's share.", "words")
    holder.proved_at = scope.now
    record(scope, Event.SHARE_PROVED, auction.id)


def make_key(scope: Scope, auction: Auction, threshold: int) -> None:
    """Online bidding can begin once this is done."""
    _lock_unkeyed(scope, auction)
    if not auction.terms.timetable.in_time(Milestone.BOX_CLOSES, scope.now):
        raise Refused("This deadline has already passed.")
    members = holders(scope, auction)
    if not 2 <= len(members) <= sealing.MOST_HOLDERS or not all(member.proved_at for member in members):
        raise Refused("From 2 to 16 members must each take a share and prove that they hold it.")
    key = sealing.new_key()
    parts = sealing.split(key, require_whole(threshold, "threshold", 2, len(members)), len(members))
    for member, part in zip(members, parts, strict=True):
        member.sealed_part = sealing.encrypt(part.encode(), member.public_key, _BINDING)
    scope.session.add(AuctionKey(auction_id=auction.id, threshold=threshold, public_key=sealing.public_key(key)))
    record(scope, Event.KEY_MADE, auction.id, count=threshold, fingerprint=sealing.public_key(key).hex())


def start_over(scope: Scope, auction: Auction) -> None:
    """For a share that is lost before anything has been sealed."""
    lock(scope, auction, BEFORE_OPENING)
    if scope.session.scalar(sa.select(SealedBid.id).join(Ballot).where(Ballot.auction_id == auction.id).limit(1)):
        raise Refused("Ballots have been sealed with this key, so it cannot be replaced.")
    for table in (AuctionKey, KeyHolder):
        scope.session.execute(sa.delete(table).filter_by(auction_id=auction.id))
    record(scope, Event.KEY_DISCARDED, auction.id)


def recover_key(scope: Scope, auction: Auction, key: AuctionKey, shares: Sequence[str]) -> bytes:
    parts = {}
    for place, words in enumerate(shares):
        if words:
            holder, secret = _holder_of(scope, auction, words, f"share_{place}")
            parts[holder.id] = sealing.decrypt(holder.sealed_part, secret, _BINDING).decode()
    if len(parts) < key.threshold:
        raise Refused(
            "Opening needs the shares of %(needed)s members; %(given)s were given.",
            needed=key.threshold,
            given=len(parts),
        )
    recovered = sealing.combine(list(parts.values())[: key.threshold])
    assert sealing.public_key(recovered) == key.public_key
    return recovered
