"""An auction with many invented investors. What takes staff weeks is written straight into the tables."""

import io
import random
from typing import NamedTuple

import psycopg
import sqlalchemy as sa
import xlsxwriter

from tenants.audit.models import Event
from tenants.audit.trail import record_each
from tenants.ballots.issue import issue_all_ballots
from tenants.firms.files import store_upload
from tenants.money.ledger import Item, post_all
from tenants.money.models import Posting
from tenants.registrations.models import Paper, Registration, investor_code
from tenants.registrations.register import of_auction, unused_codes
from tenants.rules.notation import fold
from tenants.rules.number_words import write_words
from tenants.rules.transfers import PAYMENT_PREFIX
from tenants.settlement.deadline import short_winners
from tests.support.desk import Desk

FAMILIES = ("Nguyễn Văn", "Trần Thị", "Lê Minh", "Phạm Thu", "Đỗ Quang", "Vũ Ngọc", "Hoàng Đức")
SHARES_OFFERED_EACH = 1250  # investors register 2,550 on average, so about half of them win


class Bidder(NamedTuple):
    number: int
    name: str
    email: str
    identity_number: str
    payment_code: str
    shares: int
    price: int


class Crowd(Desk):
    def __init__(self, engine, owner_url, size, firm="ivs", slug="trial"):
        super().__init__(engine, firm, slug)
        self.owner_url, self.size = owner_url, size

    def draft(self, **options):
        offer = {"shares_offered": self.size * SHARES_OFFERED_EACH, "max_shares": 5000, "starting_price": 10_000}
        super().draft(preset="ivs", **offer, **options)
        self.id = self.do("auditor", lambda _, auction: auction.id)

    def as_owner(self, statement, **values):
        with psycopg.connect(self.owner_url, options="-c session_replication_role=replica") as owner:
            owner.execute(statement, {"firm": self.firm.id, "auction": self.id, "now": self.now, **values})

    def enrol(self):
        dice = random.Random(self.size)
        codes = self.do("clerk", lambda s, _: unused_codes(s, Registration.payment_code, PAYMENT_PREFIX, self.size))
        self.bidders = [
            Bidder(
                number,
                f"{dice.choice(FAMILIES)} Mẫu {number}",
                f"{number}@{self.slug}.example",
                f"{self.id:03}{number:09}",
                codes.pop(),
                shares=100 * dice.randint(1, 50),
                price=10_000 + 100 * dice.randrange(100),
            )
            for number in range(1, self.size + 1)
        ]
        shared = {"firm": self.firm.id, "auction": self.id, "now": self.now, "papers": list(map(str, Paper))}
        with psycopg.connect(self.owner_url, options="-c session_replication_role=replica") as owner:
            owner.execute(
                "CREATE TEMP TABLE bidders (number int, name text, email text, identity_number text, code text,"
                " shares int, key text)"
            )
            with owner.cursor().copy("COPY bidders FROM STDIN") as rows:
                for bidder in self.bidders:
                    rows.write_row((*bidder[:-1], fold(bidder.name)))
            owner.execute(_ENROL, shared)

    def statement_of_deposits(self):
        """An xlsx with a running balance and a line for each investor. Returns its bytes and its upload's id."""
        file, balance, deposit, at = io.BytesIO(), 0, self.terms.rulebook.deposit_up, self.now
        with xlsxwriter.Workbook(file) as workbook:
            sheet = workbook.add_worksheet()
            sheet.write_row(0, 0, ["Ngày giao dịch", "Số tham chiếu", "Ghi nợ", "Ghi có", "Số dư", "Nội dung"])
            for bidder in self.bidders:
                balance += (amount := deposit(bidder.shares))
                memo = f"MBVCB.{bidder.number:07}.{fold(bidder.name).upper()} dat coc {bidder.payment_code}"
                reference = f"FT{self.id:03}{bidder.number:09}"
                sheet.write_row(bidder.number, 0, [f"{at:%d/%m/%Y %H:%M:%S}", reference, 0, amount, balance, memo])
        content = file.getvalue()
        return content, self.do("accountant", lambda scope, _: store_upload(scope, "statement", "s.xlsx", content))

    def deposit_all(self):
        with self.acting("accountant") as (scope, auction):
            rows = scope.session.execute(of_auction(auction).with_only_columns(Registration.id, Registration.shares))
            deposit = auction.terms.rulebook.deposit_up
            post_all(scope, auction, [Item(key, Posting.DEPOSIT, deposit(shares)) for key, shares in rows])

    def hand_in_all(self):
        self.do("clerk", issue_all_ballots)
        self.as_owner("UPDATE ballots SET channel = 'hand', received_at = %(now)s WHERE auction_id = %(auction)s")

    def key_all(self, numbers=None):
        """Twice each, as two clerks would. Ballots already begun are keyed afresh."""
        bidders = [bidder for bidder in self.bidders if numbers is None or bidder.number in numbers]
        self.as_owner(
            _KEY,
            numbers=[bidder.number for bidder in bidders],
            prices=[bidder.price for bidder in bidders],
            quantities=[bidder.shares for bidder in bidders],
            words=[f"{write_words(bidder.price)} đồng" for bidder in bidders],
            clerks=[self.staff[login].id for login in ("clerk", "clerk2")],
        )

    def pay_two_thirds(self):
        """Of every six winners one pays nothing, and one pays half."""
        with self.acting("accountant") as (scope, auction):
            paid = [
                (stake, owes // 2 if place % 6 == 1 else owes)
                for place, (stake, _, owes) in enumerate(short_winners(scope, auction))
                if place % 6
            ]
            post_all(scope, auction, (Item(stake.registration_id, Posting.PAYMENT, dong) for stake, dong in paid))
            details = ({"investor": stake.line.investor, "amount": dong} for stake, dong in paid)
            record_each(scope, Event.PAYMENT_RECORDED, auction.id, details)

    def write_history(self):
        """The audit events that registering, receiving and keying by hand would have left."""
        with self.acting("clerk") as (scope, auction):
            registered = ({"investor": investor_code(one.number), "shares": one.shares} for one in self.bidders)
            record_each(scope, Event.INVESTOR_REGISTERED, auction.id, registered)
            for event in (Event.ENVELOPE_RECEIVED, Event.BALLOT_KEYED, Event.BALLOT_KEYED):
                record_each(scope, event, auction.id, ({"ballot": bidder.number} for bidder in self.bidders))

    def registration_ids(self):
        ids = sa.select(Registration.id).filter_by(auction_id=self.id).order_by(Registration.number)
        return self.do("auditor", lambda scope, _: scope.session.scalars(ids).all())


_ENROL = """
    WITH people AS (
        INSERT INTO investors (firm_id, kind, name, identity_number, former_number, name_key, search_key, email,
                               phone, address, language)
        SELECT %(firm)s, 'individual', name, identity_number, '', key, concat_ws(' ', key, identity_number, email),
               email, '', 'Số ' || number || ', phố Giả Định, phường Ví Dụ, Hà Nội', 'vi'
        FROM bidders RETURNING id, identity_number)
    INSERT INTO registrations (firm_id, auction_id, investor_id, number, payment_code, registered_at, shares, kind,
                               "foreign", refund_bank, refund_account, representative, trustee, proxy_name,
                               proxy_number, proxy_powers, papers, lacks_papers, excused, declined, overrefunded)
    SELECT %(firm)s, %(auction)s, id, number, code, %(now)s, shares, 'individual', false, 'Ngân hàng Thử',
           identity_number, '', '', '', '', '{}', %(papers)s, false, false, 0, 0
    FROM bidders JOIN people USING (identity_number) ORDER BY number
"""
_KEY = """
    WITH keyed AS (
        UPDATE ballots SET count = 'keyed'
        FROM unnest(%(numbers)s::int[], %(prices)s::int[], %(quantities)s::int[], %(words)s::text[])
             AS paper (number, price, quantity, words)
        WHERE (firm_id, auction_id, ballots.number) = (%(firm)s, %(auction)s, paper.number)
        RETURNING id, jsonb_build_array(jsonb_build_array(price, quantity, words)) AS written)
    INSERT INTO keyings (firm_id, ballot_id, round, keyed_by_id, keyed_at, written)
    SELECT %(firm)s, id, 1, clerk, %(now)s, written FROM keyed, unnest(%(clerks)s::bigint[]) AS clerk
"""
