import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from tenants.firms.files import store_scan
from tenants.firms.models import Letterhead
from tenants.firms.scope import Scope
from tenants.rules.refusal import Refused


def letterhead(scope: Scope) -> Letterhead:
    return scope.session.scalar(sa.select(Letterhead)) or Letterhead(city="", address="", contact="")


def set_letterhead(scope: Scope, city: str, address: str, contact: str, logo: tuple[str, bytes] | None = None) -> None:
    values: dict[str, str | int] = {"city": city, "address": address, "contact": contact}
    if logo:
        if logo[1].startswith(b"%PDF"):
            raise Refused("A logo must be a JPEG or a PNG.", "file")
        values["logo_id"] = store_scan(scope, *logo)
    scope.session.execute(
        insert(Letterhead).values(values).on_conflict_do_update(index_elements=["firm_id"], set_=values)
    )
