"""Telling a transfer that we already have from one that only looks like it.

Neither content nor reference identifies a line. So lines are paired one to one: a statement with two
like transfers pairs one with the line on file and brings the other as new.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import timedelta

from tenants.banking.lines import Report, reports
from tenants.database.base import among
from tenants.firms.scope import Scope
from tenants.money.bank_lines import BankLine, Doubt
from tenants.rules.transfers import BOOKING_LAG, PAYMENT_PREFIX, bare, codes_in

LONGEST_LAG = timedelta(days=14)  # Tết, with both its weekends
CLOCK_DRIFT = timedelta(minutes=10)


def pair(scope: Scope, account: str, arriving: Sequence[Report]) -> list[Report | None]:
    """For each arriving line, the line on file that is the same transfer. A mere likeness gets a doubt."""
    if not arriving:
        return []
    first, last = min(line.day for line in arriving), max(line.day for line in arriving)
    near = BankLine.day.between(first - LONGEST_LAG, last + LONGEST_LAG)
    alike_in_amount = among(BankLine.amount, {line.amount for line in arriving})
    on_file: dict[tuple[int, str], list[Report]] = defaultdict(list)
    for line in reports(scope, BankLine.account == account, near, alike_in_amount):
        for clue in _clues(line):
            if clue or not line.file_id or arriving[0].notification_id:
                on_file[line.amount, clue].append(line)

    def restated(new: Report, old: Report) -> bool:
        # A file that begins in the middle of a day may hold only the second of two like transfers.
        return _same_report(new, old) and (new.day > first or None in (new.balance, old.balance))

    def booked_later(new: Report, old: Report) -> bool:
        # Had the notified transfer been another, a statement that covers its day would show that one too.
        covered = bool(new.notification_id) or first <= old.day
        soon = abs(new.day - old.day) <= BOOKING_LAG
        return _other_channel(new, old) and ("" != _reference(new) == _reference(old) or (covered and soon))

    def alike(new: Report, old: Report) -> bool:
        return _other_channel(new, old) or (_same_moment(new, old) and _only_references_differ(new, old))

    tests: list[Callable[[Report, Report], bool]] = [
        lambda new, old: _same_report(new, old) and new.balance == old.balance,
        restated,
        lambda new, old: _other_channel(new, old) and new.day == old.day,
        booked_later,
        alike,
    ]
    twins: list[Report | None] = [None] * len(arriving)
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


def _reference(line: Report) -> str:
    """Excel drops a number's leading zeros, and rounds a long one beyond use."""
    return "" if re.fullmatch(r"(?i)\d[.,]?\d*e\+\d+", line.reference) else bare(line.reference).lstrip("0")


def _clues(line: Report) -> list[str]:
    """Two reports of one transfer share one of these. The blank one serves memos that a channel has rewrapped."""
    codes = codes_in(line.memo)
    return [*filter(None, [_reference(line)]), *sorted(codes), f"memo {bare(line.memo)}", *[""] * (not codes)]


def _same_moment(new: Report, old: Report) -> bool:
    """Two statements, perhaps in two of the bank's layouts."""
    if new.notification_id or not old.file_id or new.day != old.day:
        return False
    return not (new.at and old.at and abs(new.at - old.at) >= timedelta(minutes=1))


def _same_report(new: Report, old: Report) -> bool:
    if not _same_moment(new, old):
        return False
    if _reference(new) and _reference(old):
        return _reference(new) == _reference(old) and _memos_agree(new, old)
    return bare(new.memo) == bare(old.memo)


def _only_references_differ(new: Report, old: Report) -> bool:
    return bare(new.memo) == bare(old.memo) and (None in (new.balance, old.balance) or new.balance == old.balance)


def _other_channel(new: Report, old: Report) -> bool:
    """A notification and a statement, which may differ in reference, time and the memo's wrapping."""
    notified, stated = (new, old) if new.notification_id else (old, new)
    if notified.file_id or stated.notification_id or not timedelta() <= stated.day - notified.day <= LONGEST_LAG:
        return False
    if "" != _reference(new) == _reference(old):
        return True
    if stated.at and notified.at and stated.at < notified.at - CLOCK_DRIFT:  # nothing is booked before it happens
        return False
    return bool(bare(new.memo) and bare(old.memo)) and _memos_agree(new, old)


def _memos_agree(one: Report, other: Report) -> bool:
    shorter, longer = sorted((bare(one.memo), bare(other.memo)), key=len)
    return shorter in longer or bool(codes_in(one.memo, PAYMENT_PREFIX) & codes_in(other.memo, PAYMENT_PREFIX))
