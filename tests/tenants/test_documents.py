import io
from dataclasses import replace

import pytest
import sqlalchemy as sa
from pypdf import PdfReader

from tenants.auctions.prepare import edit_terms
from tenants.documents.dossier import dossier
from tenants.documents.issue import documents_of, draft_of, issue_for, queue_instruction, request_document
from tenants.documents.models import Template
from tenants.documents.paper import Paper, table
from tenants.documents.typeset import typeset
from tenants.payouts.gather import batches_of
from tenants.registrations.register import amend_registration
from tenants.results.correction import begin_correction
from tests.support.desk import SECOND, Desk, M

T = Template


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def issued(desk):
    desk.render_documents()
    with desk.acting("auditor") as (scope, auction):
        return {d.template: text_of(d.file.content) for d in scope.session.scalars(documents_of(auction))}


@pytest.mark.parametrize(
    ("firm", "says", "violations"),
    [
        ("ivs", ["141.100 đồng", "khác giá bằng số, phiếu không hợp lệ", "vắng mặt mà không báo trước"], 17),
        ("phugia", ["765.000 cổ phần", "phải trả lãi", "con dấu nếu là tổ chức"], 17),
        ("baominh", ["30% giá khởi điểm", "giá bằng chữ là giá đặt mua", "không ít hơn số cổ phần chào bán"], 16),
    ],
)
def test_the_regulation_is_the_rulebook_in_words_under_the_numbers_that_letters_cite(engine, firm, says, violations):
    desk = Desk(engine, firm)
    desk.draft(preset=firm)
    text = text_of(desk.do("admin", draft_of, T.REGULATION))
    for words in (*says, f"Điều {violations}. Xử lý vi phạm", "DỰ THẢO", "Độc lập - Tự do - Hạnh phúc", "pháp chế"):
        assert words in text


def test_a_settled_auction_has_all_its_documents_in_the_dossier(desk):
    desk.up_to_payment()
    desk.pay(1, 6_600_000)
    desk.settle()
    documents = issued(desk)
    assert set(Template) - set(documents) == {
        T.ALL_BALLOTS,
        T.POST,
        T.RESULT_NOTICE,
        T.FAILURE_MINUTES,
        T.ACCOUNT_STATEMENT,
        T.RECONCILIATION,
        T.PAYMENT_INSTRUCTION,
    }
    assert "mười một triệu sáu trăm nghìn đồng" in documents[T.RESULT_MINUTES]
    assert "Nhà Đầu Tư" not in documents[T.ANNOUNCEMENT] + documents[T.TOTALS]
    assert documents[T.ALL_RESULT_NOTICES].count("Người nhận") == 3
    assert "là 400.000 đồng" in documents[T.NON_PAYMENT_MINUTES] and "là 7.600.000 đồng" in documents[T.FINAL_REPORT]
    assert "000000900001" in documents[T.BUYERS] and "000000900002" not in documents[T.BUYERS]
    assert sum(name.startswith("documents/") for name in desk.do("auditor", lambda *on: dict(dossier(*on)))) == len(
        documents
    )


def test_a_failed_auction_has_its_minutes(desk):
    desk.announce()
    desk.register(1, 600, email="")
    desk.work_at(desk.when(M.REGISTRATION_CLOSES) + SECOND)
    desk.do("clerk", request_document, T.POST)
    documents = issued(desk)
    assert "không đủ số nhà đầu tư" in documents[T.FAILURE_MINUTES]
    assert "Số 1 phố Thử" in documents[T.POST] and "600.000 đồng" in documents[T.POST]


def test_an_issued_document_never_changes_and_new_facts_make_a_new_one(desk):
    desk.announce()
    desk.register(1, 600)
    first, again = (desk.do_for(1, "clerk", issue_for, T.REGISTRATION_FORM) for _ in range(2))
    desk.do_for(1, "clerk", amend_registration, 500, "Đơn")
    assert first.id == again.id != desk.do_for(1, "clerk", issue_for, T.REGISTRATION_FORM).id
    for statement in ("UPDATE documents SET file_id = NULL", "DELETE FROM documents"):
        with pytest.raises(sa.exc.DBAPIError, match="cannot change"):
            desk.do("admin", lambda scope, _, statement=statement: scope.session.execute(sa.text(statement)))


def test_minutes_never_show_a_correction_that_is_not_yet_approved(desk):
    desk.up_to_payment()
    desk.do("committee", begin_correction, "Nhập sai")
    desk.rekey(3, 200, 98_700)
    desk.match(reason="Nhập sai")
    assert "98.700" not in "".join(issued(desk).values())


def test_users_text_is_printed_as_typed(desk):
    desk.draft()
    issuer = '#panic("x") *đậm* $1$ @a <b> \\ 中'
    desk.do("admin", edit_terms, replace(desk.terms, particulars=replace(desk.terms.particulars, issuer=issuer)))
    assert issuer.replace("中", "[U+4E2D]") in text_of(desk.do("admin", draft_of, T.AUCTION_NOTICE))


def test_a_long_table_is_set_in_parts_with_progress_and_unbroken_page_numbers(desk):
    desk.draft()
    head = desk.do("admin", lambda scope, auction: Paper(scope, auction, 1, scope.now).head("Thử", "DS"))
    progress = []
    rows = table({"Mã": 1, "Tên": 1, "Số": 1}, ((f"m{n}", "", 1) for n in range(2100)), totals=(2,))
    pages = PdfReader(io.BytesIO(typeset([head, *rows], False, lambda *done: progress.append(done)))).pages
    assert progress == [(0, 3), (1, 3), (2, 3)]
    last = pages[-1].extract_text()
    assert "m2099" in last and "2.100" in last and f"Trang {len(pages)}" in last


def test_the_accountants_papers_show_the_ledger(desk):
    desk.up_to_payment()
    desk.order()
    desk.do("accountant", lambda scope, auction: queue_instruction(scope, scope.session.scalar(batches_of(auction))))
    desk.do("accountant", request_document, T.RECONCILIATION)
    desk.do_for(2, "accountant", issue_for, T.ACCOUNT_STATEMENT)
    documents = issued(desk)
    assert (
        "bốn trăm nghìn đồng" in documents[T.PAYMENT_INSTRUCTION]
        and desk.payouts()[0].code in documents[T.PAYMENT_INSTRUCTION]
    )
    assert "5) 1.400.000 đồng" in documents[T.RECONCILIATION]
    assert "Còn phải hoàn trả 200.000 đồng" in documents[T.ACCOUNT_STATEMENT]
