"""All or nothing. A preview is the import itself, rolled back, so the two cannot disagree."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import recording
from epro.errors import NotAllowed, Refused
from epro.imports.sheet import Fault, Sheet
from epro.studies.access import Right, rights_of, sites_of
from epro.studies.arms import may_allocate
from epro.studies.changes import StudyLocked
from epro.studies.models import Site, Study

_MOST_ROWS_NAMED = 12
_MOST_FAULTS_QUOTED = 5


@dataclass
class Outcome:
    """What a sheet gives, or would give. Each of `rows` starts with its number in the sheet."""

    headings: Sequence[str]
    rows: list[tuple[int, Sequence[object]]] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _warned: dict[str, list[int]] = field(default_factory=dict)

    def warn(self, row_number: int, warning: str) -> None:
        self._warned.setdefault(warning, []).append(row_number)

    @property
    def warnings(self) -> list[str]:
        return self.notes + [f"{_rows(sorted(rows))}: {text}" for text, rows in self._warned.items()]


def _rows(numbers: list[int]) -> str:
    named, more = ", ".join(map(str, numbers[:_MOST_ROWS_NAMED])), len(numbers) - _MOST_ROWS_NAMED
    return f"{'Row' if len(numbers) == 1 else 'Rows'} {named}{f' and {more} more' if more > 0 else ''}"


def allocating_sites(actor: Actor, study: Study) -> list[Site]:
    sites = sites_of(actor, study, Right.SEE_ARM)
    return [site for site in sites if may_allocate(rights_of(actor, study, site))]


def check_open_to_imports(actor: Actor, study: Study, *, arms: bool = False) -> None:
    """A sheet of `arms` needs the permission for them, and can come after the lock."""
    sites = allocating_sites(actor, study) if arms else sites_of(actor, study, Right.MANAGE_PARTICIPANTS)
    if not sites:
        raise NotAllowed("Your role does not allow this.")
    if study.status == Study.Status.LOCKED and not arms:
        raise StudyLocked
    if study.status == Study.Status.DRAFT:
        raise Refused("A sheet can be imported only once the study is live.")


@contextmanager
def all_or_nothing(
    sheet: Sheet,
    outcome: Outcome,
    *,
    actor: Actor,
    now: datetime,
    study: Study,
    action: str,
    preview: bool,
    arms: bool = False,
) -> Iterator[None]:
    with transaction.atomic():
        # Of two uploads of one file, the second waits here and then finds the first one's rows.
        study.refresh_from_db(from_queryset=Study.objects.select_for_update(no_key=True))
        check_open_to_imports(actor, study, arms=arms)
        yield
        outcome.rows.sort(key=lambda row: row[0])
        outcome.faults, outcome.notes = sorted(sheet.faults), sheet.notes()
        if preview:
            transaction.set_rollback(True)
        elif outcome.faults:
            first = " ".join(map(str, outcome.faults[:_MOST_FAULTS_QUOTED]))
            raise Refused(f"Nothing was imported. {first}")
        else:
            with recording(actor=actor, now=now, study_id=study.pk) as trail:
                trail.event(action, {"rows": len(outcome.rows)})
