"""From a notice's facts to its subject and text."""

import re
from datetime import datetime
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from tenants.firms.scope import Tenant
from tenants.notices.models import Notice
from tenants.rules import notation
from tenants.rules.vocabulary import label

_templates = Environment(
    loader=PackageLoader("tenants.notices"), undefined=StrictUndefined, trim_blocks=True, auto_reload=False
)
_templates.filters.update(
    number=notation.number,
    instant=lambda at: notation.exact_instant(datetime.fromisoformat(at) if isinstance(at, str) else at),
    label=label,
)


class Text(NamedTuple):
    subject: str
    body: str


def compose(notice: Notice, firm: Tenant, base_url: str) -> Text:
    terms = notice.terms_version.terms
    text = _templates.get_template(f"{notice.language}/{notice.letter}.txt").render(
        **notice.facts,
        name=notice.name,
        firm=firm.name,
        link=f"{base_url}/{firm.slug}/auctions/{notice.auction.slug}",
        written_at=notice.created_at,
        about=terms.particulars,
        rules=terms.rulebook,
        when=terms.timetable,
        article=terms.articles,
    )
    subject, _, body = text.partition("\n")
    return Text(notation.tidy(subject), re.sub(r"\n{3,}", "\n\n", body).strip() + "\n")
