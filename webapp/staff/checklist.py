"""An auction's checklist: what is done, what is due next and what is in the way. All is derived."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import sqlalchemy as sa
from flask_babel import gettext as _

from tenants.auctions.models import Auction, Job, State
from tenants.auctions.schedule import refund_warning_at
from tenants.ballots.keying import awaiting_keying
from tenants.ballots.opening import Conditions, conditions
from tenants.firms.scope import Scope
from tenants.money.balances import balances
from tenants.money.refunds import unpaid_result_refunds
from tenants.notices.models import Delivery, Notice
from tenants.registrations.amendments import pending_amendment
from tenants.registrations.correspondence import FOR_THE_POST
from tenants.rules.notation import instant, number
from tenants.rules.refusal import Refused
from tenants.rules.timetable import Milestone
from tenants.settlement.resettle import pending_resettlements
from webapp import labels
from webapp.forms import explain
from webapp.presentation import term

M, S = Milestone, State
ORDER = list(State)


@dataclass
class Step:
    title: str
    endpoint: str | None = None
    due: datetime | None = None
    done: bool = False
    reached: bool = True  # the auction has come as far as this step
    blocked: str = ""
    detail: str = ""
    urgent: bool = False
    arguments: dict[str, object] = field(default_factory=dict)
    stage: str = ""
    status: str = ""  # done, overdue, blocked, open or later


@dataclass
class Checklist:
    scope: Scope
    auction: Auction

    @cached_property
    def steps(self) -> list[Step]:
        stages = {_("Preparing"): self._preparing, _("Registering"): self._registering}
        if self.auction.state is not S.FAILED:
            stages[_("The auction")] = self._auction_day
        stages[_("Settling")] = self._settling
        steps = []
        for stage, build in stages.items():
            for step in build():
                step.stage, step.status = stage, self._status(step)
                steps.append(step)
        return steps

    @property
    def open_steps(self) -> list[Step]:
        return [step for step in self.steps if step.status in ("overdue", "open")]

    @cached_property
    def obstacles(self) -> list[str]:
        failing = sa.select(Job).where(Job.auction_id == self.auction.id, Job.done_at.is_(None), Job.failures > 0)
        return [
            *(
                _("%(work)s failed (%(error)s) and is being retried.", work=labels.WORK[j.work], error=j.last_error)
                for j in self.scope.session.scalars(failing)
            ),
            *(
                f"{step.title}: {step.blocked}"
                for step in self.steps
                if step.reached and step.blocked and not step.done
            ),
            *(f"{step.title}: {step.detail}" for step in self.open_steps if step.urgent),
        ]

    def _status(self, step: Step) -> str:
        if step.done or not step.reached:
            return "done" if step.done else "later"
        if step.due and step.due < self.scope.now:
            return "overdue"
        return "blocked" if step.blocked else "open"

    def _past(self, state: State) -> bool:
        return ORDER.index(self.auction.state) > ORDER.index(state)

    def _not_before(self, at: datetime) -> str:
        return _("Not before %(at)s.", at=instant(at)) if self.scope.now < at else ""

    @cached_property
    def _conditions(self) -> Conditions:
        return conditions(self.scope, self.auction)

    def _preparing(self) -> Iterator[Step]:
        published = self._past(S.DRAFT)
        try:
            self.auction.terms.check_complete()
            missing = ""
        except Refused as refusal:
            missing = explain(refusal, with_field=True)
        yield Step(_("Set the rulebook and timetable"), "staff.edit", done=not missing)
        opens = self.auction.terms.timetable[M.REGISTRATION_OPENS]
        yield Step(_("Publish the auction"), "staff.publish", opens, published, blocked=missing)
        if pending_amendment(self.scope, self.auction):
            yield Step(_("Decide on the proposed amendment"), "staff.decide_amendment")

    def _registering(self) -> Iterator[Step]:
        auction, timetable, found = self.auction, self.auction.terms.timetable, self._conditions
        published, opened = self._past(S.DRAFT), self._past(S.CLOSED)
        waiting = self._not_before(timetable[M.REGISTRATION_OPENS])
        yield Step(
            _("Register investors"),
            "staff.register_investor",
            timetable[M.REGISTRATION_CLOSES],
            self._past(S.REGISTRATION),
            published,
            waiting,
            _("%(count)s registered.", count=number(found.registered)),
        )
        yield Step(
            _("Record deposits"),
            "staff.investors",
            timetable[M.DEPOSIT_DUE],
            opened or (published and not timetable.in_time(M.DEPOSIT_DUE, self.scope.now)),
            published and not waiting,
            detail=_(
                "%(count)s eligible, for %(shares)s shares.", count=number(found.eligible), shares=number(found.shares)
            ),
        )
        grace_ends = auction.terms.grace_ends(M.DEPOSIT_DUE)
        yield Step(
            _("Confirm that all deposits are keyed"),
            "staff.confirm_all_deposits",
            grace_ends,
            opened or bool(auction.deposits_confirmed_at) or (published and self.scope.now >= grace_ends),
            self._past(S.REGISTRATION),
            self._not_before(timetable.cutoff(M.DEPOSIT_DUE)),
        )
        if auction.state is S.FAILED:
            return
        yield Step(
            _("Issue ballots"),
            "staff.ballots",
            timetable[M.BOX_CLOSES],
            opened or (self._past(S.REGISTRATION) and not found.without_ballot),
            published and not waiting,
            detail=_("%(count)s eligible investors have no ballot.", count=number(found.without_ballot))
            if found.without_ballot
            else "",
        )
        yield Step(
            _("Log the envelopes"),
            "staff.ballots",
            timetable[M.BOX_CLOSES],
            published and self.scope.now >= timetable[M.BOX_CLOSES],
            published and not waiting,
            detail=_("%(count)s received.", count=number(found.envelopes)),
        )

    def _auction_day(self) -> Iterator[Step]:
        auction, timetable = self.auction, self.auction.terms.timetable
        failure = self._conditions.failure if auction.state is S.CLOSED else None
        yield Step(
            _("Check the conditions and open the auction"),
            "staff.open_envelopes",
            done=self._past(S.CLOSED),
            reached=self._past(S.REGISTRATION),
            blocked=f"{term(failure)}." if failure else self._not_before(timetable.opening),
            detail=instant(timetable.opening),
        )
        counting = auction.state is S.COUNTING
        left = len(awaiting_keying(self.scope, auction)) if counting else 0
        unkeyed = _("%(count)s ballots are not keyed yet.", count=number(left)) if left else ""
        keyed = self._past(S.CLOSED) and not left
        yield Step(_("Key the ballots"), "staff.counting", done=keyed, reached=counting, detail=unkeyed)
        yield Step(
            _("Match the ballots"),
            "staff.match" if counting else None,
            done=self._past(S.MATCHING),
            reached=self._past(S.CLOSED),
            blocked=unkeyed,
            detail=_("A worker is matching them.") if auction.state is S.MATCHING else "",
        )
        too_late = not timetable.in_time(M.PAYMENT_DUE, self.scope.now)
        yield Step(
            _("Review and publish the result"),
            "staff.review",
            timetable[M.NOTICES_DUE],
            self._past(S.REVIEW),
            self._past(S.MATCHING),
            _("The payment deadline has passed. Send the result back and amend the timetable first.")
            if too_late
            else "",
        )

    def _settling(self) -> Iterator[Step]:
        scope, auction, terms = self.scope, self.auction, self.auction.terms
        timetable, published = terms.timetable, auction.result_version is not None
        unsent = sa.select(sa.func.count()).where(
            Notice.auction_id == auction.id, Notice.state.in_((Delivery.QUEUED, *FOR_THE_POST))
        )
        letters = scope.session.execute(unsent).scalar_one()
        yield Step(
            _("Notify every investor"),
            "staff.letters",
            None if auction.settled_at else timetable[M.NOTICES_DUE],
            published and not letters,
            published,
            detail=_("%(count)s letters are not sent or posted yet.", count=number(letters)) if letters else "",
        )
        unpaid = unpaid_result_refunds(scope, auction) if published else []
        yield Step(
            _("Refund deposits"),
            "staff.money",
            timetable[M.REFUND_DUE],
            published and not unpaid,
            published,
            detail=self._refunds(unpaid),
            urgent=scope.now >= refund_warning_at(terms),
        )
        if auction.state is not S.FAILED:
            paying, settled = auction.state is S.PAYMENT, auction.state is S.SETTLED
            passed = not timetable.in_time(M.PAYMENT_DUE, scope.now)
            yield Step(_("Record payments"), "staff.money", timetable[M.PAYMENT_DUE], published and passed, paying)
            yield Step(
                _("Confirm that all payments are keyed"),
                "staff.confirm_all_payments",
                terms.grace_ends(M.PAYMENT_DUE),
                settled or bool(auction.payments_confirmed_at),
                paying and passed,
                detail=_("Shortfalls are forfeited then, or else by themselves at this time."),
            )
        if pending_resettlements(scope, auction):
            yield Step(_("Approve the changed settlements"), "staff.money")
        finished = auction.state in (S.SETTLED, S.FAILED)
        owed = [b.refund_outstanding for b in balances(scope, auction).values() if b.refund_outstanding]
        detail = self._refunds(owed) if finished else ""
        yield Step(_("Pay the remaining refunds"), "staff.money", None, finished and not owed, finished, detail=detail)

    def _refunds(self, amounts: list[int]) -> str:
        total = number(sum(amounts))
        return (
            _("%(amount)s đồng is unpaid, to %(count)s investors.", amount=total, count=len(amounts)) if amounts else ""
        )
