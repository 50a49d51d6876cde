"""An auction's published instants, and the periods of its regulation that propose and check them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from enum import StrEnum

from tenants.rules.notation import VIETNAM, local_day
from tenants.rules.refusal import Refused, require_whole
from tenants.rules.workdays import Calendar


class Milestone(StrEnum):
    PRESS_DUE = "press_due"
    REGISTRATION_OPENS = "registration_opens"
    REGISTRATION_CLOSES = "registration_closes"
    DEPOSIT_DUE = "deposit_due"
    ISSUE_DUE = "issue_due"
    TOTALS_DUE = "totals_due"
    FAILURE_NOTICE_DUE = "failure_notice_due"
    EXCUSE_DUE = "excuse_due"
    REISSUE_DUE = "reissue_due"
    POST_DUE = "post_due"
    HAND_DUE = "hand_due"
    BOX_OPENS = "box_opens"
    BOX_CLOSES = "box_closes"
    AUCTION = "auction"
    PAYMENT_OPENS = "payment_opens"
    NOTICES_DUE = "notices_due"
    REFUND_DUE = "refund_due"
    PAYMENT_DUE = "payment_due"
    REMIT_DUE = "remit_due"
    HANDOVER_DUE = "handover_due"


M = Milestone
BALLOT_DEADLINES = (M.POST_DUE, M.HAND_DUE, M.BOX_CLOSES)
MAY_BE_MARKED_BEFORE = (M.REGISTRATION_CLOSES, M.DEPOSIT_DUE, *BALLOT_DEADLINES, M.PAYMENT_DUE)
# The firm's own deadlines. The others are the investors' concern, and are published.
INTERNAL = (M.PRESS_DUE, M.ISSUE_DUE, M.TOTALS_DUE, M.FAILURE_NOTICE_DUE, M.REMIT_DUE, M.HANDOVER_DUE)
LONGEST_AUCTION = timedelta(days=730)


@dataclass(frozen=True)
class Timetable:
    instants: Mapping[Milestone, datetime]
    before: frozenset[Milestone] = frozenset()  # deadlines that leave out their own instant

    def __getitem__(self, milestone: Milestone) -> datetime:
        return self.instants[milestone]

    def moved(self, changes: Mapping[Milestone, datetime]) -> "Timetable":
        return Timetable({**self.instants, **changes}, self.before)

    def cutoff(self, deadline: Milestone) -> datetime:
        """The first instant that is late. Instants are kept to the second."""
        return self[deadline] + timedelta(seconds=deadline not in self.before)

    def in_time(self, deadline: Milestone, at: datetime) -> bool:
        return at < self.cutoff(deadline)

    @property
    def opening(self) -> datetime:
        """No envelope is opened while another may still be handed in."""
        return max(self[M.AUCTION], *(self.cutoff(deadline) for deadline in BALLOT_DEADLINES))

    def check_order(self) -> None:
        for later, earlier in (
            (M.REGISTRATION_CLOSES, self[M.REGISTRATION_OPENS]),
            (M.DEPOSIT_DUE, self[M.REGISTRATION_OPENS]),
            (M.POST_DUE, self[M.REGISTRATION_OPENS]),
            (M.HAND_DUE, self[M.REGISTRATION_OPENS]),
            (M.BOX_CLOSES, max(self[M.BOX_OPENS], self[M.REGISTRATION_OPENS])),
            (M.AUCTION, max(self[M.REGISTRATION_CLOSES], self[M.DEPOSIT_DUE])),
            (M.NOTICES_DUE, self.opening),
            (M.REFUND_DUE, self.opening),
            (M.PAYMENT_DUE, max(self.opening, self[M.PAYMENT_OPENS])),
            (M.REMIT_DUE, self[M.PAYMENT_DUE]),
            (M.HANDOVER_DUE, self[M.PAYMENT_DUE]),
        ):
            if self[later] <= earlier:
                raise Refused("This must be later than %(earlier)s.", later, earlier=earlier)
        for milestone, at in self.instants.items():
            if abs(at - self[M.AUCTION]) > LONGEST_AUCTION:
                raise Refused("This is more than two years from the auction. Check the year.", milestone)


@dataclass(frozen=True, kw_only=True)
class Periods:
    """Counts of working days, except where marked."""

    notice_days: int = 20
    press_days: int = 20
    notice_in_working_days: bool = True  # for both of the above
    deposit_lead_days: int = 0
    issue_lead_days: int = 0  # calendar days
    totals_lead_days: int = 2
    failure_notice_days: int = 3
    result_notice_days: int = 3
    refund_days: int = 7
    payment_days: int = 10
    count_auction_day: bool = False
    grace_days: int = 1
    remit_days: int = 5
    handover_days: int = 10  # calendar days

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            if key.endswith("_days") and key != "notice_in_working_days":
                may_be_zero = key in ("notice_days", "press_days", "grace_days") or "lead" in key
                require_whole(value, key, 0 if may_be_zero else 1, 90)

    def last_days(self, calendar: Calendar, days: Mapping[Milestone, date]) -> dict[Milestone, date]:
        """The latest day that the regulation allows for each deadline that it counts from one of `days`."""
        auction = days[M.AUCTION]
        after = {
            M.NOTICES_DUE: self.result_notice_days,
            M.REFUND_DUE: self.refund_days,
            M.PAYMENT_DUE: self.payment_days,
        }
        last = {m: calendar.shift(auction, count, self.count_auction_day) for m, count in after.items()}
        payment = days.get(M.PAYMENT_DUE, last[M.PAYMENT_DUE])
        in_working_days = self.notice_in_working_days
        return last | {
            M.PRESS_DUE: calendar.shift(auction, -self.press_days)
            if in_working_days
            else auction - timedelta(self.press_days),
            M.DEPOSIT_DUE: calendar.shift(auction, -self.deposit_lead_days),
            M.ISSUE_DUE: auction - timedelta(self.issue_lead_days),
            M.TOTALS_DUE: calendar.shift(auction, -self.totals_lead_days),
            M.FAILURE_NOTICE_DUE: calendar.shift(days[M.REGISTRATION_CLOSES], self.failure_notice_days),
            M.EXCUSE_DUE: auction - timedelta(1),
            M.REMIT_DUE: calendar.shift(payment, self.remit_days),
            M.HANDOVER_DUE: payment + timedelta(self.handover_days),
        }


def shift_instant(calendar: Calendar, at: datetime, days: int) -> datetime:
    local = at.astimezone(VIETNAM)
    return datetime.combine(calendar.shift(local.date(), days), local.timetz())


def propose(
    auction_day: date,
    pattern: Mapping[Milestone, tuple[int | None, time]],
    periods: Periods,
    calendar: Calendar,
) -> dict[Milestone, datetime]:
    """`pattern` gives working days from the auction and a time; None takes the day from `periods`."""
    fixed = {m: calendar.shift(auction_day, days) for m, (days, _) in pattern.items() if days is not None}
    days = periods.last_days(calendar, fixed) | fixed
    return {milestone: datetime.combine(days[milestone], at, VIETNAM) for milestone, (_, at) in pattern.items()}


def reschedule(
    timetable: Timetable, periods: Periods, calendar: Calendar, auction_day: date
) -> dict[Milestone, datetime]:
    """Each instant for another auction day. It keeps its time, and its count by the regulation or from the auction."""
    days = {milestone: local_day(at) for milestone, at in timetable.instants.items()}
    counted, old = periods.last_days(calendar, days), days[M.AUCTION]
    pattern: dict[Milestone, tuple[int | None, time]] = {}
    for milestone, day in days.items():
        offset = calendar.count(old, day) - calendar.count(day - timedelta(1), old - timedelta(1))
        by_count = counted.get(milestone) == day
        pattern[milestone] = (None if by_count else offset, timetable[milestone].astimezone(VIETNAM).time())
    return propose(auction_day, pattern, periods, calendar)


def breaches(timetable: Timetable, periods: Periods, calendar: Calendar, announced: date) -> list[Refused]:
    """Where the timetable breaks its own regulation. Each needs a recorded reason, not a refusal."""
    auction_day = local_day(timetable[M.AUCTION])
    found = []
    if periods.notice_in_working_days:
        given = calendar.count(announced, auction_day)
        short = Refused(
            "The notice is %(given)s working days; the regulation asks for %(needed)s.",
            M.AUCTION,
            given=given,
            needed=periods.notice_days,
        )
    else:
        given = (auction_day - announced).days
        short = Refused(
            "The notice is %(given)s days; the regulation asks for %(needed)s.",
            M.AUCTION,
            given=given,
            needed=periods.notice_days,
        )
    if given < periods.notice_days:
        found.append(short)
    if not calendar.is_working(auction_day):
        found.append(Refused("%(day)s is not a working day.", M.AUCTION, day=auction_day))
    days = {milestone: local_day(at) for milestone, at in timetable.instants.items()}
    for milestone, last in periods.last_days(calendar, days).items():
        day = days[milestone]
        if day > last:
            found.append(Refused("The regulation allows until %(last)s at the latest.", milestone, last=last))
        elif day < last and milestone is M.PAYMENT_DUE:
            found.append(Refused("The regulation gives winners until %(last)s.", milestone, last=last))
    return found
