"""Telling a transfer that we already have from one that only looks like it.

Neither content nor reference identifies a line. So lines are paired one to one: a statement with two
like transfers pairs one with the line on file and brings the other as new.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import timedelta

import sqlalchemy as sa

from tenants.banking.models import BankLine
from tenants.firms.scope import Scope
from tenants.rules.transfers import PAYMENT_PREFIX, PAYOUT_PREFIX, bare, codes_in

BOOKING_LAG = timedelta(days=4)  # a transfer on the eve of a long weekend is booked after it
CLOCK_DRIFT = timedelta(minutes=10)


def pair(scope: Scope, account: str, arriving: Sequence[BankLine]) -> list[BankLine | None]:
    """For each arriving line, the line on file that is the same transfer."""
    if not arriving:
        return []
    first, last = min(line.day for line in arriving), max(line.day for line in arriving)
    near = sa.select(BankLine).where(
        BankLine.account == account, BankLine.day.between(first - BOOKING_LAG, last + BOOKING_LAG)
    )
    on_file: dict[tuple[int, str], list[BankLine]] = defaultdict(list)
    for line in scope.session.scalars(near.order_by(BankLine.id)):
        for clue in _clues(line):
            if clue or not line.file_id or arriving[0].notification_id:
                on_file[line.amount, clue].append(line)

    def restated(new: BankLine, old: BankLine) -> bool:
        # A file that begins in the middle of a day may hold only the second of two like transfers.
        return _same_report(new, old) and (new.day > first or None in (new.balance, old.balance))

    tests: list[Callable[[BankLine, BankLine], bool]] = [
        lambda new, old: _same_report(new, old) and new.balance == old.balance,
        restated,
        lambda new, old: _other_channel(new, old) and new.day == old.day,
        _other_channel,
    ]
    twins: list[BankLine | None] = [None] * len(arriving)
    taken: set[int] = set()
    clues = [_clues(line) for line in arriving] if on_file else []
    for same in tests if on_file else ():
        for place, new in enumerate(arriving):
            candidates = (old for clue in clues[place] for old in on_file.get((new.amount, clue), ()))
            if not twins[place] and (old := next((o for o in candidates if o.id not in taken and same(new, o)), None)):
                twins[place] = old
                taken.add(old.id)
    return twins


def _clues(line: BankLine) -> list[str]:
    """Two reports of one transfer share one of these. The blank one serves memos that a channel has rewrapped."""
    codes = codes_in(line.memo, PAYMENT_PREFIX) | codes_in(line.memo, PAYOUT_PREFIX)
    return [*filter(None, [bare(line.reference)]), *sorted(codes), f"memo {bare(line.memo)}", *[""] * (not codes)]


def _same_report(new: BankLine, old: BankLine) -> bool:
    """Two statements, perhaps in two of the bank's layouts."""
    if new.notification_id or not old.file_id or new.day != old.day:
        return False
    if new.at and old.at and abs(new.at - old.at) >= timedelta(minutes=1):
        return False
    if new.reference and old.reference:
        return bare(new.reference) == bare(old.reference) and _memos_agree(new, old)
    return bare(new.memo) == bare(old.memo)


def _other_channel(new: BankLine, old: BankLine) -> bool:
    """A notification and a statement, which may differ in reference, time and the memo's wrapping."""
    notified, stated = (new, old) if new.notification_id else (old, new)
    if notified.file_id or stated.notification_id or not timedelta() <= stated.day - notified.day <= BOOKING_LAG:
        return False
    if new.reference and bare(new.reference) == bare(old.reference):
        return True
    if stated.at and notified.at and stated.at < notified.at - CLOCK_DRIFT:  # nothing is booked before it happens
        return False
    return bool(bare(new.memo) and bare(old.memo)) and _memos_agree(new, old)


def _memos_agree(one: BankLine, other: BankLine) -> bool:
    shorter, longer = sorted((bare(one.memo), bare(other.memo)), key=len)
    return shorter in longer or bool(codes_in(one.memo, PAYMENT_PREFIX) & codes_in(other.memo, PAYMENT_PREFIX))
