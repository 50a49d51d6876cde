import json
import subprocess
import sys

from tests.benchmarks.__main__ import LIMITS
from tests.support.source_strings import ROOT


def test_the_benchmark_still_runs_an_auction_and_reports_its_ratios():
    """At a size where the ratios mean nothing, so they are not judged."""
    command = [sys.executable, "-m", "tests.benchmarks", "--json", "--investors", "100", "--repeats", "1"]
    figures = json.loads(subprocess.check_output([*command, "--only", "bulk"], cwd=ROOT))
    ratios = {key: figures[key] > 0 for key in LIMITS if key in figures}
    assert ratios == {"match_vs_copy": True, "close_vs_copy": True, "import_vs_copy": True}
