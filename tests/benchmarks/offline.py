"""The commands: `settle` as the book grows, and the memory of `export`, `verify` and `check`."""

import os
import subprocess
import sys

from tenants.documents.dossier import result_files


def settle(rig, auction, timings, repeats):
    for name, content in auction.do("auditor", result_files).items():
        (rig.data / name).write_bytes(content)
    for _ in range(repeats):
        with timings.of("settle"):
            peak = _daugia(rig, "settle", rig.data / "rulebook.toml", rig.data / "book.csv", "--json")
    return {"daugia settle": peak}


def dossier(rig, auction, timings):
    with rig.running("worker-documents"), timings.of("documents"):
        rig.wait_for("SELECT pg_sleep(2) IS NOT NULL AND NOT EXISTS (SELECT FROM documents WHERE file_id IS NULL)")
    with timings.of("dossier"):
        rig.staff(auction, "auditor").get(f"{auction.path}/dossier.zip")
    folder = rig.data / "dossier"
    return {
        "daugia export": _daugia(rig, "export", auction.firm.slug, auction.slug, "--out", folder),
        "daugia verify": _daugia(rig, "verify", folder),
        "daugia check": _daugia(rig, "check"),
    }


def _daugia(rig, *arguments):
    """Returns its peak memory in MB. A small parent starts it, because a child inherits its parent's peak."""
    measure = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", measure, sys.executable, "-m", "webapp.cli", *map(os.fspath, arguments)]
    peak = int(subprocess.run(command, env=rig.environment, stdout=subprocess.PIPE, check=True).stdout)
    return peak // (2**20 if sys.platform == "darwin" else 2**10)
