from datetime import timedelta

import pytest
import sqlalchemy as sa

from tenants.banking import queue
from tenants.banking.reconciliation import archive, reconcile
from tenants.files.sheets import read_sheets
from tenants.payouts.batches import approve_batch, bulk_transfer_file, prepare_batch, send_batch_back
from tenants.payouts.gather import batches_of
from tenants.payouts.models import AccountChange
from tenants.payouts.outcomes import bounce
from tenants.payouts.refund_accounts import decide_account, propose_account
from tenants.rules.refusal import Refused
from tenants.settlement.resettle import approve_resettlement, pending_resettlements
from tests.support.desk import SECOND, Desk, M


def refund(desk, number):
    balance = desk.position(number).balance
    return balance.refund_owed, balance.refund_ordered, balance.refund_paid


def change_account(desk, approver):
    desk.do_for(3, "accountant", propose_account, "Ngân hàng Mới", "0099", "Đơn")
    change_id = desk.do("auditor", lambda scope, _: scope.session.scalar(sa.select(AccountChange.id)))
    desk.do(approver, decide_account, change_id, approve=True)


def test_a_refund_is_owed_then_ordered_by_two_people_then_paid_by_the_bank(desk):
    desk.up_to_payment()
    desk.work()
    desk.do("accountant", prepare_batch, *desk.batch("gathering"))
    with pytest.raises(Refused, match="second person"):
        desk.do("accountant", approve_batch, *desk.batch("prepared"))
    assert refund(desk, 3) == (200_000, 0, 0)
    desk.do("committee", approve_batch, *desk.batch("prepared"))
    assert (refund(desk, 3), desk.letters("refunded")) == ((0, 200_000, 0), [])

    file = desk.do("accountant", lambda s, auction: bulk_transfer_file(s, s.session.scalar(batches_of(auction))))
    _, header, _, third = next(read_sheets(file))
    assert (header[1], third[1:5]) == ("Số tài khoản", ["0000000003", "NHA DAU TU THU 3", "Thử", "200000"])
    for _ in range(2):
        desk.book((-200_000, third[5], desk.now.date()))
    assert (refund(desk, 3), len(desk.letters("refunded", 3))) == ((0, 0, 200_000), 1)


def test_a_signature_binds_only_the_list_that_was_seen(desk):
    desk.up_to_payment()
    desk.work()
    seen = desk.batch("gathering")
    desk.deposit(1, 5_000)  # late, so owed back
    with pytest.raises(Refused, match="has changed since"):
        desk.do("accountant", prepare_batch, *seen)


def test_one_debit_can_pay_a_whole_batch(desk):
    desk.up_to_payment()
    desk.order()
    desk.book((-400_000, "Chi theo lo"))
    desk.deal_with(*desk.queue(), queue.assign_to_transfers, str(desk.payouts()[0].batch_id))
    assert [refund(desk, number)[2] for number in (2, 3)] == [200_000, 200_000]


def test_a_bounced_refund_is_owed_again_and_goes_to_the_new_account(desk):
    desk.up_to_payment()
    desk.refund_all()
    desk.book((200_000, f"Hoan tra {desk.payouts()[1].code} sai tai khoan"))
    assert (refund(desk, 3), len(desk.letters("bounced", 3))) == ((200_000, 0, 0), 1)
    with pytest.raises(Refused, match="second person"):
        change_account(desk, "accountant")
    desk.work()
    assert desk.batch("gathering") is None, "nothing is gathered while the account is in doubt"
    change_account(desk, "committee")
    assert "0099" in desk.letters("account_changed", 3)[0]
    desk.order()
    assert [payout.account for payout in desk.payouts(fate="ordered")] == ["0099"]


def test_a_prepared_batch_is_not_approved_once_an_account_has_changed(desk):
    desk.up_to_payment()
    desk.work()
    desk.do("accountant", prepare_batch, *desk.batch("gathering"))
    change_account(desk, "committee")
    with pytest.raises(Refused, match="Send the batch back"):
        desk.do("committee", approve_batch, *desk.batch("prepared"))
    desk.do("committee", send_batch_back, *desk.batch("prepared"))
    desk.order()
    assert desk.payouts(fate="ordered")[1].account == "0099"


