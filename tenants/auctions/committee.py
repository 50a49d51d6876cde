"""The auction's committee and its votes."""

from collections.abc import Mapping
from dataclasses import dataclass

import sqlalchemy as sa

from tenants.auctions.models import Auction, Member, Side
from tenants.auctions.states import lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.database.base import Json
from tenants.firms.scope import Scope
from tenants.rules.refusal import Refused, require_text
from tenants.rules.votes import Vote, passes


@dataclass(frozen=True)
class Poll:
    votes: Mapping[int, Vote]  # by member
    dissent: str = ""


def members_of(auction: Auction) -> sa.Select[Member]:
    return sa.select(Member).filter_by(auction_id=auction.id).order_by(Member.chair.desc(), Member.id)


def members(scope: Scope, auction: Auction) -> list[Member]:
    return list(scope.session.scalars(members_of(auction)))


def appoint(scope: Scope, auction: Auction, name: str, side: Side, chair: bool = False, email: str = "") -> None:
    lock(scope, auction)
    if chair:
        for member in members(scope, auction):
            member.chair = False
    scope.session.add(
        Member(auction_id=auction.id, name=require_text(name, "name"), side=side, chair=chair, email=email)
    )
    record(scope, Event.MEMBER_APPOINTED, auction.id, name=name)


def dismiss(scope: Scope, auction: Auction, member: Member) -> None:
    member_id, name = member.id, member.name
    lock(scope, auction)
    scope.session.execute(sa.delete(Member).filter_by(id=member_id))
    record(scope, Event.MEMBER_REMOVED, auction.id, name=name)


def committee_gap(scope: Scope, auction: Auction) -> Refused | None:
    appointed = members(scope, auction)
    sides = {member.side for member in appointed}
    if not {Side.FIRM, Side(auction.terms.procedure.committee_partner)} <= sides:
        if auction.terms.procedure.committee_partner == "issuer":
            return Refused("The committee needs members from the firm and from the issuer.")
        return Refused("The committee needs members from the firm and from the seller.")
    return None if any(member.chair for member in appointed) else Refused("The committee has no chair.")


def count_votes(scope: Scope, auction: Auction, poll: Poll, by_majority: bool = False) -> Json:
    """The record of a vote that passed. One that did not is refused."""
    if gap := committee_gap(scope, auction):
        raise gap
    appointed = members(scope, auction)
    if set(poll.votes) != {member.id for member in appointed}:
        raise Refused("The committee has changed since you opened this page. Enter the votes again.")
    if not passes(list(poll.votes.values()), auction.terms.procedure.silence_is_consent, by_majority):
        if by_majority:
            raise Refused("Adoption needs two thirds of the members present and a majority of all in favour.")
        raise Refused("A decision needs two thirds of all members in favour.")
    if Vote.DISSENTS in poll.votes.values():
        require_text(poll.dissent, "dissent")
    return {"votes": [[member.name, poll.votes[member.id]] for member in appointed], "dissent": poll.dissent}
