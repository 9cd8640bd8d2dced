"""A program that calls the API with a token."""

from django.test import Client
from django.utils import timezone

from epro.api.tokens import create_token
from epro.studies.models import Role
from tests.support.builders import make_staff


def make_token(membership, *, days=90, **more):
    by = {"actor": membership.staff.actor, "now": timezone.now()}
    return create_token(**by, membership=membership, purpose="Synthetic system", days=days, **more)


class Program:
    """Paths count from the study's address, unless they start with /api."""

    def __init__(self, membership, **more):
        self.membership, self.staff = membership, membership.staff
        self.token, self.secret = make_token(membership, **more)
        self.base = f"/api/v1/studies/{membership.study.code}"

    def send(self, method, path, body=None, **headers):
        client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {self.secret}"})
        url = path if path.startswith("/api") else self.base + path
        more = {} if body is None else {"data": body, "content_type": "application/json"}
        return getattr(client, method)(url, headers=headers, **more)

    def read(self, path):
        reply = self.send("get", path)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def changes(self, cursor="", limit=100):
        """Every page after the cursor, and the next cursor."""
        responses, more = [], True
        while more:
            page = self.read(f"/responses?cursor={cursor}&limit={limit}")
            responses, cursor, more = responses + page["responses"], page["cursor"], page["more"]
        return responses, cursor


def program(study, role=Role.COORDINATOR, *, site="01", **more):
    return Program(make_staff(study, role, site=site).memberships.get(), **more)


def problem(reply):
    assert set(reply.json()) == {"code", "message", "details"}
    return reply.status_code, reply.json()["code"]
