"""A firm's mail sender, login policy and bank accounts."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from tenants.firms.models import BankAccount, Preferences
from tenants.firms.scope import Scope

BANK_ACCOUNTS = sa.select(BankAccount).order_by(BankAccount.id)


def preferences(scope: Scope) -> Preferences:
    return scope.session.scalar(sa.select(Preferences)) or Preferences(mail_from="", codes_required=False)


def set_preferences(scope: Scope, mail_from: str, codes_required: bool) -> None:
    values = {"mail_from": mail_from, "codes_required": codes_required}
    scope.session.execute(
        insert(Preferences).values(values).on_conflict_do_update(index_elements=["firm_id"], set_=values)
    )
