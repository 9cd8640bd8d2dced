"""Enrolling everyone on a sheet, or no one."""

from datetime import datetime
from functools import cache, partial

from epro.audit.actors import Actor
from epro.conduct.enrolment import enrol
from epro.errors import Refused
from epro.imports.enrolment_rows import Recruit, enrolment_columns, read_recruits
from epro.imports.outcome import Outcome, all_or_nothing
from epro.imports.sheet import Sheet
from epro.responses.models import Assessment
from epro.studies.identity import Contact
from epro.studies.languages import language_name, wording_warnings
from epro.studies.likenesses import KnownPeople, Newcomer
from epro.studies.models import Participant, Study
from epro.studies.reader import reader_of
from epro.studies.shared_addresses import AddressBook
from epro.tables.dates import DateOrder

# On SQLite, patients' answers wait while an import runs, so both limits keep it to seconds.
MOST_ROWS = 300
MOST_FORMS = 20_000

_HEADINGS = (
    *("Code", "Site", "Name", "Consent", "Enrolled", "Day 1"),
    *("E-mail", "Phone", "Channel", "Language", "Time zone"),
)
# `enrol` words its refusals for people. The first of these found in one tells which column to point at.
_COLUMN_BY_WORD = {
    "code": "code",
    "day 1": "day_1",
    "consent": "consent_date",
    "enrolment": "enrolment_date",
    "number": "phone",
    "e-mail": "email",
    "site": "site",
}


def enrol_from_sheet(
    *,
    actor: Actor,
    now: datetime,
    study: Study,
    content: bytes,
    dates: DateOrder | None = None,
    preview: bool = False,
) -> Outcome:
    """A preview saves nothing and lists every fault. Otherwise any fault refuses the whole sheet."""
    sheet = Sheet(content, enrolment_columns(study.protocol), most_rows=MOST_ROWS)
    nicknames = sheet.has("nickname")
    details = [each for each in study.protocol.details if sheet.has(each.key)]
    more = ["Nickname"] * nicknames + ["Cohort"] * sheet.has("cohort") + [each.name for each in details]
    outcome = Outcome((*_HEADINGS, *more))
    by_sheet = "sheet.participants_enrolled"
    with all_or_nothing(sheet, outcome, actor=actor, now=now, study=study, action=by_sheet, preview=preview):
        known, about_wording = KnownPeople(actor, study), cache(partial(wording_warnings, study))
        # Read before anyone is enrolled, so that the sheet's own people are named by their rows.
        book = AddressBook(reader_of(actor, study), study) if nicknames else None
        contacts: dict[int, Contact] = {}
        row_of: dict[str, int] = {}
        forms = 0
        # Given codes come first, so that a site's next number cannot take one of them.
        for recruit in sorted(read_recruits(sheet, actor, study, dates), key=lambda each: not each.code):
            row = recruit.row
            with sheet.checking(row, "code"):
                _check_new(recruit, known, row_of)
            if not sheet.is_sound(row) or not (participant := _enrol(sheet, recruit, actor, now)):
                continue
            states = list(participant.assessments.values_list("status", flat=True))
            if (forms := forms + len(states)) > MOST_FORMS:
                raise Refused(
                    f"The sheet would schedule over {MOST_FORMS:,} forms and diary days, which is the limit. "
                    f"Split it into sheets of at most {max(len(outcome.rows), 1)} rows."
                )
            warnings = [*known.warnings(_newcomer(recruit)), *about_wording(participant.language)]
            if Assessment.Status.MISSED in states:
                warnings.append("Forms that were due in the past count as missed until you import them.")
            for warning in warnings:
                outcome.warn(row.number, warning)
            known.add(f"row {row.number}", _newcomer(recruit))
            contacts[row.number] = recruit.contact
            extra = [recruit.contact.nickname] * nicknames + [recruit.cohort] * sheet.has("cohort")
            extra += [recruit.details.get(each.key, "") for each in details]
            outcome.rows.append((row.number, (*_shown(participant, recruit.contact), *extra)))
        if book:
            _ask_for_nicknames(outcome, book, contacts)
    return outcome


def _ask_for_nicknames(outcome: Outcome, book: AddressBook, contacts: dict[int, Contact]) -> None:
    rows = sorted(contacts.items())
    suggestions = {number: book.suggestions(contact) for number, contact in rows}
    for number, contact in rows:
        book.add(f"row {number}", contact)
    for number, contact in rows:
        for warning in (*book.nickname_warnings(contact, who=f"row {number}"), *suggestions[number]):
            outcome.warn(number, warning)


def _newcomer(recruit: Recruit) -> Newcomer:
    return Newcomer(recruit.contact, recruit.code, recruit.details)


def _check_new(recruit: Recruit, known: KnownPeople, row_of: dict[str, int]) -> None:
    """A row needs something by which a second upload of it is recognised."""
    if recruit.code:
        first = row_of.setdefault(recruit.code.casefold(), recruit.row.number)
        if first != recruit.row.number:
            raise Refused(f"The code {recruit.code} is also in row {first}.")
    elif known.is_nobody(_newcomer(recruit)):
        raise Refused("Give a code, a name, an e-mail address or a phone number.")
    elif who := known.twin(_newcomer(recruit)):
        raise Refused(
            f"The name, e-mail and phone are those of {who}. "
            "Remove the row or, if this is someone else, give it a code."
        )


def _enrol(sheet: Sheet, recruit: Recruit, actor: Actor, now: datetime) -> Participant | None:
    try:
        return enrol(
            actor=actor,
            now=now,
            site=recruit.site,
            contact=recruit.contact,
            code=recruit.code,
            time_zone=recruit.time_zone,
            language=recruit.language,
            channel=recruit.channel,
            consent_on=recruit.consent_on,
            enrolled_on=recruit.enrolled_on,
            day_one=recruit.day_one,
            cohort=recruit.cohort,
            details=recruit.details,
        )
    except Refused as refusal:
        cause = str(refusal)
        found = [
            (at, name) for word, name in _COLUMN_BY_WORD.items() if (at := cause.lower().find(word)) >= 0
        ]
        sheet.fault(recruit.row, min(found)[1] if found else "", cause)
        return None


def _shown(each: Participant, contact: Contact) -> tuple[object, ...]:
    return (
        *(each.code, each.site.code, contact.name, each.consent_on, each.enrolled_on, each.day_one),
        *(contact.email, contact.phone, each.get_channel_display()),
        *(language_name(each.language), each.time_zone),
    )
