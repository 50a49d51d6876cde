"""The minutes of the result or of a failure, and the announcement."""

from tenants.auctions.committee import members
from tenants.auctions.models import Side
from tenants.auctions.terms import Topic
from tenants.ballots.models import Matter, Subject, Verdict
from tenants.ballots.rulings import matters_of
from tenants.database.bulk import stream
from tenants.documents.paper import (
    SEAL,
    SIGN,
    Block,
    Cell,
    Paper,
    dong,
    facts,
    heading,
    in_words,
    long_instant,
    note,
    seal,
    shares,
    signatures,
    table,
    text,
)
from tenants.documents.wording.terms import offer_facts
from tenants.results.models import Result
from tenants.results.stored import lines_of, published_result, stored_book, stored_lines
from tenants.rules.notation import number
from tenants.rules.timetable import Milestone
from tenants.rules.vocabulary import label
from tenants.rules.votes import Vote

M = Milestone
_SEAL = "Dấu vân tay số của kết quả"
_SIDES = {Side.FIRM: "Tổ chức bán đấu giá", Side.ISSUER: "Tổ chức phát hành", Side.SELLER: "Bên bán"}
_SUBJECTS = {
    Subject.FORCE_MAJEURE: "Bất khả kháng",
    Subject.BALLOT: "Phiếu chưa rõ",
    Subject.VIOLATION: "Vi phạm khác",
    Subject.COMPLAINT: "Khiếu nại",
}
_VERDICTS = {
    None: "Chưa quyết định",
    Verdict.EXCUSED: "Chấp nhận",
    Verdict.READ: "Xác định nội dung phiếu",
    Verdict.EXCLUDED: "Loại khỏi cuộc đấu giá",
    Verdict.DISMISSED: "Không chấp nhận",
    Verdict.ANSWERED: "Đã trả lời",
    Verdict.OUT_OF_TIME: "Không xem xét vì nêu ngoài cuộc đấu giá",
}


def result_of(paper: Paper) -> Result:
    result = published_result(paper.scope, paper.auction)
    assert result
    return result


def attendance(paper: Paper) -> list[Block]:
    return [
        heading("I. Ban tổ chức đấu giá"),
        *(
            text(
                f"{place}. {member.name}, đại diện {_SIDES[member.side]}, {'Trưởng ban' if member.chair else 'thành viên'}."
            )
            for place, member in enumerate(members(paper.scope, paper.auction), 1)
        ),
    ]


def closing(paper: Paper) -> list[Block]:
    procedure = paper.terms.procedure
    signers = [("Trưởng ban" if m.chair else "Thành viên", SIGN, m.name) for m in members(paper.scope, paper.auction)]
    if procedure.parties_sign_minutes:
        signers += [
            (_SIDES[Side.FIRM], SEAL, ""),
            (_SIDES[Side.SELLER], SEAL, ""),
            (_SIDES[Side.ISSUER], "(Nếu có mặt)", ""),
        ]
    copies = f"Biên bản được lập thành {procedure.minutes_copies:02} bản có giá trị như nhau."
    return [text(copies, sticky=True), signatures(*signers)]


def result_facts(result: Result) -> list[tuple[str, Cell]]:
    summary, figures = result.summary, result.figures

    def split(key: str, total: int) -> str:
        organisations = figures[key].get("organisation", 0)
        return f"{number(total)} ({number(organisations)} tổ chức, {number(total - organisations)} cá nhân)"

    return [
        ("Số nhà đầu tư đủ điều kiện", split("eligible", summary.eligible)),
        ("Số cổ phần đăng ký mua", shares(summary.shares_registered)),
        ("Số phiếu hợp lệ; khối lượng đặt mua", f"{number(summary.valid_ballots)} phiếu; {shares(summary.shares_bid)}"),
        (
            "Khối lượng đặt mua cao nhất; thấp nhất",
            f"{shares(figures['largest_volume'])}; {shares(figures['smallest_volume'])}",
        ),
        ("Giá đặt mua cao nhất; thấp nhất", f"{dong(figures['highest_bid'])}; {dong(figures['lowest_bid'])}"),
        ("Giá trúng cao nhất; thấp nhất", f"{dong(summary.highest_price)}; {dong(summary.lowest_price)}"),
        ("Giá trúng bình quân", dong(summary.average_price)),
        ("Số nhà đầu tư trúng giá", split("winners", summary.winners)),
        ("Số cổ phần trúng giá", shares(summary.shares_sold)),
        ("Trong đó nhà đầu tư nước ngoài", shares(summary.shares_sold_foreign)),
        ("Tổng giá trị", in_words(summary.value)),
    ]


def _correction(result: Result) -> list[Block]:
    return [note(f"Văn bản này thay thế kết quả đã công bố. Lý do: {result.reason}")] if result.reason else []


