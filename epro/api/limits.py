"""What a token that is limited to enrolling and dating may ask for. Every other operation refuses it."""

import re

from django.http import HttpRequest

_STUDY = "/studies/*"
_ONE = _STUDY + "/participants/*"
# No reply, warning or error of these may hold identity, an answer, a score or an arm.
OPEN_TO_LIMITED = {
    ("GET", "/token"),
    ("GET", _STUDY),
    ("GET", _STUDY + "/participants"),
    ("POST", _STUDY + "/participants"),
    ("GET", _ONE),
    ("PUT", _ONE + "/enrolment-date"),
    ("PUT", _ONE + "/day-1"),
    ("PUT", _ONE + "/visits/*"),
    ("GET", _ONE + "/events"),
    ("POST", _ONE + "/events"),
    ("PUT", _ONE + "/events/*/*"),
    ("PUT", _ONE + "/events/*/*/cancellation"),
    ("PUT", _ONE + "/cohort"),
    ("PUT", _ONE + "/withdrawal"),
    ("GET", _ONE + "/status"),
    ("PUT", _ONE + "/status"),
    ("PUT", _ONE + "/status/*"),
    ("POST", _ONE + "/rescreening"),
}


def is_open_to_limited(request: HttpRequest) -> bool:
    """By the route that matched, so that nothing in the address can pass for another operation."""
    route = request.resolver_match.route if request.resolver_match else ""
    return (request.method, re.sub(r"<[^>]*>", "*", route.removeprefix("api/v1"))) in OPEN_TO_LIMITED
