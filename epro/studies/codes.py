"""Correcting a participant's code. Their link and their record go with them, and the old code is kept."""

import re
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.trail import Trail, chain_name, required_reason
from epro.errors import Refused
from epro.studies.access import Right, participants_of
from epro.studies.changes import changing_participant, check_fields
from epro.studies.models import FormerCode, Participant, Study
from epro.studies.typed_text.people import Disguise

CODE_CORRECTED = "participant.code_corrected"
_MANAGE = Right.MANAGE_PARTICIPANTS


def formerly_coded(among: QuerySet[Participant], code: str) -> Participant | None:
    """Whoever of them last gave up this code."""
    given_up = FormerCode.objects.filter(participant__in=among.values("pk"), code__iexact=code)
    last = given_up.select_related("participant").order_by("pk").last()
    return last.participant if last else None


def former_codes(participant: Participant) -> list[str]:
    """Oldest first, and without one that they have again. It uses prefetched rows."""
    rows = sorted(participant.former_codes.all(), key=lambda each: each.pk)
    return list(dict.fromkeys(each.code for each in rows if each.code != participant.code))


def last_reason(participant: Participant) -> str:
    """Why their code was last corrected."""
    corrections = Entry.objects.filter(chain=chain_name(participant_id=participant.pk), action=CODE_CORRECTED)
    return corrections.order_by("number").values_list("reason__text", flat=True).last() or ""


def without_zeros(code: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", code.casefold())


def zeros_warning(code: str, who: str) -> str:
    return (
        f"The code {code} differs only in leading zeros from that of {who}. "
        "Check that this is someone else. A spreadsheet may take the two for one."
    )


def warnings_for_code(participant: Participant, code: str, actor: Actor | None = None) -> list[str]:
    """Codes that look alike are sought among those that `actor` sees, or else at the participant's site."""
    others = participant.study.participants.exclude(pk=participant.pk)
    # The very same code is refused or swapped.
    if others.filter(code__iexact=code).exists():
        return []
    visible = (
        participants_of(actor, participant.study, Right.VIEW_RECORDS)
        if actor
        else participant.site.participants
    )
    warnings = [
        zeros_warning(code, f"participant {each}")
        for each in visible.exclude(pk=participant.pk).values_list("code", flat=True)
        if without_zeros(each) == without_zeros(code)
    ]
    if formerly_coded(others, code):
        warnings.append(
            f"Another participant had the code {code} before, and earlier exports give it to them."
        )
    return warnings


@transaction.atomic
def correct_code(*, actor: Actor, now: datetime, participant: Participant, code: str, reason: str) -> None:
    hold_codes(participant.study)
    with changing_participant(participant, actor=actor, now=now, right=_MANAGE) as trail:
        code = code.strip()
        check_fields(Participant(**participant.snapshot(Participant.AUDITED) | {"code": code}))
        if code == participant.code:
            raise Refused(f"Their code is already {code}.")
        if participant.study.participants.filter(code__iexact=code).exclude(pk=participant.pk).exists():
            raise Refused(
                f"The code {code} is already in use in this study. If two people have each other's codes, "
                "swap them."
            )
        _recode(trail, participant, code, reason)


@transaction.atomic
def swap_codes(
    *, actor: Actor, now: datetime, participant: Participant, other: Participant, reason: str
) -> None:
    """It needs the right over both. Each keeps their own name, link and answers.

    Each record gets the reason without the other's identity. Both hold both codes anyway.
    """
    if other.pk == participant.pk or other.study_id != participant.study_id:
        raise Refused("Codes can be swapped only between two participants of one study.")
    hold_codes(participant.study)
    first, second = sorted([participant, other], key=lambda each: each.pk)
    with (
        changing_participant(first, actor=actor, now=now, right=_MANAGE) as firsts,
        changing_participant(second, actor=actor, now=now, right=_MANAGE) as seconds,
    ):
        codes = first.code, second.code
        # The database checks each row as it changes, so one steps aside within the transaction.
        Participant.objects.filter(pk=first.pk).update(code=f"~{first.pk}")
        _recode(seconds, second, codes[0], Disguise(first, within=second, keep_codes=True)(reason))
        _recode(firsts, first, codes[1], Disguise(second, within=first, keep_codes=True)(reason))


def hold_codes(study: Study) -> None:
    """Inside a transaction: the lock that enrolment takes too, so that two people never get one code."""
    Study.objects.select_for_update(no_key=True).get(pk=study.pk)


def _recode(trail: Trail, participant: Participant, code: str, reason: str) -> None:
    former = FormerCode(participant=participant, code=participant.code, replaced_at=trail.now)
    trail.change(CODE_CORRECTED, participant, code=code, reason=required_reason(reason))
    trail.add("former_code.recorded", former)
