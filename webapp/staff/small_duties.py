"""Recording the small duties, and the reconciliation at the close."""

from typing import Any

import sqlalchemy as sa
from flask import redirect, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.auctions import duties
from tenants.auctions.models import Auction, Duty, DutyEntry
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.money.totals import reconcile_registrations, registration_totals
from tenants.rules.refusal import Refused
from webapp import labels
from webapp.access import found, member_of, needs
from webapp.fields import Amount, Day, Text, Upload
from webapp.forms import Form, act, extended
from webapp.presentation import download
from webapp.staff import AUCTION, staff
from webapp.staff.poll_form import poll_fields, read_poll


class DutyForm(Form):
    day = Day(_l("Date"))
    person = Text(_l("Done by"), most=100)
    note = Text(_l("Note"), required=False, most=1000)


class ReconcileForm(Form):
    forms = Amount(_l("Registration forms on paper"), _l("Count them all, cancelled ones included."))
    deposits = Amount(_l("Deposits received in time, by the bank's and the cash records (đồng)"))
    note = Text(_l("Note"), required=False)


def _entry(scope: Scope, auction: Auction, duty_id: int) -> DutyEntry:
    return found(scope, sa.select(DutyEntry).filter_by(auction_id=auction.id, id=duty_id))


@staff.route(f"{AUCTION}/duties/<name>", methods=["GET", "POST"])
@needs(Permission.KEEP_RECORDS)
def record_duty(scope: Scope, auction: Auction, name: str) -> ResponseReturnValue:
    duty = member_of(Duty, name)
    if duty is Duty.RECONCILIATION:
        return redirect(url_for("staff.reconcile"), 303)
    fields: dict[str, Any] = {}
    if duty in duties.PRESS:
        fields = {"newspaper": Text(_("Newspaper"), most=100), "issue": Amount(_("Issue number"))}
    if duty in duties.VOTED:
        fields = poll_fields(scope, auction)
    fields["file"] = Upload(_("Attachment"), description=_("A PDF, JPEG or PNG of up to 10 MB."))
    entries = duties.duty_entries(scope, auction)[duty]
    newspaper = entries[-1].details.get("newspaper") if entries else None
    form = extended(
        DutyForm, fields, day=scope.now.date(), person=scope.actor and scope.actor.name, newspaper=newspaper
    )

    def run() -> str:
        if duty in (*duties.VOTED, *duties.BEFORE_PUBLISHING, Duty.DISCLOSURE) and not _may_approve(scope):
            raise Refused("Only an administrator or a committee member may record this.")
        duties.record_duty(
            *(scope, auction, duty, form.data["day"], form.data["person"], form.data["note"], form.file.file),
            issue=(form.data["newspaper"], form.data["issue"]) if duty in duties.PRESS else None,
            poll=read_poll(form) if duty in duties.VOTED else None,
        )
        more = not duties.is_done(auction, duty, duties.duty_entries(scope, auction)[duty])
        return url_for("staff.record_duty", name=name) if more else url_for("staff.auction_page")

    return act(form, run, _("It is recorded."), str(labels.DUTIES[duty]), "staff/duty.html", duty=duty, entries=entries)


def _may_approve(scope: Scope) -> bool:
    return scope.can(Permission.PREPARE) or scope.can(Permission.DECIDE)


@staff.post(f"{AUCTION}/duties/<int:duty_id>/withdraw")
@needs(Permission.PREPARE)
def withdraw_duty(scope: Scope, auction: Auction, duty_id: int) -> ResponseReturnValue:
    entry = _entry(scope, auction, duty_id)

    def run() -> str:
        duties.withdraw_duty(scope, auction, entry)
        return url_for("staff.auction_page")

    return act(Form(), run, _("The record is withdrawn."), _("Withdraw"))


@staff.get(f"{AUCTION}/duties/<int:duty_id>/file")
@needs(Permission.VIEW)
def duty_file(scope: Scope, auction: Auction, duty_id: int) -> ResponseReturnValue:
    return download(_entry(scope, auction, duty_id).file)


@staff.route(f"{AUCTION}/reconcile", methods=["GET", "POST"])
@needs(Permission.KEEP_RECORDS)
def reconcile(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = ReconcileForm()

    def run() -> str:
        reconcile_registrations(scope, auction, *(form.data[key] for key in ("forms", "deposits", "note")))
        return url_for("staff.auction_page")

    title, totals = str(labels.DUTIES[Duty.RECONCILIATION]), registration_totals(scope, auction)
    return act(form, run, _("The totals are published."), title, "staff/reconcile.html", totals=totals)
