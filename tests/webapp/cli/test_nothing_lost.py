import zipfile
from pathlib import Path

import psycopg
import pytest

from tenants.database.connection import connect
from tenants.hosting.check import check_firm
from tenants.migrations.upgrade import full_metadata
from tests.support.demo import daugia
from tests.support.desk import Desk
from webapp.stack.data_folder import open_as_owner

FIRST_SCHEMA = Path(__file__).parents[2] / "backups/0001.zip"


def everything(owner_url):
    with psycopg.connect(owner_url) as owner:
        owner.execute("SET timezone = 'UTC'")
        return {t: owner.execute(f"SELECT * FROM {t} ORDER BY 1, 2").fetchall() for t in full_metadata().tables}


@pytest.mark.demo_data
def test_a_backup_restores_every_row_once_and_never_over_data(database, tmp_path):
    source, backup, data = (
        {"DATABASE_URL": database.url, "DATABASE_OWNER_URL": database.owner_url},
        tmp_path / "all.zip",
        tmp_path / "data",
    )
    assert daugia("check", environment=source).stdout.startswith("OK")
    assert daugia("backup", backup, environment=source).returncode == 0
    assert "already holds data" in daugia("restore", backup, environment=source).stderr
    spoiled = bytearray(backup.read_bytes())
    spoiled[len(spoiled) * 3 // 4] ^= 1
    (tmp_path / "spoiled.zip").write_bytes(spoiled)
    assert "Nothing was restored" in daugia("restore", tmp_path / "spoiled.zip", "--data", data).stderr
    assert daugia("restore", backup, "--data", data).returncode == 0
    with open_as_owner(data) as (owner_url, url):
        assert everything(owner_url) == everything(database.owner_url)
        engine = connect(url)
        Desk(engine).up_to_payment()
        engine.dispose()


def test_a_firms_export_has_its_own_rows_and_no_credentials(database, desk, engine, tmp_path):
    desk.up_to_payment()
    Desk(engine, "phugia", slug="theirs").announce()
    daugia(
        "backup",
        tmp_path / "ivs.zip",
        "--firm",
        "ivs",
        environment={"DATABASE_URL": database.url, "DATABASE_OWNER_URL": database.owner_url},
    )
    with zipfile.ZipFile(tmp_path / "ivs.zip") as export:
        text = b"".join(map(export.read, export.namelist())).decode()
    assert "Nhà Đầu Tư Thử 3" in text and not any(word in text for word in ("theirs", "phugia", "password_hash"))


def test_a_backup_of_the_first_schema_opens_whole(tmp_path):
    assert daugia("restore", FIRST_SCHEMA, "--data", tmp_path).returncode == 0
    with open_as_owner(tmp_path) as (_, url):
        engine = connect(url)
        desk = Desk(engine)
        assert (desk.state, desk.position(1).balance.proceeds, check_firm(engine, desk.firm)) == (
            "settled",
            7_200_000,
            [],
        )
        engine.dispose()


@pytest.mark.parametrize(
    ("tampering", "why"),
    [
        ("UPDATE ledger_entries SET amount = amount + 1 WHERE posting = 'deposit'", "not those in the audit trail"),
        ("UPDATE ledger_entries SET credit = 'proceeds' WHERE posting = 'result_refund'", "does not fit its posting"),
        ("UPDATE ledger_entries SET amount = amount + 1 WHERE posting = 'result_refund'", "computed afresh"),
        ("UPDATE result_lines SET awards = '[]'", "computed afresh"),
        ("DELETE FROM audit_events WHERE sequence = 3", "chain breaks"),
        ("UPDATE payouts SET amount = amount + 1", "transfers ordered"),
    ],
)
def test_the_check_finds_what_was_changed_behind_the_services_back(database, desk, tampering, why):
    desk.up_to_payment()
    desk.order()
    assert check_firm(desk.engine, desk.firm) == []
    with psycopg.connect(database.owner_url, options="-c session_replication_role=replica") as owner:
        owner.execute(tampering)
    assert why in " ".join(check_firm(desk.engine, desk.firm))
