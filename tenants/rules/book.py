"""The bid book: what is known of each investor, in order of registration."""

from typing import NamedTuple

from tenants.rules.vocabulary import Reason


class Level(NamedTuple):
    """One line of a ballot, as written. A blank figure is 0."""

    price: int
    quantity: int
    words: str = ""


class Bid(NamedTuple):
    """So many shares at one price, asked for or won."""

    price: int
    quantity: int


class Entry(NamedTuple):
    investor: str
    registered: int
    deposit: int
    name: str = ""
    foreign: bool = False
    excluded: Reason | None = None
    excused: bool = False
    finding: Reason | None = None
    levels: tuple[Level, ...] = ()
    payment: int | None = None  # None until the payment deadline
    declined: int = 0
