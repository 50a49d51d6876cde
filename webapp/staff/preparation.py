"""Creating, editing, publishing and amending an auction."""

import re

import wtforms
from flask import redirect, render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.auctions.calendar import firm_calendar
from tenants.auctions.models import Auction, State
from tenants.auctions.prepare import create_auction, edit_terms, publish_auction, timetable_warnings
from tenants.auctions.presets import PRESETS
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.registrations import amendments
from tenants.rules.notation import fold
from webapp.access import needs
from webapp.forms import Choice, Day, Form, ReasonForm, Text, VersionForm, act
from webapp.staff import AUCTION, staff
from webapp.staff.terms_form import SECTIONS, read_terms, terms_form

PROPOSED_NOTICE_DAYS = 23  # working days: enough for every preset's registration to open after today


class NewAuctionForm(Form):
    preset = Choice(_l("Start from the regulation of"), {key: preset.name for key, preset in PRESETS.items()})
    issuer = Text(_l("Issuer"), _l("The company whose shares are sold."))
    seller = Text(_l("Seller"))
    auction_day = Day(_l("Auction day"), _l("Every deadline is proposed from this day. You can change each of them."))
    slug = Text(_l("Short name for the web address"), _l("Blank takes it from the issuer's name."), required=False)


class PublishForm(Form):
    cap_confirmed = wtforms.BooleanField(_l("I have checked the foreign cap against the law"))
    reason = Text(_l("Why the timetable departs from the regulation"), required=False)


class DecisionForm(VersionForm):
    decision = Choice(_l("Decision"), {"approve": _l("Approve"), "reject": _l("Reject")})


@staff.route("/staff/new", methods=["GET", "POST"])
@needs(Permission.PREPARE)
def new_auction(scope: Scope) -> ResponseReturnValue:
    today = scope.now.date()
    proposed = firm_calendar(scope, today).shift(today, PROPOSED_NOTICE_DAYS)
    form = NewAuctionForm(preset=scope.firm.slug, auction_day=proposed)

    def create() -> str:
        data = form.data
        slug = data["slug"] or re.sub("[^a-z0-9]+", "-", fold(data["issuer"]))[:60].strip("-")
        create_auction(scope, data["preset"], slug, data["issuer"], data["seller"], data["auction_day"])
        return url_for("staff.edit", slug=slug)

    return act(form, create, _("The draft is created. Now check its terms."), _("New auction"), button=_("Create"))


@staff.get(f"{AUCTION}/terms")
@needs(Permission.VIEW)
def terms(scope: Scope, auction: Auction) -> str:
    return render_template(
        "staff/terms.html",
        sections=SECTIONS,
        warnings=timetable_warnings(scope, auction, auction.terms),
        amendable=auction.state in amendments.AMENDABLE,
    )


@staff.route(f"{AUCTION}/terms/edit", methods=["GET", "POST"])
@needs(Permission.PREPARE)
def edit(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = terms_form(auction.terms)

    def save() -> str:
        edit_terms(scope, auction, read_terms(form, auction.terms))
        return url_for("staff.terms")

    return act(form, save, _("The terms are saved."), _("Edit the terms"), "staff/terms_form.html", sections=SECTIONS)


@staff.route(f"{AUCTION}/publish", methods=["GET", "POST"])
@needs(Permission.PREPARE)
def publish(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = PublishForm()
    warnings = timetable_warnings(scope, auction, auction.terms) if auction.state is State.DRAFT else []
    if not warnings:
        del form.reason

    def run() -> str:
        publish_auction(scope, auction, form.data["cap_confirmed"], form.data.get("reason", ""))
        return url_for("staff.auction_page")

    title = _("Publish the auction")
    return act(form, run, _("The auction is published."), title, "staff/publish.html", warnings=warnings)


@staff.route(f"{AUCTION}/terms/amend", methods=["GET", "POST"])
@needs(Permission.PREPARE)
def amend(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = terms_form(auction.terms, ReasonForm)

    def propose() -> str:
        amendments.propose_amendment(scope, auction, read_terms(form, auction.terms), form.data["reason"])
        return url_for("staff.auction_page")

    done = _("The amendment is waiting for a committee member's approval.")
    return act(form, propose, done, _("Propose an amendment"), "staff/terms_form.html", sections=SECTIONS)


@staff.route(f"{AUCTION}/terms/decide", methods=["GET", "POST"])
@needs(Permission.DECIDE)
def decide_amendment(scope: Scope, auction: Auction) -> ResponseReturnValue:
    proposal = amendments.pending_amendment(scope, auction)
    if proposal is None:
        return redirect(url_for("staff.terms"), 303)
    form = DecisionForm(version=proposal.version)

    def decide() -> str:
        approved = form.data["decision"] == "approve"
        (amendments.approve_amendment if approved else amendments.reject_amendment)(
            scope, auction, form.data["version"]
        )
        return url_for("staff.terms")

    return act(
        form,
        decide,
        _("The decision is recorded."),
        _("Decide on the proposed amendment"),
        "staff/amendment.html",
        proposal=proposal,
        changes=proposal.terms.changes_from(auction.terms),
        warnings=timetable_warnings(scope, auction, proposal.terms),
    )
