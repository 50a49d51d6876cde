"""Finding stored results and their lines."""

from collections import Counter

import sqlalchemy as sa
from sqlalchemy.orm import joinedload

from tenants.auctions.models import Auction
from tenants.firms.scope import Scope
from tenants.results.models import Result, ResultLine
from tenants.rules.book import Bid


def results_of(auction: Auction) -> sa.Select[Result]:
    return sa.select(Result).filter_by(auction_id=auction.id).order_by(Result.version.desc())


def latest_result(scope: Scope, auction: Auction) -> Result | None:
    """Possibly unpublished, and so for the eyes of those counting or ruling only."""
    return scope.session.scalar(results_of(auction).limit(1))


def published_result(scope: Scope, auction: Auction) -> Result | None:
    if auction.result_version is None:
        return None
    return scope.session.scalars(results_of(auction).filter_by(version=auction.result_version)).one()


def lines_of(result: Result) -> sa.Select[ResultLine]:
    """In order of registration."""
    query = sa.select(ResultLine).filter_by(result_id=result.id).order_by(ResultLine.id)
    return query.options(joinedload(ResultLine.registration, innerjoin=True))


def published_line(scope: Scope, auction: Auction, registration_id: int) -> ResultLine | None:
    result = published_result(scope, auction)
    return scope.session.scalar(lines_of(result).filter_by(registration_id=registration_id)) if result else None


def demand(scope: Scope, result: Result) -> list[tuple[Bid, int]]:
    """At each price, highest first: the shares validly bid, and the shares sold."""
    wanted: Counter[int] = Counter()
    sold: Counter[int] = Counter()
    query = sa.select(ResultLine.bids, ResultLine.awards).filter_by(result_id=result.id)
    for bids, awards in scope.session.execute(query):
        wanted.update(dict(bids))
        sold.update(dict(awards))
    return [(Bid(price, wanted[price]), sold[price]) for price in sorted(wanted, reverse=True)]
