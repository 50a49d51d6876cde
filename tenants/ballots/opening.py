"""The conditions for holding an auction, and its opening."""

from collections.abc import Sequence
from dataclasses import dataclass

from tenants.auctions.models import Auction, State
from tenants.auctions.schedule import issue_documents
from tenants.auctions.states import Move, lock, move
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.ballots.issue import ballots_of
from tenants.ballots.models import Channel
from tenants.ballots.online import unseal
from tenants.firms.scope import Scope
from tenants.money.bank_lines import timely_money_waiting
from tenants.money.deposits import entrants
from tenants.money.totals import publish_totals
from tenants.rules.eligibility import why_failed, why_ineligible
from tenants.rules.refusal import Refused
from tenants.rules.timetable import Milestone
from tenants.rules.vocabulary import Failure


@dataclass(frozen=True, kw_only=True)
class Conditions:
    registered: int
    eligible: int
    shares: int
    missing_papers: int
    without_ballot: int
    envelopes: int
    failure: Failure | None


def conditions(scope: Scope, auction: Auction) -> Conditions:
    rulebook = auction.terms.rulebook
    everyone = entrants(scope, auction)
    eligible = {r.id: entry for r, entry in everyone if not why_ineligible(rulebook, entry)}
    ballots = scope.session.scalars(ballots_of(auction)).all()
    return Conditions(
        registered=len(everyone),
        eligible=len(eligible),
        shares=sum(entry.registered for entry in eligible.values()),
        missing_papers=sum(bool(r.missing_papers) and not r.excluded for r, _ in everyone),
        without_ballot=len(eligible.keys() - {ballot.registration_id for ballot in ballots}),
        envelopes=sum(ballot.channel not in (None, Channel.ONLINE) for ballot in ballots),
        failure=why_failed(rulebook, list(eligible.values())),
    )


def open_auction(scope: Scope, auction: Auction, envelopes: int, box_intact: bool, shares: Sequence[str] = ()) -> None:
    """`envelopes` is how many the committee has counted on the table, and `shares` open the online ballots."""
    lock(scope, auction, [State.CLOSED])
    if scope.now < (opening := auction.terms.timetable.opening):
        raise Refused("Envelopes may not be opened before %(at)s.", at=opening)
    if waiting := timely_money_waiting(scope, auction, Milestone.DEPOSIT_DUE):
        raise Refused("%(count)s bank lines are still waiting in the queue.", count=waiting)
    found = conditions(scope, auction)
    if found.failure:
        raise Refused("The auction lacks its conditions, so no envelope may be opened.")
    if not box_intact:
        raise Refused("Check the box and its seal first.", "box_intact")
    if envelopes != found.envelopes:
        raise Refused(
            "The log has %(count)s envelopes. Find the difference before opening any.",
            "envelopes",
            count=found.envelopes,
        )
    unseal(scope, auction, shares)
    move(auction, Move.OPEN)
    publish_totals(scope, auction)
    issue_documents(scope, auction)
    auction.opened_at = scope.now
    record(scope, Event.AUCTION_OPENED, auction.id, count=found.envelopes, shares=found.shares)
