"""Stopping reminders from a message. Mail scanners follow links and press buttons, but do not type."""

from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, pgettext
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from epro.patient.language import speaking
from epro.patient.pages import page, someone_else
from epro.patient.scanners import remember_person, shows_a_person, tick_needed
from epro.patient.shown_for import mark_of, was_shown_for_another
from epro.reminders.models import Preference
from epro.reminders.preferences import opt_in, opt_out
from epro.reminders.stop_links import find_stop_link
from epro.studies.identity import nickname_of
from epro.studies.models import Participant

COOKIE = "epro_stop"
LIFE = timedelta(hours=8)


@csrf_exempt
@require_http_methods(["GET", "HEAD", "POST"])
def open_link(request: HttpRequest, token: str) -> HttpResponse:
    token = token.rstrip("/.,)> ")
    participant = find_stop_link(token)
    if request.method == "POST":
        return _one_click(request, participant)
    path = reverse("patient:stop")
    response = redirect(path)
    response["Referrer-Policy"] = "no-referrer"
    if participant:
        secure = settings.SESSION_COOKIE_SECURE
        response.set_cookie(COOKIE, token, LIFE, path=path, secure=secure, httponly=True, samesite="Lax")
    else:
        response.delete_cookie(COOKIE, path=path, samesite="Lax")
    return response


def _one_click(request: HttpRequest, participant: Participant | None) -> HttpResponse:
    """RFC 8058: a mail program's own button, which sends no cookie and must get no redirect."""
    if not participant:
        return HttpResponse("This link is not in use.", "text/plain", status=404)
    if request.POST.get("List-Unsubscribe") != "One-Click":
        return HttpResponse("The body must be List-Unsubscribe=One-Click.", "text/plain", status=400)
    opt_out(
        actor=participant.actor, now=timezone.now(), participant=participant, via=Preference.Via.MAIL_PROGRAM
    )
    return HttpResponse("Reminders are stopped.", "text/plain")


def switch(request: HttpRequest, participant: Participant, via: Preference.Via) -> str:
    """Does what the form in parts/stopping.html asks, or says what is wrong."""
    actor, now = participant.actor, timezone.now()
    if request.POST.get("do") == "start":
        if not shows_a_person(request):
            return tick_needed()
        opt_in(actor=actor, now=now, participant=participant)
        return ""
    word = pgettext("typed to stop reminders", "STOP")
    if request.POST.get("word", "").strip(" .\"'“”").casefold() not in {word.casefold(), "stop"}:
        return gettext("To stop your reminders, type %(word)s in the box.") % {"word": word}
    opt_out(actor=actor, now=now, participant=participant, via=via)
    return ""


def saved_page(request: HttpRequest, route: str, participant: Participant) -> HttpResponse:
    """After a choice, which only a person makes."""
    response = redirect(f"{reverse(route)}?saved&for={mark_of(participant)}")
    remember_person(request, response)
    return response


def switch_context(participant: Participant) -> dict[str, object]:
    stopped = Preference.objects.filter(participant=participant, opted_out_at__isnull=False).first()
    return {
        "stopped": bool(stopped),
        "stopped_by_text": stopped and stopped.opted_out_via == Preference.Via.TEXT,
        "word": pgettext("typed to stop reminders", "STOP"),
        "phone": participant.site.phone,
    }


@require_http_methods(["GET", "HEAD", "POST"])
def stop(request: HttpRequest) -> HttpResponse:
    """Shows only what the message did, and not even the site's name, because this link asks for no PIN."""
    if not (participant := find_stop_link(request.COOKIES.get(COOKIE, ""))):
        return page(request, None, "stop_link_needed", status=403)
    if was_shown_for_another(request, participant):
        return someone_else(request)
    with speaking(participant.language):
        problem = ""
        if request.method == "POST" and not (problem := switch(request, participant, Preference.Via.LINK)):
            return saved_page(request, "patient:stop", participant)
        context = switch_context(participant) | {"problem": problem, "saved": "saved" in request.GET}
        context |= {"shown_for": mark_of(participant), "nickname": nickname_of(participant)}
        return page(
            request, None, "stop", status=422 if problem else 200, reads=participant.language, **context
        )
