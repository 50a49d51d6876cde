"""The first schema."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql
from sqlalchemy.schema import SchemaItem

revision = "0001"
down_revision = None

FIRM_OWNED = (
    "api_keys",
    "auctions",
    "bank_accounts",
    "calendar_days",
    "files",
    "investors",
    "links",
    "notification_keys",
    "own_presets",
    "preferences",
    "statement_layouts",
    "submissions",
    "users",
    "auction_keys",
    "audit_events",
    "barred_persons",
    "batches",
    "committee_members",
    "duty_entries",
    "jobs",
    "key_holders",
    "letterheads",
    "online_applications",
    "registrations",
    "results",
    "seller_access",
    "terms_versions",
    "account_changes",
    "attachments",
    "ballots",
    "bank_lines",
    "documents",
    "ledger_entries",
    "matters",
    "notices",
    "payouts",
    "result_lines",
    "settlements",
    "keyings",
    "line_uses",
    "sealed_bids",
)
APPEND_ONLY = ("files", "audit_events", "attachments", "ledger_entries", "result_lines", "keyings", "sealed_bids")


def _firm_owned() -> list[SchemaItem]:
    return [
        sa.Column("firm_id", sa.BigInteger(), sa.ForeignKey("firms.id"), server_default=sa.text("current_firm()")),
        sa.Column("id", sa.BigInteger(), sa.Identity()),
        sa.PrimaryKeyConstraint("firm_id", "id"),
    ]


def _refers(column: str, table: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(["firm_id", column], [f"{table}.firm_id", f"{table}.id"])


def upgrade() -> None:
    # A setting that was cleared reads as '', not NULL. Either way no row matches.
    op.execute("""
        CREATE FUNCTION current_firm() RETURNS bigint LANGUAGE sql STABLE PARALLEL SAFE
        AS $$ SELECT nullif(current_setting('daugia.firm', true), '')::bigint $$
    """)
    op.create_table(
        "firms",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("slug", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("suspended", sa.Boolean(), server_default="false", nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("firms_pkey")),
        sa.UniqueConstraint("slug"),
    )
    op.create_table(
        "installation",
        sa.Column("only_row", sa.Boolean(), nullable=False),
        sa.Column("is_demo", sa.Boolean(), nullable=False),
        sa.Column("clock_offset", sa.Interval(), nullable=False),
        sa.CheckConstraint("is_demo OR clock_offset = interval '0'", name=op.f("installation_true_clock")),
        sa.CheckConstraint("only_row", name=op.f("installation_one_row")),
        sa.PrimaryKeyConstraint("only_row", name=op.f("installation_pkey")),
    )
    op.create_table(
        "operators",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("password_hash", sa.Text(), nullable=False),
        sa.Column("totp_secret", sa.Text(), nullable=False),
        sa.Column("totp_step", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("operators_pkey")),
        sa.UniqueConstraint("email"),
    )
    op.create_table(
        "api_keys",
        *_firm_owned(),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key_hash", sa.Text(), nullable=False),
        sa.Column("scopes", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("issued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("revoked_at", sa.DateTime(timezone=True), nullable=True),
        sa.UniqueConstraint("firm_id", "key_hash"),
    )
    op.create_table(
        "auctions",
        *_firm_owned(),
        sa.Column("slug", sa.Text(), nullable=False),
        sa.Column("preset", sa.Text(), nullable=False),
        sa.Column("state", sa.String(40), nullable=False),
        sa.Column("terms_version", sa.BigInteger(), nullable=False),
        sa.Column("result_version", sa.BigInteger(), nullable=True),
        sa.Column("published_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("deposits_confirmed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("totals", postgresql.JSONB(), nullable=True),
        sa.Column("totals_published_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("fingerprints_published_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("opened_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("announced_result_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("payments_confirmed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("settled_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("settlement_fingerprint", sa.Text(), server_default="", nullable=False),
        sa.Column("archived_at", sa.DateTime(timezone=True), nullable=True),
        sa.UniqueConstraint("firm_id", "slug"),
    )
    op.create_table(
        "bank_accounts",
        *_firm_owned(),
        sa.Column("bank", sa.Text(), nullable=False),
        sa.Column("bank_bin", sa.Text(), nullable=False),
        sa.Column("account_number", sa.Text(), nullable=False),
        sa.Column("account_holder", sa.Text(), nullable=False),
    )
    op.create_table(
        "calendar_days",
        *_firm_owned(),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("worked", sa.Boolean(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.UniqueConstraint("firm_id", "day"),
    )
    op.create_table(
        "files",
        *_firm_owned(),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("media_type", sa.Text(), nullable=False),
        sa.Column("stored_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
    )
    op.create_table(
        "investors",
        *_firm_owned(),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("identity_number", sa.Text(), nullable=False),
        sa.Column("former_number", sa.Text(), nullable=False),
        sa.Column("born_on", sa.Date(), nullable=True),
        sa.Column("name_key", sa.Text(), nullable=False),
        sa.Column("search_key", sa.Text(), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("phone", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("language", sa.Text(), nullable=False),
        sa.UniqueConstraint("firm_id", "identity_number"),
    )
    op.create_index("investors_by_email", "investors", ["firm_id", "email"], unique=False)
    op.create_index("investors_by_former_number", "investors", ["firm_id", "former_number"], unique=False)
    op.create_index("investors_by_name", "investors", ["firm_id", "name_key"], unique=False)
    op.create_table(
        "links",
        *_firm_owned(),
        sa.Column("letter", sa.String(40), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("nonce", sa.Text(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("used_at", sa.DateTime(timezone=True), nullable=True),
        sa.UniqueConstraint("firm_id", "nonce"),
    )
    op.create_index("links_by_email", "links", ["firm_id", "email"], unique=False)
    op.create_table(
        "notification_keys",
        *_firm_owned(),
        sa.Column("key_hash", sa.Text(), nullable=False),
        sa.Column("issued_at", sa.DateTime(timezone=True), nullable=False),
        sa.UniqueConstraint("firm_id"),
    )
    op.create_table(
        "own_presets",
        *_firm_owned(),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("base", sa.Text(), nullable=False),
        sa.Column("content", postgresql.JSONB(), nullable=False),
        sa.UniqueConstraint("firm_id", "name"),
    )
    op.create_table(
        "preferences",
        *_firm_owned(),
        sa.Column("mail_from", sa.Text(), nullable=False),
        sa.Column("codes_required", sa.Boolean(), nullable=False),
        sa.UniqueConstraint("firm_id"),
    )
    op.create_table(
        "statement_layouts",
        *_firm_owned(),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("signature", sa.Text(), nullable=False),
        sa.Column("columns", postgresql.JSONB(), nullable=False),
        sa.UniqueConstraint("firm_id", "digest"),
    )
    op.create_table(
        "submissions",
        *_firm_owned(),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("answer", sa.Text(), nullable=False),
        sa.UniqueConstraint("firm_id", "key"),
    )
    op.create_table(
        "users",
        *_firm_owned(),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("roles", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("password_hash", sa.Text(), nullable=False),
        sa.Column("disabled", sa.Boolean(), nullable=False),
        sa.Column("session_epoch", sa.BigInteger(), nullable=False),
        sa.Column("totp_secret", sa.Text(), nullable=False),
        sa.Column("totp_step", sa.BigInteger(), nullable=False),
        sa.Column("recovery_hashes", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.UniqueConstraint("firm_id", "email"),
    )
    op.create_table(
        "auction_keys",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("threshold", sa.BigInteger(), nullable=False),
        sa.Column("public_key", sa.LargeBinary(), nullable=False),
        sa.Column("opened_key", sa.LargeBinary(), nullable=True),
        _refers("auction_id", "auctions"),
        sa.UniqueConstraint("firm_id", "auction_id"),
    )
    op.create_table(
        "audit_events",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=True),
        sa.Column("sequence", sa.BigInteger(), nullable=True),
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("actor_id", sa.BigInteger(), nullable=True),
        sa.Column("event", sa.String(40), nullable=False),
        sa.Column("details", postgresql.JSONB(), nullable=False),
        _refers("actor_id", "users"),
        _refers("auction_id", "auctions"),
        sa.UniqueConstraint("firm_id", "auction_id", "sequence"),
    )
    op.create_table(
        "barred_persons",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("identity_number", sa.Text(), nullable=False),
        sa.Column("ground", sa.Text(), nullable=False),
        _refers("auction_id", "auctions"),
    )
    op.create_table(
        "batches",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("purpose", sa.String(40), nullable=False),
        sa.Column("stage", sa.String(40), nullable=False),
        sa.Column("yearly_basis_points", sa.BigInteger(), nullable=False),
        sa.Column("prepared_by_id", sa.BigInteger(), nullable=True),
        sa.Column("approved_by_id", sa.BigInteger(), nullable=True),
        sa.Column("approved_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint(
            "stage <> 'approved' OR coalesce(approved_by_id <> prepared_by_id, false)",
            name=op.f("batches_second_person"),
        ),
        _refers("approved_by_id", "users"),
        _refers("auction_id", "auctions"),
        _refers("prepared_by_id", "users"),
    )
    op.create_index(
        "batches_open",
        "batches",
        ["firm_id", "auction_id", "purpose"],
        unique=True,
        postgresql_where=sa.text("stage <> 'approved'"),
    )
    op.create_table(
        "committee_members",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("side", sa.String(40), nullable=False),
        sa.Column("chair", sa.Boolean(), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        _refers("auction_id", "auctions"),
    )
    op.create_table(
        "duty_entries",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("duty", sa.String(40), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("person", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("details", postgresql.JSONB(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=True),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        _refers("auction_id", "auctions"),
        _refers("file_id", "files"),
    )
    op.create_table(
        "jobs",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("work", sa.String(40), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("run_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("done_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("failures", sa.BigInteger(), nullable=False),
        sa.Column("last_error", sa.Text(), nullable=False),
        _refers("auction_id", "auctions"),
        sa.UniqueConstraint("firm_id", "auction_id", "work"),
    )
    op.create_index(
        "jobs_pending", "jobs", ["firm_id", "run_at"], unique=False, postgresql_where=sa.text("done_at IS NULL")
    )
    op.create_table(
        "key_holders",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("public_key", sa.LargeBinary(), nullable=False),
        sa.Column("proved_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("sealed_part", sa.LargeBinary(), nullable=False),
        _refers("auction_id", "auctions"),
        _refers("user_id", "users"),
        sa.UniqueConstraint("firm_id", "auction_id", "user_id"),
    )
    op.create_table(
        "letterheads",
        *_firm_owned(),
        sa.Column("city", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("contact", sa.Text(), nullable=False),
        sa.Column("logo_id", sa.BigInteger(), nullable=True),
        _refers("logo_id", "files"),
        sa.UniqueConstraint("firm_id"),
    )
    op.create_table(
        "online_applications",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("form", postgresql.JSONB(), nullable=False),
        sa.Column("shares", sa.BigInteger(), nullable=False),
        sa.Column("file_ids", postgresql.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("consented_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("progress", sa.String(40), nullable=False),
        sa.Column("remark", sa.Text(), nullable=False),
        _refers("auction_id", "auctions"),
    )
    op.create_index("online_applications_by_email", "online_applications", ["firm_id", "email"], unique=False)
    op.create_table(
        "registrations",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("investor_id", sa.BigInteger(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("payment_code", sa.Text(), nullable=False),
        sa.Column("registered_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("shares", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("foreign", sa.Boolean(), nullable=False),
        sa.Column("refund_bank", sa.Text(), nullable=False),
        sa.Column("refund_account", sa.Text(), nullable=False),
        sa.Column("excluded", sa.String(40), nullable=True),
        sa.Column("representative", sa.Text(), nullable=False),
        sa.Column("trustee", sa.Text(), nullable=False),
        sa.Column("proxy_name", sa.Text(), nullable=False),
        sa.Column("proxy_number", sa.Text(), nullable=False),
        sa.Column("proxy_powers", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("papers", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("lacks_papers", sa.Boolean(), nullable=False),
        sa.Column("excused", sa.Boolean(), nullable=False),
        sa.Column("declined", sa.BigInteger(), nullable=False),
        sa.Column("overrefunded", sa.BigInteger(), nullable=False),
        sa.CheckConstraint("shares > 0 AND declined >= 0", name=op.f("registrations_quantities")),
        _refers("auction_id", "auctions"),
        _refers("investor_id", "investors"),
        sa.UniqueConstraint("firm_id", "auction_id", "number"),
        sa.UniqueConstraint("firm_id", "investor_id", "auction_id"),
        sa.UniqueConstraint("firm_id", "payment_code"),
    )
    op.create_table(
        "results",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("requested_by_id", sa.BigInteger(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("failure", sa.String(40), nullable=True),
        sa.Column("totals", postgresql.JSONB(), nullable=False),
        sa.Column("figures", postgresql.JSONB(), nullable=False),
        sa.Column("demand", postgresql.JSONB(), nullable=False),
        sa.Column("matched_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("objection", sa.Text(), nullable=False),
        sa.Column("approved_by_id", sa.BigInteger(), nullable=True),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("published_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint(
            "published_at IS NULL OR coalesce(approved_by_id <> requested_by_id, requested_by_id IS NULL AND failure IS NOT NULL)",
            name=op.f("results_second_person"),
        ),
        _refers("approved_by_id", "users"),
        _refers("auction_id", "auctions"),
        _refers("requested_by_id", "users"),
        sa.UniqueConstraint("firm_id", "auction_id", "version"),
    )
    op.create_table(
        "seller_access",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        _refers("auction_id", "auctions"),
        _refers("user_id", "users"),
        sa.UniqueConstraint("firm_id", "user_id", "auction_id"),
    )
    op.create_table(
        "terms_versions",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("content", postgresql.JSONB(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("cancels", sa.Boolean(), nullable=False),
        sa.Column("proposed_by_id", sa.BigInteger(), nullable=True),
        sa.Column("approved_by_id", sa.BigInteger(), nullable=True),
        sa.Column("published_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("rejected_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint(
            "version = 1 OR published_at IS NULL OR coalesce(approved_by_id <> proposed_by_id, false)",
            name=op.f("terms_versions_second_person"),
        ),
        _refers("approved_by_id", "users"),
        _refers("auction_id", "auctions"),
        _refers("proposed_by_id", "users"),
        sa.UniqueConstraint("firm_id", "auction_id", "version"),
    )
    op.create_table(
        "account_changes",
        *_firm_owned(),
        sa.Column("registration_id", sa.BigInteger(), nullable=False),
        sa.Column("bank", sa.Text(), nullable=False),
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("request", sa.Text(), nullable=False),
        sa.Column("proposed_by_id", sa.BigInteger(), nullable=False),
        _refers("proposed_by_id", "users"),
        _refers("registration_id", "registrations"),
        sa.UniqueConstraint("firm_id", "registration_id"),
    )
    op.create_table(
        "attachments",
        *_firm_owned(),
        sa.Column("registration_id", sa.BigInteger(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        _refers("file_id", "files"),
        _refers("registration_id", "registrations"),
    )
    op.create_index("attachments_by_registration", "attachments", ["firm_id", "registration_id"], unique=False)
    op.create_table(
        "ballots",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("registration_id", sa.BigInteger(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("issued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("channel", sa.String(40), nullable=True),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("by_proxy", sa.Boolean(), nullable=False),
        sa.Column("voided_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("count", sa.String(40), nullable=False),
        sa.Column("round", sa.BigInteger(), nullable=False),
        _refers("auction_id", "auctions"),
        _refers("registration_id", "registrations"),
        sa.UniqueConstraint("firm_id", "auction_id", "number"),
    )
    op.create_index("ballots_by_registration", "ballots", ["firm_id", "auction_id", "registration_id"])
    op.create_index(
        "ballots_live",
        "ballots",
        ["firm_id", "registration_id"],
        unique=True,
        postgresql_where=sa.text("voided_at IS NULL"),
    )
    op.create_table(
        "bank_lines",
        *_firm_owned(),
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("fee", sa.BigInteger(), nullable=False),
        sa.Column("balance", sa.BigInteger(), nullable=True),
        sa.Column("reference", sa.Text(), nullable=False),
        sa.Column("memo", sa.Text(), nullable=False),
        sa.Column("counterpart", sa.Text(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=True),
        sa.Column("notification_id", sa.Text(), nullable=True),
        sa.Column("unexplained", sa.BigInteger(), nullable=False),
        sa.Column("doubt", sa.String(40), nullable=True),
        sa.Column("registration_id", sa.BigInteger(), nullable=True),
        sa.CheckConstraint("unexplained BETWEEN 0 AND abs(amount)", name=op.f("bank_lines_explained_once")),
        _refers("file_id", "files"),
        _refers("registration_id", "registrations"),
        sa.UniqueConstraint("firm_id", "notification_id"),
    )
    op.create_index("bank_lines_by_day", "bank_lines", ["firm_id", "account", "day"], unique=False)
    op.create_index(
        "bank_lines_waiting", "bank_lines", ["firm_id", "id"], unique=False, postgresql_where=sa.text("unexplained > 0")
    )
    op.create_table(
        "documents",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("registration_id", sa.BigInteger(), nullable=True),
        sa.Column("template", sa.String(40), nullable=False),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("dated", sa.DateTime(timezone=True), nullable=False),
        sa.Column("claimed_until", sa.DateTime(timezone=True), nullable=False),
        sa.Column("parts", sa.BigInteger(), nullable=False),
        sa.Column("parts_done", sa.BigInteger(), nullable=False),
        sa.Column("last_error", sa.Text(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=True),
        _refers("auction_id", "auctions"),
        _refers("file_id", "files"),
        _refers("registration_id", "registrations"),
        sa.UniqueConstraint("firm_id", "auction_id", "number"),
        sa.UniqueConstraint("firm_id", "auction_id", "template", "basis"),
    )
    op.create_index(
        "documents_waiting",
        "documents",
        ["firm_id", "claimed_until"],
        unique=False,
        postgresql_where=sa.text("file_id IS NULL"),
    )
    op.create_table(
        "ledger_entries",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("registration_id", sa.BigInteger(), nullable=True),
        sa.Column("posting", sa.String(40), nullable=False),
        sa.Column("debit", sa.String(40), nullable=False),
        sa.Column("credit", sa.String(40), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("value_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("booked_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("booked_by_id", sa.BigInteger(), nullable=True),
        sa.Column("note", sa.Text(), server_default="", nullable=False),
        sa.Column("cash", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("from_bank", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("payout_code", sa.Text(), nullable=True),
        sa.Column("reverses_id", sa.BigInteger(), nullable=True),
        sa.Column("receipt_id", sa.BigInteger(), nullable=True),
        sa.CheckConstraint("amount > 0 AND debit <> credit", name=op.f("ledger_entries_moves_money")),
        _refers("auction_id", "auctions"),
        _refers("booked_by_id", "users"),
        _refers("receipt_id", "ledger_entries"),
        _refers("registration_id", "registrations"),
        _refers("reverses_id", "ledger_entries"),
    )
    op.create_index(
        "ledger_entries_reversed_once",
        "ledger_entries",
        ["firm_id", "reverses_id"],
        unique=True,
        postgresql_where=sa.text("reverses_id IS NOT NULL"),
    )
    op.create_index(
        "ledger_entries_returns",
        "ledger_entries",
        ["firm_id", "receipt_id"],
        postgresql_where=sa.text("receipt_id IS NOT NULL"),
    )
    op.create_index(
        "ledger_entries_by_registration", "ledger_entries", ["firm_id", "auction_id", "registration_id"], unique=False
    )
    op.create_table(
        "matters",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("registration_id", sa.BigInteger(), nullable=False),
        sa.Column("subject", sa.String(40), nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("verdict", sa.String(40), nullable=True),
        sa.Column("article", sa.BigInteger(), nullable=True),
        sa.Column("ground", sa.Text(), nullable=False),
        sa.Column("seller_opinion", sa.Text(), nullable=False),
        sa.Column("poll", postgresql.JSONB(), nullable=True),
        sa.Column("decided_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("decided_by_id", sa.BigInteger(), nullable=True),
        _refers("auction_id", "auctions"),
        _refers("decided_by_id", "users"),
        _refers("registration_id", "registrations"),
    )
    op.create_index("matters_by_auction", "matters", ["firm_id", "auction_id"], unique=False)
    op.create_table(
        "notices",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=True),
        sa.Column("terms_id", sa.BigInteger(), nullable=True),
        sa.Column("registration_id", sa.BigInteger(), nullable=True),
        sa.Column("letter", sa.String(40), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("language", sa.Text(), nullable=False),
        sa.Column("payment_code", sa.Text(), nullable=False),
        sa.Column("facts", postgresql.JSONB(), nullable=False),
        sa.Column("message_id", sa.Uuid(), server_default=sa.text("gen_random_uuid()"), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("state", sa.String(40), nullable=False),
        sa.Column("tries", sa.BigInteger(), server_default="0", nullable=False),
        sa.Column("next_try_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("last_error", sa.Text(), server_default="", nullable=False),
        sa.Column("delivered_at", sa.DateTime(timezone=True), nullable=True),
        _refers("auction_id", "auctions"),
        _refers("registration_id", "registrations"),
        _refers("terms_id", "terms_versions"),
        sa.UniqueConstraint("firm_id", "auction_id", "letter", "key"),
    )
    op.create_index("notices_by_state", "notices", ["firm_id", "auction_id", "state", "id"])
    op.create_index("notices_by_registration", "notices", ["firm_id", "registration_id"], unique=False)
    op.create_index(
        "notices_queued",
        "notices",
        ["firm_id", "next_try_at", "id"],
        unique=False,
        postgresql_where=sa.text("state = 'queued'"),
    )
    op.create_table(
        "payouts",
        *_firm_owned(),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("batch_id", sa.BigInteger(), nullable=True),
        sa.Column("registration_id", sa.BigInteger(), nullable=True),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("interest", sa.BigInteger(), nullable=False),
        sa.Column("payee", sa.Text(), nullable=False),
        sa.Column("bank", sa.Text(), nullable=False),
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("fate", sa.String(40), nullable=False),
        sa.Column("paid_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint("amount > 0", name=op.f("payouts_moves_money")),
        _refers("auction_id", "auctions"),
        _refers("batch_id", "batches"),
        _refers("registration_id", "registrations"),
        sa.UniqueConstraint("firm_id", "code"),
    )
    op.create_index("payouts_by_batch", "payouts", ["firm_id", "batch_id", "id"], unique=False)
    op.create_table(
        "result_lines",
        *_firm_owned(),
        sa.Column("result_id", sa.BigInteger(), nullable=False),
        sa.Column("registration_id", sa.BigInteger(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("foreign", sa.Boolean(), nullable=False),
        sa.Column("excluded", sa.String(40), nullable=True),
        sa.Column("registered", sa.BigInteger(), nullable=False),
        sa.Column("deposit", sa.BigInteger(), nullable=False),
        sa.Column("excused", sa.Boolean(), nullable=False),
        sa.Column("finding", sa.String(40), nullable=True),
        sa.Column("levels", postgresql.JSONB(), nullable=False),
        sa.Column("status", sa.String(40), nullable=False),
        sa.Column("reason", sa.String(40), nullable=True),
        sa.Column("bids", postgresql.JSONB(), nullable=False),
        sa.Column("awards", postgresql.JSONB(), nullable=False),
        sa.Column("forfeit", sa.BigInteger(), nullable=False),
        sa.Column("credit", sa.BigInteger(), nullable=False),
        sa.Column("refund", sa.BigInteger(), nullable=False),
        _refers("registration_id", "registrations"),
        _refers("result_id", "results"),
        sa.UniqueConstraint("firm_id", "result_id", "registration_id"),
    )
    op.create_index("result_lines_in_order", "result_lines", ["firm_id", "result_id", "id"])
    op.create_table(
        "settlements",
        *_firm_owned(),
        sa.Column("result_id", sa.BigInteger(), nullable=False),
        sa.Column("registration_id", sa.BigInteger(), nullable=False),
        sa.Column("standing", sa.String(40), nullable=False),
        sa.Column("made_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("paid", sa.BigInteger(), nullable=False),
        sa.Column("recovered", sa.BigInteger(), nullable=False),
        sa.Column("declined", sa.BigInteger(), nullable=False),
        sa.Column("kept", sa.BigInteger(), nullable=False),
        sa.Column("cost", sa.BigInteger(), nullable=False),
        sa.Column("forfeit", sa.BigInteger(), nullable=False),
        sa.Column("refund", sa.BigInteger(), nullable=False),
        sa.Column("reason", sa.Text(), server_default="", nullable=False),
        sa.Column("proposed_by_id", sa.BigInteger(), nullable=True),
        sa.Column("approved_by_id", sa.BigInteger(), nullable=True),
        sa.CheckConstraint(
            "standing <> 'final' OR proposed_by_id IS NULL OR coalesce(approved_by_id <> proposed_by_id, false)",
            name=op.f("settlements_second_person"),
        ),
        _refers("approved_by_id", "users"),
        _refers("proposed_by_id", "users"),
        _refers("registration_id", "registrations"),
        _refers("result_id", "results"),
    )
    op.create_index(
        "settlements_current",
        "settlements",
        ["firm_id", "result_id", "registration_id", "standing"],
        unique=True,
        postgresql_where=sa.text("standing IN ('proposed', 'final')"),
    )
    op.create_table(
        "keyings",
        *_firm_owned(),
        sa.Column("ballot_id", sa.BigInteger(), nullable=False),
        sa.Column("round", sa.BigInteger(), nullable=False),
        sa.Column("keyed_by_id", sa.BigInteger(), nullable=False),
        sa.Column("keyed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("defect", sa.String(40), nullable=True),
        sa.Column("written", postgresql.JSONB(), nullable=False),
        _refers("ballot_id", "ballots"),
        _refers("keyed_by_id", "users"),
    )
    op.create_index("keyings_by_ballot", "keyings", ["firm_id", "ballot_id"], unique=False)
    op.create_table(
        "line_uses",
        *_firm_owned(),
        sa.Column("line_id", sa.BigInteger(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("money_in", sa.Boolean(), nullable=False),
        sa.Column("entry_id", sa.BigInteger(), nullable=True),
        sa.Column("payout_id", sa.BigInteger(), nullable=True),
        sa.Column("note", sa.Text(), nullable=False),
        _refers("entry_id", "ledger_entries"),
        _refers("line_id", "bank_lines"),
        _refers("payout_id", "payouts"),
        sa.UniqueConstraint("firm_id", "entry_id"),
        sa.UniqueConstraint("firm_id", "payout_id", "money_in"),
    )
    op.create_index("line_uses_by_line", "line_uses", ["firm_id", "line_id"], unique=False)
    op.create_table(
        "sealed_bids",
        *_firm_owned(),
        sa.Column("ballot_id", sa.BigInteger(), nullable=False),
        sa.Column("sealed", sa.LargeBinary(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        _refers("ballot_id", "ballots"),
    )
    op.create_index("sealed_bids_by_ballot", "sealed_bids", ["firm_id", "ballot_id"], unique=False)
    _separate_firms()
    _forbid_changes()
    _keep_statistics_fresh()
    op.execute("INSERT INTO installation VALUES (true, false, interval '0')")


def _separate_firms() -> None:
    for table in FIRM_OWNED:
        op.execute(f"ALTER TABLE {table} ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY")
        op.execute(f"CREATE POLICY own_firm ON {table} USING (firm_id = current_firm())")


def _keep_statistics_fresh() -> None:
    """By default a table must grow by a tenth first, so a large new auction would be planned as an empty one."""
    for table in FIRM_OWNED:
        op.execute(f"ALTER TABLE {table} SET (autovacuum_analyze_scale_factor = 0.002)")


def _forbid_changes() -> None:
    op.execute("""
        CREATE FUNCTION forbid_change() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            RAISE EXCEPTION 'this row of % cannot change', TG_TABLE_NAME;
        END $$
    """)
    for table in APPEND_ONLY:
        op.execute(f"""
            CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table}
            FOR EACH STATEMENT EXECUTE FUNCTION forbid_change()
        """)
    for table in ("terms_versions", "results"):
        op.execute(f"""
            CREATE TRIGGER published BEFORE UPDATE OR DELETE ON {table}
            FOR EACH ROW WHEN (OLD.published_at IS NOT NULL) EXECUTE FUNCTION forbid_change()
        """)
    op.execute("""
        CREATE TRIGGER issued BEFORE UPDATE OR DELETE ON documents
        FOR EACH ROW WHEN (OLD.file_id IS NOT NULL) EXECUTE FUNCTION forbid_change()
    """)
    op.execute("""
        CREATE FUNCTION forbid_adding_to_published() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            IF EXISTS (SELECT FROM results WHERE published_at IS NOT NULL
                       AND (firm_id, id) IN (SELECT DISTINCT firm_id, result_id FROM added)) THEN
                RAISE EXCEPTION 'a published result cannot change';
            END IF;
            RETURN NULL;
        END $$
    """)
    op.execute("""
        CREATE TRIGGER published AFTER INSERT ON result_lines REFERENCING NEW TABLE AS added
        FOR EACH STATEMENT EXECUTE FUNCTION forbid_adding_to_published()
    """)
