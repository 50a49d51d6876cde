"""Builds the local environment for `./run`, with the standard library alone."""

import fcntl
import subprocess
import sys
from pathlib import Path


def install(venv: Path, requirements: Path, stamp: Path, wanted: str) -> None:
    python = venv / "bin/python"
    root = Path(__file__).resolve().parent.parent
    venv.mkdir(parents=True, exist_ok=True)
    with (venv / "install.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # two first runs at once must not both install
        if python.exists() and stamp.exists() and stamp.read_text() == wanted:
            return
        print(f"Installing {requirements.relative_to(requirements.parents[1])} into {venv} ...", flush=True)
        if not (python.exists() and (venv / "bin/pip").exists()):
            for stale in (*venv.glob("*.installed"), *venv.glob("bin/python*")):
                stale.unlink()
            if subprocess.call([sys.executable, "-m", "venv", venv]):
                sys.exit("Python's venv module failed. On Debian and Ubuntu, install python3-venv.")
        pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--require-hashes"]
        if subprocess.call([*pip, "--only-binary", ":all:", "-r", requirements]):
            sys.exit("The dependencies could not be installed; pip's reason is above.")
        for packages in venv.glob("lib/python*/site-packages"):
            (packages / "daugia.pth").write_text(f"{root}\n")
        command = venv / "bin/daugia"
        command.write_text(f"#!{python}\nfrom webapp.cli import main\n\nraise SystemExit(main())\n")
        command.chmod(0o755)
        stamp.write_text(wanted)


if __name__ == "__main__":
    install(Path(sys.argv[1]), Path(sys.argv[2]), Path(sys.argv[3]), sys.argv[4])
