import json
from pathlib import Path

import pytest

from tests.support.demo import daugia

CASES = Path(__file__).parents[2] / "cases"


@pytest.mark.parametrize("case", sorted(CASES.glob("*.toml")), ids=lambda path: path.stem)
def test_settle_gives_each_case_its_expected_result(case):
    done = daugia("settle", case, case.with_suffix(".csv"), "--json")
    assert json.loads(done.stdout) == json.loads(case.with_suffix(".json").read_text())


def test_settle_prints_a_table_for_people_and_loads_no_framework():
    done = daugia("settle", CASES / "ivs.toml", CASES / "ivs.csv", python_options=["-X", "importtime"])
    assert "612.230.000" in done.stdout
    assert not any(name in done.stderr for name in ("flask", "celery", "sqlalchemy"))


def test_bad_input_exits_with_2_and_says_only_where_and_why(tmp_path):
    book = tmp_path / "book.csv"
    book.write_text((CASES / "ivs.csv").read_text("utf-8").replace("ngàn một trăm", "ngàn một"), "utf-8")
    done = daugia("settle", CASES / "ivs.toml", book, "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert 'row 6, column price_words, cell "một trăm bốn mươi mốt ngàn một"' in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("2013-10-09 --after 7", "2013-10-18"),
        ("2013-10-09 --after 10", "2013-10-23"),
        ("2018-04-10 --before 5", "2018-04-03"),
        (
            "2014-01-24 --after 10 --count-first-day --off 2014-01-28 --off 2014-02-05 --off 2014-01-29",
            "2014-02-17",
        ),
        ("2026-11-23 --after 1", "2026-11-25"),
        ("2026-12-31 --after 1", "2027-01-04"),
        ("2026-12-19 --after 1 --count-first-day", "2026-12-21"),
        ("18/12/2026 --after 1 --worked 2026-12-19", "2026-12-19"),
    ],
)
def test_workday(arguments, expected):
    assert daugia("workday", *arguments.split()).stdout == expected + "\n"


@pytest.mark.parametrize("arguments", ["2026-02-30 --after 1", "2026-01-05 --after -1", "2026-01-05"])
def test_workday_refuses_bad_input(arguments):
    done = daugia("workday", *arguments.split())
    assert (done.returncode, done.stdout) == (2, "")


STATEMENTS = CASES.with_name("statements")
EXPECTED = json.loads((STATEMENTS / "expected.json").read_text("utf-8"))


@pytest.mark.parametrize("name", EXPECTED)
def test_statement_reads_each_sample(name):
    read = json.loads(daugia("statement", STATEMENTS / name, "--json").stdout)
    assert [{key: line[key] for key in ("date", "amount", "memo")} for line in read["lines"]] == EXPECTED[name]["lines"]
    assert read["discrepancies"] == []


def test_statement_refuses_a_table_that_is_none():
    done = daugia("statement", CASES / "ivs.csv")
    assert (done.returncode, done.stdout) == (2, "") and "No header was found" in done.stderr
