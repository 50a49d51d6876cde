"""Matters for the committee: force majeure, doubtful ballots, unlisted violations and complaints."""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from tenants.auctions.committee import Poll, count_votes
from tenants.auctions.models import Auction, State
from tenants.auctions.states import BOOK_OPEN, lock, require_state
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.ballots.issue import ballot_of
from tenants.ballots.keying import Reading, check_reading, require_in_the_count, save_reading
from tenants.ballots.models import Count, Matter, Subject, Verdict
from tenants.firms.scope import Scope
from tenants.registrations.models import Registration
from tenants.registrations.register import exclude
from tenants.rules.notation import local_day
from tenants.rules.refusal import Refused, require_past, require_text, require_whole
from tenants.rules.timetable import Milestone
from tenants.rules.vocabulary import Reason

VERDICTS = {
    Subject.FORCE_MAJEURE: (Verdict.EXCUSED, Verdict.DISMISSED),
    Subject.BALLOT: (Verdict.READ, Verdict.DISMISSED),
    Subject.VIOLATION: (Verdict.DISMISSED, Verdict.EXCLUDED),
    Subject.COMPLAINT: (Verdict.ANSWERED,),
}


@dataclass(frozen=True, kw_only=True)
class Ruling:
    verdict: Verdict
    article: int
    ground: str
    poll: Poll
    seller_opinion: str = ""
    reading: Reading | None = None  # what a doubtful ballot is taken to say, or its defect


def matters_of(auction: Auction) -> sa.Select[Matter]:
    return sa.select(Matter).filter_by(auction_id=auction.id).order_by(Matter.id)


def open_matters(scope: Scope, auction: Auction) -> list[Matter]:
    return list(scope.session.scalars(matters_of(auction).filter_by(verdict=None)))


def refer(
    scope: Scope, registration: Registration, subject: Subject, description: str, received_at: datetime
) -> Matter:
    auction = registration.auction
    lock(scope, auction)
    require_past(received_at, scope.now, "received_at")
    matter = Matter(
        auction_id=auction.id,
        registration_id=registration.id,
        subject=subject,
        description=require_text(description, "description"),
        received_at=received_at,
    )
    if subject is Subject.COMPLAINT:
        if not _during_the_auction(auction, received_at):
            matter.verdict = Verdict.OUT_OF_TIME
    else:
        require_state(auction, [State.COUNTING] if subject is Subject.BALLOT else BOOK_OPEN)
        if scope.session.scalar(
            matters_of(auction).filter_by(registration_id=registration.id, subject=subject, verdict=None)
        ):
            raise Refused("This is already waiting for the committee's ruling.")
    if subject is Subject.BALLOT:
        ballot = ballot_of(scope, registration)
        if ballot is None:
            raise Refused("No envelope has been logged for this ballot.")
        require_in_the_count(scope, ballot)
        ballot.count = Count.REFERRED
    scope.session.add(matter)
    scope.session.flush()
    record(scope, Event.MATTER_REFERRED, auction.id, investor=registration.code)
    return matter


def _during_the_auction(auction: Auction, at: datetime) -> bool:
    """From the auction's day to the end of the day on which its result is announced."""
    last = auction.announced_result_at or at
    return local_day(auction.terms.timetable[Milestone.AUCTION]) <= local_day(at) <= local_day(last)


def rule(scope: Scope, matter: Matter, ruling: Ruling) -> None:
    registration = matter.registration
    auction = registration.auction
    lock(scope, auction)
    if matter.verdict:
        raise Refused("This has already been decided.")
    assert ruling.verdict in VERDICTS[matter.subject]
    matter.article = require_whole(ruling.article, "article", 1, max(auction.terms.articles.values()))
    matter.ground, matter.seller_opinion = require_text(ruling.ground, "ground"), ruling.seller_opinion
    matter.poll = count_votes(scope, auction, ruling.poll)
    matter.verdict, matter.decided_at, matter.decided_by_id = ruling.verdict, scope.now, scope.actor_id
    if ruling.verdict not in (Verdict.ANSWERED, Verdict.DISMISSED):
        require_state(auction, BOOK_OPEN)

    if matter.subject is Subject.FORCE_MAJEURE:
        _rule_on_excuse(scope, matter, ruling)
    elif matter.subject is Subject.BALLOT:
        _rule_on_ballot(scope, registration, ruling)
    elif matter.subject is Subject.VIOLATION:
        if auction.terms.procedure.unlisted_needs_seller and not ruling.seller_opinion:
            raise Refused("The regulation leaves this to the seller. Record the seller's opinion.", "seller_opinion")
        if ruling.verdict is Verdict.EXCLUDED:
            exclude(scope, registration, Reason.BARRED, f"Điều {ruling.article}")
    # The ground may quote a price, so it stays out of the trail.
    record(scope, Event.MATTER_DECIDED, auction.id, investor=registration.code, article=ruling.article)


def _rule_on_excuse(scope: Scope, matter: Matter, ruling: Ruling) -> None:
    registration = matter.registration
    terms = registration.auction.terms
    if registration.auction.state in BOOK_OPEN:  # a later ruling overturns an earlier one
        registration.excused = ruling.verdict is Verdict.EXCUSED
    if ruling.verdict is not Verdict.EXCUSED:
        return
    ballot = ballot_of(scope, registration)
    came_late = ballot is not None and ballot.is_late(terms.timetable)
    if ballot and ballot.received_at and not came_late:
        raise Refused("This investor's ballot arrived in time, so there is nothing to excuse.")
    if ruling.seller_opinion:
        return
    if terms.procedure.excuse_needs_seller:
        raise Refused("This regulation has no such excuse. Record the seller's consent.", "seller_opinion")
    if not came_late and not terms.timetable.in_time(Milestone.EXCUSE_DUE, matter.received_at):
        raise Refused("The notice came after its deadline. Record the seller's consent.", "seller_opinion")


def _rule_on_ballot(scope: Scope, registration: Registration, ruling: Ruling) -> None:
    ballot = ballot_of(scope, registration)
    assert ballot
    if ruling.verdict is Verdict.READ:
        assert ruling.reading
        require_in_the_count(scope, ballot)
        if not ruling.reading.levels and not ruling.reading.defect:
            raise Refused("Enter what the ballot is taken to say, or its defect.", "price_0")
        check_reading(registration.auction.terms.rulebook, ruling.reading, looked_again=True)
        save_reading(scope, ballot, ruling.reading)
        ballot.count = Count.RULED
    else:
        ballot.start_again()
