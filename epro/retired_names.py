"""Released functions and constants that epro itself no longer uses.

`moved_modules` offers each at its released path. They lie above every layer, so no code can import them.
"""

import re
from typing import Any

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.display.audit_entries import Line, lines_for
from epro.display.audit_withholding import records_of_instruments
from epro.display.response import response_for
from epro.responses.blinding import results_for
from epro.responses.models import Alert, Response
from epro.responses.scores.results import Results
from epro.studies.models import Study
from epro.studies.reader import Reader, reader_of

ARM = "arm"
GRADING_RECORDS = ("reading", "gradingcase")


def rates_independently(actor: Actor, study: Study) -> bool:
    return not reader_of(actor, study).blinded_answers


def withheld_instruments(actor: Actor, study: Study) -> set[str]:
    return reader_of(actor, study).withheld_instruments(study)


def is_withheld(actor: Actor, study: Study, response: Response) -> bool:
    return reader_of(actor, study).withholds(response.definition)


def without_withheld(actor: Actor, study: Study, every: list[Results]) -> list[Results]:
    return results_for(reader_of(actor, study), every)


def sees_single_grades(actor: Actor, study: Study) -> bool:
    return reader_of(actor, study).single_grades


def is_secret(name: str) -> bool:
    return bool(re.search(r"(^|_)(public_id|digest|hash|pin|password|secret|token|salt)$", name))


def tells_arm(subject: str, old: str, new: str) -> bool:
    return subject == "allocation" or f'"{ARM}":' in old + new


def interview_records(entries: list[Entry], instruments: set[str]) -> set[tuple[str, int | None]]:
    return records_of_instruments(((each.subject, each.subject_id) for each in entries), instruments)


def lines_of(
    actor: Actor,
    study: Study,
    entries: list[Entry],
    *,
    with_identity: bool = True,
    with_arm: bool = True,
    with_interviews: bool = True,
    with_grades: bool = True,
) -> list[Line]:
    """The flags can only withhold more than the actor's rights do."""
    reader = reader_of(actor, study).keeping(
        identity=with_identity, arm=with_arm, interviews=with_interviews, grades=with_grades
    )
    return lines_for(reader, study, entries)


def response_in_words(response: Response, *, with_text: bool, withheld: bool | None = None) -> dict[str, Any]:
    """Unless told otherwise, it withholds a blinded interview."""
    site = frozenset([response.participant.site_id] if with_text else [])
    words = response_for(Reader(identity_sites=site, blinded_answers=withheld is False), response)
    return words | {"rows": [], "scores": [], "withheld": True} if withheld else words


def mail_need_for_interviewer(alert: Alert) -> None:
    """Puts it in the outbox. `report_unblinding` does so too, and each report is still mailed only once."""
    Alert.objects.filter(pk=alert.pk).update(managers_due_at=alert.raised_at)
