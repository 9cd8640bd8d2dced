"""Recording, moving and cancelling an event, marking a report as seen, and setting the cohort."""

from collections.abc import Callable, Mapping
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from epro.conduct import events
from epro.conduct.course.unreached import last_day_of
from epro.conduct.occurrences.orders import ENDING_GROUNDS, EventOrder, is_a_correction, step_for
from epro.conduct.occurrences.reports import mark_seen
from epro.conduct.occurrences.warnings import warnings_for_cohort, warnings_for_event
from epro.errors import Refused
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import DateField, ReasonField
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.schedule.days import spell
from epro.schedule.protocol import Event
from epro.studies.access import Right
from epro.studies.models import Occurrence, Participant
from epro.studies.status_grounds import GROUNDS
from epro.studies.status_history import course_of

Status = Participant.Status


class EventForm(forms.Form):
    on = DateField(label="Date")
    at = forms.TimeField(
        label="Time",
        required=False,
        widget=forms.TimeInput(format="%H:%M", attrs={"type": "time"}),
        error_messages={"invalid": "Enter a time, such as 14:30."},
    )
    ground = forms.ChoiceField(
        label="Why treatment ended",
        required=False,
        choices=[("", "Not given"), *((code, GROUNDS[code]) for code in ENDING_GROUNDS)],
    )
    reason = ReasonField(required=False)

    def __init__(self, scope: ParticipantScope, event: Event, **initial: object) -> None:
        super().__init__(scope.posted, initial=initial)
        self.fields["at"].help_text = f"In {scope.participant.site.time_zone}."
        if event.marks != "appointment":
            del self.fields["at"]
        if event.marks != "off_treatment":
            del self.fields["ground"]


def _back(scope: ParticipantScope) -> str:
    """The page of this study that `next` names, or else the participant's."""
    asked = scope.request.GET.get("next", "")
    within = asked.startswith(scope.study_url("study")) and asked.isprintable()
    return asked if within else scope.home


def _event(scope: ParticipantScope, key: str) -> Event:
    if not (found := next((each for each in scope.study.protocol.events if each.key == key), None)):
        raise Http404
    return found


def _as_it_stands(occurrence: Occurrence) -> Mapping[str, object]:
    occurrence.refresh_from_db(fields=["on", "at"])
    return {"Date": spell(occurrence.on), "Time": occurrence.at and f"{occurrence.at:%H:%M}"}


def _order_page(
    scope: ParticipantScope,
    form: forms.Form,
    order: Callable[[Cleaned], EventOrder],
    *,
    new: bool = False,
    way_out: str = "",
    **page: Any,
) -> HttpResponse:
    participant, back = scope.participant, _back(scope)

    def warn(data: Cleaned) -> list[str]:
        if new:
            events.check_new(step_for(participant, order(data), scope.now))
        return warnings_for_event(participant, order(data), scope.now)

    def act(data: Cleaned) -> str:
        if new:
            events.record_event(
                actor=scope.actor, now=scope.now, participant=participant, event=order(data).event, **data
            )
        else:
            events.apply_event(actor=scope.actor, now=scope.now, participant=participant, order=order(data))
        return back

    return action_page(scope, form, act, warn=warn, context={"back": back, "way_out": way_out}, **page)


def _marking(participant: Participant, event: Event) -> str:
    if event.marks != "off_treatment":
        return "Its date is Day 1." if event.marks == "day_one" else ""
    stays = f"Their status stays “{participant.get_status_display()}”"
    if participant.status in (Status.PAUSED, Status.LOST, Status.WITHDRAWN):
        return f"{stays}. If they come back, they are off treatment."
    on_treatment = participant.status in (Status.ACTIVE, Status.OFF_TREATMENT)
    return "They are off treatment from its date." if on_treatment else f"{stays}."


def _unmarking(event: Event) -> str:
    if event.marks == "off_treatment":
        return "If it took them off treatment and they have not restarted, that is undone."
    return "Day 1 is cleared." if event.marks == "day_one" else ""


def _consequences(scope: ParticipantScope, event: Event) -> str:
    protocol, anchors = scope.study.protocol, scope.participant.anchors
    own = [
        each.name
        for each in protocol.visits
        if protocol.root_of(each.due) == event.key and anchors.selects(protocol, each)
    ]
    said = [_marking(scope.participant, event)]
    if scope.participant.status in Participant.ENDED:
        last = spell(last_day_of(course_of(scope.participant)))
        said.append(f"Their participation ended on {last}, so no form is asked, and no later date counts.")
    elif own and event.marks == "appointment":
        said.append("Its forms open and close by its date.")
    elif own:
        said.append(f"These count from it: {', '.join(own)}.")
    if event.cancels_rest:
        said.append(
            "It cancels the rest of the schedule" + (", but for what it spares." if event.spares else ".")
        )
    return " ".join(filter(None, [*said, "No answer changes."]))


