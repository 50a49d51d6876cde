"""What each role may do."""

from enum import StrEnum, auto

from tenants.firms.models import Role


class Permission(StrEnum):
    VIEW = auto()
    VIEW_AS_SELLER = auto()
    OWN_ACCOUNT = auto()
    ADMINISTER = auto()  # staff, keys and the firm's settings
    PREPARE = auto()  # auctions, their terms and the calendar
    REGISTER = auto()
    BAR = auto()
    HANDLE_BALLOTS = auto()
    KEY_BALLOTS = auto()
    SEE_PRICES = auto()  # before publication
    HANDLE_MONEY = auto()
    APPROVE_MONEY = auto()  # as the second person
    DECIDE = auto()  # open, rule and approve
    HANDLE_MAIL = auto()
    KEEP_RECORDS = auto()  # small duties and documents
    MOVE_DEMO_CLOCK = auto()


P = Permission
_ACTIVE = {P.VIEW, P.OWN_ACCOUNT, P.HANDLE_MAIL, P.KEEP_RECORDS, P.MOVE_DEMO_CLOCK}
GRANTS: dict[Role, set[Permission]] = {
    Role.ADMINISTRATOR: {*_ACTIVE, P.ADMINISTER, P.PREPARE, P.BAR},
    Role.CLERK: {*_ACTIVE, P.REGISTER, P.BAR, P.HANDLE_BALLOTS, P.KEY_BALLOTS, P.SEE_PRICES},
    Role.ACCOUNTANT: {*_ACTIVE, P.HANDLE_MONEY, P.APPROVE_MONEY},
    Role.COMMITTEE: {*_ACTIVE, P.HANDLE_BALLOTS, P.SEE_PRICES, P.DECIDE, P.APPROVE_MONEY},
    Role.AUDITOR: {P.VIEW, P.OWN_ACCOUNT},
    Role.SELLER: {P.VIEW_AS_SELLER, P.OWN_ACCOUNT},
}
