"""Names for the records that a page of audit entries is about, such as “MLHFQ, Week 4, q3”."""

from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet

from epro.audit.models import Entry
from epro.responses.models import Answer, Assessment, Response, Score
from epro.schedule.days import spell
from epro.schedule.protocol import Event
from epro.studies.models import DetailValue, Occurrence, Staff, StatusChange, Study, WordingPack
from epro.studies.questionnaires import definitions_of


def some(ids: Iterable[object]) -> set[int]:
    """Never empty: Django would skip the query, and the page's cost would depend on what is on it."""
    return {0, *(each for each in ids if isinstance(each, int))}


def name_of_occurrence(event: Event | None, row: Occurrence) -> str:
    """`event` is None once an amendment has taken it out of the protocol."""
    name = event.name if event else row.event
    return name if event and not event.many else f"{name} ({row.number})"


class Subjects:
    def __init__(self, study: Study, entries: list[Entry]) -> None:
        self._entries = entries
        self._names: dict[tuple[str, int | None], str] = {}
        self._replaced: dict[tuple[str, int | None], dict[str, Any]] = {}
        self._instruments = {key: each.short_name for key, each in definitions_of(study).items()}
        self._name_forms()
        self._name_set_up(study)
        self._name_course(study)

    def called(self, subject: str, pk: int | None) -> str:
        return self._names.get((subject, pk), "")

    def name(self, entry: Entry) -> str:
        return (
            self.called(entry.subject, entry.subject_id)
            or self.called("response", entry.new_values.get("response_id"))
            or self.called("assessment", entry.new_values.get("assessment_id"))
        )

    def replaced_by(self, entry: Entry) -> dict[str, Any]:
        """A new answer or score is a new row, so its old value is in the row that it replaced."""
        earlier = self._replaced.get((entry.subject, entry.subject_id), {})
        new = entry.new_values
        return {name: value for name, value in earlier.items() if name in new and new[name] != value}

    def _ids(self, subject: str) -> set[int]:
        own = [each.subject_id for each in self._entries if each.subject == subject]
        return some([*own, *(each.new_values.get(f"{subject}_id") for each in self._entries)])

    def _name_forms(self) -> None:
        parts: list[tuple[str, int, int, str]] = []
        for model, key, kept in [
            (Answer, "item", ("status", "value", "text_id")),
            (Score, "name", ("value",)),
        ]:
            subject = model.__name__.lower()
            rows: QuerySet[Any] = model._default_manager.order_by("pk")
            siblings = rows.filter(response__in=rows.filter(pk__in=self._ids(subject)).values("response"))
            latest: dict[tuple[int, str], dict[str, Any]] = {}
            for pk, response_id, label, *values in siblings.values_list("pk", "response_id", key, *kept):
                self._replaced[subject, pk] = latest.get((response_id, label), {})
                latest[response_id, label] = dict(zip(kept, values, strict=True))
                parts.append((subject, pk, response_id, label))
        response_ids = self._ids("response") | {response_id for _, _, response_id, _ in parts}
        responses = dict(Response.objects.filter(pk__in=response_ids).values_list("pk", "assessment_id"))
        for form in Assessment.objects.filter(pk__in=self._ids("assessment") | set(responses.values())):
            instrument = self._instruments.get(form.instrument, form.instrument)
            label = f"{form.label} ({form.occurrence})" if form.occurrence else form.label
            self._names["assessment", form.pk] = f"{instrument}, {label or spell(form.due_on)}"
        for pk, assessment_id in responses.items():
            self._names["response", pk] = self.called("assessment", assessment_id)
        for subject, pk, response_id, label in parts:
            self._names[subject, pk] = f"{self.called('response', response_id)}, {label}"

    def _name_course(self, study: Study) -> None:
        """What an amendment has taken out of the protocol goes by its key."""
        events = {each.key: each for each in study.protocol.events}
        for row in Occurrence.objects.filter(pk__in=self._ids("occurrence")):
            self._names["occurrence", row.pk] = name_of_occurrence(events.get(row.event), row)
        details = {each.key: each.name for each in study.protocol.details}
        for pk, key in DetailValue.objects.filter(pk__in=self._ids("detailvalue")).values_list("pk", "key"):
            self._names["detailvalue", pk] = details.get(key, key)
        for change in StatusChange.objects.filter(pk__in=self._ids("statuschange")):
            self._names["statuschange", change.pk] = change.get_status_display()

    def _name_set_up(self, study: Study) -> None:
        for site in study.sites.all():
            self._names["site", site.pk] = str(site)
        for pk, number in study.protocol_versions.values_list("pk", "number"):
            self._names["protocolversion", pk] = f"Version {number}"
        packs = WordingPack.objects.filter(questionnaire__study=study).values_list(
            "pk", "questionnaire_id", "questionnaire__instrument", "language", "version"
        )
        for pk, questionnaire_id, key, language, version in packs:
            instrument = self._names["questionnaire", questionnaire_id] = self._instruments.get(key, key)
            self._names["wordingpack", pk] = f"{instrument} ({language}), version {version}"
        for role in study.memberships.filter(pk__in=self._ids("membership")).select_related("staff"):
            self._names["membership", role.pk] = f"{role.staff.name}, {role.get_role_display().lower()}"
        accounts = some(each.subject_id for each in self._entries if each.subject == "staff")
        for pk, name in Staff.objects.filter(pk__in=accounts).values_list("pk", "name"):
            self._names["staff", pk] = name
