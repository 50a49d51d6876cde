"""What the accountant's pages call the values of their enumerations."""

from flask_babel import lazy_gettext as _l

from tenants.files.statement_labels import Role
from tenants.money.bank_lines import Doubt
from tenants.payouts.models import Fate, Purpose, Stage

DOUBTS = {
    Doubt.NO_CODE: _l("The memo has no known code"),
    Doubt.SEVERAL_CODES: _l("The memo has several codes"),
    Doubt.OTHER_ACCOUNT: _l("The code belongs to an auction with another account"),
    Doubt.NO_TIME: _l("It came on the day of a deadline, with no time"),
    Doubt.MAYBE_KEYED: _l("It looks like money already keyed by hand"),
    Doubt.MAYBE_KNOWN: _l("The bank may have reported this already. If so, set it aside"),
    Doubt.BOUNCED: _l("The bank paid a transfer that is marked as failed"),
    Doubt.FOREIGN_ACCOUNT: _l("It is not shown to come from the foreigner's own account"),
    Doubt.OTHER_AMOUNT: _l("The amount differs from the transfer that we ordered"),
    Doubt.REFUSED: _l("Its date does not fit the auction's stage"),
    Doubt.REVERSED: _l("Its booking was undone"),
}
ROLES = {
    Role.BOOKED: _l("Booking date"),
    Role.TRANSACTED: _l("Transaction date and time"),
    Role.MEMO: _l("Memo"),
    Role.CREDIT: _l("Credit (money in)"),
    Role.DEBIT: _l("Debit (money out)"),
    Role.AMOUNT: _l("One amount, negative for money out"),
    Role.SIGN: _l("Sign (+ or -)"),
    Role.FEE: _l("Fee"),
    Role.BALANCE: _l("Balance"),
    Role.REFERENCE: _l("Reference"),
    Role.COUNTERPART: _l("Account that it came from"),
}
PURPOSES = {Purpose.REFUNDS: _l("Refunds"), Purpose.REMITTANCE: _l("Remittance to the seller")}
STAGES = {Stage.GATHERING: _l("To prepare"), Stage.PREPARED: _l("To approve"), Stage.APPROVED: _l("Approved")}
FATES = {Fate.LISTED: _l("Listed"), Fate.ORDERED: _l("Ordered"), Fate.PAID: _l("Paid"), Fate.BOUNCED: _l("Came back")}
