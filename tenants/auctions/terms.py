"""Everything that an auction publishes in advance, as one value."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date, datetime
from enum import StrEnum, auto
from typing import Any, Literal, Self

from tenants.rules.notation import LARGEST, MAX_DIGITS
from tenants.rules.refusal import Refused, require_text, require_whole
from tenants.rules.rulebook import Rulebook
from tenants.rules.timetable import Milestone, Periods, Timetable, shift_instant
from tenants.rules.transfers import bare, bin_of, vietqr
from tenants.rules.workdays import Calendar

MAX_PRICE_LEVELS = 10  # what a ballot and the keying form have room for


class Topic(StrEnum):
    """What a regulation covers. Each firm numbers the articles its own way, and letters cite them."""

    SCOPE = auto()
    DEFINITIONS = auto()
    SELLER = auto()
    COMMITTEE = auto()
    ORGANISER = auto()
    PARTICIPANTS = auto()
    UNDERTAKINGS = auto()
    OFFER = auto()
    DISCLOSURE = auto()
    REGISTRATION = auto()
    PROXIES = auto()
    BALLOTS = auto()
    VENUE = auto()
    CONDITIONS = auto()
    ALLOCATION = auto()
    NOTICES = auto()
    PAYMENT = auto()
    VIOLATIONS = auto()
    UNSOLD = auto()
    DEPOSITS = auto()
    COMPLAINTS = auto()


@dataclass(frozen=True, kw_only=True)
class Particulars:
    issuer: str
    seller: str
    charter_capital: int = 0
    share_class: str = "Cổ phần phổ thông"
    decision_number: str = ""
    legal_bases: str = ""  # separated by semicolons, as is the agenda
    seller_email: str = ""
    issuer_email: str = ""
    registration_venue: str = ""
    venue: str = ""
    counter_hours: str = ""
    agenda: str = "Công bố thông tin; Giải đáp thắc mắc; Kiểm tra thùng phiếu; Kiểm phiếu; Công bố kết quả"
    bank: str = ""
    bank_bin: str = ""
    account_number: str = ""
    account_holder: str = ""

    def qr_text(self, amount: int, payment_code: str) -> str:
        """The VietQR string for a transfer, or nothing if the bank's BIN is unknown."""
        bank_bin = self.bank_bin or bin_of(self.bank)
        return bank_bin and vietqr(bank_bin, self.account_number, amount, payment_code)


@dataclass(frozen=True, kw_only=True)
class Procedure:
    """Where regulations differ without changing the arithmetic."""

    money_held_by: Literal["seller", "firm"] = "seller"
    late_interest: bool = False
    committee_partner: Literal["issuer", "seller"] = "issuer"
    silence_is_consent: bool = False
    consecutive_press: bool = True  # and in a local paper as well as a national one
    seal_on_ballot: bool = False
    signed_flap: bool = True
    excuse_needs_seller: bool = True
    unlisted_needs_seller: bool = True
    online_ballots: bool = False
    double_keying: bool = True
    parties_sign_minutes: bool = False
    minutes_copies: int = 5


@dataclass(frozen=True, kw_only=True)
class Terms:
    particulars: Particulars
    procedure: Procedure
    rulebook: Rulebook
    timetable: Timetable
    periods: Periods
    articles: Mapping[Topic, int]
    calendar: Calendar

    def check(self) -> None:
        for key in ("issuer", "seller"):
            require_text(getattr(self.particulars, key), key)
        if self.rulebook.shares_offered * self.rulebook.starting_price > LARGEST:
            raise Refused("The offer's value has more than %(most)s digits.", "starting_price", most=MAX_DIGITS)
        if self.rulebook.price_levels > MAX_PRICE_LEVELS:
            raise Refused("A ballot has room for %(most)s price levels.", "price_levels", most=MAX_PRICE_LEVELS)
        if not re.fullmatch("([0-9]{6})?", self.particulars.bank_bin):
            raise Refused("A bank's BIN has six digits.", "bank_bin")
        if len(bare(self.particulars.account_number)) > 19:
            raise Refused("Use at most %(most)s characters.", "account_number", most=19)
        require_whole(self.procedure.minutes_copies, "minutes_copies", 1, 99)
        numbers = set(self.articles.values())
        for topic, number in self.articles.items():
            if number < 1 or (number > 1 and number - 1 not in numbers):
                raise Refused("Articles are numbered from 1, with no gap.", f"article_{topic}")
        self.timetable.check_order()

    def check_complete(self) -> None:
        """What may wait while the auction is a draft, but which investors must be told."""
        for key in (
            "charter_capital",
            "decision_number",
            "legal_bases",
            "venue",
            "bank",
            "account_number",
            "account_holder",
        ):
            if not getattr(self.particulars, key):
                raise Refused("Fill this in before publishing.", key)

    def grace_ends(self, deadline: Milestone) -> datetime:
        """Until when the accountant may still key money that reached the bank by the deadline."""
        end = shift_instant(self.calendar, self.timetable.cutoff(deadline), self.periods.grace_days)
        return min(end, self.timetable[Milestone.AUCTION]) if deadline is Milestone.DEPOSIT_DUE else end

    def to_json(self) -> dict[str, Any]:
        return {
            "particulars": asdict(self.particulars),
            "procedure": asdict(self.procedure),
            "rulebook": asdict(self.rulebook),
            "timetable": {milestone: at.isoformat() for milestone, at in self.timetable.instants.items()},
            "before": sorted(self.timetable.before),
            "periods": asdict(self.periods),
            "articles": dict(self.articles),
            "days_off": sorted(map(str, self.calendar.off)),
            "days_worked": sorted(map(str, self.calendar.worked)),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        instants = {m: datetime.fromisoformat(stored["timetable"][m]) for m in Milestone}
        return cls(
            particulars=Particulars(**stored["particulars"]),
            procedure=Procedure(**stored["procedure"]),
            rulebook=Rulebook(**stored["rulebook"]),
            timetable=Timetable(instants, frozenset(map(Milestone, stored["before"]))),
            periods=Periods(**stored["periods"]),
            articles={topic: stored["articles"][topic] for topic in Topic},
            calendar=Calendar(
                frozenset(map(date.fromisoformat, stored["days_off"])),
                frozenset(map(date.fromisoformat, stored["days_worked"])),
            ),
        )

    def flat(self) -> dict[str, Any]:
        """Each value under the name of its field, for forms and for comparing versions."""
        return {
            **asdict(self.particulars),
            **asdict(self.procedure),
            **asdict(self.rulebook),
            **{milestone.value: at for milestone, at in self.timetable.instants.items()},
            **{f"before_{milestone}": milestone in self.timetable.before for milestone in Milestone},
            **asdict(self.periods),
            **{f"article_{topic}": number for topic, number in self.articles.items()},
        }

    def digest(self) -> str:
        """Tells whether the text that someone approved is still the text."""
        return hashlib.sha256(json.dumps(self.flat(), default=str, sort_keys=True).encode()).hexdigest()

    def changes_from(self, earlier: "Terms") -> dict[str, tuple[Any, Any]]:
        old = earlier.flat()
        return {key: (old[key], new) for key, new in self.flat().items() if new != old[key]}
