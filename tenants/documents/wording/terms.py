"""The regulation and the auction notice. Both come from the terms, so paper and software cannot disagree."""

import re
from collections import defaultdict

from jinja2 import Environment, PackageLoader, StrictUndefined

from tenants.auctions.terms import Terms, Topic
from tenants.documents.paper import SEAL, Block, Paper, dong, facts, heading, in_words, note, shares, signatures, text
from tenants.rules.notation import number
from tenants.rules.timetable import Milestone
from tenants.rules.vocabulary import BALLOT_VIOLATIONS, Reason, label

M = Milestone
_templates = Environment(loader=PackageLoader(__package__, "."), undefined=StrictUndefined, trim_blocks=True)
_templates.filters.update(number=number, in_words=in_words)

TITLES = dict(
    zip(
        Topic,
        (
            *("phạm vi áp dụng", "giải thích từ ngữ", "trách nhiệm của Bên bán", "Ban tổ chức đấu giá"),
            *("trách nhiệm của Tổ chức bán đấu giá", "đối tượng tham gia", "cam kết của nhà đầu tư"),
            *("cổ phần chào bán", "công bố thông tin", "đăng ký và đặt cọc", "ủy quyền", "phiếu tham dự đấu giá"),
            *("thời gian, địa điểm đấu giá", "điều kiện tổ chức", "xác định kết quả", "thông báo kết quả"),
            *("thanh toán", "xử lý vi phạm", "cổ phần không bán hết", "xử lý tiền đặt cọc", "khiếu nại và hiệu lực"),
        ),
        strict=True,
    )
)


def violations(terms: Terms) -> list[Reason]:
    prevail = terms.rulebook.words_mismatch == "words_prevail"
    return [reason for reason in BALLOT_VIOLATIONS if not (prevail and reason is Reason.WORDS_MISMATCH)]


def regulation(paper: Paper) -> list[Block]:
    terms = paper.terms
    about = terms.particulars
    clauses = _templates.get_template("regulation.txt").make_module(
        {
            "about": about,
            "how": terms.procedure,
            "rules": terms.rulebook,
            "periods": terms.periods,
            "firm": paper.firm,
            "at": paper.at,
            "by": paper.by,
            "violations_listed": [label(reason, "vi") for reason in violations(terms)],
        }
    )
    blocks = [paper.head("Quy chế", "QC"), note(f"Ban hành kèm theo Quyết định số {about.decision_number or '……'}.")]
    if paper.auction.terms_version > 1:
        blocks.append(note(f"Bản số {paper.auction.terms_version}, sửa đổi vì: {paper.auction.in_force.reason}"))
    for basis in filter(None, map(str.strip, about.legal_bases.split(";"))):
        blocks.append(note(f"Căn cứ {re.sub('^[Cc]ăn cứ ', '', basis)};"))
    articles: dict[int, list[Topic]] = defaultdict(list)
    for topic, article in terms.articles.items():
        articles[article].append(topic)
    for article, topics in sorted(articles.items()):
        title = "; ".join(TITLES[topic] for topic in topics)
        blocks.append(heading(f"Điều {article}. {title[0].upper()}{title[1:]}"))
        lines = [line for topic in topics for line in getattr(clauses, topic)().split("\n") if line]
        count = 0
        for line in lines:
            lettered = line[1] == ")"
            count += not lettered
            blocks.append(text(line if lettered or len(lines) == 1 else f"{count}. {line}"))
    blocks[-1]["sticky"] = True
    return [*blocks, signatures(("TM. Ban tổ chức đấu giá\nTrưởng ban", SEAL, ""))]


def offer_facts(paper: Paper) -> list[tuple[str, str]]:
    about, rules = paper.terms.particulars, paper.terms.rulebook
    return [
        ("Tổ chức phát hành", about.issuer),
        ("Vốn điều lệ", dong(about.charter_capital)),
        ("Bên bán", about.seller),
        ("Số cổ phần chào bán", f"{shares(rules.shares_offered)} ({about.share_class.lower()})"),
        (
            "Nhà đầu tư nước ngoài được mua tối đa",
            "Không giới hạn" if rules.foreign_cap is None else shares(rules.foreign_cap),
        ),
        ("Mệnh giá", dong(rules.par_value)),
        ("Giá khởi điểm", dong(rules.starting_price)),
    ]


def auction_notice(paper: Paper) -> list[Block]:
    about, rules = paper.terms.particulars, paper.terms.rulebook
    return [
        paper.head("Thông báo", "TB"),
        facts(
            *offer_facts(paper),
            ("Bước giá; bước khối lượng đăng ký", f"{dong(rules.price_step)}; {shares(rules.volume_step)}"),
            ("Khối lượng đăng ký", f"Từ {number(rules.min_shares)} đến {shares(rules.max_shares)}"),
            ("Nhận đăng ký", f"Từ {paper.at(M.REGISTRATION_OPENS)}, {paper.by(M.REGISTRATION_CLOSES)}"),
            ("Nơi đăng ký", about.registration_venue or about.venue),
            ("Giờ giao dịch", about.counter_hours),
            (f"Nộp tiền đặt cọc ({rules.deposit_percent}% theo giá khởi điểm)", paper.by(M.DEPOSIT_DUE).capitalize()),
            ("Tài khoản nhận tiền", f"{about.account_number}, {about.account_holder}, tại {about.bank}"),
            ("Phiếu gửi thư bảo đảm", paper.by(M.POST_DUE).capitalize()),
            ("Phiếu nộp trực tiếp", paper.by(M.HAND_DUE).capitalize()),
            ("Phiếu bỏ vào thùng", paper.by(M.BOX_CLOSES).capitalize()),
            ("Đấu giá", f"{paper.at(M.AUCTION)}, tại {about.venue}"),
            ("Thanh toán", paper.by(M.PAYMENT_DUE).capitalize()),
            ("Hoàn trả tiền đặt cọc", paper.by(M.REFUND_DUE).capitalize()),
        ),
        text("Điều kiện tham gia và thủ tục được nêu trong Quy chế đấu giá.", sticky=True),
        signatures(("Tổ chức bán đấu giá", SEAL, "")),
    ]
