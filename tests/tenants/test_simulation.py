"""Imports, corrections, approvals and deadlines in a seeded random order, against a bank that knows the truth."""

import random
from contextlib import suppress
from datetime import timedelta

import pytest
import sqlalchemy as sa

from tenants.banking import queue
from tenants.banking.matching import keyed_by_hand
from tenants.banking.reconciliation import archive, reconcile
from tenants.banking.sepay import receive_notification
from tenants.money.balances import total_balance
from tenants.money.models import LedgerEntry
from tenants.payouts.batches import approve_batch, prepare_batch, send_batch_back
from tenants.results.correction import begin_correction
from tenants.rules.refusal import Refused
from tenants.settlement.deadline import confirm_payments
from tenants.settlement.payments import decline_shares
from tenants.settlement.resettle import approve_resettlement, pending_resettlements
from tests.support.desk import Desk, M
from webapp.staff.running_tally import running_tally

INVESTORS = range(1, 5)
PURPOSES = ("refunds", "remittance")


class World:
    def __init__(self, desk, seed):
        self.desk, self.random = desk, random.Random(seed)
        self.bank = []  # every real transfer, as (amount, memo, time, reference)
        self.payers, self.reported, self.keyed, self.sent = {}, set(), set(), set()
        bids = [(self.random.randrange(3, 8) * 100, 10_000 + self.random.randrange(4) * 500) for _ in INVESTORS]
        desk.up_to_payment(bids)
        self.bids, self.deposits = bids, desk.do("auditor", reconcile).total.money_in

    def transfer(self, amount, memo, number=None):
        self.bank.append((amount, memo, self.desk.now.replace(microsecond=0), f"FT{len(self.bank):08}"))
        self.payers[self.bank[-1][3]] = number

    def investor_pays(self):
        number = self.random.choice(INVESTORS)
        amount = self.random.choice([self.desk.position(number).owes or 1_000, 1_000_000, 1_000_000, 333_333])
        self.transfer(amount, self.desk.code(number) if self.random.random() < 0.75 else "nop tien", number)

    def statement(self, whole=False):
        start = 0 if whole else self.random.randrange(len(self.bank) + 1)
        self.desk.book(*self.bank[start:])
        self.reported.update(range(start, len(self.bank)))

    def notification(self):
        for place in self.random.sample(range(len(self.bank)), min(len(self.bank), 2)):
            amount, memo, at, reference = self.bank[place]
            body = {"id": place + 1, "transactionDate": f"{at:%Y-%m-%d %H:%M:%S}", "accountNumber": "0000000000"}
            body |= {"content": memo, "transferType": "in" if amount > 0 else "out", "transferAmount": abs(amount)}
            self.desk.do("accountant", lambda s, _, b=body | {"referenceCode": reference}: receive_notification(s, b))
            self.reported.add(place)

    def key_by_hand(self):
        for place, (amount, _, at, reference) in enumerate(self.bank):
            if self.payers[reference] and place not in self.reported | self.keyed:
                self.desk.pay(self.payers[reference], amount, at, reference)
                return self.keyed.add(place)
        return None

    def typo(self):
        self.desk.reverse(
            self.desk.pay(self.random.choice(INVESTORS), 987_654, self.desk.when(M.PAYMENT_OPENS), "Nhầm")
        )

    def clear_queue(self):
        for line in self.desk.queue():
            noted = keyed_by_hand().filter_by(note=line.reference).with_only_columns(LedgerEntry.id)
            if keyed := self.desk.do("auditor", lambda scope, _, noted=noted: scope.session.scalar(noted)):
                self.desk.deal_with(line, queue.recognise, keyed)
            else:
                self.desk.deal_with(line, queue.assign, line.unexplained, number=self.payers[line.reference])

    def decline(self):
        self.desk.do_for(self.random.choice(INVESTORS), "accountant", decline_shares, 100, self.desk.now, "Đơn")

    def correct_result(self):
        if self.desk.now < self.desk.when(M.PAYMENT_DUE) - timedelta(hours=1):
            number = self.random.choice(INVESTORS)
            self.desk.do("committee", begin_correction, "Nhập sai")
            self.desk.rekey(number, self.bids[number - 1][0], 10_000 + self.random.randrange(5) * 500)
            self.desk.match(reason="Nhập sai")
            self.desk.approve()

    def approve_settlements(self):
        with self.desk.acting("committee") as (scope, auction):
            for proposal in pending_resettlements(scope, auction):
                approve_resettlement(scope, proposal)

    def prepare(self):
        for purpose in PURPOSES:
            if batch := self.desk.batch("gathering", purpose):
                self.desk.do("accountant", prepare_batch, *batch, "Thử", "0077", 500)

    def approve(self):
        for purpose in PURPOSES:
            if batch := self.desk.batch("prepared", purpose):
                try:
                    self.desk.do("committee", approve_batch, *batch)
                except Refused:
                    self.desk.do("committee", send_batch_back, *batch)

    def bank_pays(self, bounces=0.25):
        for payout in self.desk.payouts(fate="ordered"):
            if payout.code not in self.sent:
                self.sent.add(payout.code)
                self.transfer(-payout.amount, payout.code)
                if self.random.random() < bounces:
                    self.transfer(payout.amount, f"tra ve {payout.code}")

    def time_passes(self):
        self.desk.go_to(self.desk.now + timedelta(hours=self.random.randrange(5, 90)))

    def confirm(self):
        self.desk.do("accountant", confirm_payments)

    def step(self):
        steps = [
            *[self.investor_pays, self.time_passes, self.desk.work] * 3,
            *[self.statement, self.prepare, self.approve, self.bank_pays] * 2,
            *(self.notification, self.key_by_hand, self.typo, self.clear_queue, self.decline),
            *(self.correct_result, self.approve_settlements, self.confirm),
        ]
        with suppress(Refused):  # a refusal must leave the books as they were, which the checks show
            self.random.choice(steps)()

    def wind_up(self):
        self.desk.work_at(max(self.desk.now, self.desk.terms.grace_ends(M.PAYMENT_DUE)))
        for _ in range(4):
            self.desk.go_to(self.desk.now + timedelta(minutes=1))  # a deadline that waited for the queue looks again
            self.statement(whole=True)
            for step in (self.clear_queue, self.approve_settlements, self.desk.work, self.prepare, self.approve):
                step()
            self.bank_pays(bounces=0)
        self.statement(whole=True)


