"""The firm's register of investors."""

import re
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import sqlalchemy as sa
from email_validator import EmailNotValidError, validate_email
from sqlalchemy.dialects.postgresql import insert

from tenants.firms.scope import Scope
from tenants.registrations.models import Investor, Kind
from tenants.rules.notation import fold
from tenants.rules.refusal import Refused, require_text


@dataclass(frozen=True, kw_only=True)
class Person:
    """What a form says of an investor."""

    kind: Kind = Kind.INDIVIDUAL
    name: str
    identity_number: str
    email: str = ""
    phone: str = ""
    address: str
    language: str = "vi"

    def checked(self) -> Self:
        number = re.sub(r"[\s.]", "", self.identity_number).upper()
        if not re.fullmatch(r"[A-Z0-9][A-Z0-9/-]{4,24}", number):
            raise Refused("Give 5 to 25 letters and digits, as on the document.", "identity_number")
        return replace(
            self,
            name=require_text(self.name, "name"),
            identity_number=number,
            email=checked_email(self.email, "email"),
            address=require_text(self.address, "address"),
        )

    def columns(self) -> dict[str, Any]:
        return asdict(self) | {"search_key": fold(f"{self.name} {self.identity_number} {self.email}")}


def checked_email(email: str, field: str) -> str:
    try:
        return email and str(validate_email(email, check_deliverability=False, allow_smtputf8=False).ascii_email)
    except EmailNotValidError:
        raise Refused("This is not an email address. Leave it blank if there is none.", field) from None


def enrol(scope: Scope, person: Person) -> Investor:
    """Finds or adds the investor. A known one takes the form's contact details, where it gives them."""
    person = person.checked()
    scope.session.execute(insert(Investor).values(person.columns()).on_conflict_do_nothing())
    known = sa.select(Investor).filter_by(identity_number=person.identity_number)
    investor = scope.session.scalars(known.with_for_update(key_share=True)).one()
    if fold(investor.name) != fold(person.name) or investor.kind != person.kind:
        raise Refused("The register has this number under “%(name)s”.", "identity_number", name=investor.name)
    _store(investor, replace(person, email=person.email or investor.email, phone=person.phone or investor.phone))
    return investor


def update_investor(scope: Scope, investor: Investor, person: Person) -> None:
    person = person.checked()
    other = scope.session.scalar(sa.select(Investor).filter_by(identity_number=person.identity_number))
    if other and other.id != investor.id:
        raise Refused("The register has this number under “%(name)s”.", "identity_number", name=other.name)
    _store(investor, person)


def _store(investor: Investor, person: Person) -> None:
    for column, value in person.columns().items():
        setattr(investor, column, value)
