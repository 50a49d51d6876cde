"""The small duties. Each is done by recording a date, a person and perhaps a file."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import sqlalchemy as sa

from tenants.auctions.committee import Poll, count_votes
from tenants.auctions.models import Auction, Duty, DutyEntry
from tenants.auctions.states import lock
from tenants.audit.models import Event
from tenants.audit.trail import record
from tenants.firms.files import store_scan
from tenants.firms.scope import Scope
from tenants.rules.notation import fold, local_day
from tenants.rules.refusal import Refused, require_text

PRESS = (Duty.NATIONAL_PRESS, Duty.LOCAL_PRESS)
VOTED = (Duty.ADOPTION, Duty.DECISION)
NEEDS_A_FILE = (Duty.DISCLOSURE, *PRESS)
BEFORE_PUBLISHING = (Duty.ADOPTION, Duty.SELLER_APPROVAL)  # these approve one text, and lapse if it is edited
PRESS_ISSUES = 3


def duty_entries(scope: Scope, auction: Auction) -> dict[Duty, list[DutyEntry]]:
    found: dict[Duty, list[DutyEntry]] = defaultdict(list)
    query = sa.select(DutyEntry).filter_by(auction_id=auction.id, withdrawn=False).order_by(DutyEntry.id)
    for entry in scope.session.scalars(query):
        found[entry.duty].append(entry)
    return found


def is_done(auction: Auction, duty: Duty, entries: Sequence[DutyEntry]) -> bool:
    if duty in BEFORE_PUBLISHING and not auction.published_at:
        return any(entry.details["terms"] == auction.terms.digest() for entry in entries)
    if duty not in PRESS:
        return bool(entries)
    issues: dict[str, set[int]] = defaultdict(set)
    for entry in entries:
        issues[fold(entry.details["newspaper"])].add(entry.details["issue"])
    if auction.terms.procedure.consecutive_press:
        return any(set(range(n, n + PRESS_ISSUES)) <= numbers for numbers in issues.values() for n in numbers)
    return any(len(numbers) >= PRESS_ISSUES for numbers in issues.values())


def record_duty(
    scope: Scope,
    auction: Auction,
    duty: Duty,
    day: date,
    person: str,
    note: str = "",
    file: tuple[str, bytes] | None = None,
    issue: tuple[str, int] | None = None,
    poll: Poll | None = None,
) -> None:
    lock(scope, auction)
    if day > local_day(scope.now):
        raise Refused("This is in the future: it is now %(now)s.", "day", now=scope.now)
    if duty in NEEDS_A_FILE and file is None:
        raise Refused("Attach a PDF, a JPEG or a PNG.", "file")
    entry = DutyEntry(auction_id=auction.id, duty=duty, day=day, person=require_text(person, "person"), note=note)
    entry.details = {"terms": auction.terms.digest()}
    if duty in PRESS:
        assert issue
        entry.details |= {"newspaper": issue[0], "issue": issue[1]}
    if duty in VOTED:
        assert poll
        entry.details |= count_votes(scope, auction, poll, by_majority=duty is Duty.ADOPTION)
    if duty is Duty.DECISION:
        require_text(note, "note")
    entry.file_id = store_scan(scope, *file) if file else None
    scope.session.add(entry)
    record(scope, Event.DUTY_RECORDED, auction.id, duty=duty, name=person)


def withdraw_duty(scope: Scope, auction: Auction, entry: DutyEntry) -> None:
    lock(scope, auction)
    if entry.duty in BEFORE_PUBLISHING and auction.published_at:
        raise Refused("The auction was published on the strength of this, so it stays on record.")
    if not entry.withdrawn:
        entry.withdrawn = True
        record(scope, Event.DUTY_WITHDRAWN, auction.id, duty=entry.duty, name=entry.person)
