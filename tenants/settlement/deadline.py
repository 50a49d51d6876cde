"""The payment deadline: the reminder before it, and the settlement after it."""

from collections.abc import Sequence

import sqlalchemy as sa

from tenants.auctions.models import Auction, State, Work
from tenants.auctions.schedule import LOOK_AGAIN, issue_documents, plan, schedule
from tenants.auctions.states import Move, lock, move
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.files.fingerprints import payments_digest
from tenants.firms.scope import Scope
from tenants.money.balances import total_balance
from tenants.money.bank_lines import timely_money_waiting
from tenants.money.deposits import require_passed
from tenants.money.ledger import restate, standing
from tenants.money.models import LedgerEntry, Posting
from tenants.money.receipts import refund_late_money
from tenants.notices.models import Letter
from tenants.notices.outbox import notify, seller_of
from tenants.registrations.models import Registration, investor_code
from tenants.results.models import Result
from tenants.results.publish import SETTLEMENT_POSTINGS
from tenants.results.stored import published_result
from tenants.rules.settlement import settle_investor
from tenants.rules.timetable import Milestone
from tenants.settlement.models import Settlement, Standing
from tenants.settlement.positions import Position, positions, settlements_of


def remind_winners(scope: Scope, auction: Auction) -> None:
    timetable = auction.terms.timetable
    # After downtime the deadline may have gone by, and a reminder would only mislead.
    if auction.state is State.PAYMENT and timetable.in_time(Milestone.PAYMENT_DUE, scope.now):
        readers = [
            (p.registration.reader, {"code": p.registration.code, "won": p.line.won, "paid": p.paid, "owes": p.owes})
            for p in positions(scope, auction)
            if p.line and p.line.won and p.owes
        ]
        occasion = f"{auction.result_version}/{timetable[Milestone.PAYMENT_DUE]}"
        notify(scope, auction, Letter.REMINDER, occasion, readers)


def confirm_payments(scope: Scope, auction: Auction) -> None:
    """The accountant's word that every payment received in time has been keyed. It ends the grace period."""
    lock(scope, auction, [State.PAYMENT])
    require_passed(scope, auction, Milestone.PAYMENT_DUE)
    if not auction.payments_confirmed_at:
        auction.payments_confirmed_at = scope.now
        plan(scope, auction)
        record(scope, Event.PAYMENTS_CONFIRMED, auction.id)


def enforce_payment(scope: Scope, auction: Auction) -> None:
    if auction.state is not State.PAYMENT:
        return
    require_passed(scope, auction, Milestone.PAYMENT_DUE)
    if timely_money_waiting(scope, auction, Milestone.PAYMENT_DUE):
        schedule(scope, auction, Work.ENFORCE_PAYMENT, scope.now + LOOK_AGAIN)
        return
    result = published_result(scope, auction)
    assert result
    concerned = [p for p in positions(scope, auction) if p.line and (p.line.won or p.paid or p.recovered)]
    settled = [(position, work_out(scope, result, position, Standing.FINAL)) for position in concerned]
    scope.session.add_all(settlement for _, settlement in settled)
    move(auction, Move.SETTLE)
    auction.settled_at = scope.now
    book_settlements(scope, auction, result, settled, standing(auction, *SETTLEMENT_POSTINGS))
    refund_late_money(scope, auction, Posting.PAYMENT)
    assert total_balance(scope, auction).held == 0, "every đồng is now proceeds, forfeit or refund"


def work_out(scope: Scope, result: Result, position: Position, standing: Standing) -> Settlement:
    registration, line = position.registration, position.line
    assert line
    rulebook = registration.auction.terms.rulebook
    settled = settle_investor(rulebook, line.awards, line.credit + position.paid, registration.declined)
    return Settlement(
        result_id=result.id,
        registration_id=registration.id,
        standing=standing,
        made_at=scope.now,
        paid=position.paid,
        recovered=position.recovered,
        declined=registration.declined,
        **settled._asdict(),
    )


def book_settlements(
    scope: Scope,
    auction: Auction,
    result: Result,
    settled: Sequence[tuple[Position, Settlement]],
    earlier: sa.Select[LedgerEntry],
    correction: str = "",
) -> None:
    """Books them in place of `earlier`, and tells the investors and the seller."""
    amounts = [
        (row.registration_id, posting, amount)
        for _, row in settled
        for posting, amount in zip(SETTLEMENT_POSTINGS, (row.cost, row.forfeit, row.refund, row.recovered), strict=True)
    ]
    restate(scope, auction, earlier, amounts, correction)
    readers = [
        (
            position.registration.reader,
            {"code": position.line.investor, "won": position.line.won, "credit": position.line.credit}
            | {"paid": row.paid, "declined": row.declined, "correction": correction, **row.settled._asdict()},
        )
        for position, row in settled
        if position.line
    ]
    notify(scope, auction, Letter.SETTLEMENT, scope.now, readers)
    final = (
        settlements_of(result)
        .join(Registration)
        .with_only_columns(Registration.number, Settlement.paid, Settlement.declined)
    )
    payments = payments_digest(
        (investor_code(number), paid, declined) for number, paid, declined in scope.session.execute(final)
    )
    event = Event.RESETTLEMENT_APPROVED if correction else Event.AUCTION_SETTLED
    auction.settlement_fingerprint = record(
        scope, event, auction.id, shares=shares_kept(scope, result), reason=correction, fingerprint=payments
    )
    total = total_balance(scope, auction)
    facts = {
        "seal": auction.settlement_fingerprint,
        "allocated": result.summary.shares_sold,
        "kept": shares_kept(scope, result),
        "proceeds": total.proceeds,
        "result_forfeit": total.posted[Posting.RESULT_FORFEIT],
        "final_forfeit": total.posted[Posting.FINAL_FORFEIT],
        "correction": correction,
    }
    notify(scope, auction, Letter.SELLER_SETTLEMENT, scope.now, [(seller_of(auction), facts)])
    issue_documents(scope, auction)


def shares_kept(scope: Scope, result: Result) -> int:
    total = settlements_of(result).with_only_columns(sa.func.sum(Settlement.kept)).order_by(None)
    return int(scope.session.scalar(total) or 0)
