"""The fields for the committee's votes."""

from typing import Any

from flask_babel import gettext as _

from tenants.auctions import committee
from tenants.auctions.models import Auction
from tenants.firms.scope import Scope
from tenants.rules.votes import Vote
from webapp import labels
from webapp.fields import Choice, Text
from webapp.forms import Form


def poll_fields(scope: Scope, auction: Auction) -> dict[str, Any]:
    votes = {f"vote_{member.id}": Choice(member.name, labels.VOTES) for member in committee.members(scope, auction)}
    return {**votes, "dissent": Text(_("Dissenting opinion"), required=False, most=1000)}


def read_poll(form: Form) -> committee.Poll:
    votes = {int(key[5:]): Vote(value) for key, value in form.data.items() if key.startswith("vote_")}
    return committee.Poll(votes, form.data["dissent"])
