"""What the interface calls the values of each enumeration."""

from flask_babel import lazy_gettext as _l

from tenants.auctions.models import State, Work
from tenants.auctions.terms import Topic
from tenants.audit.models import Event
from tenants.ballots.models import Channel
from tenants.firms.models import Role
from tenants.money.models import Posting
from tenants.notices.models import Delivery, Letter
from tenants.registrations.models import Kind
from tenants.rules.timetable import MAY_BE_MARKED_BEFORE, Milestone

ERRORS = {
    400: _l("The request could not be understood."),
    403: _l("Your role does not allow this."),
    404: _l("There is no such page."),
    413: _l("What was sent is too large."),
    500: _l("Something went wrong on our side, and nothing was saved. Try again."),
}
STALE_FORM = _l("This page had expired, and nothing was saved. Go back, reload it and try again.")

LANGUAGES = {"vi": "Tiếng Việt", "en": "English"}
ROLES = {
    Role.ADMINISTRATOR: _l("Administrator"),
    Role.CLERK: _l("Clerk"),
    Role.ACCOUNTANT: _l("Accountant"),
    Role.COMMITTEE: _l("Committee member"),
    Role.AUDITOR: _l("Auditor"),
}
STATES = {
    State.DRAFT: _l("Draft"),
    State.REGISTRATION: _l("Registration"),
    State.CLOSED: _l("Registration closed"),
    State.COUNTING: _l("Counting"),
    State.MATCHING: _l("Matching"),
    State.REVIEW: _l("Result under review"),
    State.PAYMENT: _l("Payment"),
    State.SETTLED: _l("Settled"),
    State.FAILED: _l("Failed"),
}
KINDS = {Kind.INDIVIDUAL: _l("Individual"), Kind.ORGANISATION: _l("Organisation")}
CHANNELS = {Channel.HAND: _l("By hand"), Channel.POST: _l("Registered post"), Channel.BOX: _l("Ballot box")}
MILESTONES = {
    Milestone.REGISTRATION_OPENS: _l("Registration opens"),
    Milestone.REGISTRATION_CLOSES: _l("Registration closes"),
    Milestone.DEPOSIT_DUE: _l("Deposit deadline"),
    Milestone.POST_DUE: _l("Deadline for ballots by post"),
    Milestone.HAND_DUE: _l("Deadline for ballots by hand"),
    Milestone.BOX_OPENS: _l("Casting into the box begins"),
    Milestone.BOX_CLOSES: _l("Casting into the box ends"),
    Milestone.AUCTION: _l("Auction"),
    Milestone.PAYMENT_OPENS: _l("Payment and refunds begin"),
    Milestone.NOTICES_DUE: _l("Deadline for result notices"),
    Milestone.REFUND_DUE: _l("Refund deadline"),
    Milestone.PAYMENT_DUE: _l("Payment deadline"),
}
PARTICULARS = {
    "issuer": _l("Issuer"),
    "seller": _l("Seller"),
    "seller_email": _l("Seller's email"),
    "venue": _l("Venue"),
    "counter_hours": _l("Counter hours"),
    "money_held_by": _l("Money is held by"),
    "bank": _l("Bank"),
    "account_number": _l("Account number"),
    "account_holder": _l("Account holder"),
    "excuse_needs_seller": _l("Force majeure needs the seller's consent"),
}
RULEBOOK = {
    "shares_offered": _l("Shares offered"),
    "starting_price": _l("Starting price (đồng)"),
    "par_value": _l("Par value (đồng)"),
    "price_step": _l("Price step (đồng)"),
    "volume_step": _l("Volume step for registering"),
    "bid_volume_step": _l("Volume step for bidding"),
    "min_shares": _l("Fewest shares to register"),
    "max_shares": _l("Most shares to register"),
    "price_levels": _l("Price levels on a ballot"),
    "deposit_percent": _l("Deposit (per cent)"),
    "foreign_cap": _l("Most shares for foreigners"),
    "min_investors": _l("Fewest eligible investors"),
    "require_full_subscription": _l("The whole offer must be registered for"),
    "words_mismatch": _l("If words and figures differ"),
    "unwon_deposit": _l("A winner's deposit on shares not won"),
}
PERIODS = {
    "notice_days": _l("Days of notice before the auction"),
    "notice_in_working_days": _l("The notice counts working days"),
    "deposit_lead_days": _l("Working days from deposit to auction"),
    "result_notice_days": _l("Working days for result notices"),
    "refund_days": _l("Working days for refunds"),
    "payment_days": _l("Working days for payment"),
    "count_auction_day": _l("The auction day counts as the first"),
    "grace_days": _l("Working days of grace for keying receipts"),
}
TOPICS = {
    Topic.SCOPE: _l("Scope"),
    Topic.DEFINITIONS: _l("Definitions"),
    Topic.SELLER: _l("The seller's duties"),
    Topic.COMMITTEE: _l("The committee"),
    Topic.ORGANISER: _l("The firm's duties"),
    Topic.PARTICIPANTS: _l("Who may take part"),
    Topic.UNDERTAKINGS: _l("Investors' duties"),
    Topic.OFFER: _l("The offer"),
    Topic.DISCLOSURE: _l("Disclosure"),
    Topic.REGISTRATION: _l("Registration and deposit"),
    Topic.PROXIES: _l("Proxies"),
    Topic.BALLOTS: _l("Ballots"),
    Topic.VENUE: _l("Time and place"),
    Topic.CONDITIONS: _l("Conditions for holding the auction"),
    Topic.ALLOCATION: _l("Determining the result"),
    Topic.NOTICES: _l("Result notices"),
    Topic.PAYMENT: _l("Paying for shares"),
    Topic.VIOLATIONS: _l("Violations"),
    Topic.UNSOLD: _l("Unsold shares"),
    Topic.DEPOSITS: _l("Treatment of deposits"),
    Topic.COMPLAINTS: _l("Complaints"),
}
TERMS = {
    **PARTICULARS,
    **RULEBOOK,
    **{milestone.value: label for milestone, label in MILESTONES.items()},
    **{f"before_{m}": _l("%(deadline)s is marked “before”", deadline=MILESTONES[m]) for m in MAY_BE_MARKED_BEFORE},
    **PERIODS,
    **{f"article_{topic}": label for topic, label in TOPICS.items()},
}
TERM_CHOICES = {
    "money_held_by": {"seller": _l("The seller"), "firm": _l("The securities firm")},
    "words_mismatch": {"invalid": _l("The ballot is invalid"), "words_prevail": _l("The words prevail")},
    "unwon_deposit": {"net": _l("Is set against the price"), "refund": _l("Is refunded")},
}
WORK = {
    Work.CLOSE_REGISTRATION: _l("Closing registration"),
    Work.CHECK_CONDITIONS: _l("Checking the conditions"),
    Work.MATCH: _l("Matching the ballots"),
    Work.REMIND_WINNERS: _l("Payment reminder"),
    Work.WARN_OF_REFUNDS: _l("Refund warning"),
    Work.ENFORCE_PAYMENT: _l("Enforcing the payment deadline"),
}
POSTINGS = {
    Posting.DEPOSIT: _l("Deposit received"),
    Posting.PAYMENT: _l("Payment received"),
    Posting.LATE_REFUND: _l("Refund of money that does not count"),
    Posting.RESULT_FORFEIT: _l("Deposit forfeited at the result"),
    Posting.RESULT_REFUND: _l("Refund raised at the result"),
    Posting.COST: _l("Price of the shares bought"),
    Posting.FINAL_FORFEIT: _l("Deposit forfeited for non-payment"),
    Posting.FINAL_REFUND: _l("Refund raised at settlement"),
    Posting.REFUND_ORDER: _l("Refund ordered"),
    Posting.REFUND_PAYMENT: _l("Refund paid"),
}
LETTERS = {
    Letter.REGISTRATION: _l("Registration confirmed"),
    Letter.EXCLUSION: _l("Registration ended"),
    Letter.AMENDMENT: _l("Amendment"),
    Letter.FAILURE: _l("Failed auction"),
    Letter.RESULT: _l("Result"),
    Letter.REMINDER: _l("Payment reminder"),
    Letter.SETTLEMENT: _l("Settlement"),
    Letter.LATE_MONEY: _l("Refund of money that does not count"),
    Letter.SELLER_FAILURE: _l("Failure, to the seller"),
    Letter.SELLER_RESULT: _l("Result, to the seller"),
    Letter.SELLER_SETTLEMENT: _l("Settlement, to the seller"),
    Letter.REFUND_WARNING: _l("Refund warning"),
}
DELIVERIES = {
    Delivery.QUEUED: _l("Waiting to be sent"),
    Delivery.SENT: _l("Sent"),
    Delivery.FAILED: _l("Not delivered"),
    Delivery.TO_POST: _l("For the post"),
    Delivery.POSTED: _l("Posted"),
}
EVENTS = {
    Event.CALENDAR_CHANGED: _l("Calendar changed"),
    Event.AUCTION_CREATED: _l("Auction created"),
    Event.TERMS_EDITED: _l("Terms edited"),
    Event.AUCTION_PUBLISHED: _l("Auction published"),
    Event.AMENDMENT_PROPOSED: _l("Amendment proposed"),
    Event.AMENDMENT_APPROVED: _l("Amendment approved"),
    Event.AMENDMENT_REJECTED: _l("Amendment rejected"),
    Event.INVESTOR_REGISTERED: _l("Investor registered"),
    Event.INVESTOR_CORRECTED: _l("Investor's details corrected"),
    Event.REGISTRATION_AMENDED: _l("Registration amended"),
    Event.REGISTRATION_EXCLUDED: _l("Registration ended"),
    Event.REGISTRATION_RESTORED: _l("Registration restored"),
    Event.REGISTRATION_CLOSED: _l("Registration closed"),
    Event.DEPOSIT_RECORDED: _l("Deposit recorded"),
    Event.DEPOSITS_CONFIRMED: _l("Deposits confirmed complete"),
    Event.ENTRY_REVERSED: _l("Entry reversed"),
    Event.BALLOTS_ISSUED: _l("Ballots issued"),
    Event.ENVELOPE_RECEIVED: _l("Envelope logged"),
    Event.ENVELOPE_UNLOGGED: _l("Envelope taken off the log"),
    Event.INVESTOR_EXCUSED: _l("Investor excused"),
    Event.EXCUSE_WITHDRAWN: _l("Excuse withdrawn"),
    Event.AUCTION_FAILED: _l("Failed auction"),
    Event.AUCTION_OPENED: _l("Auction opened"),
    Event.BALLOT_KEYED: _l("Ballot keyed"),
    Event.MATCH_REQUESTED: _l("Matching requested"),
    Event.MATCHED: _l("Ballots matched"),
    Event.RESULT_SENT_BACK: _l("Result sent back"),
    Event.RESULT_PUBLISHED: _l("Result published"),
    Event.CORRECTION_BEGUN: _l("Correction begun"),
    Event.CORRECTION_DROPPED: _l("Correction dropped"),
    Event.PAYMENT_RECORDED: _l("Payment recorded"),
    Event.SHARES_DECLINED: _l("Refusal recorded"),
    Event.PAYMENTS_CONFIRMED: _l("Payments confirmed complete"),
    Event.AUCTION_SETTLED: _l("Auction settled"),
    Event.RESETTLEMENT_PROPOSED: _l("New settlement proposed"),
    Event.RESETTLEMENT_APPROVED: _l("New settlement approved"),
    Event.REFUND_ORDERED: _l("Refund ordered"),
    Event.REFUND_PAID: _l("Refund paid"),
    Event.REFUND_WARNING: _l("Refund warning"),
    Event.NOTICE_RESENT: _l("Letter queued again"),
    Event.NOTICE_POSTED: _l("Letters posted"),
}
EVENT_DETAILS = {
    "investor": _l("Investor"),
    "ballot": _l("Ballot"),
    "shares": _l("Shares"),
    "amount": _l("Amount (đồng)"),
    "count": _l("Count"),
    "version": _l("Version"),
    "reason": _l("Reason"),
    "note": _l("Note"),
}
