"""Checking, recording and reading a study's own details about a participant."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import datetime

from django.db.models import Prefetch

from epro.audit.actors import Actor
from epro.audit.trail import Trail
from epro.errors import Refused
from epro.schedule.details import Detail
from epro.schedule.protocol import Protocol
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import DetailValue, Identity, Participant
from epro.tables.dates import AmbiguousDate, DateOrder, read_dates
from epro.tables.values import number_readings, quoted

LONGEST_VALUE = 60


def checked_value(detail: Detail, typed: str, *, dates: DateOrder | None = None) -> str:
    """The value as it is stored, or empty for none. A refusal never repeats the value, which may identify."""
    text = " ".join(typed.split())
    if text and detail.kind == "choice":
        text = _choice(detail, text)
    elif text and detail.kind == "number":
        text = _number(detail, text)
    elif text and detail.kind == "date":
        text = _date(detail, text, dates)
    if len(text) > LONGEST_VALUE or any(unicodedata.category(each) in ("Cc", "Cs") for each in text):
        raise Refused(f"“{detail.name}” must be plain text of at most {LONGEST_VALUE} characters.")
    return text


def _choice(detail: Detail, text: str) -> str:
    alike = [each for each in detail.choices if " ".join(each.split()).casefold() == text.casefold()]
    if not alike:
        raise Refused(f"“{detail.name}” must be one of: {', '.join(detail.choices)}.")
    return text if text in alike else alike[0]


def _number(detail: Detail, text: str) -> str:
    if not (readings := number_readings(text)):
        raise Refused(f"“{detail.name}” must be a number with no unit, such as 35 or 1.5.")
    if len(readings) > 1 and "," in text:
        raise Refused(f"In “{detail.name}”, the comma could mark thousands or decimals. Write 1250 or 1.25.")
    # Adding zero drops the sign of -0.
    return f"{(readings[0] + 0).normalize():f}"


def _date(detail: Detail, text: str, order: DateOrder | None) -> str:
    advice = "Write it like 1958-03-14 or 14 Mar 1958."
    try:
        day = read_dates({text: ""}, order)[text]
    except AmbiguousDate:
        raise Refused(f"In “{detail.name}”, the day and the month could be either way. {advice}") from None
    except Refused:
        raise Refused(f"“{detail.name}” must be a real date. {advice}") from None
    # A birth in 58 would be read as 2058.
    if not re.search(rf"(?<!\d){day.year}", text):
        raise Refused(f"“{detail.name}” needs all four digits of the year. {advice}")
    return day.isoformat()


def declared(protocol: Protocol, key: str) -> Detail:
    for detail in protocol.details:
        if detail.key == key:
            return detail
    keys = ", ".join(each.key for each in protocol.details) or "none"
    raise Refused(f"The protocol has no detail {quoted(key)}. It has: {keys}.")


def with_details() -> "Prefetch[str]":
    """For prefetch_related() on participants, so that `details_of` takes no query for each."""
    return Prefetch("details", DetailValue.objects.select_related("text"), to_attr="fetched_details")


def details_of(participant: Participant, *, identifying: bool) -> dict[str, str]:
    """The coded details by key or, whoever asks, the identifying ones. One that has no value is empty."""
    values = {each.key: "" for each in participant.study.protocol.details if each.identifying == identifying}
    rows = getattr(participant, "fetched_details", None)
    if values and rows is None:
        rows = participant.details.select_related("text")
    for row in rows or ():
        if row.key in values:
            # What was typed as identifying never reads as coded, whatever the protocol says since.
            values[row.key] = row.text.text if row.text and identifying else row.value
    return values


def changed_details(participant: Participant, values: Mapping[str, str], *, strata: bool) -> dict[str, str]:
    """Those of `values` that differ from the record, as they would be stored."""
    stored = {
        row.key: row.text.text if row.text else row.value
        for row in (participant.details.select_related("text") if values else ())
    }
    changed = {}
    for key, typed in values.items():
        detail = declared(participant.study.protocol, key)
        # A choice that an amendment has dropped may stay.
        if typed == stored.get(key, "") or (value := checked_value(detail, typed)) == stored.get(key, ""):
            continue
        if detail.stratum and not strata:
            raise Refused(f"“{detail.name}” is a stratum, so it is recorded with the treatment arm.")
        if strata and not detail.stratum:
            raise Refused(f"“{detail.name}” is not a stratum, so it is recorded with the other details.")
        changed[key] = value
    return changed


def store_details(trail: Trail, participant: Participant, changed: Mapping[str, str], reason: str) -> None:
    """`changed` comes from `changed_details`. Replacing or removing a value needs a reason."""
    for key, value in changed.items():
        detail = declared(participant.study.protocol, key)
        if detail.identifying and is_erased(participant):
            raise Refused(f"Their identity was erased, so “{detail.name}” cannot be recorded again.")
        row = participant.details.filter(key=key).first()
        if row and (row.value or row.text_id) and not reason.strip():
            raise Refused(f"Give a reason for changing “{detail.name}”.")
        text_id = trail.free_text(value).pk if value and detail.identifying else None
        coded = "" if detail.identifying else value
        if row:
            trail.change("detail.set", row, reason=reason, value=coded, text_id=text_id)
        else:
            row = DetailValue(participant=participant, key=key, value=coded, text_id=text_id)
            trail.add("detail.added", row, reason=reason)


def is_erased(participant: Participant) -> bool:
    return Identity.objects.filter(participant=participant, erased_at__isnull=False).exists()


def set_details(
    *, actor: Actor, now: datetime, participant: Participant, values: Mapping[str, str], reason: str = ""
) -> None:
    """`values` are by the detail's key. An empty one removes the value, and one left out stays as it is."""
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        store_details(trail, participant, changed_details(participant, values, strata=False), reason)
