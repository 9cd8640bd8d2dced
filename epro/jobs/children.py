"""Without Redis, the built-in server has its files made by child processes, which keeps their memory and
their hold on the interpreter away from patients. This is the server's side, and `child` the other."""

import logging
import os
import subprocess
import sys
import threading

from django.conf import settings
from django.db import connections

from epro.jobs.dispatch import BELL
from epro.jobs.models import Job

logger = logging.getLogger(__name__)

# Two, so that a report need not wait for one long export.
MOST_CHILDREN = 2


def start_keeping_children() -> None:
    BELL.attended = True
    threading.Thread(target=_keep_children, name="files", daemon=True).start()


def _keep_children() -> None:
    children: list[subprocess.Popen[bytes]] = []
    while BELL.rung.wait():
        BELL.rung.clear()
        children = [child for child in children if child.poll() is None]
        try:
            wanted = min(MOST_CHILDREN, Job.objects.filter(status__in=Job.UNFINISHED).count())
            children += [_start_child() for _ in range(wanted - len(children))]
        except Exception:
            logger.exception("No process could be started to make files. The next tick tries again.")
        connections.close_all()


def _start_child() -> subprocess.Popen[bytes]:
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "EPRO_BASE_URL": settings.EPRO_BASE_URL}
    return subprocess.Popen([sys.executable, "-P", "-m", "epro.jobs.child"], stdin=subprocess.PIPE, env=env)
