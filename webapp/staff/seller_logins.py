"""Letting the seller's representatives in, and out again."""

from flask import url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.auctions.models import Auction
from tenants.firms.models import User
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.portal import sellers
from tenants.registrations.investors import checked_email
from webapp.access import found, needs
from webapp.fields import Text
from webapp.forms import Form, act
from webapp.staff import AUCTION, staff


class RepresentativeForm(Form):
    name = Text(_l("Name"), most=100)
    email = Text(_l("Email"))


@staff.route(f"{AUCTION}/seller", methods=["GET", "POST"])
@needs(Permission.PREPARE)
def seller_logins(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = RepresentativeForm()

    def run() -> str:
        sellers.grant(scope, auction, form.data["name"], checked_email(form.data["email"], "email"))
        return url_for("staff.seller_logins")

    users = scope.session.scalars(sellers.representatives(auction)).all()
    return act(form, run, _("It is recorded."), _("The seller's logins"), "staff/seller_logins.html", users=users)


@staff.post(f"{AUCTION}/seller/<int:user_id>/remove")
@needs(Permission.PREPARE)
def remove_seller(scope: Scope, auction: Auction, user_id: int) -> ResponseReturnValue:
    user = found(scope, sellers.representatives(auction).where(User.id == user_id))

    def run() -> str:
        sellers.revoke(scope, auction, user)
        return url_for("staff.seller_logins")

    return act(Form(), run, _("It is recorded."), _("Remove"))
