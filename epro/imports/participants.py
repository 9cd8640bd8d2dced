"""Enrolling everyone on a sheet, or no one."""

from dataclasses import replace
from datetime import datetime
from functools import cache, partial

from epro.audit.actors import Actor
from epro.conduct.enrolment import enrol
from epro.errors import Refused
from epro.imports.enrolment_rows import COLUMNS, Recruit, read_recruits
from epro.imports.outcome import Outcome, all_or_nothing
from epro.imports.sheet import Sheet
from epro.responses.models import Assessment
from epro.studies.access import Right, participants_of
from epro.studies.identity import Contact
from epro.studies.languages import language_name, wording_warnings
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
}


class _Known:
    """Names and addresses already in the study, as far as the actor may see them."""

    def __init__(self, actor: Actor, study: Study) -> None:
        self._whose: dict[tuple[str, ...], str] = {}
        details = ("identity__name__text", "identity__email__text", "identity__phone__text")
        for code, *texts in participants_of(actor, study, Right.SEE_IDENTITY).values_list("code", *details):
            self.add(Contact(*(text or "" for text in texts)), f"participant {code}")

    def add(self, contact: Contact, who: str) -> None:
        details = _comparable(contact)
        for key in (*details.items(), tuple(details.values())):
            self._whose.setdefault(key, who)

    def twin(self, contact: Contact) -> str | None:
        return self._whose.get(tuple(_comparable(contact).values()))

    def likenesses(self, contact: Contact) -> list[str]:
        shared: dict[str, list[str]] = {}
        for label, text in _comparable(contact).items():
            if text and (who := self._whose.get((label, text))):
                shared.setdefault(who, []).append(label)
        return [
            f"The same {' and '.join(labels)} as {who}. Check that this is someone else."
            for who, labels in shared.items()
        ]


def _comparable(contact: Contact) -> dict[str, str]:
    return {
        "name": " ".join(sorted(contact.name.casefold().replace(",", " ").split())),
        "e-mail": contact.email.casefold(),
        # The last digits are the same with or without a country's prefix.
        "phone": "".join(filter(str.isdigit, contact.phone))[-8:],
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
    sheet = Sheet(content, COLUMNS, most_rows=MOST_ROWS)
    nicknames = sheet.has("nickname")
    outcome = Outcome((*_HEADINGS, "Nickname") if nicknames else _HEADINGS)
    by_sheet = "sheet.participants_enrolled"
    with all_or_nothing(sheet, outcome, actor=actor, now=now, study=study, action=by_sheet, preview=preview):
        known, about_wording = _Known(actor, study), cache(partial(wording_warnings, study))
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
            warnings = [*known.likenesses(recruit.contact), *about_wording(participant.language)]
            if Assessment.Status.MISSED in states:
                warnings.append("Forms that were due in the past count as missed until you import them.")
            for warning in warnings:
                outcome.warn(row.number, warning)
            known.add(recruit.contact, f"row {row.number}")
            contacts[row.number] = recruit.contact
            nickname = (recruit.contact.nickname,) if nicknames else ()
            outcome.rows.append((row.number, (*_shown(participant, recruit.contact), *nickname)))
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


def _check_new(recruit: Recruit, known: _Known, row_of: dict[str, int]) -> None:
    """A row needs something by which a second upload of it is recognised."""
    if recruit.code:
        first = row_of.setdefault(recruit.code.casefold(), recruit.row.number)
        if first != recruit.row.number:
            raise Refused(f"The code {recruit.code} is also in row {first}.")
    elif replace(recruit.contact, nickname=None) == Contact():
        raise Refused("Give a code, a name, an e-mail address or a phone number.")
    elif who := known.twin(recruit.contact):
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
