"""Every letter's state, and the list for the post."""

import sqlalchemy as sa
from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from tenants.auctions.models import Auction
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.notices.compose import compose
from tenants.notices.models import Delivery, Notice
from tenants.registrations.correspondence import FOR_THE_POST, mark_posted, resend
from webapp.access import found, needs
from webapp.extensions import current_settings
from webapp.forms import Form, act
from webapp.presentation import paginate
from webapp.staff import AUCTION, staff

FILTERS = {"post": FOR_THE_POST, "queued": (Delivery.QUEUED,)}


def _notice(scope: Scope, auction: Auction, notice_id: int) -> Notice:
    return found(scope, sa.select(Notice).filter_by(auction_id=auction.id, id=notice_id))


@staff.get(f"{AUCTION}/letters")
@needs(Permission.VIEW)
def letters(scope: Scope, auction: Auction) -> str:
    states = FILTERS.get(request.args.get("show", ""), tuple(Delivery))
    query = sa.select(Notice).where(Notice.auction_id == auction.id, Notice.state.in_(states))
    return render_template("staff/letters.html", page=paginate(scope, query.order_by(Notice.id.desc())))


@staff.get(f"{AUCTION}/letters/<int:notice_id>")
@needs(Permission.VIEW)
def letter(scope: Scope, auction: Auction, notice_id: int) -> str:
    notice = _notice(scope, auction, notice_id)
    text = compose(notice, scope.firm, current_settings().base_url)
    return render_template("staff/letter.html", notice=notice, text=text)


@staff.post(f"{AUCTION}/letters/<int:notice_id>/resend")
@needs(Permission.HANDLE_MAIL)
def resend_letter(scope: Scope, auction: Auction, notice_id: int) -> ResponseReturnValue:
    notice = _notice(scope, auction, notice_id)

    def run() -> str:
        resend(scope, notice)
        return url_for("staff.letter", notice_id=notice_id)

    return act(Form(), run, _("The letter is queued."), _("Send by email now"))


@staff.post(f"{AUCTION}/letters/posted")
@needs(Permission.HANDLE_MAIL)
def letters_posted(scope: Scope, auction: Auction) -> ResponseReturnValue:
    def run() -> str:
        mark_posted(
            scope,
            auction,
            [n for n in request.form.getlist("notice", type=int) if 0 < n < 2**63],
            "collected" in request.form,
        )
        return url_for("staff.letters", show="post")

    return act(Form(), run, _("It is recorded."), _("Mark as posted"))