@pytest.mark.parametrize(("firm", "seed"), [("ivs", 1), ("phugia", 2), ("baominh", 3), ("phugia", 4)])
def test_the_books_always_balance_and_agree_with_a_fresh_calculation(app, engine, firm, seed):
    desk = Desk(engine, firm)
    world = World(desk, seed)
    for _ in range(70):
        world.step()
        desk.do("auditor", reconcile)  # asserts money in = proceeds + forfeits + refunds + held
        desk.checked_result()
        with app.app_context():
            assert desk.do("auditor", total_balance, running_tally) == desk.do("auditor", total_balance)
    world.wind_up()

    found = desk.do("auditor", reconcile)
    bank = sa.text("SELECT sum(amount * ((debit = 'bank')::int - (credit = 'bank')::int)) FROM ledger_entries")
    assert desk.do("auditor", lambda scope, _: scope.session.scalar(bank)) == world.deposits + sum(
        t[0] for t in world.bank
    )
    deadline, result = desk.when(M.PAYMENT_DUE), desk.checked_result()
    for number, line in zip(INVESTORS, result["investors"], strict=True):
        position = desk.position(number)
        in_time = sum(t[0] for t in world.bank if world.payers[t[3]] == number and t[2] <= deadline)
        assert (position.paid + min(in_time, position.registration.overrefunded), position.balance.held) == (in_time, 0)
        assert position.balance.proceeds == line["settlement"]["cost"]
    # A correction may leave someone refunded or paid too much. Nothing else may be left.
    assert all("recovered" in str(obstacle) or "too much" in str(obstacle) for obstacle in found.obstacles)
    if not found.obstacles:
        desk.do("accountant", archive, "Tiền đặt cọc nhập tay")
