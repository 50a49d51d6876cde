"""Publishing a result: its refunds and forfeitures, its letters and its deadlines, all at once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from tenants.auctions.models import Auction, State
from tenants.auctions.schedule import plan
from tenants.auctions.states import Move, lock, move
from tenants.audit.models import Event
from tenants.audit.trail import chain_head, record
from tenants.database.base import Json
from tenants.files.fingerprints import result_fingerprint
from tenants.firms.scope import Scope
from tenants.money.balances import Balance, balances
from tenants.money.ledger import restate, standing
from tenants.money.models import Posting
from tenants.money.receipts import refund_late_money, timely
from tenants.notices.models import Letter
from tenants.notices.outbox import notify, parties_of
from tenants.results.matching import require_all_ruled, under_review
from tenants.results.models import Result, ResultLine
from tenants.results.stored import lines_of, published_result
from tenants.rules.outcome import Outcome
from tenants.rules.refusal import Refused
from tenants.rules.rulebook import Rulebook
from tenants.rules.settlement import settle_investor, still_to_pay
from tenants.rules.timetable import Milestone

SETTLEMENT_POSTINGS = (Posting.COST, Posting.FINAL_FORFEIT, Posting.FINAL_REFUND, Posting.RECOVERY)


def approve_result(scope: Scope, auction: Auction, version: int) -> None:
    lock(scope, auction, [State.REVIEW])
    result = under_review(scope, auction, version)
    scope.require_second_person(result.requested_by_id)
    if not result.failure and not auction.terms.timetable.in_time(Milestone.PAYMENT_DUE, scope.now):
        raise Refused("The payment deadline has passed. Send the result back and amend the timetable first.")
    require_all_ruled(scope, auction)
    result.approved_by_id = scope.actor_id
    publish(scope, auction, result)


def publish(scope: Scope, auction: Auction, result: Result) -> None:
    move(auction, Move.FAIL if result.failure else Move.PUBLISH_RESULT)
    corrected = published_result(scope, auction)
    lines = scope.session.scalars(lines_of(result)).all()
    outcome = Outcome(result.failure, result.summary, [stored.line for stored in lines])
    book, (_, head) = [stored.entry for stored in lines], chain_head(scope, auction.id)
    result.fingerprint = result_fingerprint(
        f"{scope.firm.slug}/{auction.slug}", auction.terms.rulebook, book, outcome, head
    )
    result.published_at = scope.now
    event = Event.AUCTION_FAILED if result.failure else Event.RESULT_PUBLISHED
    record(
        scope,
        event,
        auction.id,
        version=result.version,
        term=result.failure,
        reason=result.reason,
        fingerprint=result.fingerprint,
    )
    auction.result_version, auction.announced_result_at = result.version, scope.now
    auction.payments_confirmed_at = auction.settled_at = None

    # A correction undoes whatever the earlier result, and its settlement, had booked differently.
    earlier = standing(auction, Posting.RESULT_FORFEIT, Posting.RESULT_REFUND, *SETTLEMENT_POSTINGS)
    amounts = [
        (line.registration_id, posting, amount)
        for line in lines
        for posting, amount in ((Posting.RESULT_FORFEIT, line.forfeit), (Posting.RESULT_REFUND, line.refund))
    ]
    restate(scope, auction, earlier, amounts, result.reason)
    money = balances(scope, auction) if corrected else defaultdict(Balance)
    if corrected:
        _carry_over(scope, corrected, lines, money)
    _write_letters(scope, auction, result, lines, money)
    refund_late_money(scope, auction, Posting.DEPOSIT)
    if result.failure:
        refund_late_money(scope, auction, Posting.PAYMENT)
    plan(scope, auction)


def _carry_over(
    scope: Scope, corrected: Result, lines: Sequence[ResultLine], money: Mapping[int | None, Balance]
) -> None:
    for before, line in zip(scope.session.scalars(lines_of(corrected)), lines, strict=True):
        line.registration.overrefunded = max(-money[line.registration_id].refund_owed, 0)
        if before.awards != line.awards:  # a refusal was of other shares, or of another price
            line.registration.declined = 0


def _write_letters(
    scope: Scope, auction: Auction, result: Result, lines: Sequence[ResultLine], money: Mapping[int | None, Balance]
) -> None:
    common = {"failure": result.failure, "correction": result.reason, "seal": result.fingerprint}
    paid = timely(scope, auction, Posting.PAYMENT)
    rulebook = auction.terms.rulebook
    readers = [
        (
            line.registration.reader,
            common | _facts(rulebook, line, paid[line.registration_id], money[line.registration_id]),
        )
        for line in lines
    ]
    notify(scope, auction, Letter.FAILURE if result.failure else Letter.RESULT, result.version, readers)
    totals = common | result.totals | {"forfeit": sum(line.forfeit for line in lines)}
    letter = Letter.SELLER_FAILURE if result.failure else Letter.SELLER_RESULT
    notify(scope, auction, letter, result.version, [(party, totals) for party in parties_of(scope, auction)])


def _facts(rulebook: Rulebook, stored: ResultLine, paid: int, balance: Balance) -> Json:
    line, declined, debt = stored.line, stored.registration.declined, stored.registration.overrefunded
    return {
        "code": stored.code,
        "registered": stored.registered,
        "deposit": stored.deposit,
        "paid": paid,
        "declined": declined,
        "overrefunded": debt,
        "refunded": balance.refund_paid,
        "owes": still_to_pay(rulebook, line.awards, line.credit + paid - debt, declined),
        "if_silent": settle_investor(rulebook, line.awards, line.credit + max(paid - debt, 0), declined)._asdict(),
        "if_declined": rulebook.deposit_down(line.won),
        **{key: getattr(line, key) for key in ("status", "reason", "bids", "awards", "bid", "won", "value")},
        **{key: getattr(line, key) for key in ("forfeit", "credit", "refund", "due")},
    }
