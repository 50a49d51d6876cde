"""Figures of a whole auction that are sums over its investors."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from typing import Any

import sqlalchemy as sa

from tenants.auctions.models import Auction
from tenants.firms.scope import Scope

# The rows to add up, for some registrations or for all: the registration's id, then named numbers or conditions.
Rows = Callable[[Auction, Collection[int] | None], sa.Select[*tuple[Any, ...]]]
# `tally`, or a page's quicker way to the same figures.
Tally = Callable[[Scope, Auction, Rows], Counter[str]]
BLOCK = 128  # consecutive registration ids, whose sums a page may keep


def tally(scope: Scope, auction: Auction, rows: Rows) -> Counter[str]:
    return add_up(tally_blocks(scope, auction, rows).values())


def tally_blocks(
    scope: Scope, auction: Auction, rows: Rows, ids: Collection[int] | None = None
) -> dict[int | None, dict[str, int]]:
    key, *figures = rows(auction, ids).subquery().c
    sums = (sa.func.count().filter(one) if isinstance(one.type, sa.Boolean) else sa.func.sum(one) for one in figures)
    found = scope.session.execute(sa.select((key // BLOCK).label("block"), *sums).group_by("block"))
    names = [figure.name for figure in figures]
    return {block: {name: int(n) for name, n in zip(names, row, strict=True) if n} for block, *row in found}


def add_up(blocks: Iterable[dict[str, int]]) -> Counter[str]:
    total: Counter[str] = Counter()
    for block in blocks:
        total.update(block)
    return total
