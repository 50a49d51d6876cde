"""The demo's firms and logins. The firms and their past auctions' terms are real; all else is invented."""

from datetime import date
from typing import NamedTuple

from tenants.firms.models import Role

PASSWORD = "demo"


class DemoFirm(NamedTuple):
    name: str
    slug: str
    issuer: str
    seller: str
    announced: date
    auction_day: date
    city: str = "TP. Hồ Chí Minh"
    days_off: tuple[date, ...] = ()


_SCIC = "Tổng công ty Đầu tư và Kinh doanh vốn Nhà nước"
FIRMS = {
    "ivs": DemoFirm(
        "Công ty cổ phần Chứng khoán Đầu tư Việt Nam (IVS)",
        "seatecco",
        "Công ty cổ phần Seatecco",
        _SCIC,
        announced=date(2013, 9, 4),
        auction_day=date(2013, 10, 9),
        city="Hà Nội",
    ),
    "phugia": DemoFirm(
        "Công ty cổ phần Chứng khoán Phú Gia",
        "incomex",
        "Công ty cổ phần Tập đoàn Đầu tư Xuất nhập khẩu tổng hợp Sài Gòn",
        "Trung ương Đoàn Thanh niên Cộng sản Hồ Chí Minh",
        announced=date(2018, 3, 9),
        auction_day=date(2018, 4, 10),
    ),
    "baominh": DemoFirm(
        "Công ty cổ phần Chứng khoán Bảo Minh",
        "co-khi-ngan-hang",
        "Công ty cổ phần Cơ khí Ngân hàng",
        _SCIC,
        announced=date(2013, 12, 31),
        auction_day=date(2014, 1, 24),
        days_off=(date(2014, 1, 28), date(2014, 2, 5)),
    ),
}

OPERATOR = "operator@daugia.example"
STAFF = {
    "admin": (Role.ADMINISTRATOR, "Quản trị viên Mẫu"),
    "clerk": (Role.CLERK, "Nhân viên Mẫu 1"),
    "clerk2": (Role.CLERK, "Nhân viên Mẫu 2"),
    "accountant": (Role.ACCOUNTANT, "Kế toán Mẫu"),
    "committee": (Role.COMMITTEE, "Thành viên Mẫu 1"),
    "committee2": (Role.COMMITTEE, "Thành viên Mẫu 2"),
    "seller": (Role.SELLER, "Đại diện Bên bán Mẫu"),
    "auditor": (Role.AUDITOR, "Kiểm toán Mẫu"),
}


def staff_email(firm: str, login: str) -> str:
    return f"{login}@{firm}.example"
