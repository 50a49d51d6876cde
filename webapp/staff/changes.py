"""Proposing and deciding an amendment, a postponement or a cancellation."""

from flask import redirect, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.auctions.models import Auction
from tenants.auctions.prepare import pending_amendment, timetable_warnings
from tenants.changes import amendments
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from webapp.access import needs
from webapp.fields import Choice, Day
from webapp.forms import ReasonForm, VersionForm, act
from webapp.staff import AUCTION, staff
from webapp.staff.terms_form import SECTIONS, read_terms, terms_form

PROPOSE = _l("Send for approval")
PROPOSED = _l("The proposal is waiting for a committee member's approval.")


class PostponeForm(ReasonForm):
    auction_day = Day(_l("New auction day"))


class DecisionForm(VersionForm):
    decision = Choice(_l("Decision"), {"approve": _l("Approve"), "reject": _l("Reject")})


@staff.route(f"{AUCTION}/terms/amend", methods=["GET", "POST"])
@needs(Permission.PREPARE)
def amend(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = terms_form(auction.terms, ReasonForm)

    def propose() -> str:
        amendments.propose_amendment(scope, auction, read_terms(form, auction.terms), form.data["reason"])
        return url_for("staff.auction_page")

    return act(
        form,
        propose,
        str(PROPOSED),
        _("Propose an amendment"),
        "staff/terms_form.html",
        button=PROPOSE,
        sections=SECTIONS,
    )


@staff.route(f"{AUCTION}/postpone", methods=["GET", "POST"])
@needs(Permission.PREPARE)
def postpone(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = PostponeForm()

    def propose() -> str:
        amendments.propose_postponement(scope, auction, form.data["auction_day"], form.data["reason"])
        return url_for("staff.auction_page")

    consequences = [_("Every deadline moves with the auction. Registration opens again if its new close lies ahead.")]
    return act(form, propose, str(PROPOSED), _("Postpone the auction"), button=PROPOSE, consequences=consequences)


@staff.route(f"{AUCTION}/cancel", methods=["GET", "POST"])
@needs(Permission.PREPARE)
def cancel(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = ReasonForm()

    def propose() -> str:
        amendments.propose_cancellation(scope, auction, form.data["reason"])
        return url_for("staff.auction_page")

    consequences = [_("The auction is cancelled for good, and every deposit is refunded.")]
    return act(form, propose, str(PROPOSED), _("Cancel the auction"), button=PROPOSE, consequences=consequences)


@staff.route(f"{AUCTION}/terms/decide", methods=["GET", "POST"])
@needs(Permission.DECIDE)
def decide_amendment(scope: Scope, auction: Auction) -> ResponseReturnValue:
    proposal = pending_amendment(scope, auction)
    if proposal is None:
        return redirect(url_for("staff.terms"), 303)
    form = DecisionForm(version=proposal.version)

    def decide() -> str:
        operation = amendments.approve_amendment if form.data["decision"] == "approve" else amendments.reject_amendment
        operation(scope, auction, form.data["version"])
        return url_for("staff.auction_page")

    return act(
        form,
        decide,
        _("The decision is recorded."),
        _("Decide on the proposed change"),
        "staff/amendment.html",
        proposal=proposal,
        changes=proposal.terms.changes_from(auction.terms),
        warnings=timetable_warnings(scope, auction, proposal.terms),
    )
