"""The blocks that documents are made of, in the Vietnamese administrative form."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import sqlalchemy as sa
from barcode import Code128

from tenants.auctions.models import Auction
from tenants.auctions.terms import Terms, Topic
from tenants.files.qr import svg
from tenants.firms.letterhead import letterhead
from tenants.firms.scope import Scope
from tenants.registrations.models import Registration
from tenants.rules.notation import VIETNAM, day, number
from tenants.rules.number_words import write_words
from tenants.rules.timetable import Milestone

Block = dict[str, Any]
Cell = str | int | None
SIGN, SEAL = "(Ký, ghi rõ họ tên)", "(Ký, ghi rõ họ tên, đóng dấu)"
INVESTORS_IN_A_VOLUME = 1000  # of a document that gives each a page
ROWS_IN_A_BLOCK = 1000  # the typesetter's memory grows with the table


@dataclass
class Paper:
    """What one document is about."""

    scope: Scope
    auction: Auction
    number: int | None  # None for a draft
    dated: datetime
    registration: Registration | None = None
    item: int = 0  # the id of the ballot, receipt or batch that it shows, or its volume

    @cached_property
    def terms(self) -> Terms:
        return self.auction.terms

    @property
    def firm(self) -> str:
        return self.scope.firm.name

    @property
    def sale(self) -> str:
        return f"Bán đấu giá cổ phần của {self.terms.particulars.issuer}"

    @property
    def in_volume(self) -> sa.Select[int]:
        """The ids of this volume's registrations."""
        first = self.item * INVESTORS_IN_A_VOLUME + 1
        numbered = Registration.number.between(first, first + INVESTORS_IN_A_VOLUME - 1)
        return sa.select(Registration.id).where(Registration.auction_id == self.auction.id, numbered)

    @cached_property
    def _letterhead(self) -> tuple[str, str]:
        found = letterhead(self.scope)
        return found.city or "……………", "\n".join(filter(None, (found.address, found.contact)))

    def head(self, title: str, code: str, subtitle: str | None = None, dated: bool = True, serial: int = 0) -> Block:
        """`code` is the customary abbreviation in the number. A form that its signer dates has none."""
        city, contact = self._letterhead
        issued = self.dated.astimezone(VIETNAM)
        own = f"{self.number:02}{f'.{serial}' if serial else ''}" if self.number else ""
        return {
            "kind": "head",
            "firm": self.firm,
            "letterhead": contact,
            "number": f"Số: {own}/{issued.year}/{code}-ĐG{self.auction.id}" if own else "DỰ THẢO",
            "place_and_date": f"{city}, {long_day(issued)}" if dated else "…………, ngày …… tháng …… năm ………",
            "title": title,
            "subtitle": self.sale if subtitle is None else subtitle,
        }

    def article(self, topic: Topic) -> str:
        return f"Điều {self.terms.articles[topic]} Quy chế"

    def at(self, milestone: Milestone) -> str:
        return long_instant(self.terms.timetable[milestone])

    def by(self, deadline: Milestone) -> str:
        if f"{self.terms.timetable[deadline].astimezone(VIETNAM):%H:%M}" == "23:59":
            return f"chậm nhất ngày {day(self.terms.timetable[deadline])}"
        return f"{'trước' if deadline in self.terms.timetable.before else 'chậm nhất'} {self.at(deadline)}"


def long_day(at: datetime) -> str:
    # The administrative form pads days below 10, and only January and February.
    return f"ngày {at.day:02} tháng {at.month:0{2 if at.month < 3 else 1}} năm {at.year}"


def long_instant(at: datetime) -> str:
    return f"{at.astimezone(VIETNAM):%H giờ %M ngày %d/%m/%Y}"


def dong(amount: int | None) -> str:
    return "Không có" if amount is None else f"{number(amount)} đồng"


def shares(count: int | None) -> str:
    return "Không có" if count is None else f"{number(count)} cổ phần"


def in_words(amount: int) -> str:
    return f"{dong(amount)} (bằng chữ: {write_words(amount)} đồng)"


def heading(words: str) -> Block:
    return {"kind": "heading", "text": words}


def text(words: str, sticky: bool = False) -> Block:
    """A sticky paragraph stays on the page of what follows, so that no signature stands alone."""
    return {"kind": "text", "text": words, "sticky": sticky}


def note(words: str) -> Block:
    return {"kind": "note", "text": words}


def seal(label: str, fingerprint: str) -> Block:
    return {"kind": "seal", "label": label, "value": fingerprint}


def field(label: str, value: Cell = "") -> Block:
    """With no value, a dotted line to write on."""
    return {"kind": "field", "label": label, "value": _shown(value)}


def choice(words: str, ticked: bool = False) -> Block:
    return {"kind": "choice", "text": words, "ticked": ticked}


def facts(*rows: tuple[str, Cell]) -> Block:
    return {"kind": "facts", "rows": [[label, _shown(value)] for label, value in rows if value != ""]}


def table(
    columns: dict[str, int], rows: Iterable[Sequence[Cell]], totals: Sequence[int] = (), padding: int = 4
) -> list[Block]:
    """`columns` maps headers to relative widths. Integers are right-aligned; `totals` are the places to add up."""
    listed = list(rows)
    if not listed:
        return [text("Không có.")]
    places = range(len(columns))
    total = [number(sum(int(row[p] or 0) for row in listed)) if p in totals else "Cộng" * (p == 1) for p in places]
    return [
        {
            "kind": "table",
            "headers": list(columns),
            "widths": list(columns.values()),
            "figures": [place for place in places if isinstance(listed[0][place], int)],
            "padding": padding,
            "rows": [[_shown(cell) for cell in row] for row in listed[start : start + ROWS_IN_A_BLOCK]],
            "total": total if totals and start + ROWS_IN_A_BLOCK >= len(listed) else [],
        }
        for start in range(0, len(listed), ROWS_IN_A_BLOCK)
    ]


def signatures(*signers: tuple[str, str, str]) -> Block:
    """Each is a role, a hint and a name."""
    return {"kind": "signatures", "signers": signers}


def qr(payload: str, words: str) -> list[Block]:
    return [{"kind": "qr", "svg": svg(payload) if payload else "", "text": words}]


def barcode(code: str) -> Block:
    return {"kind": "barcode", "bars": Code128(code).build()[0], "text": code}


def _shown(cell: Cell) -> str:
    return number(cell) if isinstance(cell, int) else cell or ""
