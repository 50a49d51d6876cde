"""The steps of preparing and registering."""

from collections.abc import Iterator

from flask_babel import gettext as _

from tenants.auctions.committee import committee_gap
from tenants.auctions.duties import BEFORE_PUBLISHING, PRESS
from tenants.auctions.models import Duty, State
from tenants.auctions.prepare import pending_amendment, publishing_obstacle, timetable_warnings
from tenants.ballots.key_holders import key_of
from tenants.portal.applications import awaiting_review
from tenants.rules.notation import number
from tenants.rules.timetable import Milestone
from webapp.explanations import explain
from webapp.staff.checklist.facts import Facts, Step

M, S = Milestone, State


def preparing(facts: Facts) -> Iterator[Step]:
    scope, auction, published = facts.scope, facts.auction, facts.past(S.DRAFT)
    obstacle = None if published else publishing_obstacle(scope, auction)
    complete = not (obstacle and obstacle.field)
    warnings = [] if published else timetable_warnings(scope, auction, auction.terms)
    detail = " ".join(explain(warning, with_field=True) for warning in warnings)
    yield Step(_("Set the rulebook and timetable"), "staff.edit", done=complete, detail=detail)
    gap = committee_gap(scope, auction)
    yield Step(
        _("Appoint the committee and its chair"),
        "staff.committee_page",
        done=not gap,
        detail=explain(gap) if gap else "",
    )
    for duty in BEFORE_PUBLISHING:
        step = facts.duty(duty, reached=complete and not gap, small=False)
        if step.entries and not step.done:
            step.detail = _("The terms have been edited since, so this is needed again.")
        yield step
    yield facts.duty(Duty.BOARD_TOLD)
    yield facts.duty(Duty.DISCLOSURE, due=facts.at(M.REGISTRATION_OPENS))
    blocked = explain(obstacle, with_field=True) if obstacle else ""
    yield Step(_("Publish the auction"), "staff.publish", facts.at(M.REGISTRATION_OPENS), published, blocked=blocked)
    yield facts.duty(Duty.POSTED, published, facts.at(M.REGISTRATION_OPENS))
    for duty in PRESS[: 1 + auction.terms.procedure.consecutive_press]:
        step = facts.duty(duty, published, facts.at(M.PRESS_DUE))
        if step.entries and not step.done:  # the deadline is for the first issue
            step.due = facts.at(M.REGISTRATION_CLOSES)
        yield step


def registering(facts: Facts) -> Iterator[Step]:
    scope, auction, found = facts.scope, facts.auction, facts.conditions
    published, closed, opened = facts.past(S.DRAFT), facts.past(S.REGISTRATION), facts.past(S.CLOSED)
    waiting = facts.not_before(facts.at(M.REGISTRATION_OPENS))
    begun = published and not waiting
    if pending_amendment(scope, auction):
        yield Step(_("Decide on the proposed change"), "staff.decide_amendment")
    registered = _("%(count)s registered.", count=number(found.registered))
    yield Step(
        _("Register investors"),
        "staff.register_investor",
        facts.at(M.REGISTRATION_CLOSES),
        closed,
        published,
        waiting,
        registered,
    )
    if not closed and (pending := len(scope.session.scalars(awaiting_review(auction)).all())):
        detail = _("%(count)s applicants cannot pay until they are accepted.", count=number(pending))
        yield Step(
            _("Review the online applications"),
            "staff.online_applications",
            facts.at(M.REGISTRATION_CLOSES),
            detail=detail,
            urgent=True,
        )
    if auction.terms.procedure.online_ballots:
        yield Step(
            _("Make the auction's key"),
            "staff.auction_key",
            facts.at(M.REGISTRATION_OPENS),
            opened or bool(key_of(scope, auction)),
        )
    if found.missing_papers and not opened:
        detail = _("%(count)s investors lack papers.", count=number(found.missing_papers))
        yield Step(
            _("Collect the missing papers"),
            "staff.investors",
            facts.at(M.REGISTRATION_CLOSES),
            detail=detail,
            small=True,
        )
    eligible = _(
        "%(count)s eligible, for %(shares)s shares.", count=number(found.eligible), shares=number(found.shares)
    )
    yield Step(
        _("Record deposits"),
        "staff.investors",
        facts.at(M.DEPOSIT_DUE),
        opened or facts.missed(M.DEPOSIT_DUE),
        begun,
        detail=eligible,
    )
    grace_ends = auction.terms.grace_ends(M.DEPOSIT_DUE)
    yield Step(
        _("Confirm that all deposits are keyed"),
        "staff.confirm_all_deposits",
        grace_ends,
        opened or bool(auction.deposits_confirmed_at) or (published and scope.now >= grace_ends),
        closed,
        facts.not_before(auction.terms.timetable.cutoff(M.DEPOSIT_DUE)),
    )
    reconciliation = facts.duty(Duty.RECONCILIATION, closed, facts.at(M.TOTALS_DUE))
    reconciliation.done &= auction.totals is not None  # a postponement may have reopened registration
    yield reconciliation
    unserved = _("%(count)s eligible investors have no ballot.", count=number(found.without_ballot))
    yield Step(
        _("Issue ballots"),
        "staff.ballots",
        facts.at(M.ISSUE_DUE),
        opened or (closed and not found.without_ballot),
        begun,
        detail=unserved if found.without_ballot else "",
    )
    received = _("%(count)s received.", count=number(found.envelopes))
    yield Step(
        _("Log the envelopes"),
        "staff.ballots",
        facts.at(M.BOX_CLOSES),
        facts.missed(M.BOX_CLOSES),
        begun,
        detail=received,
    )
