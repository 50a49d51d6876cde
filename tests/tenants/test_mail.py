import socket
from dataclasses import replace
from datetime import timedelta

import pytest
import sqlalchemy as sa

from tenants.auctions.prepare import edit_terms
from tenants.notices.deliver import deliver_batch
from tenants.notices.models import Notice
from tenants.registrations.correspondence import mark_posted, resend


@pytest.fixture
def send(desk, smtp, app_settings):
    def send(port=smtp.port):
        deliver_batch(desk.engine, desk.firm, replace(app_settings, smtp_port=port))
        return desk.notices()

    return send


def test_a_letter_is_sent_once_under_the_firms_name(desk, smtp, send):
    desk.announce()
    desk.register(1, 600)
    assert [notice.state for notice in send()] == [notice.state for notice in send()] == ["sent"]
    (message,) = smtp.accepted
    assert message["From"].addresses[0].display_name == desk.firm.name
    assert message["Subject"] == "[Công ty Thử] Xác nhận đăng ký tham gia đấu giá"
    assert 'src="cid:vietqr"' in message.get_body(("html",)).get_content()
    assert [part["Content-ID"] for part in message.walk() if part.get_content_type() == "image/png"] == ["<vietqr>"]
    assert desk.code(1) in message.get_body(("plain",)).get_content()
    assert "Kính gửi Nhà Đầu Tư Thử 1" in message.get_body(("plain",)).get_content()


def test_a_temporary_refusal_is_retried_with_back_off_under_one_message_id(desk, smtp, send):
    desk.announce()
    desk.register(1, 600)
    smtp.answers["1@trial.example"] = "451 try later"
    waits = []
    for _ in range(3):
        started = desk.now
        (notice,) = send()
        send()  # too early to try again
        waits.append(round((notice.next_try_at - started) / timedelta(seconds=30)))
        desk.go_to(notice.next_try_at)
    assert (waits, notice.last_error) == ([1, 2, 4], "451 try later")
    smtp.answers.clear()
    assert send()[0].state == "sent"
    assert len(smtp.seen) == 4 and len({message["Message-ID"] for message in smtp.seen}) == 1


def test_nothing_is_lost_while_the_server_is_down(desk, send):
    desk.announce()
    desk.register(1, 600)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        (notice,) = send(closed.getsockname()[1])
    assert (notice.state, notice.tries) == ("queued", 1)
    desk.go_to(notice.next_try_at)
    assert send()[0].state == "sent"


def test_a_permanent_refusal_holds_up_nobody_and_can_be_sent_again(desk, smtp, send):
    desk.announce()
    desk.register(1, 600)
    desk.register(2, 600)
    smtp.answers["1@trial.example"] = "550 no such mailbox"
    assert [notice.state for notice in send()] == ["failed", "sent"]
    smtp.answers.clear()
    desk.do("clerk", lambda scope, _: resend(scope, scope.session.scalar(sa.select(Notice).filter_by(state="failed"))))
    assert [notice.state for notice in send()] == ["sent", "sent"]


def test_an_investor_with_no_address_goes_on_the_list_for_the_post(desk, smtp, send):
    desk.announce()
    desk.register(1, 600, email="")
    (notice,) = send()
    assert (notice.state, notice.address, smtp.seen) == ("to_post", "Số 1 phố Thử", [])
    desk.do("clerk", mark_posted, [notice.id])
    assert send()[0].state == "posted"


def test_a_users_text_cannot_add_a_header(desk, smtp, send):
    desk.draft()
    issuer = "=?utf-8?q?A=0D=0ABcc:_x@trial.example?= {{ 7 * 7 }}"
    desk.do("admin", edit_terms, replace(desk.terms, particulars=replace(desk.terms.particulars, issuer=issuer)))
    desk.publish()
    desk.register(1, 600)
    send()
    (message,) = smtp.accepted
    assert message["Bcc"] is None and issuer in message["Subject"]
