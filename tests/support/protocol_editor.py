"""Using the protocol editor of the study TEST through a test client."""

from epro.studies.models import Study
from tests.support.portal import text_of

PAGE = "/studies/TEST/protocol/"


def opened(client, route):
    """Opens a form, and returns a function that sends it with some values changed."""
    page = client.get(PAGE + route)
    values = {field.name: field.value() for field in page.context["form"]}
    values = {name: value for name, value in values.items() if value is not None}
    values |= {name: f"{value:%H:%M}" for name, value in values.items() if hasattr(value, "hour")}
    hidden = {name: page.context[name] for name in ("opened_on", "submission")}
    return lambda **changed: client.post(PAGE + route, values | hidden | changed)


def send(client, route, **changed):
    reply = opened(client, route)(**changed)
    assert reply.status_code == 302, text_of(reply)


def in_force():
    return Study.objects.get().protocol
