"""The accountant's queue: assigning, splitting, returning or setting aside what no code explained."""

import re
from datetime import datetime

import sqlalchemy as sa

from tenants.auctions.models import Auction
from tenants.auctions.states import lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.banking.booking import book_receipts, book_transfers
from tenants.banking.lines import Part, auctions_by_account, lock_auctions, lock_bank, use
from tenants.banking.matching import instant_of, keyed_by_hand, needs_a_time, receipt_of, same_side_of_deadline
from tenants.banking.models import Use
from tenants.firms.scope import Scope
from tenants.money.bank_lines import BankLine, Doubt
from tenants.money.ledger import Item, post_all, reverse
from tenants.money.models import LedgerEntry, Posting
from tenants.payouts.models import Fate, Payout
from tenants.payouts.outcomes import list_return, reorder
from tenants.registrations.models import Investor, Registration
from tenants.rules.notation import local_day
from tenants.rules.refusal import Refused, require_text, require_whole
from tenants.rules.transfers import BOOKING_LAG, bare
from tenants.settlement.payments import reverse_entry

MOST_SUGGESTIONS = 10


def suggestions(scope: Scope, line: BankLine) -> list[Registration]:
    """By identity number, then by name. A suggestion never books anything."""
    auction_ids = [
        auction.id for auction in auctions_by_account(scope).get(line.account, []) if not auction.archived_at
    ]
    memo = bare(line.memo)
    numbers = {
        run[start : start + size]
        for run in re.findall(r"\d{9,}", memo)
        for size in (9, 10, 12)
        for start in range(len(run) - size + 1)
    }
    by_number = Investor.identity_number.in_(numbers) | Investor.former_number.in_(numbers)
    by_name = sa.func.strpos(memo.lower(), sa.func.regexp_replace(Investor.name_key, "[^a-z0-9]", "", "g")) > 0
    query = sa.select(Registration).join(Investor).where(Registration.auction_id.in_(auction_ids), by_number | by_name)
    found = scope.session.scalars(
        query.order_by(by_number.desc(), Registration.id.desc()).limit(MOST_SUGGESTIONS)
    ).all()
    return list(dict.fromkeys([*filter(None, [line.registration]), *found]))


def maybe_keyed(scope: Scope, line: BankLine) -> list[LedgerEntry]:
    at = instant_of(line)
    near = keyed_by_hand(with_cash=True).where(
        LedgerEntry.amount == line.unexplained, LedgerEntry.value_at.between(at - BOOKING_LAG, at + BOOKING_LAG)
    )
    if line.registration_id:
        near = near.filter_by(registration_id=line.registration_id)
    return list(scope.session.scalars(near.limit(MOST_SUGGESTIONS))) if line.amount > 0 else []


def _take(scope: Scope, line: BankLine, amount: int, money_in: bool | None = True) -> None:
    lock_bank(scope)
    if not line.unexplained:
        raise Refused("This line has already been dealt with.")
    if money_in and line.amount < 0:
        raise Refused("This line is money going out.")
    require_whole(amount, "amount", 1, line.unexplained)


def assign(
    scope: Scope,
    line: BankLine,
    registration: Registration,
    amount: int,
    at: datetime | None = None,
    from_account: str = "",
    posting: Posting | None = None,
) -> None:
    """Less than the line's amount splits it: the rest stays in the queue."""
    _take(scope, line, amount)
    lock(scope, registration.auction)
    if at and not line.at:
        if local_day(at) != line.day:
            raise Refused("The bank booked this on %(day)s.", "at", day=line.day)
        line.at = at
    if needs_a_time(line, registration.auction):
        raise Refused("A deadline fell on this day, and the statement gives no time. Ask the bank for it.", "at")
    receipt = receipt_of(line, registration)
    receipt = receipt._replace(amount=amount, from_account=receipt.from_account or from_account)
    use(scope, book_receipts(scope, [(line, registration, receipt)], posting))


def recognise(scope: Scope, line: BankLine, entry_id: int) -> None:
    """The line is money that was already keyed by hand."""
    _take(scope, line, 1)
    entry = scope.session.scalar(keyed_by_hand(with_cash=True).filter_by(id=entry_id))
    if entry is None or entry.amount > line.unexplained:
        raise Refused("This has already been decided.")
    if not entry.cash and not same_side_of_deadline(entry, line):
        raise Refused(
            "The bank's time and the keyed time fall on different sides of the deadline. "
            "Reverse the keyed entry, then assign this line."
        )
    use(scope, [Part(line, entry.amount, entry.id)])


