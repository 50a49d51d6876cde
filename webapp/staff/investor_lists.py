"""The firm's register, an auction's barred persons, and importing a list."""

import sqlalchemy as sa
import wtforms
from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.auctions.models import Auction, State
from tenants.auctions.prepare import list_auctions
from tenants.files.sheets import LEGACY_FONTS
from tenants.files.table import read_table
from tenants.firms.files import find_upload, store_upload
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.registrations import barred, lists
from tenants.registrations.investors import matching
from tenants.registrations.models import BarredPerson, Investor, Registration
from tenants.registrations.register import barred_persons
from tenants.rules.refusal import Refused
from webapp.access import found, needs
from webapp.forms import Choice, Form, Text, Upload, act, explain
from webapp.presentation import paginate
from webapp.staff import AUCTION, staff

SHOWN_ROWS = 200


class BarForm(Form):
    name = Text(_l("Full name"))
    identity_number = Text(
        _l("Identity, passport or enterprise number"), _l("Without one, the desk is warned by name."), required=False
    )
    ground = Text(
        _l("Ground"), _l("For example the seller's officer, an adviser, valuer or auditor, or our own staff.")
    )


class TableForm(Form):
    file = Upload(_l("Excel or CSV file"))
    font = Choice(
        _l("Vietnamese font"),
        {"": "Unicode", "tcvn3": "TCVN3 (ABC)", "vni": "VNI"},
        _l("Change this only if the preview is garbled."),
    )


class ConfirmImportForm(Form):
    papers_seen = wtforms.BooleanField(_l("I have checked the papers of everyone on the list"))


def chosen_font() -> str:
    return font if (font := request.args.get("font", "")) in LEGACY_FONTS else ""


@staff.get("/staff/investors")
@needs(Permission.VIEW)
def investor_register(scope: Scope) -> str:
    query = sa.select(Investor).where(matching(request.args.get("q", ""))).order_by(Investor.name_key, Investor.id)
    page = paginate(scope, query)
    theirs = sa.select(Registration).where(Registration.investor_id.in_([investor.id for investor in page.items]))
    auctions = list_auctions(scope)
    return render_template(
        "staff/register.html",
        page=page,
        registrations=scope.session.scalars(theirs.order_by(Registration.id)).all(),
        registering=[auction for auction in auctions if auction.state is State.REGISTRATION],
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


@staff.route(f"{AUCTION}/investors/import", methods=["GET", "POST"])
@needs(Permission.REGISTER)
def upload_list(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = TableForm()

    def run() -> str:
        name, content = form.file.required_file()
        read_table(content, lists.COLUMNS, form.data["font"])
        upload_id = store_upload(scope, "investors", name, content)
        return url_for("staff.preview_list", upload_id=upload_id, font=form.data["font"] or None)

    done, title = _("The file is read. Nothing is saved until you confirm."), _("Import a list")
    return act(form, run, done, title, "staff/upload_list.html", button=_("Preview"), columns=lists.COLUMNS)


@staff.route(f"{AUCTION}/investors/import/<int:upload_id>", methods=["GET", "POST"])
@needs(Permission.REGISTER)
def preview_list(scope: Scope, auction: Auction, upload_id: int) -> ResponseReturnValue:
    upload = found(scope, find_upload("investors", upload_id))
    form = ConfirmImportForm()

    def run() -> str:
        lists.import_list(scope, auction, upload.content, chosen_font(), form.data["papers_seen"])
        return url_for("staff.investors")

    preview = lists.Preview()
    if not form.is_submitted():
        try:
            preview = lists.preview_list(scope, auction, upload.content, chosen_font())
        except Refused as refusal:
            form.form_errors.append(explain(refusal))
    return act(
        form, run, _("The list is imported."), upload.name, "staff/preview_list.html", preview=preview, most=SHOWN_ROWS
    )
