"""What happens when a form arrives with a stale CSRF token."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import render

from epro.patient.pages import in_background

_OFFERED_AGAIN = {"patient:question", "patient:decline", "patient:check", "patient:review", "patient:pin"}


def failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Changes nothing. A patient gets the same page back, with their choice and a fresh token."""
    match = request.resolver_match
    if match and match.view_name in _OFFERED_AGAIN:
        if in_background(request):
            # Only a page of our own origin can read this.
            return JsonResponse({"token": get_token(request)}, status=403)
        response: HttpResponse = match.func(request, **match.kwargs, token_expired=True)
        return response
    return render(request, "403.html", {"out_of_date": True}, status=403)
