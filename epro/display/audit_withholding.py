"""Which values in audit entries are withheld from a reader, the same on a page and in an export."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain

from epro.audit.secrecy import interview_models, sensitivities_of, undeclared_details
from epro.audit.sensitivity import ANSWER, ARM, CODED, EXPORTABLE_TEXT, GRADE, IDENTITY, SECRET
from epro.display.audit_subjects import some
from epro.studies.models import DetailValue, Study
from epro.studies.reader import Reader

# An entry's subject and the id of its row.
Record = tuple[str, int | None]


@dataclass(frozen=True)
class Withheld:
    names: frozenset[str]
    reason: bool
    # Even the record's name must go: which questions were asked tells what was answered.
    whole_record: bool


class Redaction:
    """For some entries, in a fixed number of queries."""

    def __init__(
        self, reader: Reader, study: Study, records: Iterable[Record], identifying: Collection[Record] = ()
    ) -> None:
        """`identifying` is what `identifying_details` found among the records."""
        self._reader, self._identifying = reader, identifying
        self._interviews = records_of_instruments(records, reader.withheld_instruments(study))

    def withheld(self, record: Record, site_id: int | None, *values: Mapping[str, object]) -> Withheld:
        """`site_id` is that of the entry's participant, if it has one. `values` are its old and new ones."""
        subject = record[0]
        names = [tuple(each) if subject else undeclared_details(each) for each in values]
        found = _withheld(self._reader, site_id, subject, record in self._interviews, *names)
        if record in self._identifying and IDENTITY not in self._reader.may_read(site_id):
            return Withheld(found.names | {"value"}, reason=True, whole_record=False)
        return found


def identifying_details(records: Iterable[Record], keys: Collection[str]) -> set[Record]:
    """The details with these keys. One can have a coded value from before an amendment made it identity."""
    if not keys:
        return set()
    ids = some(pk for subject, pk in records if subject == "detailvalue")
    found = DetailValue.objects.filter(pk__in=ids, key__in=keys)
    return {("detailvalue", pk) for pk in found.values_list("pk", flat=True)}


# Millions of entries come in a few dozen shapes.
@lru_cache(maxsize=4096)
def _withheld(
    reader: Reader, site_id: int | None, subject: str, blinded: bool, *names: tuple[str, ...]
) -> Withheld:
    readable, declared = reader.may_read(site_id), sensitivities_of(subject)
    whole = blinded or (GRADE in declared.values() and GRADE not in readable)
    shown = {CODED} if whole else readable | {ANSWER}
    # What nobody has declared is for nobody.
    hidden = {name: kind for name in chain(*names) if (kind := declared.get(name, SECRET)) not in shown}
    # The reason for a change is likely to repeat it.
    reason = whole or EXPORTABLE_TEXT not in readable or bool({ARM, IDENTITY} & set(hidden.values()))
    return Withheld(frozenset(hidden), reason, whole)


def records_of_instruments(records: Iterable[Record], instruments: Collection[str]) -> set[Record]:
    """Those that hold, or may repeat, the answers to these questionnaires."""
    if not instruments:
        return set()
    ids = defaultdict(list)
    for subject, pk in records:
        ids[subject].append(pk)
    return {
        (subject, pk)
        for subject, model in interview_models().items()
        for pk in model._default_manager.filter(
            pk__in=some(ids[subject]), **{f"{model.INSTRUMENT}__in": instruments}
        ).values_list("pk", flat=True)
    }
