"""Child processes that end when their parent does."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from webapp.command_error import CommandError

_PR_SET_PDEATHSIG = 1


class Child:
    def __init__(
        self,
        name: str,
        command: Sequence[str | Path],
        logs: Path,
        stop_signal: signal.Signals = signal.SIGTERM,
        **options: Any,
    ) -> None:
        self.name = name
        self.log = logs / f"{name}.log"
        self._command, self._stop_signal, self._options = command, stop_signal, options
        logs.mkdir(exist_ok=True)
        self.start()

    def start(self) -> None:
        prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self._command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C reaches the parent alone, which stops us in order
                preexec_fn=prctl and (lambda: prctl(_PR_SET_PDEATHSIG, int(self._stop_signal))),
                **self._options,
            )

    @property
    def running(self) -> bool:
        return self.process.poll() is None

    def failure(self) -> CommandError:
        tail = "\n".join(self.log.read_text(errors="replace").splitlines()[-15:])
        return CommandError(f"{self.name} did not start. The end of {self.log}:\n{tail}")

    def ask_to_stop(self) -> None:
        self.process.send_signal(self._stop_signal)

    def kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


def wait_until(ready: Callable[[], bool], children: Sequence[Child], seconds: float = 90) -> None:
    deadline = time.monotonic() + seconds
    while not ready():
        for child in children:
            if not child.running or time.monotonic() > deadline:
                raise child.failure()
        time.sleep(0.05)


def stop(children: Iterable[Child], seconds: float = 6) -> None:
    children = list(children)
    for child in children:
        child.ask_to_stop()
    deadline = time.monotonic() + seconds
    for child in children:
        with suppress(subprocess.TimeoutExpired):
            child.process.wait(max(deadline - time.monotonic(), 0))
        child.kill()
