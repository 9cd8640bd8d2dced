"""The records in a stretch of the trail that hold, or may repeat, what a blinded interview found."""

from typing import Any

from django.db.models import QuerySet

from epro.audit.models import Entry
from epro.corelab.models import FinalClass
from epro.reports.audit_subjects import some
from epro.responses.models import Alert, Answer, Firing, QueryNote, Score


def interview_records(entries: list[Entry], instruments: set[str]) -> set[tuple[str, int | None]]:
    if not instruments:
        return set()
    found: dict[str, QuerySet[Any]] = {
        "answer": Answer.objects.filter(response__instrument__in=instruments),
        "score": Score.objects.filter(response__instrument__in=instruments),
        "finalclass": FinalClass.objects.all(),
        "querynote": QueryNote.objects.filter(query__response__instrument__in=instruments),
        "firing": Firing.objects.filter(alert__instrument__in=instruments),
        "alert": Alert.objects.filter(instrument__in=instruments, firings__isnull=False),
    }
    ids = {subject: some(each.subject_id for each in entries if each.subject == subject) for subject in found}
    return {
        (subject, pk)
        for subject, rows in found.items()
        for pk in rows.filter(pk__in=ids[subject]).values_list("pk", flat=True)
    }
