"""Statuses and reasons, with the words that pages, letters and bid books all use for them."""

from enum import StrEnum


class Status(StrEnum):
    INELIGIBLE = "ineligible"
    RETURNED = "returned"
    EXCUSED = "excused"
    INVALID = "invalid"
    VALID = "valid"


class Reason(StrEnum):
    CANCELLED = "cancelled"
    BARRED = "barred"
    PAPERS = "papers"
    REGISTRATION_LIMITS = "registration_limits"
    DEPOSIT_SHORT = "deposit_short"

    NO_BALLOT = "no_ballot"
    LATE = "late"
    DAMAGED = "damaged"
    UNSTAMPED = "unstamped"
    UNSIGNED = "unsigned"
    UNSEALED = "unsealed"
    ILLEGIBLE = "illegible"
    INCOMPLETE = "incomplete"
    TOO_MANY_LEVELS = "too_many_levels"
    WORDS_MISMATCH = "words_mismatch"
    BELOW_STARTING_PRICE = "below_starting_price"
    PRICE_STEP = "price_step"
    VOLUME_STEP = "volume_step"
    OVER_REGISTERED = "over_registered"


class Failure(StrEnum):
    TOO_FEW_INVESTORS = "too_few_investors"
    UNDERSUBSCRIBED = "undersubscribed"


EXCLUSIONS = (Reason.CANCELLED, Reason.BARRED, Reason.PAPERS)
PAPER_DEFECTS = (Reason.DAMAGED, Reason.UNSTAMPED, Reason.UNSIGNED, Reason.UNSEALED, Reason.ILLEGIBLE)
FINDINGS = (Reason.NO_BALLOT, Reason.LATE, *PAPER_DEFECTS)
BALLOT_VIOLATIONS = tuple(Reason)[tuple(Reason).index(Reason.NO_BALLOT) :]
LANGUAGES = ("vi", "en")

_LABELS: dict[str, tuple[str, str]] = {
    Status.INELIGIBLE: ("Không đủ điều kiện", "Ineligible"),
    Status.RETURNED: ("Được hoàn trả tiền đặt cọc", "Deposit returned"),
    Status.EXCUSED: ("Bất khả kháng", "Excused for force majeure"),
    Status.INVALID: ("Phiếu không hợp lệ", "Invalid ballot"),
    Status.VALID: ("Phiếu hợp lệ", "Valid ballot"),
    Reason.CANCELLED: ("Đã hủy đăng ký", "Registration cancelled"),
    Reason.BARRED: ("Thuộc diện không được tham gia", "Barred from taking part"),
    Reason.PAPERS: ("Thiếu hồ sơ", "Papers missing"),
    Reason.REGISTRATION_LIMITS: ("Sai khối lượng đăng ký", "Registration outside the limits"),
    Reason.DEPOSIT_SHORT: ("Thiếu tiền đặt cọc", "Deposit short"),
    Reason.NO_BALLOT: ("Không nộp phiếu", "No ballot handed in"),
    Reason.LATE: ("Nộp phiếu quá hạn", "Ballot handed in late"),
    Reason.DAMAGED: ("Phiếu rách nát, tẩy xóa", "Ballot damaged or erased"),
    Reason.UNSTAMPED: ("Thiếu dấu treo", "Ballot lacks the firm's stamp"),
    Reason.UNSIGNED: ("Thiếu chữ ký, họ tên hoặc con dấu", "Signature, full name or seal missing"),
    Reason.UNSEALED: ("Phong bì không niêm phong", "Envelope not sealed"),
    Reason.ILLEGIBLE: ("Không xác định được nội dung", "Ballot illegible"),
    Reason.INCOMPLETE: ("Không ghi giá hoặc khối lượng", "Price or quantity missing"),
    Reason.TOO_MANY_LEVELS: ("Ghi quá số mức giá", "Too many price levels"),
    Reason.WORDS_MISMATCH: ("Giá bằng chữ khác giá bằng số", "Words and figures differ"),
    Reason.BELOW_STARTING_PRICE: ("Giá đặt mua thấp hơn giá khởi điểm", "Price below the starting price"),
    Reason.PRICE_STEP: ("Sai bước giá", "Price off the price step"),
    Reason.VOLUME_STEP: ("Sai bước khối lượng", "Quantity off the volume step"),
    Reason.OVER_REGISTERED: ("Đặt mua vượt số đăng ký", "Bid for more than was registered"),
    Failure.TOO_FEW_INVESTORS: ("Không đủ số nhà đầu tư đủ điều kiện", "Too few eligible investors"),
    Failure.UNDERSUBSCRIBED: (
        "Số cổ phần đăng ký ít hơn số chào bán",
        "Fewer shares registered than offered",
    ),
}


def label(term: str, language: str) -> str:
    return _LABELS[term][LANGUAGES.index(language)]
