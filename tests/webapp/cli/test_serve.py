import os
import re
import secrets
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pyotp
import pytest
import requests
import yaml
from bs4 import BeautifulSoup

from tenants.database.connection import database_url
from tests.support.demo import daugia, eventually, run_demo, scratch_database
from tests.support.smtp import free_port
from tests.support.source_strings import ROOT
from webapp.stack import service
from webapp.stack.children import Child, stop, wait_until

PROGRAMS = Path(sys.executable).parent


def add_a_firm(url, credentials, smtp):
    """As the operator would. The invitation proves web, beat, two workers and SMTP."""
    password, secret = re.findall(r": (\S+)\n", credentials)
    with requests.Session() as browser:
        browser.trust_env = False
        for path, values in (
            ("login", {"email": "op@thu.example", "password": password, "code": pyotp.TOTP(secret).now()}),
            ("", {"name": "Thứ Tư", "slug": "tu", "administrator": "Quản Trị Thử", "email": "admin@tu.example"}),
        ):
            page = BeautifulSoup(browser.get(f"{url}/operator/{path}").text, "html.parser")
            assert browser.post(
                f"{url}/operator/{path}", values | {"csrf_token": page.select_one("#csrf_token")["value"]}
            ).ok
        assert page.select_one(".demo-bar") is None and browser.get(f"{url}/demo/inbox").status_code == 404
    assert f"{url}/tu/password/" in eventually(lambda: smtp.accepted)[0].get_body(("plain",)).get_content()


def test_serve_starts_empty_and_takes_a_firm(tmp_path, smtp):
    with run_demo(tmp_path, command="serve", SMTP_HOST="127.0.0.1", SMTP_PORT=str(smtp.port)) as real:
        add_a_firm(real.url, real.daugia("operator", "op@thu.example").stdout, smtp)
        assert real.daugia("check").stdout.startswith("OK")
    assert "real installation" in daugia("demo", "--port", 0, "--data", tmp_path).stderr


@pytest.mark.parametrize(
    ("setting", "name"),
    [
        ({"SECRET_KEY": "change-me"}, "SECRET_KEY"),
        ({"BASE_URL": "http://daugia.example"}, "BASE_URL"),
        ({"BASE_URL": "https://daugia.example"}, "PROXY_HOPS"),
        ({"SMTP_HOST": "mail.example", "SMTP_PASSWORD": "x"}, "SMTP_SECURITY"),
    ],
)
def test_serve_refuses_an_unsafe_setting_by_name(tmp_path, setting, name):
    refused = daugia("serve", "--port", 0, "--data", tmp_path, environment={"SMTP_HOST": "127.0.0.1"} | setting)
    assert (refused.returncode, name in refused.stderr) == (2, True)


def test_the_compose_file_is_valid_and_its_own_commands_run_the_service(tmp_path, blank, redis_url, smtp):
    file = ROOT / "docker-compose.yml"
    subprocess.run([PROGRAMS / "check-jsonschema", "--builtin-schema", "vendor.compose-spec", file], check=True)
    port, role = free_port(), f"compose_{secrets.token_hex(4)}"
    given = {"SECRET_KEY": secrets.token_hex(), "BASE_URL": f"http://127.0.0.1:{port}", "MAIL_FROM": "a@thu.example"}
    given |= {"SMTP_HOST": "127.0.0.1", "SMTP_PORT": smtp.port, "SMTP_SECURITY": "none"}
    given |= {"APP_PASSWORD": "replaced", "OWNER_PASSWORD": "replaced"}
    text = re.sub(
        r"\$\{(\w+):(?:\?|-([^}]*))\}",
        lambda m: str(given[m[1]] if m[2] is None else given.get(m[1], m[2])),
        file.read_text(),
    )
    services = yaml.safe_load(re.sub(r"(0\.0\.0\.0|127\.0\.0\.1):8000", f"127.0.0.1:{port}", text))["services"]
    with ExitStack() as stack:
        owner_url = stack.enter_context(scratch_database(os.environ.get("TEST_DATABASE_URL", blank.owner_url), role))
        application = database_url(owner_url).set(username=role, password=secrets.token_hex())
        addresses = {"DATABASE_URL": application.render_as_string(hide_password=False), "DATABASE_OWNER_URL": owner_url}
        addresses["REDIS_URL"] = os.environ.get("TEST_REDIS_URL", redis_url)

        def options(name):
            own = {key: addresses.get(key, str(value or "")) for key, value in services[name]["environment"].items()}
            outer = {"PATH": f"{PROGRAMS}:{os.defpath}", "REDIS_PREFIX": f"{role}:", "C_FORCE_ROOT": "1"}
            return {"env": os.environ | own | outer, "cwd": tmp_path}

        subprocess.run(services["migrate"]["command"], check=True, **options("migrate"))
        ours = [name for name, one in services.items() if "build" in one and name != "migrate"]
        children = [Child(name, services[name]["command"], tmp_path / "logs", **options(name)) for name in ours]
        stack.callback(stop, children)
        wait_until(lambda: service.is_healthy(given["BASE_URL"]), children)
        for name in ours:
            subprocess.run(services[name]["healthcheck"]["test"][1:], check=True, **options(name))
        credentials = subprocess.check_output(["daugia", "operator", "op@thu.example"], text=True, **options("migrate"))
        add_a_firm(given["BASE_URL"], credentials, smtp)
    assert all(line.startswith("{") for line in (tmp_path / "logs/web.log").open())
