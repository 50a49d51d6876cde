"""Booking the lines whose memo holds a valid code. Anything doubtful waits for the accountant."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time

import sqlalchemy as sa

from tenants.auctions.models import Auction
from tenants.banking.lines import account_of, lock_auctions, use
from tenants.banking.models import Use
from tenants.database.base import any_of
from tenants.firms.scope import Scope
from tenants.money.bank_lines import BankLine, Doubt
from tenants.money.deposits import record_deposits, require_deposit_allowed
from tenants.money.ledger import STANDS
from tenants.money.models import LedgerEntry, Posting
from tenants.money.receipts import DEADLINES, Receipt, check_receipt
from tenants.payouts.models import Fate, Payout
from tenants.payouts.outcomes import bounce, confirm_paid
from tenants.registrations.models import Registration
from tenants.rules.notation import VIETNAM, local_day
from tenants.rules.refusal import Refused
from tenants.rules.timetable import Milestone
from tenants.rules.transfers import BOOKING_LAG, PAYMENT_PREFIX, PAYOUT_PREFIX, bare, codes_in
from tenants.settlement.payments import record_payments


@dataclass(frozen=True, slots=True)
class Match:
    """What a line would come to. With a doubt, it waits."""

    line: BankLine
    doubt: Doubt | None = None
    registration: Registration | None = None
    keyed: LedgerEntry | None = None  # the same money, already keyed by hand
    payout: Payout | None = None


def instant_of(line: BankLine) -> datetime:
    return line.at or datetime.combine(line.day, time(), VIETNAM)


def needs_a_time(line: BankLine, auction: Auction) -> bool:
    return not line.at and line.day in (local_day(auction.terms.timetable[deadline]) for deadline in DEADLINES.values())


def posting_for(auction: Auction, at: datetime) -> Posting:
    """Money sent before the envelopes were opened can only have been a deposit."""
    day_alone = at.astimezone(VIETNAM).time() == time()
    opened = auction.opened_at is not None and (
        local_day(at) >= local_day(auction.opened_at)
        if day_alone
        else at >= auction.opened_at.replace(second=0, microsecond=0)
    )
    return (
        Posting.PAYMENT
        if opened and not auction.terms.timetable.in_time(Milestone.DEPOSIT_DUE, at)
        else Posting.DEPOSIT
    )


def keyed_by_hand(with_cash: bool = False) -> sa.Select[LedgerEntry]:
    """Transfers that staff keyed and that no line of the bank's has yet confirmed."""
    unconfirmed = ~sa.exists().where(Use.entry_id == LedgerEntry.id)
    return (
        sa.select(LedgerEntry)
        .where(LedgerEntry.posting.in_(DEADLINES), sa.true() if with_cash else ~LedgerEntry.cash, STANDS, unconfirmed)
        .order_by(LedgerEntry.id)
    )


def match(scope: Scope, lines: Sequence[BankLine]) -> list[Match]:
    """Changes nothing, so it serves the preview too."""
    session = scope.session
    named = [codes_in(line.memo, PAYMENT_PREFIX) | codes_in(line.memo, PAYOUT_PREFIX) for line in lines]
    codes = any_of({code for found in named for code in found}, sa.Text)
    registering, paying = (
        sa.select(Registration).where(Registration.payment_code == codes),
        sa.select(Payout).where(Payout.code == codes),
    )
    lock_auctions(
        scope,
        session.scalars(
            sa.union(
                registering.with_only_columns(Registration.auction_id), paying.with_only_columns(Payout.auction_id)
            )
        ),
    )
    registrations = {registration.payment_code: registration for registration in session.scalars(registering)}
    payouts = {payout.code: payout for payout in session.scalars(paying)}
    seen = sa.select(Use.payout_id, Use.money_in).where(
        Use.payout_id == any_of(payout.id for payout in payouts.values())
    )
    confirmed = {(payout_id, money_in) for payout_id, money_in in session.execute(seen)}
    by_amount: dict[int, list[LedgerEntry]] = defaultdict(list)
    by_registration: dict[int | None, list[LedgerEntry]] = defaultdict(list)
    for entry in session.scalars(keyed_by_hand(with_cash=True)):
        by_amount[entry.amount].append(entry)
        by_registration[entry.registration_id].append(entry)
    sent_back = {(code, line.amount) for line, found in zip(lines, named, strict=True) for code in found}

    matches = []
    for line, found in zip(lines, named, strict=True):
        ours = [payouts[code] for code in found if code in payouts]
        theirs = [registrations[code] for code in found if code in registrations and line.amount > 0]
        if len(ours or theirs) > 1:
            one = Match(line, Doubt.SEVERAL_CODES)
        elif ours:
            returned = (ours[0].id, True) in confirmed or (ours[0].code, ours[0].amount) in sent_back
            one = _match_payout(scope, line, ours[0], confirmed, returned)
        elif line.doubt:
            one = Match(line, line.doubt, theirs[0] if theirs else None)
        elif theirs:
            one = _match_receipt(scope, line, theirs[0], by_registration[theirs[0].id])
        else:
            one = _match_receipt(scope, line, None, by_amount[line.amount])
        if one.keyed:
            by_amount[one.keyed.amount].remove(one.keyed)
            by_registration[one.keyed.registration_id].remove(one.keyed)
        matches.append(one)
    return matches


