"""The frame of a sheet whose rows each change a participant who is enrolled already."""

from collections.abc import Iterator

from django.db.models import Count, QuerySet

from epro.audit.trail import LONGEST_TEXT
from epro.errors import Refused
from epro.imports.outcome import Outcome
from epro.imports.sheet import Sheet
from epro.responses.models import Assessment
from epro.studies.codes import formerly_coded
from epro.studies.models import FormerCode, Participant, Study
from epro.studies.reader import Reader
from epro.studies.typed_text.people import known_at, of_others
from epro.tables.columns import Column, Row
from epro.tables.values import quoted

# On SQLite, patients' answers wait while an import runs, so both limits keep it to seconds.
MOST_ROWS = 300
MOST_FORMS_REPLANNED = 10_000
SUBJECT = Column("subject", ("participant", "participant code", "participant id", "subject id", "code"))
REASON = Column("reason", ("note", "comment"), required=False)


def rows_with_participants(
    sheet: Sheet, outcome: Outcome, allowed: QuerySet[Participant], *, once: bool, replans: bool = True
) -> Iterator[tuple[Row, Participant]]:
    """In the sheet's order. With `once`, a participant may have only one row."""
    codes = {code.casefold(): pk for pk, code in allowed.values_list("pk", "code")}
    reused = FormerCode.objects.filter(participant__in=allowed.values("pk")).values_list(
        "code", "participant"
    )
    had_by_another = {code.casefold() for code, pk in reused if codes.get(code.casefold(), pk) != pk}
    found: list[tuple[Row, int]] = []
    first_row: dict[int, int] = {}
    for row in sheet.rows:
        subject = sheet.cell(row, "subject")
        if not (pk := codes.get(subject.casefold())):
            sheet.fault(row, "subject", _why_unknown(subject, allowed))
        elif once and first_row.setdefault(pk, row.number) != row.number:
            sheet.fault(row, "subject", f"{subject} is also in row {first_row[pk]}.")
        else:
            found.append((row, pk))
            if subject.casefold() in had_by_another:
                outcome.warn(row.number, "Another participant had this code before. Check who is meant.")
    if replans:
        _check_work([pk for _, pk in found])
    # Locked in one order, so that two changes to several people cannot wait for each other.
    held = (
        Participant.objects.select_for_update(no_key=True)
        .filter(pk__in=[pk for _, pk in found])
        .order_by("pk")
    )
    participants = {each.pk: each for each in held}
    for row, pk in found:
        yield row, participants[pk]


def warn_of_names(sheet: Sheet, outcome: Outcome, reader: Reader, study: Study) -> None:
    """As a page does for a reason, and only of those whose identity the reader sees."""
    reasons = [(row, text) for row in sheet.rows if (text := sheet.text(row, "reason"))]
    if not reasons:
        return
    known = study.participants.filter(site__in=reader.identity_sites)
    directory = known_at(study.pk, reader.identity_sites)
    codes = {code.casefold(): pk for pk, code in known.values_list("pk", "code")}
    for row, text in reasons:
        own = None if study.protocol.export_free_text else codes.get(sheet.cell(row, "subject").casefold())
        for each in of_others(directory, text[:LONGEST_TEXT], own):
            outcome.warn(
                row.number, f"“{text[each.start : each.end]}” seems to be a participant's {each.kind}."
            )


def _why_unknown(subject: str, allowed: QuerySet[Participant]) -> str:
    if not subject:
        return "The subject is missing."
    if renamed := formerly_coded(allowed, subject):
        return f"The code {subject} has been corrected to {renamed.code}."
    return f"{quoted(subject)} is not the code of a participant at your sites."


def _check_work(ids: list[int]) -> None:
    stored = dict(
        Assessment.objects.filter(participant__in=ids).values_list("participant").annotate(Count("pk"))
    )
    if (work := sum(stored.get(pk, 0) for pk in ids)) > MOST_FORMS_REPLANNED:
        raise Refused(
            "These participants' schedules are too long for so many rows at once. "
            f"Split the sheet into {-(-work // MOST_FORMS_REPLANNED)} parts."
        )
