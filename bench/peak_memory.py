"""Prints this process's peak memory in MB, after a design for the link given as JSON, if any."""

import json
import sys
from pathlib import Path

from links import Link
from wssus import design  # noqa: F401  (loaded either way, so that the idle figure includes it)

if __name__ == "__main__":
    if fields := json.loads(sys.argv[1]):
        Link(*fields).design()
    # getrusage would report the parent's peak, which a child inherits.
    status = Path("/proc/self/status").read_text()
    print(int(status.split("VmHWM:")[1].split()[0]) / 1024)
