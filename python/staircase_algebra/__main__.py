"""The `staircase` command."""

import signal
import sys

from staircase_algebra import _native


def main() -> None:
    # The command has its own answer to Ctrl-C, as it does outside an interpreter.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _native.main([sys.executable, "-P", __file__], ["staircase", *sys.argv[1:]])


if __name__ == "__main__":
    main()
