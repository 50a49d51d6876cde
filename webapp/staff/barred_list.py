"""The persons who may not take part in an auction."""

import sqlalchemy as sa
from flask import url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.auctions.models import Auction
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.registrations import barred
from tenants.registrations.models import BarredPerson
from tenants.registrations.register import barred_persons
from webapp.access import found, needs
from webapp.fields import Text
from webapp.forms import Form, act
from webapp.staff import AUCTION, staff


class BarForm(Form):
    name = Text(_l("Full name"))
    identity_number = Text(
        _l("Identity, passport or enterprise number"), _l("Without one, the desk is warned by name."), required=False
    )
    ground = Text(
        _l("Ground"), _l("For example the seller's officer, an adviser, valuer or auditor, or our own staff.")
    )


@staff.route(f"{AUCTION}/barred", methods=["GET", "POST"])
@needs(Permission.BAR)
def bar(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = BarForm()

    def run() -> str:
        barred.bar(scope, auction, *(form.data[key] for key in ("name", "identity_number", "ground")))
        return url_for("staff.bar")

    return act(
        form, run, _("It is recorded."), _("Barred persons"), "staff/barred.html", people=barred_persons(scope, auction)
    )


@staff.post(f"{AUCTION}/barred/<int:barred_id>/remove")
@needs(Permission.BAR)
def unbar(scope: Scope, auction: Auction, barred_id: int) -> ResponseReturnValue:
    person = found(scope, sa.select(BarredPerson).filter_by(auction_id=auction.id, id=barred_id))

    def run() -> str:
        barred.unbar(scope, auction, person)
        return url_for("staff.bar")

    return act(Form(), run, _("The record is withdrawn."), _("Remove"))
