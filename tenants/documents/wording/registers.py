"""The lists kept before the opening."""

import sqlalchemy as sa

from tenants.ballots.issue import ballots_of
from tenants.ballots.models import Channel
from tenants.database.bulk import stream
from tenants.documents.paper import SEAL, SIGN, Block, Paper, heading, long_instant, signatures, table, text
from tenants.money.entrants import eligible_sums, roll
from tenants.rules.notation import instant
from tenants.rules.timetable import Milestone

_CHANNELS = {
    None: "",
    Channel.BOX: "Thùng phiếu",
    Channel.HAND: "Trực tiếp",
    Channel.POST: "Thư bảo đảm",
    Channel.ONLINE: "Trực tuyến",
}
_GROUPS = {
    "organisation_domestic": "Tổ chức trong nước",
    "organisation_foreign": "Tổ chức nước ngoài",
    "individual_domestic": "Cá nhân trong nước",
    "individual_foreign": "Cá nhân nước ngoài",
}


def casting_list(paper: Paper) -> list[Block]:
    timetable = paper.terms.timetable
    rows = [
        (
            str(ballot.number),
            f"{ballot.registration.code} - {ballot.registration.investor.name}",
            _CHANNELS[ballot.channel] + "\n(được ủy quyền)" * ballot.by_proxy,
            (instant(ballot.received_at) if ballot.received_at else "") + "\n(quá hạn)" * ballot.is_late(timetable),
            "Phiếu đã hủy" if ballot.voided_at else "",
        )
        for ballot in stream(paper.scope.session, ballots_of(paper.auction))
    ]
    columns = {"Số phiếu": 2, "Nhà đầu tư": 8, "Hình thức nộp": 4, "Thời điểm nhận": 4, "Chữ ký người nộp": 5}
    return [
        paper.head("Danh sách ký nộp phiếu tham dự đấu giá", "DS"),
        *table(columns, rows, padding=9),
        signatures(("Người nhận phiếu", SIGN, ""), ("Trưởng Ban tổ chức", SIGN, "")),
    ]


def totals(paper: Paper) -> list[Block]:
    auction = paper.auction
    assert auction.totals and auction.totals_published_at
    rows = [(str(place), name, *auction.totals[key]) for place, (key, name) in enumerate(_GROUPS.items(), 1)]
    blocks = [
        paper.head("Thông báo số lượng đăng ký", "TB"),
        text(
            f"Đến {long_instant(auction.totals_published_at)}, số nhà đầu tư đủ điều kiện và số cổ phần đăng ký như sau:"
        ),
        *table({"TT": 1, "Nhóm": 6, "Số nhà đầu tư": 3, "Số cổ phần đăng ký": 4}, rows, totals=(2, 3)),
    ]
    everyone = roll(auction).c
    entrusted = sa.select(everyone.foreign, *eligible_sums(everyone)).where(everyone.trustee != "")
    found = {
        foreign: (count, int(total))
        for foreign, count, total in paper.scope.session.execute(entrusted.group_by(everyone.foreign))
    }
    if any(count for count, _ in found.values()):
        origins = [
            (name, *found.get(foreign, (0, 0))) for foreign, name in ((False, "Trong nước"), (True, "Nước ngoài"))
        ]
        blocks += [
            heading("Trong đó, đăng ký qua tổ chức nhận ủy thác"),
            *table({"Khách hàng": 7, "Số nhà đầu tư": 3, "Số cổ phần đăng ký": 4}, origins),
        ]
    return [
        *blocks,
        text(f"Cuộc đấu giá diễn ra lúc {paper.at(Milestone.AUCTION)} tại {paper.terms.particulars.venue}."),
        signatures(("Tổ chức bán đấu giá", SEAL, "")),
    ]
