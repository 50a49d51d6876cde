"""A container's health check: `python -m workers.alive NAME` exits with 0 if beat, or that queue, is being served."""

import sys

from tenants.heartbeat import is_alive
from tenants.settings import Settings

if __name__ == "__main__":
    sys.exit(not is_alive(Settings.from_environment(), sys.argv[1]))
