"""Keying by keyboard alone. The page talks to these views in JSON, and prices travel only in bodies."""

from collections.abc import Callable
from typing import Any

import wtforms
from flask import render_template, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.auctions.models import Auction, State
from tenants.auctions.states import require_state
from tenants.ballots import keying
from tenants.ballots.issue import scanned_ballot
from tenants.ballots.models import Count, Keying, Subject
from tenants.ballots.rulings import refer
from tenants.firms.permissions import Permission
from tenants.firms.scope import Scope
from tenants.rules.notation import number
from tenants.rules.number_words import write_words
from tenants.rules.reading import read_amount
from tenants.rules.refusal import Refused
from webapp import labels
from webapp.access import needs
from webapp.explanations import explain
from webapp.fields import Text
from webapp.forms import Form, attempt, extended, new_submission
from webapp.presentation import term
from webapp.staff import AUCTION, staff
from webapp.staff.reading_form import read_reading, reading_fields


class KeyForm(Form):
    number = Text(_l("Ballot number"), render_kw={"autofocus": True})
    looked_again = wtforms.BooleanField(_l("I have looked again, and the paper says so"))
    doubt = Text(_l("What is doubtful, for the committee"), required=False, most=1000)


@staff.get(f"{AUCTION}/keying")
@needs(Permission.SEE_PRICES)
def keying_desk(_scope: Scope, auction: Auction) -> str:
    form = extended(KeyForm, reading_fields(auction), number=request.args.get("number"))
    return render_template("staff/keying.html", form=form)


def _answer(find: Callable[[], dict[str, Any]]) -> ResponseReturnValue:
    try:
        return find()
    except Refused as refusal:
        return {"errors": {refusal.field or "": [explain(refusal)]}}, 422


@staff.post(f"{AUCTION}/keying/ballot")
@needs(Permission.SEE_PRICES)
def look_up_ballot(scope: Scope, auction: Auction) -> ResponseReturnValue:
    def find() -> dict[str, Any]:
        require_state(auction, [State.COUNTING])
        ballot = scanned_ballot(scope, auction, request.form.get("number", ""))
        keying.require_may_key(scope, ballot)
        registration = ballot.registration
        who = f"{registration.code} · {registration.investor.name}"
        return {
            "ballot": _("%(who)s, registered for %(shares)s shares", who=who, shares=number(registration.shares)),
            # Keying is blind. Only the third person sees the two readings that differ.
            "readings": [_describe(one) for one in keying.keyings(scope, ballot) if ballot.count is Count.DIFFERS],
            "submission": new_submission(),
        }

    return _answer(find)


def _describe(one: Keying) -> str:
    levels = (f"{number(level.quantity)} × {number(level.price)} {level.words}".strip() for level in one.levels)
    return term(one.defect) if one.defect else "; ".join(levels)


@staff.post(f"{AUCTION}/keying/words")
@needs(Permission.SEE_PRICES)
def spell(_scope: Scope, auction: Auction) -> ResponseReturnValue:
    return _answer(lambda: {"words": write_words(read_amount(request.form.get("figures", "")[:100]))})


@staff.post(f"{AUCTION}/keying")
@needs(Permission.SEE_PRICES)
def save_reading(scope: Scope, auction: Auction) -> ResponseReturnValue:
    form = extended(KeyForm, reading_fields(auction))
    outlying = []

    def save() -> str:
        ballot = scanned_ballot(scope, auction, form.data["number"])
        try:
            if form.data["doubt"]:
                refer(scope, ballot.registration, Subject.BALLOT, form.data["doubt"], scope.now)
            else:
                keying.key_ballot(scope, ballot, read_reading(form), form.data["looked_again"])
        except keying.Outlying as question:
            outlying.append(question)
            raise
        return f"{_('Ballot')} {ballot.number}: {labels.COUNTS[ballot.count]}"

    if saved := attempt(form, save):
        return {"saved": saved}
    return {
        "errors": {field or "": messages for field, messages in form.errors.items()},
        "outlying": bool(outlying),
    }, 422
