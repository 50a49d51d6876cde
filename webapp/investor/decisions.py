"""What an investor decides alone: amending, cancelling, bidding and declining shares."""

from typing import Any

import wtforms
from flask import abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.ballots import online
from tenants.ballots.issue import ballot_of
from tenants.ballots.models import Channel
from tenants.firms.scope import Scope
from tenants.registrations.models import Registration
from tenants.registrations.register import exclude
from tenants.rules.book import Level
from tenants.rules.notation import number
from tenants.rules.refusal import Refused
from tenants.rules.vocabulary import Reason
from tenants.settlement.payments import cost_of_declining, decline_shares
from tenants.settlement.positions import position_of
from webapp.explanations import explain
from webapp.fields import Amount
from webapp.forms import Form, LastWordForm, act, attempt, extended
from webapp.investor import FORM, REGISTRATION, investor, signed_in

ONLINE = "Nhà đầu tư tự thực hiện trực tuyến"  # stands in the records for a written request


class SharesForm(LastWordForm):
    shares = Amount(_l("Shares registered"))


class DeclineForm(LastWordForm):
    shares = Amount(_l("Shares declined, in all"), _l("0 takes an earlier refusal back."))
    costed = wtforms.HiddenField()


def _page(registration: Registration) -> str:
    return url_for("investor.registration_page", registration_id=registration.id)


@investor.route(f"{REGISTRATION}/amend", methods=["GET", "POST"])
@signed_in
def amend(scope: Scope, registration: Registration) -> ResponseReturnValue:
    form, ballot = SharesForm(shares=registration.shares), ballot_of(scope, registration)

    def run() -> str:
        online.amend_shares(scope, registration, form.data["shares"], ONLINE)
        return _page(registration)

    consequences = [_("More shares need a larger deposit by its deadline.")]
    if ballot and ballot.received_at:
        sealed = ballot.channel is Channel.ONLINE
        consequences.append(
            _("Your online ballot is withdrawn, and you must bid again.")
            if sealed
            else _("Your paper ballot stands. If it no longer fits your registration, you forfeit deposit.")
        )
    return act(
        form,
        run,
        _("The registration is amended."),
        _("Amend the registration"),
        FORM,
        consequences=consequences,
        back=_page(registration),
    )


@investor.route(f"{REGISTRATION}/cancel", methods=["GET", "POST"])
@signed_in
def cancel(scope: Scope, registration: Registration) -> ResponseReturnValue:
    def run() -> str:
        if registration.excluded is None:
            exclude(scope, registration, Reason.CANCELLED, ONLINE)
        return _page(registration)

    title, consequences = (
        _("Cancel the registration"),
        [_("You take no part, and your deposit is refunded after the auction.")],
    )
    return act(
        Form(),
        run,
        _("It is recorded."),
        title,
        FORM,
        button=title,
        consequences=consequences,
        back=_page(registration),
    )


@investor.route(f"{REGISTRATION}/bid", methods=["GET", "POST"])
@signed_in
def bid(scope: Scope, registration: Registration) -> ResponseReturnValue:
    rules = registration.auction.terms.rulebook
    fields: dict[str, Any] = {}
    for row in range(rules.price_levels):
        fields[f"price_{row}"] = Amount(_("Price of one share (đồng)"), required=row == 0)
        fields[f"quantity_{row}"] = Amount(_("Quantity"), required=row == 0)
    form = extended(
        LastWordForm, fields | {"confirmed": wtforms.BooleanField(_("I mean it"))}, quantity_0=registration.shares
    )

    def run() -> str:
        levels = (
            Level(form.data[f"price_{n}"] or 0, form.data[f"quantity_{n}"] or 0) for n in range(rules.price_levels)
        )
        online.cast(scope, registration, list(filter(any, levels)), form.data["confirmed"])
        return _page(registration)

    consequences = [
        _(
            "A price must be %(start)s plus whole steps of %(step)s.",
            start=number(rules.starting_price),
            step=number(rules.price_step),
        ),
        _(
            "Your bid is sealed at once, and not even you can see it again before the result. You may replace it "
            "until the deadline."
        ),
        _("Any paper ballot that you hold becomes void."),
    ]
    title = _("Bid online")
    return act(
        form,
        run,
        _("Your bid is sealed."),
        title,
        FORM,
        button=_("Seal my bid"),
        consequences=consequences,
        back=_page(registration),
    )


@investor.route(f"{REGISTRATION}/decline", methods=["GET", "POST"])
@signed_in
def decline(scope: Scope, registration: Registration) -> ResponseReturnValue:
    """The first step shows the cost. Only a second, for that same number, records it."""
    line = position_of(scope, registration).line or abort(404)
    form = DeclineForm(shares=registration.declined or line.won)

    def run() -> str:
        decline_shares(scope, registration, form.data["shares"], scope.now, ONLINE)
        return _page(registration)

    shown = {"form": form, "title": _("Decline shares"), "back": _page(registration)}
    if form.validate_on_submit() and request.form.get("costed") != str(form.data["shares"]):
        try:
            costed = cost_of_declining(scope, registration, form.data["shares"])
        except Refused as refusal:
            form.shares.errors = [explain(refusal)]
        else:
            form.costed.raw_data, form.costed.data = None, str(form.data["shares"])
            figures = {key: number(costed[key]) for key in ("forfeit", "kept", "owes", "refund")}
            cost = _(
                "You forfeit %(forfeit)s đồng and keep %(kept)s shares. You still pay %(owes)s đồng, and get "
                "%(refund)s đồng back.",
                **figures,
            )
            return render_template(FORM, **shown, consequences=[cost], button=_("Confirm"))
    elif target := attempt(form, run):
        return redirect(target, 303)
    return render_template(FORM, **shown, button=_("See what it costs")), 422 if form.errors else 200
