"""An auction with online ballots, and an investor who enters by the emailed link."""

import sqlalchemy as sa

from tenants.ballots import key_holders, online
from tenants.ballots.opening import conditions, open_auction
from tenants.notices.links import link_path
from tenants.notices.models import Notice
from tenants.rules.book import Level
from tests.support.desk import SECRET_KEY
from tests.support.visitor import Visitor

HOLDERS = ("committee", "committee2")


def announce_online(desk):
    """Returns the members' shares."""
    desk.announce(procedure={"online_ballots": True})
    shares = [desk.do(login, key_holders.take_share) for login in HOLDERS]
    for login, words in zip(HOLDERS, shares, strict=True):
        desk.do(login, key_holders.prove_share, words)
    desk.do("committee", key_holders.make_key, 2)
    return shares


def bid(desk, number, quantity, price, confirmed=False):
    return desk.do_for(number, "clerk", online.cast, [Level(price, quantity)], confirmed)


def open_with(desk, shares):
    desk.do("committee", open_auction, desk.do("committee", conditions).envelopes, True, shares)


def links_to(desk, email):
    query = sa.select(Notice).filter_by(email=email, auction_id=None).order_by(Notice.id)
    notices = desk.do("auditor", lambda scope, _: scope.session.scalars(query).all())
    return [f"/{desk.firm.slug}/{link_path(notice, SECRET_KEY)}" for notice in notices]


def investor_at(app, desk, email):
    visitor = Visitor(app)
    visitor.submit("/ivs/me/login", email=email)
    assert visitor.submit(links_to(desk, email)[-1]).status_code == 303
    return visitor
