"""Whom a page was shown for. People share phones, and the newest link replaces the cookie in every tab."""

from django.http import HttpRequest
from django.utils.crypto import constant_time_compare, salted_hmac

from epro.studies.models import Participant


def mark_of(participant: Participant) -> str:
    """A page sends this back as `for`. It opens nothing, and says nothing of who they are."""
    return salted_hmac("epro.patient.shown_for", str(participant.pk), algorithm="sha256").hexdigest()[:16]


def _mark_sent(request: HttpRequest) -> str:
    return request.POST.get("for") or request.GET.get("for", "")


def was_shown_for(request: HttpRequest, participant: Participant) -> bool:
    return constant_time_compare(_mark_sent(request), mark_of(participant))


def was_shown_for_another(request: HttpRequest, participant: Participant) -> bool:
    """A request with no mark, such as a program's, is taken at its cookie's word."""
    return bool(_mark_sent(request)) and not was_shown_for(request, participant)