def result_minutes(paper: Paper) -> list[Block]:
    result, session = result_of(paper), paper.scope.session
    assert paper.auction.opened_at
    names = {key: entry.name for key, entry in stored_book(paper.scope, result).items()}
    lines = [(names[key], line) for key, line in stored_lines(paper.scope, result).items()]
    bids = [
        (line.investor, name, price, quantity, won := dict(line.awards).get(price, 0), won * price)
        for name, line in lines
        for price, quantity in line.bids
    ]
    bids.sort(key=lambda bid: -bid[2])
    others = [
        (
            line.investor,
            name,
            label(line.reason or line.status, "vi") if not line.bids else "Đặt mua ít hơn đăng ký",
            line.forfeit,
        )
        for name, line in lines
        if line.forfeit or not line.bids
    ]
    return [
        paper.head("Biên bản xác định kết quả đấu giá", "BB"),
        *_correction(result),
        text(
            f"Cuộc đấu giá bắt đầu lúc {paper.at(M.AUCTION)} tại {paper.terms.particulars.venue}, theo Quy chế ban hành "
            f"kèm Quyết định số {paper.terms.particulars.decision_number}. Ban tổ chức đã kiểm tra điều kiện tổ chức, "
            f"thùng phiếu và số phong bì, rồi cho mở phiếu lúc {long_instant(paper.auction.opened_at)}."
        ),
        *attendance(paper),
        heading("II. Kết quả"),
        facts(*offer_facts(paper), *result_facts(result)),
        seal(_SEAL, result.fingerprint),
        heading(f"III. Các phiếu hợp lệ, theo giá từ cao xuống thấp ({paper.article(Topic.ALLOCATION)})"),
        *table(
            {
                "Mã": 2,
                "Nhà đầu tư": 8,
                "Giá (đồng)": 3,
                "Khối lượng đặt mua": 3,
                "Số cổ phần trúng giá": 3,
                "Giá trị (đồng)": 5,
            },
            bids,
            totals=(3, 4, 5),
        ),
        heading(f"IV. Vi phạm và các trường hợp không tham dự ({paper.article(Topic.VIOLATIONS)})"),
        *table({"Mã": 2, "Nhà đầu tư": 8, "Lý do": 9, "Tiền đặt cọc không hoàn trả (đồng)": 5}, others, totals=(3,)),
        heading("V. Quyết định của Ban tổ chức và khiếu nại"),
        *table(
            {"Mã": 2, "Nội dung": 10, "Quyết định": 12}, map(_matter_row, session.scalars(matters_of(paper.auction)))
        ),
        *closing(paper),
    ]


def _matter_row(matter: Matter) -> tuple[str, str, str]:
    decision = [_VERDICTS[matter.verdict] + (f" (Điều {matter.article}): {matter.ground}" if matter.article else "")]
    if matter.seller_opinion:
        decision.append(f"Ý kiến Bên bán: {matter.seller_opinion}")
    if matter.poll and (dissenters := [name for name, vote in matter.poll["votes"] if vote == Vote.DISSENTS]):
        decision.append(f"Không tán thành ({', '.join(dissenters)}): {matter.poll['dissent']}")
    return matter.registration.code, f"{_SUBJECTS[matter.subject]}: {matter.description}", "\n".join(decision)


def failure_minutes(paper: Paper) -> list[Block]:
    result, rules = result_of(paper), paper.terms.rulebook
    assert result.failure
    refunds = [(s.code, s.name, s.registered, s.refund) for s in stream(paper.scope.session, lines_of(result))]
    return [
        paper.head("Biên bản đấu giá không thành công", "BB"),
        *attendance(paper),
        heading("II. Kiểm tra điều kiện tổ chức"),
        facts(
            *offer_facts(paper),
            ("Hạn đăng ký", paper.at(M.REGISTRATION_CLOSES)),
            ("Số nhà đầu tư đủ điều kiện", f"{number(result.summary.eligible)} (cần ít nhất {rules.min_investors})"),
            ("Số cổ phần đăng ký mua", shares(result.summary.shares_registered)),
        ),
        seal(_SEAL, result.fingerprint),
        heading("III. Kết luận"),
        text(
            f"Cuộc đấu giá không thành công vì {label(result.failure, 'vi').lower()} ({paper.article(Topic.CONDITIONS)}). "
            f"Không có cổ phần nào được bán. Tiền đặt cọc dưới đây được hoàn trả {paper.by(M.REFUND_DUE)}."
        ),
        *table({"Mã": 2, "Nhà đầu tư": 10, "Số cổ phần đăng ký": 4, "Tiền hoàn trả (đồng)": 5}, refunds, totals=(2, 3)),
        *closing(paper),
    ]


def announcement(paper: Paper) -> list[Block]:
    result = result_of(paper)
    start = f"Từ {paper.at(M.PAYMENT_OPENS)}"
    return [
        paper.head("Thông báo kết quả đấu giá", "TB"),
        *_correction(result),
        facts(
            *offer_facts(paper),
            *result_facts(result),
            ("Thanh toán tiền mua cổ phần", f"{start}, {paper.by(M.PAYMENT_DUE)}"),
            ("Hoàn trả tiền đặt cọc", f"{start}, {paper.by(M.REFUND_DUE)}"),
        ),
        seal(_SEAL, result.fingerprint),
        signatures(("Tổ chức bán đấu giá", SEAL, "")),
    ]
