"""The ``rowave`` command, which is also ``python -m rowave``."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command on the program's arguments, and returns its exit status."""
    # Python would only note a Ctrl-C, for when the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["rowave", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
