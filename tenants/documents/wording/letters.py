"""Letters on paper. They say exactly what the emails say."""

import sqlalchemy as sa

from tenants.documents.paper import SEAL, Block, Paper, field, qr, signatures
from tenants.notices.compose import compose
from tenants.notices.models import Letter, Notice
from tenants.registrations.correspondence import FOR_THE_POST


def result_letters(paper: Paper) -> sa.Select[Notice]:
    current = Notice.key.startswith(f"{paper.auction.result_version}/")
    return _letters(paper).where(Notice.letter.in_((Letter.RESULT, Letter.FAILURE)), current)


def result_notice(paper: Paper) -> list[Block]:
    assert paper.registration
    return _printed(paper, result_letters(paper).filter_by(registration_id=paper.registration.id))


def all_result_notices(paper: Paper) -> list[Block]:
    return _printed(paper, result_letters(paper).where(Notice.registration_id.in_(paper.in_volume)))


def post(paper: Paper) -> list[Block]:
    """Letters to the seller and the issuer go in the first volume."""
    own = Notice.registration_id.in_(paper.in_volume) | (Notice.registration_id.is_(None) if paper.item == 0 else False)
    return _printed(paper, _letters(paper).where(Notice.state.in_(FOR_THE_POST), own))


def _letters(paper: Paper) -> sa.Select[Notice]:
    return sa.select(Notice).filter_by(auction_id=paper.auction.id).order_by(Notice.registration_id, Notice.id)


def _printed(paper: Paper, letters: sa.Select[Notice]) -> list[Block]:
    blocks = []
    for serial, notice in enumerate(paper.scope.session.scalars(letters), 1):
        letter = compose(notice, paper.scope.firm, base_url="")
        title = letter.subject.removeprefix(f"[{notice.terms_version.terms.particulars.issuer}] ")
        blocks += [
            paper.head(title, "TB", serial=0 if paper.registration else serial),
            field("Người nhận", notice.name),
            field("Địa chỉ", notice.address),
            {"kind": "letter", "text": letter.body.strip()},
            *(qr(letter.qr_text, f"VietQR: {notice.payment_code}") if letter.qr_text else []),
            signatures(("Tổ chức bán đấu giá", SEAL, "")),
        ]
    return blocks
