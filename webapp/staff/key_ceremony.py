"""The committee's shares of the key that seals online ballots."""

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from tenants.auctions.models import Auction
from tenants.ballots import key_holders
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from webapp.access import needs
from webapp.fields import Amount, Secret
from webapp.forms import Form, act, attempt, extended
from webapp.staff import AUCTION, staff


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
