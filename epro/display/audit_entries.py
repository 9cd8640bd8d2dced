"""Audit entries in words, with what the reader may not see withheld. Any action and record can be read."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db import models

from epro.audit.data_migrations import ADDED, CHANGED, RECORDED
from epro.audit.models import Entry, FreeText
from epro.audit.secrecy import fields_of, sensitivities_of, text_fields
from epro.audit.sensitivity import IDENTITY, TEXT
from epro.audit.trail import TEXT_REDACTED
from epro.display.audit_subjects import Subjects, some
from epro.display.audit_withholding import Redaction, Withheld, identifying_details
from epro.display.moments import moment
from epro.schedule.days import spell
from epro.studies.models import Staff, Study
from epro.studies.reader import Reader
from epro.studies.status_grounds import GROUNDS

WITHHELD = "[withheld]"
_LONGEST_VALUE = 300
# For a participant of another study, at which no reader of this one has a right.
_NO_SITE = 0
_SHOWN_ELSEWHERE = ("study_id", "participant_id", "response_id", "assessment_id")
_ACTIONS = {
    "staff.signed_in": "Signed in",
    "staff.signed_out": "Signed out",
    "staff.sign_in_failed": "Sign-in failed",
    "study.stand_in_accepted": "Stand-in wording accepted",
    "blinding.attested": "Interviewer attested to being blinded",
    "gradingcase.opened": "Sent for grading",
    "gradingcase.disputed": "Sent for adjudication",
    "gradingcase.decided": "Grading finished",
    "gradingcase.superseded": "Grading superseded",
    "finalclass.decided": "Final class decided",
    "finalclass.superseded": "Final class superseded",
    "blinding.lost": "Interviewer reported being unblinded",
    "participant.day_one_set": "Day 1 set",
    "response.checked": "Earlier answers confirmed as still true",
    "response.closed_without_send": "Response closed without Send",
    "participant.day_one_cleared": "Day 1 cleared",
    "participant.cohort_set": "Cohort set",
    "participant.code_corrected": "Code corrected",
    "participant.site_corrected": "Site corrected",
    "participant.enrolment_date_corrected": "Enrolment date corrected",
    "participant.transfer_undone": "Returned to the former site",
    "participation.corrected": "Change of status corrected",
    "event.reported": "Event reported by the participant",
    "event.seen": "Reported event seen by staff",
    "event.cancelled_before_booking": "Cancellation received before its booking",
    "event.referenced": "Event linked to another system",
    "detail.set": "Detail recorded",
    "response.copied": "Refiled copy added",
    "response.redated": "Response's date corrected",
    "sheet.arms_imported": "Sheet of arms imported",
    "sheet.changes_imported": "Sheet of changes imported",
    "sheet.events_imported": "Sheet of events imported",
    "visit.unbooked": "Booking taken back",
    "site.code_released": "Removed site's code released",
    "staff.email_corrected": "Staff e-mail corrected",
    "staff.email_proposed": "New staff e-mail proposed",
    "staff.email_proposal_withdrawn": "Proposed staff e-mail withdrawn",
    "text.redaction_made": "Redaction made",
    RECORDED: "Recorded by an upgrade",
    CHANGED: "Changed by an upgrade",
    ADDED: "Added by an upgrade",
}
_LABELS = {
    "nyha_class": "NYHA class",
    "day_one": "Day 1",
    "email": "E-mail",
    "checked_at": "Earlier answers confirmed",
    "closed_without_send": "Closed without Send",
    "manifest_sha256": "Manifest SHA-256",
    "by_patient": "Reported by the participant",
    "reference_digest": "Other system's reference",
    "screened_before": "Screened before as",
    "same_participant": "Within this record",
}
# By kind of record, where a name means something else elsewhere.
_OWN_LABELS = {
    "occurrence": {"on": "Date", "at": "Time"},
    "transfer": {"on": "First day there"},
    "statuschange": {"ground": "Coded reason"},
    "detailvalue": {"text": "Value"},
}
# The record's name says these. What a copy came from is in someone else's record.
_NOT_LISTED = {
    ("occurrence", "event"),
    ("occurrence", "number"),
    ("detailvalue", "key"),
    ("response", "copy_of_id"),
}


@dataclass(frozen=True)
class Change:
    label: str
    # None where the value was recorded for the first time.
    old: str | None
    new: str


@dataclass(frozen=True)
class Line:
    entry: Entry
    who: str
    participant: str
    action: str
    subject: str
    changes: list[Change]
    reason: str
    # Typed text that the line shows to this reader, and that could be redacted.
    text_id: int | None = None


def lines_for(reader: Reader, study: Study, entries: list[Entry]) -> list[Line]:
    return list(map(_Reading(reader, study, entries).line, entries))


def _words(name: str) -> str:
    text = name.replace(".", " ").replace("_", " ")
    return text[:1].upper() + text[1:]


def _is_staff(subject: str, name: str) -> bool:
    field = fields_of(subject).get(name)
    return field.related_model is Staff if field else name == "staff_id"


class _Reading:
    """Loads all that a page of entries refers to, in a fixed number of queries."""

    def __init__(self, reader: Reader, study: Study, entries: list[Entry]) -> None:
        self.reader, self.subjects = reader, Subjects(study, entries)
        self.values = {
            each.pk: (each.old_values or self.subjects.replaced_by(each), each.new_values) for each in entries
        }
        cells = [
            (entry.subject, name, value)
            for entry in entries
            for values in self.values[entry.pk]
            for name, value in values.items()
        ]
        typed = [value for subject, name, value in cells if name in text_fields(subject)]
        self.texts = FreeText.objects.in_bulk(some([*typed, *(each.reason_id for each in entries)]))
        people = [value for subject, name, value in cells if _is_staff(subject, name)]
        self.staff = dict(Staff.objects.filter(pk__in=some(people)).values_list("pk", "name"))
        earlier = [value for _, name, value in cells if name == "screened_before_id"]
        theirs = study.participants.filter(
            pk__in=some([*earlier, *(each.participant_id for each in entries)])
        )
        rows = list(theirs.values_list("pk", "code", "site_id"))
        self.codes: dict[int | None, str] = {pk: code for pk, code, _ in rows}
        self.sites: dict[int | None, int | None] = {None: None, **{pk: site for pk, _, site in rows}}
        records = [(each.subject, each.subject_id) for each in entries]
        identifying = identifying_details(
            records, [each.key for each in study.protocol.details if each.identifying]
        )
        self.redaction = Redaction(reader, study, records, identifying)

    def line(self, entry: Entry) -> Line:
        site = self.sites.get(entry.participant_id, _NO_SITE)
        withheld = self.redaction.withheld((entry.subject, entry.subject_id), site, *self.values[entry.pk])
        whole = withheld.whole_record
        return Line(
            entry,
            who="The participant" if entry.actor_kind == "patient" else entry.actor_name.rsplit(" <", 1)[0],
            participant=self.codes.get(entry.participant_id, ""),
            action=_ACTIONS.get(entry.action, _words(entry.action)),
            subject="Blinded interview" if whole else self.subjects.name(entry),
            changes=[Change("Values", None, WITHHELD)] if whole else self._changes(entry, withheld.names),
            reason=""
            if not entry.reason_id
            else WITHHELD
            if withheld.reason
            else self._text(entry.reason_id),
            text_id=self._shown_text(entry, withheld),
        )

    def _shown_text(self, entry: Entry, withheld: Withheld) -> int | None:
        """The reason, or else the first typed value that is not a name or an address."""
        declared = sensitivities_of(entry.subject)
        ids = [] if withheld.reason else [entry.reason_id]
        ids += [
            value
            for name, value in entry.new_values.items()
            if name in text_fields(entry.subject) - withheld.names and declared.get(name) != IDENTITY
        ]
        texts = (self.texts[each] for each in ids if each)
        return next((each.pk for each in texts if not each.erased_at and self._may_read(each)), None)

    def _may_read(self, text: FreeText) -> bool:
        """A participant's text stays theirs, whichever entry points to it."""
        return TEXT in self.reader.may_read(self.sites.get(text.participant_id, _NO_SITE))

    def _changes(self, entry: Entry, withheld: frozenset[str]) -> list[Change]:
        old, new = self.values[entry.pk]
        changes = []
        for name, value in new.items():
            if name not in old and _goes_without_saying(entry, name, value):
                continue
            before, after = (
                "none"
                if each in (None, "")
                else WITHHELD
                if name in withheld
                else self._value(entry, name, each)
                for each in (old.get(name), value)
            )
            bare = name.removesuffix("_id")
            label = _OWN_LABELS.get(entry.subject, {}).get(bare) or _LABELS.get(bare, _words(bare))
            changes.append(Change(label, before if name in old and entry.action != RECORDED else None, after))
        return changes

    def _text(self, text_id: int) -> str:
        text = self.texts[text_id]
        return str(text) if self._may_read(text) else WITHHELD

    def _value(self, entry: Entry, name: str, value: Any) -> str:
        field = fields_of(entry.subject).get(name)
        if name in text_fields(entry.subject):
            return self._text(value)
        if _is_staff(entry.subject, name) and value in self.staff:
            return self.staff[value]
        if name == "screened_before_id":
            same_site = self.sites.get(value) == self.sites.get(entry.participant_id)
            return self.codes[value] if same_site else "a record at another site"
        if (entry.subject, name) == ("statuschange", "ground"):
            return GROUNDS.get(value, str(value))
        if isinstance(field, models.TimeField):
            return str(value)[:5]
        if field and field.related_model:
            return self.subjects.called(str(field.related_model._meta.model_name), value) or f"record {value}"
        if isinstance(field, models.DateTimeField):
            return moment(datetime.fromisoformat(value))
        if isinstance(field, models.DateField):
            return spell(date.fromisoformat(value))
        if field and field.choices:
            return str(dict(field.flatchoices).get(value, value))
        return _plain(value)


def _goes_without_saying(entry: Entry, name: str, value: object) -> bool:
    """Of a value that is recorded for the first time."""
    if entry.action == TEXT_REDACTED or (entry.subject, name) in _NOT_LISTED:
        return True
    if name in ("closed_without_send", "by_patient", "occurrence"):
        return not value
    return name in _SHOWN_ELSEWHERE or value in (None, "", entry.at.isoformat())


def _plain(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, dict):
        return "; ".join(f"{name} {_plain(value[name])}" for name in value)
    if isinstance(value, list):
        return ", ".join(map(_plain, value)) or "none"
    text = str(value)
    return text if len(text) <= _LONGEST_VALUE else f"{len(text):,} characters, in full in the exported trail"
