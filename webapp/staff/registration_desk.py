"""Registering investors, and each investor's page."""

from dataclasses import fields

import sqlalchemy as sa
import wtforms
from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.auctions.models import Auction
from tenants.ballots.issue import ballot_of, ballots_of
from tenants.ballots.models import Ballot
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.money.models import LedgerEntry
from tenants.notices.models import Notice
from tenants.registrations import register
from tenants.registrations.investors import Person
from tenants.registrations.models import Investor, Kind, Registration
from tenants.rules.notation import fold, number
from tenants.rules.vocabulary import EXCLUSIONS, Reason
from tenants.settlement.payments import KEYED_BY_HAND
from tenants.settlement.positions import position_of, positions
from webapp import labels
from webapp.access import needs
from webapp.forms import Amount, Choice, Form, Text, act
from webapp.presentation import paginate, term
from webapp.staff import AUCTION, INVESTOR, staff


class DetailsForm(Form):
    kind = Choice(_l("Kind of investor"), labels.KINDS)
    name = Text(_l("Full name"), most=200)
    identity_number = Text(_l("Identity, passport or enterprise number"))
    foreign = wtforms.BooleanField(_l("Foreign investor"))
    address = Text(_l("Postal address"))
    email = Text(_l("Email"), _l("Without one, letters go on the list for the post."), required=False)
    phone = Text(_l("Telephone"), required=False, most=30)
    language = Choice(_l("Language of letters"), labels.LANGUAGES)
    refund_bank = Text(_l("Bank for refunds"), required=False)
    refund_account = Text(_l("Account for refunds"), required=False, most=40)

    def application(self) -> register.Application:
        data = self.data | {"kind": Kind(self.data["kind"])}
        return register.Application(
            person=Person(**{field.name: data[field.name] for field in fields(Person)}),
            **{key: data[key] for key in ("foreign", "refund_bank", "refund_account")},
        )


class RegisterForm(DetailsForm):
    shares = Amount(_l("Shares registered"))


class AmendForm(Form):
    shares = Amount(_l("Shares registered"))
    request = Text(_l("The investor's written request"), _l("Its number or date."))


class ExcludeForm(Form):
    reason = Choice(_l("Standing"), {})
    note = Text(_l("Ground"), _l("The written request, or what was found."))


def investor_url(registration: Registration) -> str:
    return url_for("staff.investor", code=registration.number)


def searched(query: sa.Select[Registration]) -> sa.Select[Registration]:
    """Narrows a list to the `q` of the address: a code, or part of a name or number, without accents."""
    wanted = fold(request.args.get("q", ""))
    if not wanted:
        return query
    if wanted.isascii() and wanted.isdigit() and len(wanted) < 7:
        return query.where(Registration.number == int(wanted))
    words = (Investor.search_key.contains(word, autoescape=True) for word in wanted.split()[:10])
    return query.where(Registration.investor.has(sa.and_(*words)))


@staff.get(f"{AUCTION}/investors")
@needs(Permission.VIEW)
def investors(scope: Scope, auction: Auction) -> str:
    page = paginate(scope, searched(register.of_auction(auction)))
    ballots = ballots_of(auction).where(Ballot.registration_id.in_([registration.id for registration in page.items]))
    return render_template(
        "staff/investors.html",
        page=page,
        positions=positions(scope, auction, page.items),
        ballots={ballot.registration_id: ballot for ballot in scope.session.scalars(ballots)},
        registering=register.window_is_open(scope, auction),
    )


@staff.route(f"{AUCTION}/investors/new", methods=["GET", "POST"])
@needs(Permission.REGISTER)
def register_investor(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = RegisterForm()
    rules = auction.terms.rulebook
    form.shares.description = _(
        "Register from %(least)s to %(most)s shares, in steps of %(step)s.",
        least=number(rules.min_shares),
        most=number(rules.max_shares),
        step=number(rules.volume_step),
    )

    def save() -> str:
        return investor_url(register.register(scope, auction, form.application(), form.data["shares"]))

    return act(form, save, _("The investor is registered."), _("Register an investor"), button=_("Register"))


@staff.get(INVESTOR)
@needs(Permission.VIEW)
def investor(scope: Scope, registration: Registration) -> str:
    own = {"auction_id": registration.auction_id, "registration_id": registration.id}
    entries = scope.session.scalars(sa.select(LedgerEntry).filter_by(**own).order_by(LedgerEntry.id)).all()
    return render_template(
        "staff/investor.html",
        registration=registration,
        position=position_of(scope, registration),
        ballot=ballot_of(scope, registration),
        entries=entries,
        reversed_ids={entry.reverses_id for entry in entries},
        reversible=KEYED_BY_HAND,
        notices=scope.session.scalars(sa.select(Notice).filter_by(**own).order_by(Notice.id)).all(),
        registering=register.window_is_open(scope, registration.auction),
    )


@staff.route(f"{INVESTOR}/details", methods=["GET", "POST"])
@needs(Permission.REGISTER)
def correct_investor(scope: Scope, registration: Registration) -> ResponseReturnValue:
    known = {field.name: getattr(registration.investor, field.name) for field in fields(Person)}
    form = DetailsForm(obj=registration, data=known)

    def save() -> str:
        register.correct_details(scope, registration, form.application())
        return investor_url(registration)

    return act(form, save, _("The details are saved."), _("Correct the details"), registration=registration)


@staff.route(f"{INVESTOR}/amend", methods=["GET", "POST"])
@needs(Permission.REGISTER)
def amend_registration(scope: Scope, registration: Registration) -> ResponseReturnValue:
    form = AmendForm(shares=registration.shares)

    def save() -> str:
        register.amend_registration(scope, registration, form.data["shares"], form.data["request"])
        return investor_url(registration)

    return act(form, save, _("The registration is amended."), _("Amend the registration"), registration=registration)


@staff.route(f"{INVESTOR}/standing", methods=["GET", "POST"])
@needs(Permission.HANDLE_BALLOTS)
def change_standing(scope: Scope, registration: Registration) -> ResponseReturnValue:
    form = ExcludeForm(reason=registration.excluded or "")
    form.reason.offer({"": _("Takes part"), **{reason.value: term(reason) for reason in EXCLUSIONS}})

    def save() -> str:
        reason = Reason(form.data["reason"]) if form.data["reason"] else None
        register.exclude(scope, registration, reason, form.data["note"])
        return investor_url(registration)

    return act(
        form,
        save,
        _("The decision is recorded."),
        _("Cancel, turn away or restore"),
        registration=registration,
        consequences=[_("The investor is told. One who does not take part gets the whole deposit back.")],
    )
