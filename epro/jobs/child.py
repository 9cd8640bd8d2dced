"""A process that makes files for the built-in server. It stays warm for a while, and ends with the server."""

import os
import signal
import sys
import threading
import time

import django

IDLE_SECONDS = 600
LOOK_SECONDS = 0.2


def main() -> None:
    # Leaving by an exception, and only once, lets an export remove its temporary files.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    django.setup()
    from epro.jobs.running import run_waiting

    last_busy = time.monotonic()
    while time.monotonic() - last_busy < IDLE_SECONDS:
        if run_waiting():
            last_busy = time.monotonic()
        time.sleep(LOOK_SECONDS)


def _end_with_the_server() -> None:
    """The server writes nothing to this pipe, so the read returns only when the server has gone."""
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    main()
