"""Loading the demo, once. It is one transaction, so an interrupted load leaves nothing."""

from datetime import datetime, time
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.orm import Session

from tenants.auctions.calendar import declare_day, firm_calendar
from tenants.auctions.models import Auction
from tenants.database.clock import Installation, is_demo, move_clock
from tenants.database.connection import connect
from tenants.firms.letterhead import set_letterhead
from tenants.firms.models import Firm
from tenants.firms.scope import Actor, Tenant, enter, list_firms
from tenants.firms.staff import add_user, hash_password, list_staff
from tenants.hosting.models import Operator
from tenants.portal.sellers import grant
from tenants.rules.notation import VIETNAM
from tenants.rules.refusal import Refused
from webapp.demo.cast import FULL_CAST, SMALL_CAST
from webapp.demo.firms import FIRMS, OPERATOR, PASSWORD, STAFF, staff_email
from webapp.demo.story import Story

# The stage at which it waits, its address, its issuer, and its auction day in working days from today.
WAITING = (
    ("payment", "duoc-pham-mau", "Dược phẩm Mẫu", -1),
    ("review", "van-tai-mau", "Vận tải Mẫu", -1),
    ("counting", "cap-nuoc-mau", "Cấp nước Mẫu", -1),
    ("closed", "thuy-san-mau", "Thủy sản Mẫu", -1),
    ("registration", "det-may-mau", "Dệt may Mẫu", 25),
    ("draft", "xay-dung-mau", "Xây dựng Mẫu", 45),
)
# The first firm has them all. The others have fewer, so that the demo starts quickly.
IN_EVERY_FIRM = ("counting", "registration")


def found_firms(owner_url: str) -> None:
    """Marks an empty database as a demo. Only the owner's role can."""
    engine = connect(owner_url)
    with Session(engine) as session, session.begin():
        if not is_demo(session):
            if list_firms(session):
                raise Refused("This database belongs to a real installation. The demo needs its own.", "DATABASE_URL")
            session.execute(sa.update(Installation).values(is_demo=True))
            session.add_all(Firm(slug=slug, name=firm.name) for slug, firm in FIRMS.items())
            session.add(Operator(email=OPERATOR, password_hash=hash_password(PASSWORD)))
    engine.dispose()


def load_once(engine: sa.Engine, shares_file: Path | None = None) -> None:
    """No member is there to write a key share down, so the demo's go into a file, outside the database."""
    with engine.begin() as connection:
        firms = [firm for firm in list_firms(Session(connection)) if firm.slug in FIRMS]
        with enter(connection, firms[0]) as scope:
            if list_staff(scope):
                return
        password_hash = hash_password(PASSWORD)
        shares = [share for firm in firms for share in _load_firm(connection, firm, password_hash)]
        if shares_file:
            shares_file.write_text("\n".join(shares))


def _load_firm(connection: sa.Connection, firm: Tenant, password_hash: str) -> list[str]:
    shares = []
    past = FIRMS[firm.slug]
    with enter(connection, firm) as scope:
        staff = {
            login: Actor.of(add_user(scope, staff_email(firm.slug, login), name, [role], password_hash))
            for login, (role, name) in STAFF.items()
        }
        set_letterhead(scope, past.city, "Số 1, phố Giả Định", "ĐT: 000 0000 0000")
        for day in past.days_off:
            declare_day(scope, day, worked=False, note="Nghỉ Tết Giáp Ngọ")
        today = scope.now.date()
        calendar = firm_calendar(scope, today)

    story = Story(connection, firm, staff, past.slug, FULL_CAST)
    story.create(past.issuer, past.seller, datetime.combine(past.announced, time(7, 30), VIETNAM), past.auction_day)
    story.tell(until="settled")
    with enter(connection, firm, staff["admin"]) as scope:
        grant(scope, scope.session.scalars(sa.select(Auction)).one(), "", staff_email(firm.slug, "seller"))
    for stage, slug, issuer, days in WAITING:
        if stage not in IN_EVERY_FIRM and firm.slug != next(iter(FIRMS)):
            continue
        auction_day = calendar.shift(today, days)
        announced = datetime.combine(min(calendar.shift(auction_day, -26), calendar.shift(today, -1)), time(9), VIETNAM)
        story = Story(connection, firm, staff, slug, SMALL_CAST, online=stage == "registration" and firm.slug == "ivs")
        story.create(
            f"Công ty cổ phần {issuer}",
            "Tổng công ty Ví Dụ",
            announced,
            auction_day,
            opens_at_once=stage == "registration",
            slack_days=0 if stage == "payment" or days > 0 else 40,
        )
        story.tell(until=stage)
        shares += story.shares
    with enter(connection, firm) as scope:
        move_clock(scope.session, None)
    return shares
