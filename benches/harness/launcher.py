"""Runs one command and prints its exit code, wall seconds and peak bytes.

usage: launcher.py TIMEOUT COMMAND...

A child's ru_maxrss starts at its parent's resident size, even across exec. The harness grows
large while it reads results, so this script, about 5 MB, is the parent instead.
"""

import os
import signal
import sys
import time


def main(timeout: float, command: list[str]) -> None:
    start = time.perf_counter()
    child = os.fork()
    if child == 0:
        # Standard output carries the measurement.
        os.dup2(2, 1)
        try:
            os.execvp(command[0], command)
        except OSError as error:
            print(f"{command[0]}: {error.strerror}", file=sys.stderr, flush=True)
            os._exit(127)
    for ending in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, lambda *_: os.kill(child, signal.SIGKILL))
    signal.setitimer(signal.ITIMER_REAL, timeout)
    _, status, usage = os.wait4(child, 0)
    seconds = time.perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)
    unit = 1 if sys.platform == "darwin" else 1024
    print(os.waitstatus_to_exitcode(status), seconds, usage.ru_maxrss * unit)


if __name__ == "__main__":
    main(float(sys.argv[1]), sys.argv[2:])
