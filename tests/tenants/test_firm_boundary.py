import psycopg
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy.orm import Session

from tenants.database.clock import move_clock
from tenants.database.connection import connect, require_confined
from tenants.migrations.upgrade import full_metadata
from tenants.rules.refusal import Refused
from tests.support.desk import Desk
from tests.support.firm_tables import fill_remaining_tables, firm_tables


def test_the_migrations_build_what_the_models_describe(database):
    engine = connect(database.owner_url)
    with engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), full_metadata()) == []
    engine.dispose()


def test_every_other_table_has_a_forced_policy_and_foreign_keys_that_carry_the_firm(owner):
    for table in firm_tables(owner):
        security = "SELECT relrowsecurity AND relforcerowsecurity FROM pg_class WHERE oid = %s::regclass"
        assert owner.execute(security, [table]).fetchone() == (True,), table
        policies = owner.execute("SELECT cmd, qual FROM pg_policies WHERE tablename = %s", [table]).fetchall()
        assert policies == [("ALL", "(firm_id = current_firm())")], table
        keys = "SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = %s::regclass AND contype ~ '[fu]'"
        assert all("(firm_id" in key.split("REFERENCES")[0] for (key,) in owner.execute(keys, [table])), table


@pytest.mark.demo_data
def test_one_firm_can_neither_read_nor_change_another_in_any_table(database, engine, owner):
    ivs, phugia = (owner.execute("SELECT id FROM firms WHERE slug = %s", [s]).fetchone()[0] for s in ("ivs", "phugia"))
    owner.execute("INSERT INTO submissions (firm_id, key, at, answer) VALUES (%s, 'k', now(), '')", [ivs])
    owner.execute("INSERT INTO calendar_days (firm_id, day, worked, note) VALUES (%s, '2030-01-02', false, '')", [ivs])
    fill_remaining_tables(Desk(engine, slug="det-may-mau"))
    with psycopg.connect(database.url, autocommit=True) as application:
        for table in firm_tables(owner):
            (row,) = owner.execute(f"SELECT to_json(t)::text FROM {table} t WHERE firm_id = {ivs} LIMIT 1").fetchone()
            assert application.execute(f"SELECT count(*) FROM {table}").fetchone() == (0,), "no firm, no rows"
            for statement in (
                f"SELECT * FROM {table} WHERE firm_id = {ivs}",
                f"UPDATE {table} SET id = id WHERE firm_id = {ivs}",
                f"DELETE FROM {table} WHERE firm_id = {ivs}",
                f"UPDATE {table} SET firm_id = {ivs}",
                f"INSERT INTO {table} SELECT * FROM json_populate_record(NULL::{table}, $row${row}$row$)",
            ):
                with application.transaction(force_rollback=True):
                    application.execute("SELECT set_config('daugia.firm', %s, true)", [str(phugia)])
                    try:
                        assert application.execute(statement).rowcount == 0, statement
                    except psycopg.errors.InsufficientPrivilege:
                        pass
                    except psycopg.errors.RaiseException as error:
                        assert "cannot change" in str(error)
        for statement in ("UPDATE firms SET name = 'x'", "UPDATE installation SET is_demo = true"):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                application.execute(statement)


def test_a_row_cannot_point_at_another_firms_row(engine, desk):
    desk.draft()
    auction_id = desk.do("admin", lambda _, auction: auction.id)
    job = sa.text("INSERT INTO jobs VALUES (DEFAULT, DEFAULT, :id, 'match', now(), now(), NULL, 0, '')")
    with pytest.raises(sa.exc.IntegrityError, match="foreign key"):
        Desk(engine, "phugia").do("admin", lambda scope, _: scope.session.execute(job, {"id": auction_id}))


def test_a_pooled_connection_forgets_the_firm(engine, desk):
    with Session(engine) as session:
        assert session.scalar(sa.text("SELECT count(*) FROM users")) == 0


@pytest.mark.parametrize(
    "power", ["ALTER ROLE {0} BYPASSRLS", "ALTER TABLE jobs OWNER TO {0}", "GRANT daugia_owner TO {0}"]
)
def test_a_role_that_could_bypass_the_policies_is_refused(database, owner, power):
    role = f"strong_{abs(hash(power))}"
    owner.execute(f"CREATE ROLE {role} LOGIN")
    engine = connect(database.url.replace("daugia_app", role))
    require_confined(engine)
    owner.execute(power.format(role))
    with pytest.raises(Refused, match="bypass row security"):
        require_confined(engine)
    engine.dispose()


@pytest.mark.demo_data
@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE ledger_entries SET amount = amount + 1",
        "DELETE FROM ledger_entries",
        "DELETE FROM audit_events",
        "UPDATE files SET content = ''",
        "UPDATE result_lines SET refund = 0",
        "UPDATE results SET totals = '{}' WHERE published_at IS NOT NULL",
        "UPDATE terms_versions SET content = '{}' WHERE published_at IS NOT NULL",
    ],
)
def test_not_even_the_owner_edits_the_ledger_or_what_is_published(owner, statement):
    with pytest.raises(psycopg.errors.RaiseException, match="cannot change"):
        owner.execute(statement)


def test_only_a_demo_can_move_its_clock(engine, owner, desk):
    owner.execute("UPDATE installation SET is_demo = false")
    with Session(engine) as session:
        with pytest.raises(Refused, match="Only a demo"):
            move_clock(session, desk.now)
        with pytest.raises(sa.exc.IntegrityError):
            session.execute(sa.text("UPDATE installation SET clock_offset = interval '1 day'"))
