"""The kinds of file that a job can make. Each is a module with a `KIND`, imported only when it is used."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from importlib import import_module
from typing import IO, Any

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.studies.access import Right
from epro.studies.models import Study

# JSON, and stored as it is: codes and ids, never identity.
Parameters = Mapping[str, Any]
# Told how much is done, and of how much. It writes nothing, and raises if the job was cancelled.
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Holds:
    """What a file holds. It is refused once its asker has lost a right that let them see any of this."""

    # Ids. None is every site where the asker has the kind's right, and the study's own records.
    sites: tuple[int, ...] | None = None
    # Ids, if it is about some participants only.
    participants: tuple[int, ...] = ()
    # These two mean "wherever the asker may see it".
    identity: bool = False
    arm: bool = False
    # Typed text that was given without the right to identity. It is erased like identity.
    free_text: bool = False
    # The id of the transfer at which a former site's copy stops.
    until: int | None = None


@dataclass(frozen=True)
class Output:
    name: str
    content_type: str
    # Seekable. The job closes it.
    stream: IO[bytes]
    holds: Holds = Holds(identity=True, arm=True)


@dataclass(frozen=True)
class Kind:
    """The three functions are called by position."""

    # Needed at some site to ask, and at every site in the file to fetch it.
    right: Right
    # Raises Refused at once for what `run` would refuse.
    check: Callable[[Actor, datetime, Study, Parameters], object]
    # One line for the list of files, with no identity in it.
    describe: Callable[[Study, Parameters], str]
    run: Callable[[Actor, datetime, Study, Parameters, Progress], Output]
    # How long a request waits for the file before it shows the progress page.
    patience_seconds: float = 10


KINDS = {
    "export": "epro.jobs.kinds.export",
    "report": "epro.jobs.kinds.report",
    "response": "epro.jobs.kinds.response",
    "archive": "epro.jobs.kinds.archive",
    "former_archive": "epro.jobs.kinds.former_archive",
    "site_reports": "epro.jobs.kinds.site_reports",
    "measurement": "epro.jobs.kinds.measurement",
    "change": "epro.jobs.kinds.change",
}


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise Refused(f"There is no kind of file “{name}”. Choose from: {', '.join(KINDS)}.")
    kind: Kind = import_module(KINDS[name]).KIND
    return kind
