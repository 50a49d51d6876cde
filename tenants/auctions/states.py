"""An auction's states and the moves between them, and the lock that every operation takes first."""

from collections.abc import Collection
from enum import StrEnum, auto

import sqlalchemy as sa

from tenants.auctions.models import Auction, State
from tenants.firms.scope import Scope
from tenants.rules.refusal import Refused

S = State


class Move(StrEnum):
    PUBLISH = auto()
    CLOSE_REGISTRATION = auto()
    REOPEN_REGISTRATION = auto()
    FAIL = auto()
    CANCEL = auto()
    OPEN = auto()
    REQUEST_MATCH = auto()
    FINISH_MATCH = auto()
    SEND_BACK = auto()
    PUBLISH_RESULT = auto()
    SETTLE = auto()
    BEGIN_CORRECTION = auto()
    RESUME_PAYMENT = auto()
    RESUME_SETTLED = auto()


MOVES: dict[Move, tuple[tuple[State, ...], State]] = {
    Move.PUBLISH: ((S.DRAFT,), S.REGISTRATION),
    Move.CLOSE_REGISTRATION: ((S.REGISTRATION,), S.CLOSED),
    Move.REOPEN_REGISTRATION: ((S.CLOSED,), S.REGISTRATION),
    Move.CANCEL: ((S.DRAFT, S.REGISTRATION, S.CLOSED, S.COUNTING), S.CANCELLED),
    Move.FAIL: ((S.CLOSED, S.REVIEW), S.FAILED),
    Move.OPEN: ((S.CLOSED,), S.COUNTING),
    Move.REQUEST_MATCH: ((S.COUNTING,), S.MATCHING),
    Move.FINISH_MATCH: ((S.MATCHING,), S.REVIEW),
    Move.SEND_BACK: ((S.REVIEW,), S.COUNTING),
    Move.PUBLISH_RESULT: ((S.REVIEW,), S.PAYMENT),
    Move.SETTLE: ((S.PAYMENT,), S.SETTLED),
    Move.BEGIN_CORRECTION: ((S.PAYMENT, S.SETTLED), S.COUNTING),
    Move.RESUME_PAYMENT: ((S.COUNTING,), S.PAYMENT),
    Move.RESUME_SETTLED: ((S.COUNTING,), S.SETTLED),
}

# From matching on, nothing that a result rests on may change.
BOOK_OPEN = (S.REGISTRATION, S.CLOSED, S.COUNTING)
CALLED_OFF = (S.FAILED, S.CANCELLED)


def lock(scope: Scope, auction: Auction, states: Collection[State] = tuple(State)) -> None:
    """Waits for other operations on the auction, then forgets all that was read before."""
    session = scope.session
    held = session.info.setdefault("locked", set())
    if (session.get_transaction(), auction) not in held:
        session.execute(sa.select(Auction.id).filter_by(id=auction.id).with_for_update(key_share=True)).one()
        session.expire_all()
        held.add((session.get_transaction(), auction))
    require_state(auction, states)


def require_state(auction: Auction, states: Collection[State]) -> None:
    if auction.state not in states:
        raise Refused("This cannot be done at the auction's present stage. Someone may have moved it on.")


def move(auction: Auction, step: Move) -> None:
    sources, target = MOVES[step]
    require_state(auction, sources)
    auction.state, auction.archived_at = target, None
