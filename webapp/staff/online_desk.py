"""Staff's side of what happens online: applications, the auction's key, and the seller's logins."""

import sqlalchemy as sa
import wtforms
from flask import abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.auctions.models import Auction
from tenants.ballots import key_holders
from tenants.firms.models import StoredFile, User
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.portal import applications, sellers
from tenants.portal.models import OnlineApplication
from tenants.registrations.investors import checked_email
from webapp.access import found, needs
from webapp.application_form import RegisterForm, as_applied
from webapp.forms import Amount, Form, Secret, Text, act, attempt, extended
from webapp.presentation import download, paginate
from webapp.staff import AUCTION, staff
from webapp.staff.registration_desk import investor_url

APPLICATION = f"{AUCTION}/applications/<int:application_id>"


class AcceptForm(RegisterForm):
    seen = wtforms.HiddenField()


class RepresentativeForm(Form):
    name = Text(_l("Name"), most=100)
    email = Text(_l("Email"))


def _application(scope: Scope, auction: Auction, application_id: int) -> OnlineApplication:
    return found(scope, sa.select(OnlineApplication).filter_by(auction_id=auction.id, id=application_id))


@staff.get(f"{AUCTION}/applications")
@needs(Permission.VIEW)
def online_applications(scope: Scope, auction: Auction) -> str:
    return render_template(
        "staff/online_applications.html", page=paginate(scope, applications.awaiting_review(auction))
    )


@staff.route(APPLICATION, methods=["GET", "POST"])
@needs(Permission.REGISTER)
def review_application(scope: Scope, auction: Auction, application_id: int) -> ResponseReturnValue:
    online = _application(scope, auction, application_id)
    form = AcceptForm(data=as_applied(online), seen=applications.version_of(online))
    del form.email

    def run() -> str:
        return investor_url(
            applications.accept(scope, online, form.application(), form.data["shares"], form.data["seen"])
        )

    title = _("Online application")
    return act(
        form, run, _("The investor is registered."), title, "staff/application.html", button=_("Accept"), online=online
    )


@staff.route(f"{APPLICATION}/back", methods=["GET", "POST"])
@needs(Permission.REGISTER)
def send_application_back(scope: Scope, auction: Auction, application_id: int) -> ResponseReturnValue:
    online = _application(scope, auction, application_id)
    form = extended(Form, {"remark": Text(_("What the applicant must mend"), most=1000)})

    def run() -> str:
        applications.send_back(scope, online, form.data["remark"])
        return url_for("staff.online_applications")

    return act(form, run, _("The decision is recorded."), _("Send it back"))


@staff.get(f"{APPLICATION}/files/<int:number>")
@needs(Permission.REGISTER)
def application_file(scope: Scope, auction: Auction, application_id: int, number: int) -> ResponseReturnValue:
    file_ids = dict(enumerate(_application(scope, auction, application_id).file_ids, 1))
    return download(found(scope, sa.select(StoredFile).filter_by(id=file_ids.get(number) or abort(404))))


def _key_page(scope: Scope, auction: Auction, words: str = "") -> str:
    holders, key = key_holders.holders(scope, auction), key_holders.key_of(scope, auction)
    return render_template("staff/auction_key.html", holders=holders, key=key, words=words)


@staff.get(f"{AUCTION}/key")
@needs(Permission.VIEW)
def auction_key(scope: Scope, auction: Auction) -> str:
    return _key_page(scope, auction)


@staff.post(f"{AUCTION}/key/share")
@needs(Permission.DECIDE)
def take_share(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form, words = Form(), []

    def run() -> str:
        words.append(key_holders.take_share(scope, auction))  # not returned: answers are stored
        return request.path

    if attempt(form, run):
        return _key_page(scope, auction, "".join(words))
    return render_template("form.html", form=form, title=_("Take my share")), 422


@staff.route(f"{AUCTION}/key/prove", methods=["GET", "POST"])
@needs(Permission.DECIDE)
def prove_share(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = extended(Form, {"words": Secret(_("Key share"), _("Type it from where you keep it."))})

    def run() -> str:
        key_holders.prove_share(scope, auction, form.data["words"])
        return url_for("staff.auction_key")

    return act(form, run, _("Your share is right."), _("Prove that I hold my share"))


@staff.route(f"{AUCTION}/key/make", methods=["GET", "POST"])
@needs(Permission.DECIDE)
def make_key(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = extended(Form, {"threshold": Amount(_("Shares needed to open the ballots"))}, threshold=2)

    def run() -> str:
        key_holders.make_key(scope, auction, form.data["threshold"])
        return url_for("staff.auction_key")

    consequences = [_("If fewer shares than this survive, the online ballots can never be opened.")]
    return act(form, run, _("Online bidding can begin."), _("Make the auction's key"), consequences=consequences)


@staff.post(f"{AUCTION}/key/discard")
@needs(Permission.DECIDE)
def discard_key(scope: Scope, auction: Auction) -> ResponseReturnValue:
    def run() -> str:
        key_holders.start_over(scope, auction)
        return url_for("staff.auction_key")

    return act(Form(), run, _("It is recorded."), _("Start over"))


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
