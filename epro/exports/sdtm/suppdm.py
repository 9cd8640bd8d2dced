"""SUPPDM: a participant's cohort, status, earlier codes and sites, and the study's coded details."""

from collections.abc import Iterator
from dataclasses import replace

from epro.exports.cdisc.dataset import Row
from epro.exports.cdisc.subjects import subject_of
from epro.exports.cdisc.text import LONGEST_LABEL, LONGEST_NAME, pieces, plain, unused
from epro.exports.record_stream.records import Record
from epro.exports.scope import WITHHELD, Scope
from epro.exports.sdtm.dm import DM
from epro.exports.sdtm.suppqs import SUPPQS
from epro.studies.status_grounds import GROUNDS

SUPPDM = replace(
    SUPPQS,
    name="SUPPDM",
    label="Supplemental Qualifiers for DM",
    structure="One record per qualifier per subject",
)

_LABELS = {
    "COHORT": "Cohort",
    "STATUS": "Status After the Last Change",
    "STATDTC": "Date of the Last Change of Status",
    "STATREAS": "Reason for the Last Change of Status",
    "PREVSCR": "USUBJID at the Previous Screening",
    "PREVID": "SUBJID Before It Was Corrected",
    "PREVSITE": "SITEID Before a Transfer",
    "TRANSDTC": "Date of Transfer",
}

# A QNAM must not be a variable that DM can have, such as those that a sponsor adds.
_OF_DM = {
    *(each.name for each in DM.variables),
    "AGE",
    "AGEU",
    "BRTHDTC",
    "RACE",
    "ETHNIC",
    "ACTARM",
    "INVID",
}


class SubjectQualifiers:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        # The label and origin of each QNAM that was used.
        self.described: dict[str, tuple[str, str]] = {}
        self._labels, self._names = dict(_LABELS), {}
        for detail in scope.details:
            taken = {*self._labels, *_OF_DM}
            name = self._names[detail.key] = unused(detail.key.upper(), taken, LONGEST_NAME)
            self._labels[name] = unused(plain(detail.name), self._labels.values(), LONGEST_LABEL)

    def rows(self, record: Record) -> list[Row]:
        who, rows = (self._scope.study.code, "DM", subject_of(record), "", ""), []
        for name, value in self._values(record):
            if value:
                label, origin = self._labels[name], "Assigned" if name.startswith("PREV") else "Collected"
                self.described[name] = (label, origin)
                rows.append((*who, name, label, pieces(plain(value))[0], origin.upper(), ""))
        return rows

    def _values(self, record: Record) -> Iterator[tuple[str, str]]:
        course, study = record.course, self._scope.study.code
        yield "COHORT", record.participant.cohort
        if present := course.present_status:
            yield "STATUS", present.get_status_display().upper()
            yield "STATDTC", present.on.isoformat()
            yield "STATREAS", GROUNDS.get(present.ground, present.ground).upper()
        if before := course.screened_before:
            yield "PREVSCR", before.upper() if before == WITHHELD else f"{study}-{before}"
        yield "PREVID", " ".join(course.former_codes)
        moves = [each for each in course.transfers if not each.undone_at]
        yield "PREVSITE", " ".join(record.sites[each.from_site_id].code for each in moves)
        yield "TRANSDTC", " ".join(each.on.isoformat() for each in moves)
        for key, name in self._names.items():
            yield name, course.details.get(key, "")
