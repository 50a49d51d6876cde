"""From a rulebook and a bid book to the result. The commands and the service both call `determine`."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from tenants.rules.allocation import Rationing, allocate
from tenants.rules.book import Bid, Entry
from tenants.rules.eligibility import why_failed, why_ineligible
from tenants.rules.rulebook import Rulebook
from tenants.rules.settlement import Settled, settle_investor
from tenants.rules.validity import judge_ballot
from tenants.rules.vocabulary import Failure, Reason, Status


@dataclass(slots=True, kw_only=True)
class Line:
    """One investor's result."""

    investor: str
    status: Status
    reason: Reason | None = None
    bids: Sequence[Bid] = ()
    awards: Sequence[Bid] = ()
    forfeit: int = 0
    credit: int = 0
    refund: int = 0
    settlement: Settled | None = None

    @property
    def bid(self) -> int:
        return sum(bid.quantity for bid in self.bids)

    @property
    def won(self) -> int:
        return sum(award.quantity for award in self.awards)

    @property
    def value(self) -> int:
        return sum(award.price * award.quantity for award in self.awards)

    @property
    def due(self) -> int:
        return self.value - self.credit

    def to_json(self) -> dict[str, Any]:
        value = self.value
        return {
            "investor": self.investor,
            "status": self.status,
            "reason": self.reason,
            "won": self.won,
            "value": value,
            "forfeit": self.forfeit,
            "refund": self.refund,
            "due": value - self.credit,
            "settlement": self.settlement._asdict() if self.settlement else None,
        }


@dataclass(frozen=True, kw_only=True)
class Summary:
    eligible: int
    shares_registered: int
    valid_ballots: int
    shares_bid: int
    winners: int
    shares_sold: int
    shares_sold_foreign: int
    value: int
    highest_price: int | None
    lowest_price: int | None
    average_price: int | None


@dataclass(frozen=True)
class Outcome:
    failure: Failure | None
    summary: Summary
    lines: Sequence[Line]
    rationed: Sequence[Rationing] = ()

    def to_json(self) -> dict[str, Any]:
        return {
            "outcome": "failed" if self.failure else "held",
            "failure": self.failure,
            "summary": asdict(self.summary),
            "investors": [line.to_json() for line in self.lines],
        }


def determine(rulebook: Rulebook, book: Sequence[Entry]) -> Outcome:
    reasons = [why_ineligible(rulebook, entry) for entry in book]
    eligible = [entry for entry, reason in zip(book, reasons, strict=True) if not reason]
    failure = why_failed(rulebook, eligible)
    lines = [_judge(rulebook, entry, reason, failure) for entry, reason in zip(book, reasons, strict=True)]

    foreign = {place for place, entry in enumerate(book) if entry.foreign}
    won, rationed = allocate(rulebook, {place: line.bids for place, line in enumerate(lines)}, foreign)
    for place, (entry, line) in enumerate(zip(book, lines, strict=True)):
        line.awards = won.get(place, ())
        _divide_deposit(rulebook, entry, line)
        if entry.payment is not None:
            money = line.credit + entry.payment
            line.settlement = settle_investor(rulebook, line.awards, money, entry.declined)

    summary = _summarise(eligible, lines, sold_foreign=sum(lines[place].won for place in foreign))
    assert summary.shares_sold <= rulebook.shares_offered
    assert rulebook.foreign_cap is None or summary.shares_sold_foreign <= rulebook.foreign_cap
    return Outcome(failure, summary, lines, rationed)


def _judge(rulebook: Rulebook, entry: Entry, ineligible: Reason | None, failure: Failure | None) -> Line:
    if ineligible:
        return Line(investor=entry.investor, status=Status.INELIGIBLE, reason=ineligible)
    if failure:
        return Line(investor=entry.investor, status=Status.RETURNED)
    if entry.excused:
        return Line(investor=entry.investor, status=Status.EXCUSED)
    verdict = judge_ballot(rulebook, entry)
    if isinstance(verdict, Reason):
        return Line(investor=entry.investor, status=Status.INVALID, reason=verdict)
    return Line(investor=entry.investor, status=Status.VALID, bids=verdict)


def _divide_deposit(rulebook: Rulebook, entry: Entry, line: Line) -> None:
    if line.status is Status.INVALID:
        line.forfeit = rulebook.deposit_up(entry.registered)
    elif line.status is Status.VALID:
        line.forfeit = rulebook.deposit_down(entry.registered - line.bid)
        if rulebook.unwon_deposit == "net":
            line.credit = min(entry.deposit - line.forfeit, line.value)
        else:
            line.credit = rulebook.deposit_up(line.won)
    line.refund = entry.deposit - line.forfeit - line.credit
    assert line.refund >= 0 and line.due >= 0


def _summarise(eligible: Sequence[Entry], lines: Sequence[Line], sold_foreign: int) -> Summary:
    awards = [award for line in lines for award in line.awards]
    sold = sum(award.quantity for award in awards)
    value = sum(award.price * award.quantity for award in awards)
    return Summary(
        eligible=len(eligible),
        shares_registered=sum(entry.registered for entry in eligible),
        valid_ballots=sum(line.status is Status.VALID for line in lines),
        shares_bid=sum(line.bid for line in lines),
        winners=sum(bool(line.awards) for line in lines),
        shares_sold=sold,
        shares_sold_foreign=sold_foreign,
        value=value,
        highest_price=max((award.price for award in awards), default=None),
        lowest_price=min((award.price for award in awards), default=None),
        average_price=(2 * value + sold) // (2 * sold) if sold else None,
    )
