"""Reconciling an auction's money, and archiving it."""

from flask import render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from tenants.auctions.models import Auction
from tenants.banking.reconciliation import archive, reconcile
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from webapp.access import needs
from webapp.fields import Text
from webapp.forms import Form, act, extended
from webapp.staff import AUCTION, staff


@staff.get(f"{AUCTION}/reconciliation")
@needs(Permission.VIEW)
def reconciliation(scope: Scope, auction: Auction) -> str:
    return render_template("staff/reconciliation.html", found=reconcile(scope, auction))


@staff.route(f"{AUCTION}/archive", methods=["GET", "POST"])
@needs(Permission.HANDLE_MONEY)
def archive_auction(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = extended(Form, {"explanation": Text(_("How money that is on no statement was checked"), required=False)})

    def run() -> str:
        archive(scope, auction, form.data["explanation"])
        return url_for("staff.reconciliation")

    consequences = [_("It moves to the archived list. Any later entry in its ledger brings it back.")]
    title = _("Archive the auction")
    return act(form, run, _("The auction is archived."), title, button=title, consequences=consequences)
