"""Opening the auction, keying the ballots and asking for the match."""

from typing import Any

from flask import abort, render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from tenants.auctions.models import Auction
from tenants.ballots.issue import ballots_of, find_ballot
from tenants.ballots.keying import awaiting_keying, key_ballot, latest_keying
from tenants.ballots.models import Ballot
from tenants.ballots.opening import conditions, open_auction
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.results.matching import request_match
from tenants.results.stored import latest_result
from tenants.rules.book import Level
from tenants.rules.vocabulary import PAPER_DEFECTS, Reason
from webapp.access import needs
from webapp.forms import Amount, Choice, Form, ReasonForm, Text, act
from webapp.presentation import paginate, term
from webapp.staff import AUCTION, staff


@staff.route(f"{AUCTION}/open", methods=["GET", "POST"])
@needs(Permission.DECIDE)
def open_envelopes(scope: Scope, auction: Auction) -> ResponseReturnValue:
    def run() -> str:
        open_auction(scope, auction)
        return url_for("staff.counting")

    title = _("Check the conditions and open the auction")
    return act(Form(), run, _("The auction is open."), title, "staff/open.html", found=conditions(scope, auction))


@staff.get(f"{AUCTION}/counting")
@needs(Permission.SEE_PRICES)
def counting(scope: Scope, auction: Auction) -> str:
    return render_template(
        "staff/counting.html",
        page=paginate(scope, ballots_of(auction).where(Ballot.received_at.is_not(None))),
        waiting=awaiting_keying(scope, auction),
        result=latest_result(scope, auction),
    )


@staff.route(f"{AUCTION}/counting/<int:number>", methods=["GET", "POST"])
@needs(Permission.KEY_BALLOTS)
def key(scope: Scope, auction: Auction, number: int) -> ResponseReturnValue:
    ballot = find_ballot(scope, auction, number) or abort(404)
    rows = range(auction.terms.rulebook.price_levels + 1)  # one spare, for a ballot with too many
    defects: dict[str, str] = {"": _("None found"), **{reason.value: term(reason) for reason in PAPER_DEFECTS}}
    fields: dict[str, Any] = {"defect": Choice(_("Defect of the paper"), defects)}
    for row in rows:
        fields[f"price_{row}"] = Amount(_("Price in figures"), required=False, render_kw={"autofocus": row == 0})
        fields[f"words_{row}"] = Text(_("Price in words"), required=False)
        fields[f"quantity_{row}"] = Amount(_("Quantity"), required=False)
    earlier: dict[str, Any] = {}
    if keying := latest_keying(scope, ballot):
        earlier["defect"] = keying.defect or ""
        for row, level in enumerate(keying.levels):
            earlier |= {f"{name}_{row}": value for name, value in level._asdict().items()}
    form = type("KeyForm", (Form,), fields)(data=earlier)

    def run() -> str:
        data = form.data
        levels = [Level(data[f"price_{n}"] or 0, data[f"quantity_{n}"] or 0, data[f"words_{n}"]) for n in rows]
        key_ballot(scope, ballot, list(filter(any, levels)), Reason(data["defect"]) if data["defect"] else None)
        waiting = awaiting_keying(scope, auction)
        return url_for("staff.key", number=waiting[0].number) if waiting else url_for("staff.counting")

    done, title = _("Ballot %(number)s is keyed.", number=number), _("Key ballot %(number)s", number=number)
    return act(form, run, done, title, "staff/key.html", registration=ballot.registration, rows=rows)


@staff.route(f"{AUCTION}/match", methods=["GET", "POST"])
@needs(Permission.SEE_PRICES)
def match(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = ReasonForm() if auction.result_version else Form()

    def run() -> str:
        request_match(scope, auction, form.data.get("reason", ""))
        return url_for("staff.auction_page")

    consequences = [_("Keying stops while the result is reviewed. Someone other than you must approve it.")]
    if auction.result_version:
        consequences.append(_("The reason for the correction is published and sent to every investor."))
    title = _("Match the ballots")
    return act(form, run, _("A worker is matching them."), title, button=title, consequences=consequences)
