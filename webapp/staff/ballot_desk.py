"""Issuing and replacing ballots, and logging envelopes."""

import wtforms
from flask import abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.auctions.models import Auction
from tenants.ballots import issue
from tenants.ballots.models import Channel
from tenants.ballots.opening import conditions
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.registrations.models import Registration
from webapp import labels
from webapp.access import needs
from webapp.fields import Choice, Instant, Text
from webapp.forms import Form, ReasonForm, act
from webapp.presentation import paginate
from webapp.staff import AUCTION, INVESTOR, staff
from webapp.staff.finding_investors import investor_url
from webapp.staff.running_tally import running_tally


class EnvelopeForm(Form):
    number = Text(_l("Ballot number"), render_kw={"autofocus": True})
    channel = Choice(
        _l("How it came"), {key: name for key, name in labels.CHANNELS.items() if key is not Channel.ONLINE}
    )
    received_at = Instant(_l("Time of receipt"), _l("Blank means now."), required=False)
    by_proxy = wtforms.BooleanField(_l("Handed in by the proxy"))


class ReplaceForm(Form):
    cause = Choice(_l("Reason"), {"lost": _l("Lost"), "damaged": _l("Damaged, and the old paper handed back")})
    ground = Text(_l("The investor's written request"), _l("Its number or date."))


@staff.get(f"{AUCTION}/ballots")
@needs(Permission.VIEW)
def ballots(scope: Scope, auction: Auction) -> str:
    return render_template(
        "staff/ballots.html",
        page=paginate(scope, issue.ballots_of(auction)),
        waiting=conditions(scope, auction, running_tally).without_ballot if auction.state in issue.ISSUING else 0,
    )


@staff.post(f"{AUCTION}/ballots/issue")
@needs(Permission.HANDLE_BALLOTS)
def issue_ballots(scope: Scope, auction: Auction) -> ResponseReturnValue:
    def run() -> str:
        issue.issue_all_ballots(scope, auction)
        return url_for("staff.ballots")

    return act(Form(), run, _("Every eligible investor now has a ballot."), _("Issue ballots"))


@staff.post(f"{INVESTOR}/ballot")
@needs(Permission.HANDLE_BALLOTS)
def issue_ballot(scope: Scope, registration: Registration) -> ResponseReturnValue:
    def run() -> str:
        issue.issue_ballot(scope, registration)
        return investor_url(registration)

    return act(Form(), run, _("The ballot is issued."), _("Issue a ballot"), registration=registration)


@staff.route(f"{AUCTION}/ballots/receive", methods=["GET", "POST"])
@staff.route(f"{AUCTION}/ballots/<int:number>/receive", methods=["GET", "POST"])
@needs(Permission.HANDLE_BALLOTS)
def log_envelope(scope: Scope, auction: Auction, number: int | None = None) -> ResponseReturnValue:
    form = EnvelopeForm(number=number, channel=request.args.get("channel", Channel.HAND))

    def run() -> str:
        data = form.data
        ballot = issue.scanned_ballot(scope, auction, data["number"])
        issue.log_envelope(scope, ballot, Channel(data["channel"]), data["received_at"] or scope.now, data["by_proxy"])
        return url_for("staff.ballots") if number else url_for("staff.log_envelope", channel=data["channel"])

    return act(form, run, _("The envelope is logged."), _("Log an envelope"), back=url_for("staff.ballots"))


@staff.route(f"{AUCTION}/ballots/<int:number>/unlog", methods=["GET", "POST"])
@needs(Permission.HANDLE_BALLOTS)
def unlog_envelope(scope: Scope, auction: Auction, number: int) -> ResponseReturnValue:
    ballot = issue.find_ballot(scope, auction, number) or abort(404)
    form = ReasonForm()

    def run() -> str:
        issue.unlog_envelope(scope, ballot, form.data["reason"])
        return url_for("staff.ballots")

    return act(
        form,
        run,
        _("The envelope is taken off the log."),
        _("Take an envelope off the log"),
        button=_("Confirm"),
        registration=ballot.registration,
        consequences=[_("Unless it is logged again, the investor has handed in no ballot and forfeits the deposit.")],
    )


@staff.route(f"{AUCTION}/ballots/<int:number>/replace", methods=["GET", "POST"])
@needs(Permission.HANDLE_BALLOTS)
def replace_ballot(scope: Scope, auction: Auction, number: int) -> ResponseReturnValue:
    ballot = issue.find_ballot(scope, auction, number) or abort(404)
    form = ReplaceForm()

    def run() -> str:
        issue.replace_ballot(scope, ballot, form.data["cause"] == "lost", form.data["ground"])
        return investor_url(ballot.registration)

    return act(
        form,
        run,
        _("The ballot is issued."),
        _("Replace the ballot"),
        button=_("Issue a ballot"),
        registration=ballot.registration,
        consequences=[_("Ballot %(number)s becomes void, even if it turns up.", number=number)],
    )
