"""A firm's own presets: the rules of one of its auctions, kept as a starting point for others."""

from dataclasses import replace

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from tenants.auctions.models import Auction, OwnPreset
from tenants.auctions.prepare import edit_terms, move_draft
from tenants.auctions.terms import Terms
from tenants.firms.models import BankAccount
from tenants.firms.scope import Scope
from tenants.rules.notation import local_day
from tenants.rules.refusal import require_text
from tenants.rules.timetable import Milestone

OWN_PRESETS = sa.select(OwnPreset).order_by(OwnPreset.name)
CARRIED = ("share_class", "legal_bases", "registration_venue", "venue", "counter_hours", "agenda")
BANK_DETAILS = ("bank", "bank_bin", "account_number", "account_holder")


def save_preset(scope: Scope, auction: Auction, name: str) -> None:
    """Replaces a preset of the same name."""
    values = {"base": auction.preset, "content": auction.terms.to_json()}
    new = insert(OwnPreset).values(name=require_text(name, "name"), **values)
    scope.session.execute(new.on_conflict_do_update(index_elements=["firm_id", "name"], set_=values))


def apply_preset(scope: Scope, draft: Auction, preset: OwnPreset) -> None:
    saved, auction_day = Terms.from_json(preset.content), local_day(draft.terms.timetable[Milestone.AUCTION])
    about = replace(draft.terms.particulars, **{key: getattr(saved.particulars, key) for key in CARRIED})
    edit_terms(scope, draft, replace(saved, particulars=about))
    move_draft(scope, draft, auction_day)


def apply_account(scope: Scope, draft: Auction, account: BankAccount) -> None:
    about = replace(draft.terms.particulars, **{key: getattr(account, key) for key in BANK_DETAILS})
    edit_terms(scope, draft, replace(draft.terms, particulars=about))
