"""The fields for what a ballot says, shared by the keying desk and the committee's ruling."""

from typing import Any

from flask_babel import gettext as _

from tenants.auctions.models import Auction
from tenants.ballots.keying import Reading
from tenants.rules.book import Level
from tenants.rules.vocabulary import PAPER_DEFECTS, Reason
from webapp.fields import Amount, Choice, Text
from webapp.forms import Form
from webapp.presentation import term


def reading_fields(auction: Auction) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for row in range(auction.terms.rulebook.price_levels + 1):  # one spare, for a ballot with too many
        fields[f"price_{row}"] = Amount(_("Price in figures"), required=False)
        fields[f"quantity_{row}"] = Amount(_("Quantity"), required=False)
        fields[f"words_{row}"] = Text(_("Price in words, if the paper differs"), required=False)
    defects = {reason.value: term(reason) for reason in PAPER_DEFECTS}
    return fields | {"defect": Choice(_("Defect of the paper"), {"": _("None found")} | defects)}


def read_reading(form: Form) -> Reading:
    data = form.data
    rows = range(sum(key.startswith("price_") for key in data))
    levels = [Level(data[f"price_{row}"] or 0, data[f"quantity_{row}"] or 0, data[f"words_{row}"]) for row in rows]
    return Reading(list(filter(any, levels)), Reason(data["defect"]) if data["defect"] else None)
