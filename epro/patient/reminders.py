"""The patient's own say: the time and language of reminders, stopping them, and a calendar file."""

from datetime import time
from zoneinfo import ZoneInfo

from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import get_language_info, gettext
from django.views.decorators.http import require_http_methods, require_safe

from epro.errors import Refused
from epro.patient.pages import for_visitor, page
from epro.patient.stopping import saved_page, switch, switch_context
from epro.patient.visitor import Visitor
from epro.reminders.addresses import route_of
from epro.reminders.calendar_file import calendar_of, coming_forms
from epro.reminders.models import Preference
from epro.reminders.preferences import choose_language, choose_time, languages_on_offer
from epro.reminders.timing import chosen_time
from epro.schedule.reminding import Timetable, is_quiet
from epro.schedule.windows import diary_window, whole_days
from epro.studies.models import Participant


def _times(participant: Participant) -> dict[str, time]:
    half_hours = (time(hour, minute) for hour in range(24) for minute in (0, 30))
    times = {at for at in half_hours if not is_quiet(at, participant.study.protocol)}
    # Staff may have set one that is not on the list.
    if chosen := chosen_time(participant):
        times.add(chosen)
    return {_as_typed(at): at for at in sorted(times)}


def _as_typed(at: time | None) -> str:
    return f"{at:%H:%M}" if at else ""


def _usual_times(participant: Participant) -> dict[str, time]:
    """For the diary and for other forms, where the participant has such, as quiet hours would move them."""
    protocol, zone = participant.study.protocol, participant.time_zone
    today, windows = participant.today(timezone.now()), {}
    if protocol.diaries:
        windows["diary"] = diary_window(today, protocol.diary_opens, protocol.diary_closes, zone)
    if protocol.repeats or any(visit.forms for visit in protocol.visits):
        windows["forms"] = whole_days(today, today, zone)
    moments = {
        kind: Timetable(window, zone, kind == "diary", protocol).opening() for kind, window in windows.items()
    }
    return {kind: at.astimezone(ZoneInfo(zone)).time() for kind, at in moments.items() if at}


def _is_untouched(request: HttpRequest) -> bool:
    """Such a form must not undo what was chosen elsewhere meanwhile, and a mail scanner sends no other."""
    return all(
        f"{name}_was" in request.POST and request.POST.get(name) in (None, request.POST[f"{name}_was"])
        for name in ("at", "language")
    )


def _own_name(tag: str) -> str:
    try:
        name = str(get_language_info(tag)["name_local"])
    except KeyError:
        return tag
    return name[:1].upper() + name[1:]


def _choose(request: HttpRequest, participant: Participant) -> str:
    not_listed = gettext("Nothing was saved. Choose a time and a language from the lists.")
    times, typed = _times(participant), request.POST.get("at", _as_typed(chosen_time(participant)))
    if typed and typed not in times:
        return not_listed
    actor, now, language = (
        participant.actor,
        timezone.now(),
        request.POST.get("language", participant.language),
    )
    try:
        with transaction.atomic():
            choose_language(actor=actor, now=now, participant=participant, language=language)
            choose_time(actor=actor, now=now, participant=participant, at=times.get(typed))
    except Refused:
        return not_listed
    return ""


@require_http_methods(["GET", "HEAD", "POST"])
@for_visitor
def reminders(request: HttpRequest, visitor: Visitor) -> HttpResponse:
    if visitor.handover:
        return redirect("patient:home")
    participant, problem, choosing = visitor.participant, "", request.POST.get("do") == "choose"
    if choosing and _is_untouched(request):
        return redirect(f"{request.path}?saved")
    if request.method == "POST":
        via = Preference.Via.OWN_PAGE
        problem = _choose(request, participant) if choosing else switch(request, participant, via)
        if not problem:
            return saved_page(request, "patient:reminders", participant)
    return page(
        request,
        visitor,
        "reminders",
        status=422 if problem else 200,
        problem=problem,
        choosing=choosing,
        saved="saved" in request.GET,
        route=route_of(participant),
        times=_times(participant),
        chosen=chosen_time(participant),
        protocol=participant.study.protocol,
        usual=_usual_times(participant),
        languages={tag: _own_name(tag) for tag in languages_on_offer(participant)},
        has_calendar=coming_forms(participant, timezone.now()).exists(),
        **switch_context(participant),
    )


@require_safe
@for_visitor
def calendar(request: HttpRequest, visitor: Visitor) -> HttpResponse:
    now = timezone.now()
    # A calendar with no event is not a valid one.
    if visitor.handover or not coming_forms(visitor.participant, now).exists():
        return redirect("patient:home")
    return HttpResponse(
        calendar_of(visitor.participant, now),
        content_type="text/calendar; charset=utf-8",
        headers={"Content-Disposition": 'attachment; filename="reminders.ics"'},
    )