def assign_to_transfers(scope: Scope, line: BankLine, code_or_batch: str) -> None:
    """A debit for one transfer or a whole batch, or the credit of one that came back."""
    _take(scope, line, 1, money_in=None)
    wanted = bare(code_or_batch)
    named = Payout.batch_id == int(wanted) if wanted.isdigit() and len(wanted) < 16 else Payout.code == wanted
    seen = sa.exists().where(Use.payout_id == Payout.id, Use.money_in == (line.amount > 0))
    query = sa.select(Payout).where(named, Payout.fate != Fate.LISTED, ~seen)
    if wanted.isdigit():  # cash and transfers that failed are not in the bank's one debit
        query = query.where(Payout.account != "", Payout.fate != Fate.BOUNCED)
    lock_auctions(scope, scope.session.scalars(query.with_only_columns(Payout.auction_id)))
    payouts = scope.session.scalars(query).all()
    total = sum(payout.amount for payout in payouts)
    if not payouts:
        raise Refused("No ordered transfer or batch is waiting under this code.", "transfer")
    # A bank may keep a fee out of what it sends back; the investor is still owed the whole.
    if total > line.unexplained and (line.amount < 0 or len(payouts) > 1 or total > 2 * line.unexplained):
        raise Refused("That comes to %(total)s đồng, more than this line.", "transfer", total=total)
    for payout in payouts:
        came_back = sa.select(Use.id).filter_by(payout_id=payout.id, money_in=True)
        if line.amount < 0 and payout.fate is Fate.BOUNCED and not scope.session.scalar(came_back):
            reorder(scope, payout)
    use(scope, book_transfers(scope, [(line, payout) for payout in payouts]))


def return_to_sender(
    scope: Scope, line: BankLine, auction: Auction, amount: int, payee: str, bank: str, account: str
) -> None:
    """It enters the auction's books as owed, and leaves with the next batch of refunds."""
    _take(scope, line, amount)
    lock(scope, auction)
    (entry_id,) = post_all(scope, auction, [Item(None, Posting.STRAY, amount, line.memo, instant_of(line))])
    use(scope, [Part(line, amount, entry_id, note=list_return(scope, auction, amount, payee, bank, account).code)])
    record(scope, Event.LINE_RETURNED, auction.id, name=payee, amount=amount)


def set_aside(scope: Scope, line: BankLine, amount: int, reason: str) -> None:
    """For what is none of an auction's business, such as interest or a fee."""
    _take(scope, line, amount, money_in=None)
    use(scope, [Part(line, amount, note=require_text(reason, "reason"))])
    record(scope, Event.LINE_SET_ASIDE, None, amount=amount, reason=reason)


def take_back(scope: Scope, line: BankLine) -> None:
    """Puts back in the queue what was set aside, and any return whose batch is not yet prepared."""
    lock_bank(scope)
    uses = sa.select(Use).filter_by(line_id=line.id, payout_id=None)
    released = [one.id for one in scope.session.scalars(uses).all() if not one.entry or _withdraw_return(scope, one)]
    if not released:
        raise Refused("This has already been decided.")
    _release(scope, uses.where(Use.id.in_(released)))


def _withdraw_return(scope: Scope, one: Use) -> bool:
    assert one.entry
    lock_auctions(scope, [one.entry.auction_id])
    payout = scope.session.scalar(sa.select(Payout).filter_by(code=one.note, fate=Fate.LISTED))
    if payout is None or (payout.batch and payout.batch.prepared_by_id):
        return False
    reverse(scope, payout.auction, [one.entry], "Thôi hoàn trả")
    record(scope, Event.ENTRY_REVERSED, payout.auction_id, name=payout.payee, amount=payout.amount)
    scope.session.delete(payout)
    return True


def reverse_receipt(scope: Scope, entry: LedgerEntry, reason: str) -> None:
    """If the bank reported this money it still exists, so its line waits again."""
    lock_bank(scope)
    reverse_entry(scope, entry, reason)
    _release(scope, sa.select(Use).filter_by(entry_id=entry.id))


def _release(scope: Scope, uses: sa.Select[Use]) -> None:
    for one in scope.session.scalars(uses).all():
        one.line.unexplained += one.amount
        one.line.doubt = Doubt.REVERSED
        scope.session.delete(one)
