"""The `quadray` command."""

import signal
import sys

from . import _native
from ._environment import quiet_mesa


def main() -> int:
    """Runs the command, and returns its exit status."""
    # Python's own handler would wait for the command to end.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    quiet_mesa()
    return _native.run_command_line(["quadray", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