@participant_page(Right.MANAGE_PARTICIPANTS)
def record_event(scope: ParticipantScope, event: str) -> HttpResponse:
    named = _event(scope, event)
    standing = scope.participant.occurrences.filter(event=event, cancelled_at=None)
    if not named.many and scope.posted is None and (dated := standing.first()):
        return redirect(scope.participant_url("move_event", dated.pk))
    verb, done = ("Book", "booked") if named.marks == "appointment" else ("Record", "recorded")
    return _order_page(
        scope,
        EventForm(scope, named, on=scope.request.GET.get("on")),
        lambda data: EventOrder(event, **data),
        new=True,
        title=f"{verb} {named.name}",
        intro=_consequences(scope, named),
        button=verb,
        done=f"{named.name} {done}.",
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def move_event(scope: ParticipantScope, occurrence: int) -> HttpResponse:
    found = get_object_or_404(scope.participant.occurrences, pk=occurrence)
    named = _event(scope, found.event)
    if found.cancelled_at:
        raise Refused(f"That {named.name} was cancelled, so it cannot be moved. Record a new one.")
    form = EventForm(scope, named, on=found.on, at=found.at)
    form.fields.pop("ground", None)
    form.fields["reason"].required = is_a_correction(named, found, scope.participant.today(scope.now))
    return _order_page(
        scope,
        form,
        lambda data: EventOrder(found.event, number=found.number, **data),
        title=f"Move {named.name} of {spell(found.on)}",
        intro=_consequences(scope, named),
        button="Move",
        done=f"{named.name} saved.",
        editing=lambda: _as_it_stands(found),
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def cancel_event(scope: ParticipantScope, occurrence: int) -> HttpResponse:
    found = get_object_or_404(scope.participant.occurrences, pk=occurrence)
    named, form = _event(scope, found.event), forms.Form(scope.posted)
    mends = is_a_correction(named, found, scope.participant.today(scope.now))
    form.fields["reason"] = ReasonField(required=mends)
    said = [
        "Its unanswered forms are cancelled, and answers are kept.",
        _unmarking(named),
        "The visits that it cancelled come back." if named.cancels_rest else "",
    ]
    return _order_page(
        scope,
        form,
        lambda data: EventOrder(found.event, number=found.number, cancel=True, **data),
        title=f"Cancel {named.name} of {spell(found.on)}",
        intro=" ".join(filter(None, said)),
        button="Cancel it",
        way_out="Keep it",
        done=f"{named.name} cancelled.",
        editing=lambda: _as_it_stands(found),
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def see_report(scope: ParticipantScope, occurrence: int) -> HttpResponse:
    found = get_object_or_404(scope.participant.occurrences, pk=occurrence, by_patient=True)
    names = {each.key: each.name for each in scope.study.protocol.events}
    form, back = forms.Form(scope.posted), _back(scope)
    form.fields["note"] = ReasonField(required=False, help_text="What was done. Kept in the audit trail.")

    def act(data: Cleaned) -> str:
        mark_seen(actor=scope.actor, now=scope.now, occurrence=found, **data)
        return back

    return action_page(
        scope,
        form,
        act,
        title=f"{names.get(found.event, found.event)} reported by {scope.participant.code}",
        button="Mark as seen",
        done="The report is marked as seen.",
        template="portal/events/report.html",
        context={
            "back": back,
            "report": found,
            "contact": scope.reader.contact(scope.participant),
            "in_protocol": found.event in names,
        },
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def set_cohort(scope: ParticipantScope) -> HttpResponse:
    participant = scope.participant
    if not (cohorts := scope.study.protocol.cohorts):
        raise Http404
    title = "Change the cohort" if participant.cohort else "Set the cohort"
    form = forms.Form(scope.posted, initial={"cohort": participant.cohort})
    choices = [("", "None"), *((each, each) for each in cohorts)]
    form.fields["cohort"] = forms.ChoiceField(choices=choices, required=False)
    form.fields["reason"] = ReasonField(required=bool(participant.cohort))
    return action_page(
        scope,
        form,
        lambda data: events.set_cohort(actor=scope.actor, now=scope.now, participant=participant, **data),
        title=title,
        intro="The cohort decides which visits are theirs. All staff see it, so it is never a blinded arm.",
        button="Save",
        done="Cohort saved.",
        warn=lambda data: warnings_for_cohort(participant, data["cohort"], scope.now),
        editing=lambda: {"Cohort": participant.cohort},
    )
