"""An auction of more than one chunk and one volume takes the same path as a small one, to the same result."""

import subprocess
import sys

import pytest
import sqlalchemy as sa

from tenants.ballots.count import progress
from tenants.ballots.issue import awaiting_ballots
from tenants.ballots.opening import conditions
from tenants.database.bulk import CHUNK
from tenants.documents.catalogue import WORDING, called_for
from tenants.documents.issue import documents_of, item_of, request_document
from tenants.documents.models import Template
from tenants.documents.paper import Paper
from tenants.hosting.check import check_firm
from tenants.money.balances import total_balance
from tenants.money.totals import registration_totals
from tenants.notices.outbox import Reader, notify
from tests.support.crowd import Crowd
from tests.support.firm_tables import firm_tables


def test_no_investor_is_lost_or_doubled_at_the_edge_of_a_chunk(engine, database):
    crowd = Crowd(engine, database.owner_url, CHUNK + 1)
    crowd.announce()
    crowd.enrol()
    statement, _ = crowd.statement_of_deposits()
    for _ in range(2):
        crowd.book_file(statement)
    deposits = sum(1000 * bidder.shares for bidder in crowd.bidders)
    assert (crowd.do("auditor", total_balance).money_in, crowd.queue()) == (deposits, [])
    crowd.hand_in_all()
    crowd.open()
    crowd.key_all()
    crowd.match()
    crowd.approve()
    crowd.pay_two_thirds()
    crowd.settle()
    investors = crowd.checked_result()["investors"]
    assert check_firm(engine, crowd.firm) == []
    told = {notice.facts["code"]: notice for notice in crowd.notices() if notice.letter == "result"}
    for bidder, line in zip(crowd.bidders, investors, strict=True):
        notice = told[line["investor"]]
        assert (notice.email, notice.facts["won"], notice.facts["owes"]) == (bidder.email, line["won"], line["due"])
    owed = sum(line["refund"] + line["settlement"]["refund"] for line in investors)
    assert sum(payout.amount for payout in crowd.payouts() if payout.registration_id) == owed

    assert Template.ALL_RESULT_NOTICES not in crowd.do("auditor", called_for)
    for _ in range(2):
        crowd.do("clerk", request_document, Template.ALL_RESULT_NOTICES)
    with crowd.acting("auditor") as (scope, auction):
        volumes = scope.session.scalars(documents_of(auction).filter_by(template=Template.ALL_RESULT_NOTICES)).all()
        papers = (Paper(scope, auction, 1, scope.now, item=item_of(volume)) for volume in volumes)
        blocks = (WORDING[Template.ALL_RESULT_NOTICES](paper) for paper in papers)
        assert [sum(block["kind"] == "head" for block in volume) for volume in blocks] == [1000, 1000, 1]


@pytest.mark.parametrize("figures", [awaiting_ballots, conditions, progress, registration_totals])
def test_a_new_auction_is_read_a_few_times_over_even_before_it_has_statistics(engine, database, owner, figures):
    for table in firm_tables(owner):
        owner.execute(f"ALTER TABLE {table} SET (autovacuum_enabled = off)")
    crowd = Crowd(engine, database.owner_url, 600)
    crowd.announce()
    crowd.enrol()
    crowd.deposit_all()
    crowd.hand_in_all()
    rows_read = sa.text("SELECT sum(seq_tup_read + idx_tup_fetch) FROM pg_stat_xact_user_tables")
    with crowd.acting("auditor") as (scope, auction):
        before = scope.session.scalar(rows_read)
        figures(scope, auction)
        assert crowd.size <= scope.session.scalar(rows_read) - before < 20 * crowd.size


def test_rows_written_in_bulk_keep_odd_text_and_numbers_past_64_bits(desk):
    desk.announce()
    name, facts = 'Đỗ "\\u0041" \'); --\t😀', {"value": 10**30 + 1}
    desk.do("clerk", notify, "reminder", 1, [(Reader(name, ""), facts)])
    assert (desk.notices()[-1].name, desk.notices()[-1].facts) == (name, facts)


def test_typesetting_a_long_table_does_not_keep_every_part_in_memory():
    script = """
import psutil
from tenants.documents.paper import table
from tenants.documents.typeset import typeset
blocks = table({"Mã": 1, "Tên": 5, "Giá": 2, "Giá trị": 3}, [(f"{n}", f"Mẫu {n}", n, n * n) for n in range(6000)])
blocks[0]["title"] = "Thử"
typeset(blocks, False, lambda *_: print(psutil.Process().memory_info().rss // 2**20))
"""
    megabytes = list(map(int, subprocess.check_output([sys.executable, "-c", script]).split()))
    assert len(megabytes) == 6 and megabytes[-1] - megabytes[2] < 100
