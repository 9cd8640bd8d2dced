"""What a protocol may not change or lose, because participants' records rely on it."""

from collections.abc import Iterator

from django.db.models import Q

from epro.schedule.protocol import Protocol, Visit
from epro.studies.models import Allocation, DetailValue, Occurrence, Study


def conflicts(study: Study, protocol: Protocol) -> list[str]:
    """One sentence for each change that would leave something recorded without its meaning."""
    return [
        *_arms(study, protocol),
        *_cohorts(study, protocol),
        *_day_one(study, protocol),
        *_events(study, protocol),
        *_visits(study, protocol),
        *_details(study, protocol),
    ]


def _arms(study: Study, protocol: Protocol) -> Iterator[str]:
    """Whichever arms were given, because a refusal for only some would tell a blinded manager which."""
    dropped = [arm for arm in study.protocol.arms if arm not in protocol.arms]
    if dropped and Allocation.objects.filter(participant__study=study).exclude(arm="").exists():
        yield from (f"Arms have been recorded, so “{arm}” cannot be removed or renamed." for arm in dropped)


def _cohorts(study: Study, protocol: Protocol) -> Iterator[str]:
    held = study.participants.filter(cohort__in=set(study.protocol.cohorts) - set(protocol.cohorts))
    for cohort in held.order_by("cohort").values_list("cohort", flat=True).distinct():
        yield f"The cohort “{cohort}” has participants, so it cannot be removed or renamed."


def _day_one(study: Study, protocol: Protocol) -> Iterator[str]:
    if (
        study.protocol.uses_day_one > protocol.uses_day_one
        and study.participants.exclude(day_one=None).exists()
    ):
        yield "Participants have a Day 1, and their baselines depend on it, so the study must keep Day 1."


def _events(study: Study, protocol: Protocol) -> Iterator[str]:
    new = {event.key: event for event in protocol.events}
    for old in study.protocol.events:
        dated = Occurrence.objects.filter(participant__study=study, event=old.key)
        # The event that marks Day 1 has that date, even with no occurrence of its own.
        as_day_one = old.marks == "day_one" and study.participants.exclude(day_one=None).exists()
        because = f"Participants have a date for “{old.name}”, so"
        if not (event := new.get(old.key)):
            # A cancelled date counts too: it stays in the record, under the event's name.
            if as_day_one or dated.exists():
                yield f"{because} it cannot be removed. You can remove what counts from it."
        elif (event.many, event.marks) != (old.many, old.marks) and (
            as_day_one or dated.filter(cancelled_at=None).exists()
        ):
            what = "how often it happens" if event.many != old.many else "what it marks"
            yield f"{because} {what} cannot change. Add another event instead."


def _repeats_with(protocol: Protocol, visit: Visit) -> str:
    """The key of the event whose occurrences number the visit's forms, if there is one."""
    event = protocol.event_behind(visit.due)
    return event.key if event and event.many else ""


def _visits(study: Study, protocol: Protocol) -> Iterator[str]:
    # One that was removed can come back, and is then held to what it last was.
    versions = [version.protocol for version in study.protocol_versions.order_by("number")]
    last = {visit.key: (version, visit) for version in versions for visit in version.visits}
    for visit in protocol.visits:
        if visit.key not in last or _repeats_with(*last[visit.key]) == _repeats_with(protocol, visit):
            continue
        if study.participants.filter(responses__assessment__visit=visit.key).exists():
            yield (
                f"“{visit.name}” has answers, so it cannot start or stop counting from an event that "
                "happens many times. Add another visit instead."
            )


def _details(study: Study, protocol: Protocol) -> Iterator[str]:
    new = {detail.key: detail for detail in protocol.details}
    for old in study.protocol.details:
        if (detail := new.get(old.key)) == old:
            continue
        values = DetailValue.objects.filter(participant__study=study, key=old.key).exclude(
            value="", text=None
        )
        if not values.exists():
            continue
        because = f"“{old.name}” is recorded for participants, so"
        if not detail:
            yield f"{because} it cannot be removed."
        elif (detail.kind, detail.identifying) != (old.kind, old.identifying):
            what = "its kind" if detail.kind != old.kind else "whether it is identifying"
            yield f"{because} {what} cannot change. Add another detail instead."
        else:
            yield from (
                f"The choice “{choice}” of “{old.name}” is in use, so it cannot be removed or renamed."
                for choice in old.choices
                if choice not in detail.choices
                and values.filter(Q(value=choice) | Q(text__text=choice)).exists()
            )
