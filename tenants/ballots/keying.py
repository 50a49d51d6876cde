"""Keying the ballots. By default two people key each one blind, and a third settles any difference."""

from collections.abc import Sequence
from dataclasses import dataclass

import sqlalchemy as sa

from tenants.auctions.models import State
from tenants.auctions.states import lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.ballots.issue import require_paper
from tenants.ballots.models import Ballot, Count, Keying
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.money.entrants import ineligibility
from tenants.rules.book import Entry, Level
from tenants.rules.number_words import read_words
from tenants.rules.refusal import Refused, require_whole
from tenants.rules.rulebook import Rulebook
from tenants.rules.validity import UnreadableWords, judge_ballot
from tenants.rules.vocabulary import PAPER_DEFECTS, Reason

OUTLYING_MULTIPLE = 3


class Outlying(Refused):
    """Asks for a second look at the paper. The price stands if the clerk confirms it."""


@dataclass(frozen=True)
class Reading:
    levels: Sequence[Level]
    defect: Reason | None = None

    def meaning(self) -> object:
        """What two readings must share: spelling and order do not matter, nor figures on a void paper."""
        return self.defect or sorted((level.price, level.quantity, _spelled(level)) for level in self.levels)


def _spelled(level: Level) -> int:
    try:
        return read_words(level.words, level.price) if level.words else level.price
    except Refused:  # only on a ballot that is void before its words matter
        return level.price


def keyings(scope: Scope, ballot: Ballot) -> list[Keying]:
    query = sa.select(Keying).filter_by(ballot_id=ballot.id, round=ballot.round).order_by(Keying.id)
    return list(scope.session.scalars(query))


def require_in_the_count(scope: Scope, ballot: Ballot) -> None:
    registration = ballot.registration
    require_paper(ballot)
    if ballot.voided_at:
        raise Refused("This ballot was replaced and is void.", "number")
    if not ballot.received_at:
        raise Refused("No envelope has been logged for this ballot.", "number")
    if ballot.is_late(registration.auction.terms.timetable):
        raise Refused("This envelope came late and stays sealed.", "number")
    if ineligibility(scope, registration):
        raise Refused("This investor does not take part, so the envelope stays sealed.", "number")


def require_may_key(scope: Scope, ballot: Ballot) -> None:
    require_in_the_count(scope, ballot)
    if ballot.count in (Count.KEYED, Count.RULED):
        raise Refused("This ballot is already keyed.", "number")
    if ballot.count is Count.REFERRED:
        raise Refused("This ballot is waiting for the committee's ruling.", "number")
    if any(keying.keyed_by_id == scope.actor_id for keying in keyings(scope, ballot)):
        raise Refused("You have keyed this ballot. It now needs someone else.", "number")
    if ballot.count is not Count.DIFFERS and not scope.can(Permission.KEY_BALLOTS):
        raise Refused("Clerks key the ballots. You may settle a difference between them.", "number")


def key_ballot(scope: Scope, ballot: Ballot, reading: Reading, looked_again: bool = False) -> Count:
    """Records the paper as it is written, valid or not."""
    auction = ballot.registration.auction
    lock(scope, auction, [State.COUNTING])
    require_may_key(scope, ballot)
    check_reading(auction.terms.rulebook, reading, looked_again)
    if ballot.count is Count.ONCE:
        (first,) = keyings(scope, ballot)
        agree = Reading(first.levels, first.defect).meaning() == Reading(_written(reading), reading.defect).meaning()
        ballot.count = Count.KEYED if agree else Count.DIFFERS
    else:
        first_of_two = ballot.count is Count.UNKEYED and auction.terms.procedure.double_keying
        ballot.count = Count.ONCE if first_of_two else Count.KEYED
    save_reading(scope, ballot, reading)
    record(scope, Event.BALLOT_KEYED, auction.id, ballot=ballot.number)
    return ballot.count


def _written(reading: Reading) -> Sequence[Level]:
    return reading.levels or [Level(0, 0)]  # a blank paper is incomplete, not missing


def save_reading(scope: Scope, ballot: Ballot, reading: Reading) -> None:
    scope.session.add(
        Keying(
            ballot_id=ballot.id,
            round=ballot.round,
            keyed_by_id=scope.actor_id,
            keyed_at=scope.now,
            defect=reading.defect,
            written=[list(level) for level in _written(reading)],
        )
    )


def check_reading(rulebook: Rulebook, reading: Reading, looked_again: bool) -> None:
    assert reading.defect is None or reading.defect in PAPER_DEFECTS
    levels = tuple(reading.levels)
    for index, level in enumerate(levels):
        require_whole(level.price, f"price_{index}")
        require_whole(level.quantity, f"quantity_{index}")
        if level.price and level.price in (earlier.price for earlier in levels[:index]):
            raise Refused("This price is on the ballot twice. Refer the ballot to the committee.", f"price_{index}")
    try:
        judge_ballot(rulebook, Entry(investor="", registered=0, deposit=0, finding=reading.defect, levels=levels))
    except UnreadableWords as words:
        raise words.at(f"words_{words.level}") from None
    if looked_again or reading.defect:
        return
    usual = range(rulebook.starting_price, rulebook.starting_price * OUTLYING_MULTIPLE)
    for index, level in enumerate(levels or [Level(0, 0)]):
        if level.price not in usual or _spelled(level) not in usual:
            raise Outlying(
                "This price is unusual against a starting price of %(price)s. Look at the paper again.",
                f"price_{index}",
                price=rulebook.starting_price,
            )


def recount(scope: Scope, ballot: Ballot) -> None:
    """Sets the readings aside, so that the ballot is keyed afresh."""
    auction = ballot.registration.auction
    lock(scope, auction, [State.COUNTING])
    require_paper(ballot)
    if ballot.count is Count.REFERRED:
        raise Refused("This ballot is waiting for the committee's ruling.")
    if ballot.count is Count.RULED:
        scope.require_committee()
    if ballot.count is not Count.UNKEYED:
        ballot.start_again()
        record(scope, Event.BALLOT_REOPENED, auction.id, ballot=ballot.number)
