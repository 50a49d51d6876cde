"""What goes wrong at real auctions, handled in the browser."""

from playwright.sync_api import expect

from tenants.ballots.issue import issue_ballot
from tests.support.desk import SECOND, M

FIRST = "001 · Nhà Đầu Tư Thử 1"


def test_a_lost_ballot(staff, desk):
    desk.announce()
    desk.register(1, 600)
    lost = desk.do_for(1, "clerk", issue_ballot)
    staff.log_in("clerk")
    staff.click("Investors", FIRST, "Replace the ballot")
    staff.submit({"Reason": "Lost", "The investor's written request": "Đơn số 1"})
    staff.click("Ballots", "All ballots not yet handed in")
    printed = staff.document("All ballots not yet handed in")
    assert f"{lost.auction_id}-000002" in printed and lost.barcode not in printed

    staff.click("Ballots", "Log the envelopes")
    staff.fill({"Ballot number": lost.barcode})
    staff.click("Save")
    staff.sees("This ballot was replaced and is void")
    staff.submit({"Ballot number": f"{lost.auction_id}-000002"})


def test_an_imported_and_then_cancelled_registration(staff, desk, stack):
    desk.announce()
    rows = (
        f"Họ tên,Số CCCD,Địa chỉ,Số CP đăng ký,Email\nNhà Đầu Tư Thử 1,000000900555,Phố Thử,600,1@{desk.slug}.example"
    )
    staff.log_in("clerk")
    staff.click("Investors", "Import a list")
    staff.page.set_input_files("#file", {"name": "ds.csv", "mimeType": "text/csv", "buffer": rows.encode()})
    staff.submit()
    staff.sees("1 to register, 0 already registered, 0 with errors")
    staff.submit({"I have checked the papers of everyone on the list": True})
    desk.deposit(1, 600_000)

    staff.click(FIRST, "Cancel, turn away or restore")
    staff.submit({"Standing": "Registration cancelled", "Ground": "Đơn hủy số 1"})
    assert "hoàn trả toàn bộ" in stack.wait_for_mail(f"1@{desk.slug}.example", "không còn hiệu lực")
    desk.work_at(desk.when(M.REGISTRATION_CLOSES) + SECOND)
    (line,) = desk.checked_result()["investors"]
    assert (line["reason"], line["refund"]) == ("cancelled", 600_000)


def test_a_keying_difference_by_keyboard_alone(staff, desk):
    desk.up_to_counting()
    desk.key(3, 200, 10_000)
    desk.key_as("clerk2", 1, 600, 12_000)
    desk.key_as("clerk2", 2, 600, 14_800_000)
    staff.log_in("clerk")
    staff.click("Counting", "Key the ballots")
    staff.page.evaluate("window.neverReloaded = true")

    staff.scan(1)
    assert "12.000" not in staff.page.content(), "keying is blind"
    staff.page.keyboard.type("17000")
    staff.sees("mười bảy nghìn")
    staff.type_lines("", 600, "")
    staff.sees("Ballot 1: The two readings differ")
    staff.scan(2)
    staff.type_lines(14_800_000, 600, "")
    staff.sees("Look at the paper again")
    expect(staff.page.locator("#looked_again")).to_be_focused()
    staff.type_lines(" ")
    staff.sees("Ballot 2: Keyed")
    assert staff.page.evaluate("window.neverReloaded")

    staff.log_in("committee")
    staff.sees("Match the ballots: 1 ballots are not keyed yet")
    projector = staff.page.context.new_page()
    projector.goto(f"{staff.url}{staff.home}/projector")
    expect(projector.locator("main")).to_contain_text("2 of 3 envelopes")
    staff.click("Counting", "Settle the difference")
    staff.scan("")
    staff.sees("600 × 17.000")
    staff.type_lines(12_000, 600, "")
    staff.sees("Ballot 1: Keyed")

    desk.match()
    expect(projector.locator("main")).to_contain_text("Result under review")
    assert "14.800.000" not in projector.content()
    desk.approve()
    expect(projector.locator("main")).to_contain_text("14.800.000")


def test_a_force_majeure_ruling(staff, desk):
    desk.announce()
    for number in (1, 2, 3):
        desk.register(number, 600)
    desk.hand_in(2)
    desk.hand_in(3)
    staff.log_in("clerk")
    staff.click("Investors", FIRST, "Refer to the committee")
    staff.submit({"Matter": "Force majeure notice", "What is claimed or was found": "Bão, đường ngập"})

    staff.log_in("committee")
    staff.click("Rule on the open matters", "Rule")
    staff.fill(
        {
            "Ground, or the answer given": "Có công điện",
            "Thành viên Mẫu 2": "Dissents",
            "Thành viên Mẫu 3": "Absent, with notice",
        }
    )
    staff.click("Save")
    staff.sees("A decision needs two thirds")
    staff.submit({"Thành viên Mẫu 3": "Absent, without notice", "Dissenting opinion": "Vẫn gửi thư được"})

    desk.open()
    for number in (2, 3):
        desk.key(number, 600, 11_000)
    desk.match()
    desk.approve()
    desk.work()
    staff.click("Documents")
    minutes = staff.document("Minutes of the result")
    assert "Chấp nhận (Điều 17): Có công điện" in minutes and "Vẫn gửi thư được" in minutes
    assert desk.position(1).balance.refund_owed == 600_000


def test_a_failed_auction(staff, desk, stack):
    desk.announce()
    desk.register(1, 600)
    staff.log_in("clerk")
    staff.advance_clock_until("Report the failure to the seller")
    staff.click("Report the failure to the seller")
    staff.submit({"Note": "Công văn 1"})
    staff.sees("600.000 đồng is unpaid")
    desk.work()
    staff.click("Documents")
    assert "Cuộc đấu giá không thành công vì" in staff.document("Minutes of the failed auction")
    stack.wait_for_mail(f"1@{desk.slug}.example", "không thành công")
    stack.wait_for_mail(f"seller@{desk.slug}.example", "không thành công")


def test_a_postponed_auction(staff, desk, stack):
    desk.announce()
    desk.register(1, 600)
    day = f"{desk.terms.calendar.shift(desk.when(M.AUCTION).date(), 10):%d/%m/%Y}"
    staff.log_in("admin")
    staff.click("Terms", "Postpone the auction")
    staff.submit({"Reason": "Chờ báo cáo kiểm toán", "New auction day": day})
    staff.log_in("committee")
    staff.click("Decide on the proposed change")
    staff.sees(f"{day} 09:30")
    staff.submit()
    assert f"Đấu giá: {day}" in stack.wait_for_mail(f"1@{desk.slug}.example", "Thay đổi thời gian đấu giá")
    staff.click("Public page")
    staff.sees("Chờ báo cáo kiểm toán")
