import pytest

from tenants.rules.transfers import bin_of, codes_in, late_interest, new_code, vietqr

CODE = new_code("DG")


def test_vietqr_gives_the_specifications_vector():
    assert vietqr("970403", "0011012345678", 180_000, "thanh toan don hang", bill="NPS6869") == (
        "00020101021238570010A00000072701270006970403011300110123456780208QRIBFTTA530370454061800005802VN"
        "62340107NPS68690819thanh toan don hang63042E2E"
    )


def test_a_sum_too_large_for_one_instant_transfer_is_left_out_of_the_code():
    assert "53037045802VN" in vietqr("970403", "001", 500_000_000, CODE)


@pytest.mark.parametrize(
    "wrapping",
    ["MBVCB.123.{}.CT tu 0011", "CT DEN:4567 DGDG {}9", "CUSTOMER NHAN TU 001 TRACE 77 ND {} - Ma giao dich/ Trace 5"],
)
def test_a_code_is_found_in_any_wrapping_case_and_spacing(wrapping):
    assert CODE in codes_in(wrapping.format(f"{CODE[0]} {CODE[1:5].lower()} {CODE[5:]}"), "DG")


def test_no_single_slip_gives_a_valid_code():
    slips = (
        CODE[:at] + other + CODE[at + 1 :] for at in range(2, 10) for other in "23456789ABCDEFGHJK" if other != CODE[at]
    )
    assert not any(codes_in(slip, "DG") for slip in slips)


def test_a_bank_is_known_by_a_whole_word_of_its_name():
    assert [bin_of(name) for name in ("HDBank – Chi nhánh 1", "Ngân hàng MB", "Bamboo")] == ["970437", "970422", ""]


def test_late_interest_is_daily_and_rounded_half_up():
    assert [late_interest(1_000_000_000, 475, days) for days in (-1, 0, 3)] == [0, 0, 390_411]
