from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from epro.conduct import pruning
from epro.conduct.pruning import prune
from epro.portal.models import Submission
from epro.studies.models.staff import CacheEntry
from tests.support.api import program
from tests.support.builders import make_staff, make_study
from tests.support.portal import text_of

pytestmark = pytest.mark.django_db


def test_only_what_has_expired_is_deleted():
    now = timezone.now()
    for key, at in [("old", now - timedelta(seconds=1)), ("live", now + timedelta(seconds=1))]:
        Session.objects.create(pk=key, expire_date=at)
        CacheEntry.objects.create(pk=key, expires=at)
        Submission.objects.create(pk=key, at=at - timedelta(days=31))
    assert prune(now=now) == 3
    assert [model.objects.get().pk for model in (Session, CacheEntry, Submission)] == ["live"] * 3


def test_nothing_is_written_when_nothing_has_expired():
    with CaptureQueriesContext(connection) as queries:
        prune(now=timezone.now())
    assert [each["sql"].split()[0] for each in queries] == ["SELECT"] * 3


def test_a_backlog_takes_several_calls(monkeypatch):
    monkeypatch.setattr(pruning, "BATCH", 2)
    Session.objects.bulk_create(Session(pk=number, expire_date=timezone.now()) for number in range(25))
    assert [prune(now=timezone.now() + timedelta(days=1)) for _ in range(3)] == [20, 5, 0]


def test_a_form_is_not_carried_out_again_once_its_receipt_is_gone(client, time_machine, settings):
    settings.SESSION_COOKIE_AGE = 100 * 24 * 3600
    client.force_login(make_staff(study := make_study()))
    page = "/studies/TEST/enrol/"
    form = {"site": "01", "submission": client.get(page).context["submission"], "name": "Ann"}
    assert client.post(page, form).status_code == 302
    time_machine.shift(timedelta(days=32))
    assert prune(now=timezone.now()) == 1
    again = client.post(page, form)
    assert "opened over 30 days ago" in text_of(again)
    assert study.participants.count() == 1
    fresh = form | {"submission": again.context["submission"], "name": "Bob"}
    assert client.post(page, fresh).status_code == 302


def test_an_idempotency_key_outlasts_pruning():
    caller = program(make_study())
    request = ("post", "/participants", {"site": "01", "name": "Ann", "email": "ann@example.org"})
    assert caller.send(*request, **{"Idempotency-Key": "a"}).status_code == 201
    prune(now=timezone.now() + timedelta(days=3650))
    assert caller.send(*request, **{"Idempotency-Key": "a"}).status_code == 200
