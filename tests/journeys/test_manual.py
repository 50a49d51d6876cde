"""The manual's links lead somewhere, and the README's commands run as written."""

import os
import re
import subprocess

from tests.support.source_strings import ROOT


def test_every_link_in_the_manual_leads_to_a_file():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    targets = [
        page.parent / link for page in pages for link in re.findall(r'(?:]\(|src=")([^):#"]+)[)#"]', page.read_text())
    ]
    assert [target for target in targets if not target.exists()] == []
    assert set(pages[1:]) <= set(targets)


def test_the_readmes_check_of_a_result_runs_as_written(stack, tmp_path):
    commands = re.search(r"## Checking a result.*?```sh\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    environment = {**os.environ, **stack.environment, "DAUGIA_DATA": str(stack.data)}
    script = commands.replace("./run", f"'{ROOT}/run'")
    printed = subprocess.check_output(["sh", "-ec", script], cwd=tmp_path, env=environment, encoding="utf-8")
    assert printed.splitlines()[-1] == commands.split()[-1] == "2013-10-23"
