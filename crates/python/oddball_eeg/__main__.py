"""The ``oddball`` command, which is also ``python -m oddball_eeg``."""

import signal
import sys

from . import _core


def main() -> int:
    """Run the command on this process's arguments, and return its exit code."""
    # Python's handler would only note a Ctrl-C, and act on it once the command has finished.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.run_command(["oddball", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
