"""The firm's register of investors, and importing a list."""

import sqlalchemy as sa
import wtforms
from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.auctions.models import Auction, State
from tenants.auctions.prepare import list_auctions
from tenants.files.table import read_table
from tenants.firms.files import find_upload, store_upload
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.registrations import lists
from tenants.registrations.investors import matching
from tenants.registrations.models import Investor, Registration
from tenants.rules.refusal import Refused
from webapp.access import found, needs
from webapp.explanations import explain
from webapp.forms import Form, act
from webapp.presentation import paginate
from webapp.staff import AUCTION, staff
from webapp.staff.table_form import SHOWN_ROWS, TableForm, chosen_font


class ConfirmImportForm(Form):
    papers_seen = wtforms.BooleanField(_l("I have checked the papers of everyone on the list"))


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
