"""Takes one demo auction through the real operations, moving the clock as it goes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import cached_property

import sqlalchemy as sa

from tenants.auctions.models import Auction, Duty
from tenants.auctions.prepare import create_auction, edit_terms, find_auction, publish_auction, timetable_warnings
from tenants.auctions.presets import PRESETS
from tenants.auctions.terms import Terms, Topic
from tenants.ballots.count import waiting_ballots
from tenants.ballots.issue import ballot_of, issue_all_ballots, log_envelope
from tenants.ballots.key_holders import make_key, prove_share, take_share
from tenants.ballots.keying import Reading, key_ballot
from tenants.ballots.models import Channel, Subject, Verdict
from tenants.ballots.online import cast
from tenants.ballots.opening import conditions, open_auction
from tenants.ballots.rulings import Ruling, refer, rule
from tenants.database.clock import move_clock
from tenants.deadlines.jobs import run_due_jobs
from tenants.firms.scope import Actor, Scope, Tenant, enter
from tenants.money.entrants import entrants
from tenants.money.totals import reconcile_registrations
from tenants.notices.models import Notice
from tenants.payouts.batches import approve_batch, fingerprint, prepare_batch
from tenants.payouts.gather import batches_of
from tenants.payouts.models import Stage
from tenants.registrations.correspondence import mark_posted
from tenants.registrations.models import Registration
from tenants.registrations.register import Admission, exclude, of_auction
from tenants.results.matching import request_match
from tenants.results.publish import approve_result
from tenants.rules.timetable import Milestone, propose
from tenants.rules.vocabulary import Reason
from tenants.settlement.deadline import confirm_payments
from tenants.settlement.payments import decline_shares
from tenants.settlement.positions import all_positions, position_of
from webapp.demo import bank, formalities
from webapp.demo.cast import FAKE_BANK, Part

M = Milestone
MINUTE = timedelta(minutes=1)


@dataclass
class Story:
    connection: sa.Connection
    firm: Tenant
    staff: Mapping[str, Actor]
    slug: str
    cast: Sequence[Part]
    online: bool = False
    shares: list[str] = field(default_factory=list)

    def create(
        self,
        issuer: str,
        seller: str,
        at: datetime,
        auction_day: date,
        slack_days: int = 0,
        opens_at_once: bool = False,
    ) -> None:
        """Slack keeps an auction usable while a visitor moves the shared clock for another."""
        self._go_to(at)
        with enter(self.connection, self.firm, self.staff["admin"]) as scope:
            auction = create_auction(scope, self.firm.slug, self.slug, issuer, seller, auction_day)
            terms = formalities.filled_in(scope, auction, online_ballots=self.online)
            if slack_days:
                later = {
                    key: getattr(terms.periods, key) + slack_days
                    for key in ("result_notice_days", "refund_days", "payment_days")
                }
                periods = replace(terms.periods, **later)
                instants = propose(auction_day, PRESETS[auction.preset].pattern, periods, terms.calendar)
                terms = replace(terms, periods=periods, timetable=terms.timetable.moved(instants))
            if opens_at_once:
                terms = replace(terms, timetable=terms.timetable.moved({M.REGISTRATION_OPENS: at}))
            edit_terms(scope, auction, terms)
            formalities.approve_terms(scope, auction)

    def tell(self, until: str) -> None:
        chapters: list[Callable[[], None]] = [
            *(self.draft, self.registration, self.closed, self.counting),
            *(self.review, self.payment, self.settled),
        ]
        for chapter in chapters:
            chapter()
            if chapter.__name__ == until:
                return

    def draft(self) -> None:
        """Where `create` leaves it."""

    def registration(self) -> None:
        with self._as("admin") as (scope, auction):
            warned = timetable_warnings(scope, auction, auction.terms)
            publish_auction(scope, auction, True, "Theo lịch trình bên bán đã phê duyệt." if warned else "")
            formalities.advertise(scope, auction)
        self._work()
        self._go_to(self.terms.timetable[M.REGISTRATION_OPENS] + 30 * MINUTE)
        rulebook = self.terms.rulebook
        with self._as("clerk") as (scope, auction):
            applications = [part.application() for part in self.cast]
            admission = Admission(scope, auction, applications)
            for part, application in zip(self.cast, applications, strict=True):
                admission.admit(application.checked(), part.shares(rulebook))
            admission.save()
        with self._as("accountant") as (scope, auction):
            deposits = [
                bank.paid_by(registration, rulebook.deposit_up(registration.shares) - 11_000 * (part.habit == "short"))
                for part, registration in self._parts(scope, auction)
            ]
            bank.book(scope, auction, deposits)
        with self._as("clerk") as (scope, auction):
            for _, registration in self._parts(scope, auction, "cancels"):
                exclude(scope, registration, Reason.CANCELLED, "Đơn đề nghị hủy đăng ký")
            for _, registration in self._parts(scope, auction, "barred"):
                exclude(scope, registration, Reason.BARRED, "Nhân viên của tổ chức định giá")
            issue_all_ballots(scope, auction)
        if self.online:
            self._bid_online()

    def _bid_online(self) -> None:
        for login in ("committee", "committee2"):
            with self._as(login) as (scope, auction):
                words = take_share(scope, auction)
                prove_share(scope, auction, words)
                self.shares.append(words)
        with self._as("committee") as (scope, auction):
            make_key(scope, auction, threshold=2)
            for part, registration in self._parts(scope, auction)[1:]:
                cast(scope, registration, [part.level(self.terms.rulebook)._replace(words="")], confirmed=True)

    def closed(self) -> None:
        timetable = self.terms.timetable
        self._go_to(timetable[M.REGISTRATION_CLOSES] - 60 * MINUTE)
        with self._as("clerk") as (scope, auction):
            for part, registration in self._parts(scope, auction):
                if part.habit not in ("absent", "excused", "late") and (ballot := ballot_of(scope, registration)):
                    log_envelope(scope, ballot, Channel.POST if part.number % 4 else Channel.HAND, scope.now)
        with self._as("committee") as (scope, auction):
            for _, registration in self._parts(scope, auction, "excused"):
                ruling = Ruling(
                    verdict=Verdict.EXCUSED,
                    article=self.terms.articles[Topic.VIOLATIONS],
                    ground="Có giấy xác nhận của bệnh viện.",
                    poll=formalities.unanimous(scope, auction),
                    seller_opinion="Đồng ý bằng văn bản." * self.terms.procedure.excuse_needs_seller,
                )
                rule(scope, refer(scope, registration, Subject.FORCE_MAJEURE, "Nằm viện.", scope.now), ruling)
        self._work_at(timetable.cutoff(M.REGISTRATION_CLOSES))
        with self._as("clerk") as (scope, auction):
            deposits = sum(entry.deposit for entry in entrants(scope, auction).values())
            reconcile_registrations(scope, auction, len(self.cast), deposits)
        self._work()
        self._work_at(timetable.opening)
        with self._as("clerk") as (scope, auction):
            for _, registration in self._parts(scope, auction, "late"):
                if ballot := ballot_of(scope, registration):
                    log_envelope(scope, ballot, Channel.POST, scope.now)

    def counting(self) -> None:
        with self._as("committee") as (scope, auction):
            formalities.record(scope, auction, Duty.OPENING_ANNOUNCEMENT)
            open_auction(scope, auction, conditions(scope, auction).envelopes, box_intact=True)
        self._key("clerk2")
        self._key("clerk", leave=3)

    def review(self) -> None:
        self._key("clerk")
        with self._as("clerk") as (scope, auction):
            request_match(scope, auction)
        self._work_at(self.terms.timetable.opening + 15 * MINUTE)

    def payment(self) -> None:
        with self._as("committee") as (scope, auction):
            approve_result(scope, auction, version=1)
            formalities.record(scope, auction, Duty.MINUTES_SIGNED)
        self._work_at(self.terms.timetable.opening + 30 * MINUTE)

    def settled(self) -> None:
        timetable = self.terms.timetable
        self._go_to(timetable[M.NOTICES_DUE] - 60 * MINUTE)
        self._pay_out()
        with self._as("accountant") as (scope, auction):
            payments = []
            for part, position in zip(self.cast, all_positions(scope, auction), strict=True):
                if part.habit in ("pays", "foreign", "bids_less", "pays_half"):
                    payments.append(
                        bank.paid_by(position.registration, position.owes // (1 + (part.habit == "pays_half")))
                    )
                if part.habit == "declines" and position.line:
                    decline_shares(scope, position.registration, position.line.won, scope.now, "Đơn từ chối mua")
            bank.book(scope, auction, payments)
        self._work_at(timetable[M.PAYMENT_DUE] - 24 * 60 * MINUTE)
        self._go_to(timetable[M.PAYMENT_DUE] + 45 * MINUTE)
        with self._as("accountant") as (scope, auction):
            late = (position_of(scope, registration) for _, registration in self._parts(scope, auction, "pays_late"))
            bank.book(scope, auction, [bank.paid_by(position.registration, position.owes) for position in late])
            confirm_payments(scope, auction)
        self._work_at(timetable[M.PAYMENT_DUE] + 50 * MINUTE)
        self._pay_out()
        with self._as("clerk") as (scope, auction):
            formalities.record(scope, auction, Duty.FINAL_REPORT, Duty.BUYERS_LIST, Duty.HANDOVER)
            mark_posted(scope, auction, list(scope.session.scalars(sa.select(Notice.id))))

    @cached_property
    def terms(self) -> Terms:
        with self._as("auditor") as (_, auction):
            return auction.terms

    def _key(self, login: str, leave: int = 0) -> None:
        with self._as(login) as (scope, auction):
            for ballot in scope.session.scalars(waiting_ballots(auction)).all()[leave:]:
                part = self.cast[ballot.registration.number - 1]
                defect = Reason.UNSIGNED if part.habit == "unsigned" else None
                key_ballot(scope, ballot, Reading([part.level(self.terms.rulebook)], defect), looked_again=True)

    def _pay_out(self) -> None:
        with self._as("accountant") as (scope, auction):
            for batch in scope.session.scalars(batches_of(auction).filter_by(stage=Stage.GATHERING)).all():
                prepare_batch(
                    scope,
                    auction,
                    batch.id,
                    fingerprint(scope, batch),
                    FAKE_BANK,
                    "0000000099",
                    50,
                )
        with self._as("committee") as (scope, auction):
            for batch in scope.session.scalars(batches_of(auction).filter_by(stage=Stage.PREPARED)).all():
                approve_batch(scope, auction, batch.id, fingerprint(scope, batch))
        with self._as("accountant") as (scope, auction):
            bank.book(scope, auction, bank.ordered_transfers(scope, auction))

    def _parts(self, scope: Scope, auction: Auction, habit: str | None = None) -> list[tuple[Part, Registration]]:
        pairs = zip(self.cast, scope.session.scalars(of_auction(auction)), strict=True)
        return [(part, registration) for part, registration in pairs if habit in (None, part.habit)]

    @contextmanager
    def _as(self, login: str) -> Iterator[tuple[Scope, Auction]]:
        with enter(self.connection, self.firm, self.staff[login]) as scope:
            auction = find_auction(scope, self.slug)
            assert auction
            yield scope, auction

    def _go_to(self, at: datetime) -> None:
        with enter(self.connection, self.firm) as scope:
            move_clock(scope.session, at)

    def _work_at(self, at: datetime) -> None:
        self._go_to(at)
        self._work()

    def _work(self) -> None:
        with self._as("auditor") as (_, auction):
            auction_id = auction.id
        run_due_jobs(self.connection, self.firm, auction_id)
