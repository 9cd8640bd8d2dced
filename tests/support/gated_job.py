"""A job that stops halfway, in a snapshot, until a file appears. Workers load it with --include."""

import time
from io import BytesIO
from pathlib import Path

from epro.audit.snapshot import snapshot
from epro.jobs.kinds import KINDS, Holds, Kind, Output
from epro.studies.access import Right


def _run(actor, now, study, parameters, progress):

    with snapshot():
        count = study.participants.count()
        while "gate" in parameters and not Path(parameters["gate"]).exists():
            progress(1, 2)
            time.sleep(0.05)
    holds = Holds(**parameters.get("holds", {}))
    return Output("count.txt", "text/plain", BytesIO(str(count).encode()), holds)


KIND = Kind(Right.EXPORT, lambda *_: None, lambda *_: "A count of participants", _run, patience_seconds=0)
KINDS["gated"] = __name__
