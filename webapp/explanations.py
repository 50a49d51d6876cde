"""A refusal in the reader's language."""

from flask_babel import gettext

from tenants.rules.refusal import Refused
from webapp.labels.terms import TERMS


def explain(refusal: Refused, with_field: bool = False) -> str:
    text = refusal.explain(gettext)
    name = TERMS.get(refusal.field or "") if with_field else None
    return f"{name}: {text}" if name else text
