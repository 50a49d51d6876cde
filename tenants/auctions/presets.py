"""Starting points for an auction, after the regulations of IVS (2013), Phú Gia (2018) and Bảo Minh (2013)."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, time

from tenants.auctions.terms import Particulars, Procedure, Terms, Topic
from tenants.rules.rulebook import Rulebook
from tenants.rules.timetable import Milestone, Periods, Timetable, propose
from tenants.rules.workdays import Calendar

M = Milestone


@dataclass(frozen=True, kw_only=True)
class Preset:
    name: str
    rulebook: Rulebook
    periods: Periods
    procedure: Procedure
    counter_hours: str = ""
    pattern: Mapping[Milestone, tuple[int | None, time]]  # see `propose`
    before: frozenset[Milestone]
    articles: tuple[int, ...]  # in the order of `Topic`

    def terms(self, issuer: str, seller: str, auction_day: date, calendar: Calendar) -> Terms:
        return Terms(
            particulars=Particulars(issuer=issuer, seller=seller, counter_hours=self.counter_hours),
            procedure=self.procedure,
            rulebook=self.rulebook,
            timetable=Timetable(propose(auction_day, self.pattern, self.periods, calendar), self.before),
            periods=self.periods,
            articles=dict(zip(Topic, self.articles, strict=True)),
            calendar=calendar,
        )


# Where a regulation gives a day and no hour, the deadline is the end of that day.
_COUNTED: dict[Milestone, tuple[int | None, time]] = dict.fromkeys(
    (M.PRESS_DUE, M.ISSUE_DUE, M.TOTALS_DUE, M.FAILURE_NOTICE_DUE, M.EXCUSE_DUE, M.REMIT_DUE, M.HANDOVER_DUE),
    (None, time(23, 59)),
)

PRESETS = {
    "ivs": Preset(
        name="IVS",
        rulebook=Rulebook(
            shares_offered=4_165,
            starting_price=141_100,
            par_value=100_000,
            volume_step=10,
            min_shares=10,
            max_shares=4_165,
            unwon_deposit="refund",
        ),
        periods=Periods(notice_in_working_days=False, issue_lead_days=3, totals_lead_days=0),
        procedure=Procedure(silence_is_consent=True, signed_flap=False, excuse_needs_seller=False),
        counter_hours="08:30–15:30",
        pattern={
            **_COUNTED,
            M.TOTALS_DUE: (None, time(9, 30)),
            M.REISSUE_DUE: (0, time(10, 30)),
            M.REGISTRATION_OPENS: (-22, time(8, 30)),
            M.REGISTRATION_CLOSES: (-4, time(15, 30)),
            M.DEPOSIT_DUE: (-4, time(15, 30)),
            M.POST_DUE: (-4, time(15, 30)),
            M.HAND_DUE: (-4, time(15, 30)),
            M.BOX_OPENS: (0, time(10, 15)),
            M.BOX_CLOSES: (0, time(10, 45)),
            M.AUCTION: (0, time(9, 30)),
            M.PAYMENT_OPENS: (1, time(8, 30)),
            M.NOTICES_DUE: (None, time(15, 30)),
            M.REFUND_DUE: (None, time(15, 30)),
            M.PAYMENT_DUE: (None, time(15, 30)),
        },
        before=frozenset({M.POST_DUE}),
        articles=(1, 2, 3, 4, 5, 6, 6, 7, 8, 9, 11, 10, 12, 13, 14, 15, 16, 17, 18, 19, 20),
    ),
    "phugia": Preset(
        name="Phú Gia",
        rulebook=Rulebook(
            shares_offered=765_000,
            starting_price=10_000,
            volume_step=100,
            bid_volume_step=100,
            min_shares=100,
            max_shares=765_000,
        ),
        periods=Periods(press_days=15, deposit_lead_days=5, refund_days=6, payment_days=6),
        procedure=Procedure(
            money_held_by="firm",
            late_interest=True,
            committee_partner="seller",
            consecutive_press=False,
            seal_on_ballot=True,
            unlisted_needs_seller=False,
            parties_sign_minutes=True,
        ),
        pattern={
            **_COUNTED,
            M.ISSUE_DUE: (-2, time(16)),
            M.REISSUE_DUE: (-2, time(16)),
            M.REGISTRATION_OPENS: (-20, time(8)),
            M.REGISTRATION_CLOSES: (-6, time(16)),
            M.DEPOSIT_DUE: (-6, time(16)),
            M.POST_DUE: (-2, time(16)),
            M.HAND_DUE: (-2, time(16)),
            M.BOX_OPENS: (-20, time(8)),
            M.BOX_CLOSES: (-2, time(16)),
            M.AUCTION: (0, time(8, 30)),
            M.PAYMENT_OPENS: (1, time(8)),
            M.NOTICES_DUE: (None, time(16)),
            M.REFUND_DUE: (None, time(16)),
            M.PAYMENT_DUE: (None, time(16)),
        },
        before=frozenset(),
        articles=(1, 2, 3, 4, 5, 8, 6, 12, 7, 9, 9, 10, 11, 13, 14, 15, 16, 17, 18, 19, 20),
    ),
    "baominh": Preset(
        name="Bảo Minh",
        rulebook=Rulebook(
            shares_offered=494_592,
            starting_price=13_700,
            min_shares=100,
            max_shares=494_592,
            deposit_percent=30,
            foreign_cap=494_592,
            require_full_subscription=True,
            words_mismatch="words_prevail",
        ),
        periods=Periods(count_auction_day=True),
        procedure=Procedure(),
        pattern={
            **_COUNTED,
            M.ISSUE_DUE: (0, time(8, 45)),
            M.REISSUE_DUE: (0, time(8, 45)),
            M.REGISTRATION_OPENS: (-17, time(8)),
            M.REGISTRATION_CLOSES: (-2, time(15)),
            M.DEPOSIT_DUE: (-2, time(15)),
            M.POST_DUE: (-1, time(16)),
            M.HAND_DUE: (0, time(9)),
            M.BOX_OPENS: (-17, time(8)),
            M.BOX_CLOSES: (0, time(9)),
            M.AUCTION: (0, time(9)),
            M.PAYMENT_OPENS: (0, time(9)),
            M.NOTICES_DUE: (None, time(16)),
            M.REFUND_DUE: (None, time(16)),
            M.PAYMENT_DUE: (None, time(16)),
        },
        before=frozenset({M.POST_DUE, M.HAND_DUE, M.BOX_CLOSES}),
        articles=(1, 2, 3, 4, 5, 7, 7, 11, 6, 8, 8, 9, 10, 12, 13, 14, 15, 16, 17, 18, 19),
    ),
}
