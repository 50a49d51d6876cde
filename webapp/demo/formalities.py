"""The committee, approvals and small duties of a demo auction."""

from dataclasses import replace
from typing import Any

from tenants.auctions.committee import Poll, appoint, members
from tenants.auctions.duties import PRESS, record_duty
from tenants.auctions.models import Auction, Duty, Side
from tenants.auctions.terms import Terms
from tenants.firms.scope import Scope
from tenants.rules.votes import Vote
from webapp.demo.cast import FAKE_BANK

# A one-pixel picture stands for each scan.
SCAN = (
    "ban-chup-gia-dinh.png",
    bytes.fromhex(
        "89504e470d0a1a0a0000000d49484452000000010000000108000000003a7e9b55"
        "0000000a49444154789c63f80f0001010100b138f6140000000049454e44ae426082"
    ),
)


def unanimous(scope: Scope, auction: Auction) -> Poll:
    return Poll({member.id: Vote.AGREES for member in members(scope, auction)})


def record(scope: Scope, auction: Auction, *duties: Duty) -> None:
    for duty in duties:
        record_duty(scope, auction, duty, scope.now.date(), "Nhân viên Mẫu 1")


def approve_terms(scope: Scope, auction: Auction) -> None:
    sides = (Side.FIRM, Side.FIRM, Side(auction.terms.procedure.committee_partner))
    for place, side in enumerate(sides, 1):
        appoint(scope, auction, f"Thành viên Mẫu {place}", side, place == 1, f"ban{place}@{scope.firm.slug}.example")
    record_duty(scope, auction, Duty.ADOPTION, scope.now.date(), "Thành viên Mẫu 1", poll=unanimous(scope, auction))
    record(scope, auction, Duty.SELLER_APPROVAL, Duty.BOARD_TOLD)


def advertise(scope: Scope, auction: Auction) -> None:
    today = scope.now.date()
    record_duty(scope, auction, Duty.DISCLOSURE, today, "Nhân viên Mẫu 1", file=SCAN)
    record(scope, auction, Duty.POSTED)
    for duty in PRESS[: 1 + auction.terms.procedure.consecutive_press]:
        for issue in (101, 102, 103):
            record_duty(scope, auction, duty, today, "Nhân viên Mẫu 1", file=SCAN, issue=("Báo Ví Dụ", issue))


def filled_in(scope: Scope, auction: Auction, **procedure: Any) -> Terms:
    """A new auction's terms, with invented particulars."""
    terms = auction.terms
    particulars = replace(
        terms.particulars,
        seller_email=f"ben-ban@{scope.firm.slug}.example",
        issuer_email=f"phat-hanh@{scope.firm.slug}.example",
        charter_capital=terms.rulebook.shares_offered * terms.rulebook.par_value * 4,
        decision_number="00/QĐ-MẪU",
        legal_bases="Luật Doanh nghiệp; quyết định bán cổ phần của bên bán",
        venue="Số 1, phố Giả Định, phường Ví Dụ",
        bank=FAKE_BANK,
        bank_bin="000000",
        account_number=f"{auction.id:010}",
        account_holder=scope.firm.name if terms.procedure.money_held_by == "firm" else terms.particulars.seller,
    )
    return replace(terms, particulars=particulars, procedure=replace(terms.procedure, **procedure))
