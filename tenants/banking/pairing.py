"""Telling a transfer that we already have from one that only looks like it.

Neither content nor reference identifies a line. So lines are paired one to one: a statement with two
like transfers pairs one with the line on file and brings the other as new.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import timedelta

import sqlalchemy as sa

from tenants.firms.scope import Scope
from tenants.money.bank_lines import BankLine, Doubt
from tenants.rules.transfers import BOOKING_LAG, PAYMENT_PREFIX, PAYOUT_PREFIX, bare, codes_in

LONGEST_LAG = timedelta(days=14)  # Tết, with both its weekends
CLOCK_DRIFT = timedelta(minutes=10)


def pair(scope: Scope, account: str, arriving: Sequence[BankLine]) -> list[BankLine | None]:
    """For each arriving line, the line on file that is the same transfer. A mere likeness gets a doubt."""
    if not arriving:
        return []
    first, last = min(line.day for line in arriving), max(line.day for line in arriving)
    near = sa.select(BankLine).where(
        BankLine.account == account, BankLine.day.between(first - LONGEST_LAG, last + LONGEST_LAG)
    )
    on_file: dict[tuple[int, str], list[BankLine]] = defaultdict(list)
    for line in scope.session.scalars(near.order_by(BankLine.id)):
        for clue in _clues(line):
            if clue or not line.file_id or arriving[0].notification_id:
                on_file[line.amount, clue].append(line)

    def restated(new: BankLine, old: BankLine) -> bool:
        # A file that begins in the middle of a day may hold only the second of two like transfers.
        return _same_report(new, old) and (new.day > first or None in (new.balance, old.balance))

    def booked_later(new: BankLine, old: BankLine) -> bool:
        # Had the notified transfer been another, a statement that covers its day would show that one too.
        covered = bool(new.notification_id) or first <= old.day
        soon = abs(new.day - old.day) <= BOOKING_LAG
        return _other_channel(new, old) and ("" != _reference(new) == _reference(old) or (covered and soon))

    def alike(new: BankLine, old: BankLine) -> bool:
        return _other_channel(new, old) or (_same_moment(new, old) and _only_references_differ(new, old))

    tests: list[Callable[[BankLine, BankLine], bool]] = [
        lambda new, old: _same_report(new, old) and new.balance == old.balance,
        restated,
        lambda new, old: _other_channel(new, old) and new.day == old.day,
        booked_later,
        alike,
    ]
    twins: list[BankLine | None] = [None] * len(arriving)
    taken: set[int] = set()
    clues = [_clues(line) for line in arriving] if on_file else []
    for same in tests if on_file else ():
        for place, new in enumerate(arriving):
            candidates = (old for clue in clues[place] for old in on_file.get((new.amount, clue), ()))
            if twins[place] or new.doubt:
                continue
            if old := next((o for o in candidates if o.id not in taken and same(new, o)), None):
                taken.add(old.id)
                if same is alike:
                    new.doubt = Doubt.MAYBE_KNOWN
                else:
                    twins[place] = old
    return twins


def _reference(line: BankLine) -> str:
    """Excel drops a number's leading zeros, and rounds a long one beyond use."""
    return "" if re.fullmatch(r"(?i)\d[.,]?\d*e\+\d+", line.reference) else bare(line.reference).lstrip("0")


def _clues(line: BankLine) -> list[str]:
    """Two reports of one transfer share one of these. The blank one serves memos that a channel has rewrapped."""
    codes = codes_in(line.memo, PAYMENT_PREFIX) | codes_in(line.memo, PAYOUT_PREFIX)
    return [*filter(None, [_reference(line)]), *sorted(codes), f"memo {bare(line.memo)}", *[""] * (not codes)]


def _same_moment(new: BankLine, old: BankLine) -> bool:
    """Two statements, perhaps in two of the bank's layouts."""
    if new.notification_id or not old.file_id or new.day != old.day:
        return False
    return not (new.at and old.at and abs(new.at - old.at) >= timedelta(minutes=1))


def _same_report(new: BankLine, old: BankLine) -> bool:
    if not _same_moment(new, old):
        return False
    if _reference(new) and _reference(old):
        return _reference(new) == _reference(old) and _memos_agree(new, old)
    return bare(new.memo) == bare(old.memo)


def _only_references_differ(new: BankLine, old: BankLine) -> bool:
    return bare(new.memo) == bare(old.memo) and (None in (new.balance, old.balance) or new.balance == old.balance)


def _other_channel(new: BankLine, old: BankLine) -> bool:
    """A notification and a statement, which may differ in reference, time and the memo's wrapping."""
    notified, stated = (new, old) if new.notification_id else (old, new)
    if notified.file_id or stated.notification_id or not timedelta() <= stated.day - notified.day <= LONGEST_LAG:
        return False
    if "" != _reference(new) == _reference(old):
        return True
    if stated.at and notified.at and stated.at < notified.at - CLOCK_DRIFT:  # nothing is booked before it happens
        return False
    return bool(bare(new.memo) and bare(old.memo)) and _memos_agree(new, old)


def _memos_agree(one: BankLine, other: BankLine) -> bool:
    shorter, longer = sorted((bare(one.memo), bare(other.memo)), key=len)
    return shorter in longer or bool(codes_in(one.memo, PAYMENT_PREFIX) & codes_in(other.memo, PAYMENT_PREFIX))