def _match_payout(
    scope: Scope, line: BankLine, payout: Payout, confirmed: set[tuple[int | None, bool]], returned: bool
) -> Match:
    if abs(line.amount) != payout.amount:
        return Match(line, Doubt.OTHER_AMOUNT)
    approved = payout.batch.approved_at if payout.batch else None
    if (
        not approved
        or line.day < local_day(approved)
        or instant_of(line) > scope.now
        or (payout.id, line.amount > 0) in confirmed
    ):
        return Match(line, Doubt.REFUSED)
    if line.amount < 0 and payout.fate is Fate.BOUNCED and not returned:
        return Match(line, Doubt.BOUNCED)
    confirmed.add((payout.id, line.amount > 0))
    return Match(line, payout=payout)


def _match_receipt(
    scope: Scope, line: BankLine, registration: Registration | None, by_hand: list[LedgerEntry]
) -> Match:
    # Keyed money may arrive in parts, and cash may be banked, so anything of this investor's nearby is a doubt.
    near = [
        entry
        for entry in by_hand
        if abs(local_day(entry.value_at) - line.day) <= BOOKING_LAG and (entry.amount == line.amount or not entry.cash)
    ]
    for entry in near:
        quoted = len(line.reference) >= 6 and bare(line.reference) in bare(entry.note)
        same = (entry.amount, local_day(entry.value_at), entry.cash) == (line.amount, line.day, False)
        if same and (registration or quoted) and _same_side_of_deadline(entry, line):
            return Match(line, registration=registration, keyed=entry)
    if near or registration is None:
        return Match(line, Doubt.MAYBE_KEYED if near else Doubt.NO_CODE, registration)

    auction = registration.auction
    if account_of(auction) != line.account:
        return Match(line, Doubt.OTHER_ACCOUNT, registration)
    if needs_a_time(line, auction):
        return Match(line, Doubt.NO_TIME, registration)
    receipt = receipt_of(line, registration)
    try:
        check_receipt(scope, registration, receipt)
        if posting_for(auction, receipt.received_at) is Posting.DEPOSIT:
            require_deposit_allowed(auction, receipt)
    except Refused as refusal:
        return Match(line, Doubt.FOREIGN_ACCOUNT if refusal.field == "from_account" else Doubt.REFUSED, registration)
    return Match(line, registration=registration)


def _same_side_of_deadline(entry: LedgerEntry, line: BankLine) -> bool:
    """If the bank's time makes the money late and the keyed time does not, or the reverse, a person must look."""
    assert entry.registration
    timetable, deadline = entry.registration.auction.terms.timetable, DEADLINES[entry.posting]
    return not line.at or timetable.in_time(deadline, line.at) == timetable.in_time(deadline, entry.value_at)


def receipt_of(line: BankLine, registration: Registration) -> Receipt:
    quoted = registration.foreign and bare(registration.refund_account) in bare(line.memo)
    source = line.counterpart or (registration.refund_account if quoted else "")
    note = " ".join(filter(None, (line.reference, line.memo)))[:300] or "Sao kê"
    return Receipt(line.amount, instant_of(line), note, from_account=source, from_bank=True)


def book(scope: Scope, matches: Sequence[Match]) -> None:
    receipts: list[tuple[BankLine, Registration, Receipt]] = []
    transfers: list[tuple[BankLine, Payout]] = []
    for one in matches:
        one.line.doubt, one.line.registration_id = one.doubt, one.registration.id if one.registration else None
        if one.keyed:
            use(scope, one.line, one.keyed.amount, entry_id=one.keyed.id)
        elif one.payout:
            transfers.append((one.line, one.payout))
        elif one.registration and not one.doubt:
            receipts.append((one.line, one.registration, receipt_of(one.line, one.registration)))
    book_receipts(scope, receipts)
    book_transfers(scope, transfers)


def book_receipts(
    scope: Scope, receipts: Sequence[tuple[BankLine, Registration, Receipt]], posting: Posting | None = None
) -> None:
    groups: dict[tuple[Auction, Posting], list[tuple[BankLine, Registration, Receipt]]] = defaultdict(list)
    for line, registration, receipt in receipts:
        auction = registration.auction
        groups[auction, posting or posting_for(auction, receipt.received_at)].append((line, registration, receipt))
    for (auction, kind), group in groups.items():
        record = record_deposits if kind is Posting.DEPOSIT else record_payments
        entries = record(scope, auction, [(registration, receipt) for _, registration, receipt in group])
        for (line, _, _), entry in zip(group, entries, strict=True):
            use(scope, line, entry.amount, entry_id=entry.id)


def book_transfers(scope: Scope, transfers: Sequence[tuple[BankLine, Payout]]) -> None:
    """A debit pays a transfer and a credit bounces it, unless the accountant has said so already."""
    paid: dict[Auction, list[tuple[Payout, datetime]]] = defaultdict(list)
    for line, payout in transfers:
        use(scope, line, min(payout.amount, line.unexplained), payout_id=payout.id)
        if line.amount < 0 and payout.fate is Fate.ORDERED:
            paid[payout.auction].append((payout, instant_of(line)))
    for auction, group in paid.items():
        confirm_paid(scope, auction, group, "Sao kê")
    for line, payout in transfers:
        if line.amount > 0 and payout.fate is not Fate.BOUNCED:
            bounce(scope, payout, line.memo or "Sao kê")
