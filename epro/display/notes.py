"""The reasons, notes and typed answers of one record, as far as the audit trail shows them to a reader."""

from dataclasses import dataclass

from django.db.models import Q

from epro.audit.models import Entry, FreeText
from epro.audit.secrecy import audited_models, sensitivities_of, text_fields
from epro.audit.sensitivity import IDENTITY, TEXT
from epro.audit.trail import chain_name
from epro.display.audit_subjects import some
from epro.display.audit_withholding import Redaction
from epro.studies.models import Participant, Study
from epro.studies.reader import Reader


@dataclass(frozen=True)
class Note:
    text: FreeText
    # The first that refers to it.
    entry: Entry


def notes_in(reader: Reader, study: Study, participant: Participant | None) -> list[Note]:
    """Oldest first, and none that is erased. With None, those about the study as a whole."""
    site, owner = (participant.site_id, participant.pk) if participant else (None, None)
    if TEXT not in reader.may_read(site):
        return []
    typed = Q(subject__in=[each for each in audited_models() if text_fields(each)])
    coded_answer = Q(subject="answer") & (Q(new__contains='"text_id": null') | ~Q(new__contains='"text_id"'))
    chain = Entry.objects.filter(chain=chain_name(study.pk, owner)).order_by("number")
    entries = list(chain.filter(Q(reason__isnull=False) | (typed & ~coded_answer)))
    redaction = Redaction(reader, study, [(each.subject, each.subject_id) for each in entries])
    first: dict[int, Entry] = {}
    for entry in entries:
        values = entry.new_values
        withheld = redaction.withheld((entry.subject, entry.subject_id), site, entry.old_values, values)
        names = sorted(text_fields(entry.subject) - withheld.names)
        shown = [values.get(name) for name in names if sensitivities_of(entry.subject).get(name) != IDENTITY]
        for text_id in filter(None, [*shown, None if withheld.reason else entry.reason_id]):
            first.setdefault(text_id, entry)
    texts = FreeText.objects.filter(pk__in=some(first), participant_id=owner, erased_at=None)
    return [Note(each, first[each.pk]) for each in texts.order_by("pk")]