def test_phu_gia_remits_to_the_seller_with_interest_for_each_late_day(engine):
    desk = Desk(engine, "phugia")
    desk.up_to_payment()
    desk.pay(1, 6_600_000)
    desk.settle()
    desk.order("remittance", "Ngân hàng Bên Bán", "0077", 730)
    desk.go_to(desk.when(M.REMIT_DUE) + timedelta(days=3))
    (principal,) = desk.payouts(fate="ordered")
    desk.book((-principal.amount, principal.code))
    assert principal.amount == 7_200_000 + 600_000
    assert "chậm 3 ngày, tiền lãi 4.680 đồng" in desk.letters("remitted")[0]

    desk.order("remittance", "Ngân hàng Bên Bán", "0077", 730)
    (interest,) = desk.payouts(fate="ordered")
    desk.book((-4_680, interest.code))
    assert desk.do("auditor", reconcile).total.seller_owed == 0, "interest bears none itself"


def test_an_auction_is_archived_only_with_every_dong_explained(desk):
    desk.up_to_payment()
    desk.settle()
    desk.book((77_000, "chuyen nham"))
    with pytest.raises(Refused, match=r"400\.000 đồng of refunds"):
        desk.do("accountant", archive, "Đã xem")
    desk.refund_all()
    with pytest.raises(Refused, match="still waiting in the queue"):
        desk.do("accountant", archive, "Đã xem")
    (line,) = desk.queue()
    desk.do(
        "accountant",
        lambda s, auction: queue.return_to_sender(s, s.session.merge(line), auction, 77_000, "Ai Đó", "Thử", "005"),
    )
    desk.refund_all()
    with pytest.raises(Refused, match="keyed by hand and is on no statement"):
        desk.do("accountant", archive)
    desk.do("accountant", archive, "Đã đối chiếu với sổ phụ giấy")

    total = desk.do("auditor", reconcile).total
    assert (total.money_in, total.forfeited, total.refund_paid) == (1_477_000, 1_000_000, 477_000)
    desk.pay(1, 1_000)
    assert desk.do("auditor", lambda _, auction: auction.archived_at) is None


def test_a_transfer_marked_as_failed_that_the_bank_paid_is_not_paid_again(desk):
    desk.up_to_payment()
    desk.order()
    with pytest.raises(Refused, match="old account"):
        change_account(desk, "committee")
    payout = desk.payouts()[-1]
    desk.book((150, "lai"))
    with pytest.raises(Refused, match="more than this line"):
        desk.deal_with(*desk.queue(), queue.assign_to_transfers, payout.code)
    desk.do("accountant", lambda scope, _: bounce(scope, scope.session.merge(payout), "Ngân hàng báo lỗi"))
    desk.book((-200_000, payout.code))
    assert desk.queue()[-1].doubt == "bounced"
    desk.deal_with(desk.queue()[-1], queue.assign_to_transfers, payout.code)
    assert refund(desk, 3) == (0, 0, 200_000)


def test_a_winner_is_not_forfeited_while_their_payment_waits_in_the_queue(desk):
    desk.up_to_payment()
    desk.book((6_600_000, "tien mua"))
    desk.settle()
    assert desk.state == "payment"
    desk.deal_with(*desk.queue(), queue.assign, 6_600_000, number=1)
    desk.work_at(desk.now + timedelta(minutes=1))
    assert (desk.state, desk.position(1).balance.proceeds) == ("settled", 7_200_000)


def test_nothing_is_paid_out_of_a_settlement_that_waits_to_be_changed(engine):
    desk = Desk(engine, "phugia")
    desk.up_to_payment()
    desk.refund_all()
    miskeyed = desk.pay(1, 7_000_000)
    desk.settle()
    assert [payout.amount for payout in desk.payouts(fate="listed")] == [400_000, 7_800_000]
    desk.reverse(miskeyed)
    desk.work()
    assert desk.payouts(fate="listed") == []
    desk.do("committee", lambda scope, auction: approve_resettlement(scope, *pending_resettlements(scope, auction)))
    desk.work()
    assert [payout.amount for payout in desk.payouts(fate="listed")] == [1_200_000]


def test_staff_are_warned_of_a_refund_that_comes_back_after_the_first_warning(desk):
    desk.up_to_payment()
    desk.refund_all()
    desk.work_at(desk.when(M.REFUND_DUE) - SECOND)
    assert desk.letters("refund_warning") == []
    returned = desk.payouts(fate="paid")[0]
    desk.book((returned.amount, returned.code))
    desk.work()
    assert ["còn 1 nhà đầu tư" in letter for letter in desk.letters("refund_warning")] == [True, True]
