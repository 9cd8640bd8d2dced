"""Whom an amendment would affect, for a manager to read before adopting it. Nothing is written."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import Q

from epro.instruments.definition import Definition
from epro.responses.assessments.drafts import patients_drafts
from epro.responses.assessments.planning import history_from, is_widened
from epro.responses.models import Assessment, Response
from epro.schedule.days import spell
from epro.schedule.plan import Planned, plan
from epro.schedule.protocol import Protocol
from epro.schedule.superseded import redraws_diary
from epro.studies.anchors import dates_by_participant
from epro.studies.drafting import definitions_for
from epro.studies.models import Participant, Study

Status = Assessment.Status
_CALENDAR = ("visits", "diaries", "repeats", "diary_opens", "diary_closes", "least_gap_days", "events")
# No diary day from before this many days ago is still open, in any time zone.
_RECENT = timedelta(days=3)


@dataclass(frozen=True)
class Effect:
    participant: Participant
    added: list[str]
    moved: list[str]
    cancelled: list[str]


def changes_calendars(old: Protocol, new: Protocol) -> bool:
    return any(getattr(old, name) != getattr(new, name) for name in _CALENDAR)


def drafts_at_risk(study: Study, new: Protocol) -> int:
    """Forms that patients have begun under a rule for drafts that `new` takes away."""
    old = study.protocol
    stricter = old.keep_drafts > new.keep_drafts or old.count_unsent > new.count_unsent
    return patients_drafts(study).count() if stricter else 0


def effects_of(study: Study, new: Protocol, now: datetime) -> list[Effect]:
    """One for each participant whose forms would change. The number of queries is fixed."""
    old = study.protocol
    if not changes_calendars(old, new):
        return []
    new_hours = (old.diary_opens, old.diary_closes) != (new.diary_opens, new.diary_closes)
    wanted = ~Q(kind=Assessment.Kind.DIARY)
    if new_hours or redraws_diary(old, new):
        wanted |= Q(due_on__gte=now.date() - _RECENT)
    else:
        old, new = (each.model_copy(update={"diaries": ()}) for each in (old, new))
    participants = study.participants.exclude(status__in=Participant.ENDED).order_by("code")
    stored: dict[int, dict[str, Assessment]] = defaultdict(dict)
    for each in Assessment.objects.filter(wanted, participant__in=participants).iterator():
        if each.status in Assessment.UNSTARTED and now >= each.closes_at:
            each.status = Status.MISSED
        stored[each.participant_id][each.slot] = each
    completed: dict[int, list[tuple[int, str, date]]] = defaultdict(list)
    forms = Response.objects.filter(
        participant__in=participants, status=Response.Status.COMPLETED, diary_date=None
    ).order_by("answered_on")
    for pk, assessment, form, on in forms.values_list(
        "participant", "assessment", "instrument", "answered_on"
    ):
        completed[pk].append((assessment, form, on))
    dated = dates_by_participant(participants)
    definitions = definitions_for(study, new)
    effects = []
    for participant in participants:
        own = stored[participant.pk]
        history = history_from(own.values(), completed[participant.pk])
        anchors = dated[participant.pk].anchors(
            participant.enrolled_on, participant.day_one, participant.cohort
        )
        before, after = (
            {
                each.slot: each
                for each in plan(protocol, definitions, anchors, history, participant.today(now))
            }
            for protocol in (old, new)
        )
        differing = [
            each
            for slot, each in after.items()
            if each != before.get(slot) or (new_hours and each.kind == "diary" and slot in own)
        ]
        found = [
            *_replanned(differing, own, new, participant.time_zone, now),
            *(
                _Found("cancelled", each.instrument, each.label, each.due_on)
                for slot, each in own.items()
                if slot not in after
                and each.status in Assessment.UNSTARTED
                and each.kind != Assessment.Kind.UNSCHEDULED
            ),
        ]
        if found:
            lists = (_in_words(found, how, definitions) for how in ("added", "moved", "cancelled"))
            effects.append(Effect(participant, *lists))
    return effects


@dataclass(frozen=True)
class _Found:
    how: str
    instrument: str
    # Empty for a diary day.
    label: str
    on: date
    note: str = ""


def _replanned(
    differing: list[Planned], stored: Mapping[str, Assessment], protocol: Protocol, zone: str, now: datetime
) -> Iterator[_Found]:
    done = (each for each in stored.values() if each.status == Status.COMPLETED)
    completed = {(each.instrument, each.due_on): each.label for each in done}
    for form in differing:
        was, window = stored.get(form.slot), form.window(protocol, zone)
        past = now >= window.closes_at
        note = f"open {spell(form.first_day)} to {spell(form.last_day)}" if form.label else ""
        if form.first_day > form.last_day:
            note = "too soon after the last one to open"
        if not was or (was.status == Status.CANCELLED and was.cause != Assessment.Cause.PAUSED):
            if answered := completed.get((form.instrument, form.due_on)):
                note = f"asked again, though they completed it for “{answered}”; {note}"
            if not past:
                yield _Found("added", form.instrument, form.label, form.due_on, note)
        elif was.status in Assessment.UNSTARTED:
            if past:
                note = "already closed, so it would count as missed"
            if was.instrument != form.instrument:
                yield _Found("cancelled", was.instrument, was.label, was.due_on)
                yield _Found("added", form.instrument, form.label, form.due_on, note)
            elif (was.opens_at, was.closes_at, was.due_on) != (
                window.opens_at,
                window.closes_at,
                form.due_on,
            ):
                if was.due_on != form.due_on:
                    note = f"was {spell(was.due_on)}; {note}"
                note = note or "new hours"
                yield _Found("moved", form.instrument, form.label, form.due_on, note)
        elif (
            was.status not in (Status.IN_PROGRESS, Status.COMPLETED)
            and (was.due_on != form.due_on or is_widened(was, form, protocol, now))
            and not past
        ):
            note = f"was {was.get_status_display().lower()} and is asked again; {note}"
            yield _Found("moved", form.instrument, form.label, form.due_on, note)


def _in_words(found: list[_Found], how: str, definitions: Mapping[str, Definition]) -> list[str]:
    lines = []
    days: dict[tuple[str, str], list[date]] = defaultdict(list)
    for each in sorted((each for each in found if each.how == how), key=lambda each: each.on):
        name, note = definitions[each.instrument].short_name, f" ({each.note})" if each.note else ""
        if each.label:
            lines.append(f"{name}, {each.label}: {spell(each.on)}{note}")
        else:
            days[name, note].append(each.on)
    for (name, note), dates in days.items():
        span = f"{len(dates)} diary days, {spell(dates[0])} to" if len(dates) > 1 else "1 diary day,"
        lines.append(f"{name}: {span} {spell(dates[-1])}{note}")
    return lines
