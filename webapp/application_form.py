"""The registration form, and filling it from an identity card or the register."""

from dataclasses import fields
from datetime import date
from typing import Any

import wtforms
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from tenants.firms.scope import Scope
from tenants.portal.models import OnlineApplication
from tenants.registrations.application import DETAILS, Application
from tenants.registrations.investors import Person, find_investor
from tenants.registrations.models import Investor, Kind, Paper, Power
from tenants.rules.identity import plain_number, read_card
from tenants.rules.notation import number
from tenants.rules.rulebook import Rulebook
from webapp import labels
from webapp.fields import Amount, Birthday, Choice, Text, Ticks
from webapp.forms import Form

PERSON = [field.name for field in fields(Person)]


class DetailsForm(Form):
    kind = Choice(_l("Kind of investor"), labels.KINDS)
    foreign = wtforms.BooleanField(_l("Foreign investor"))
    name = Text(_l("Full name"), most=200)
    identity_number = Text(_l("Identity, passport or enterprise number"))
    former_number = Text(_l("Old identity card number"), required=False)
    born_on = Birthday(_l("Date of birth"), required=False)
    representative = Text(_l("Representative"), required=False, most=200)
    address = Text(_l("Postal address"))
    email = Text(_l("Email"), _l("Without one, letters go on the list for the post."), required=False)
    phone = Text(_l("Telephone"), required=False, most=30)
    language = Choice(_l("Language of letters"), labels.LANGUAGES)
    refund_bank = Text(_l("Bank for refunds"), required=False)
    refund_account = Text(_l("Account for refunds"), required=False, most=40)
    trustee = Text(_l("Trustee"), _l("A trustee registers each client separately."), required=False)
    proxy_name = Text(_l("Proxy's name"), required=False, most=200)
    proxy_number = Text(_l("Proxy's identity number"), required=False, most=30)
    proxy_powers = Ticks(_l("The power of attorney allows the proxy"), labels.POWERS)
    papers = Ticks(_l("Papers seen"), labels.PAPERS, _l("Until all are ticked, the investor is not eligible."))

    def application(self, email: str = "") -> Application:
        """Whatever a page has left off the form takes its default."""
        data = {"email": email} | self.data | {"kind": Kind(self.data["kind"])}
        return Application(
            person=Person(**{key: data[key] for key in PERSON}),
            proxy_powers=frozenset(map(Power, data.get("proxy_powers") or ())),
            papers=frozenset(map(Paper, data.get("papers") or ())),
            **{key: data[key] for key in (*DETAILS, "by_proxy", "namesake", "new_email_checked") if key in data},
        )


class RegisterForm(DetailsForm):
    shares = Amount(_l("Shares registered"))
    by_proxy = wtforms.BooleanField(_l("Handed in by the proxy"))
    new_email_checked = wtforms.BooleanField(_l("I have checked that the new address is this investor's own"))
    namesake = Choice(
        _l("Is this the same person?"), {"": "", "same": _l("The same person"), "different": _l("Someone else")}
    )


def on_file(investor: Investor | None) -> dict[str, Any]:
    return {key: getattr(investor, key) for key in PERSON} if investor else {}


def from_scan(scope: Scope, scan: str) -> dict[str, Any]:
    """From a card's QR code, or from a number alone; the register adds what it knows."""
    if "|" not in scan:
        return on_file(find_investor(scope, scan)) or {"identity_number": plain_number(scan)}
    card = read_card(scan)
    known = find_investor(scope, card.identity_number) or find_investor(scope, card.former_number)
    return on_file(known) | {key: value for key, value in card._asdict().items() if value}


def as_applied(online: OnlineApplication) -> dict[str, Any]:
    born_on = online.form["born_on"] and date.fromisoformat(online.form["born_on"])
    return online.form | {"born_on": born_on, "shares": online.shares, "papers": [Paper.UNDERTAKINGS]}


def limits_hint(rules: Rulebook) -> str:
    figures = {"least": number(rules.min_shares), "most": number(rules.max_shares), "step": number(rules.volume_step)}
    return str(_("Register from %(least)s to %(most)s shares, in steps of %(step)s.", **figures))
