import re

import pytest
from django.utils import timezone

from epro.api.models import Token
from epro.api.tokens import create_token, revoke_token
from epro.audit.actors import SYSTEM
from epro.errors import NotAllowed, Refused
from epro.studies.accounts import set_active
from epro.studies.models import Role
from epro.studies.staffing import change_role, revoke_role
from tests.support.api import make_token, problem, program
from tests.support.backups import everything
from tests.support.builders import PASSWORD, make_staff
from tests.support.portal import text_of

PAGE = "/studies/TEST/tokens/"


def test_a_token_ends_with_its_time_role_or_account(study, time_machine):
    revoked, dismissed, promoted, deactivated, old = (program(study, Role.MONITOR) for _ in range(5))
    by = {"actor": SYSTEM, "now": timezone.now()}
    revoke_token(**by, token=revoked.token)
    revoke_role(**by, membership=dismissed.membership, reason="Left")
    change_role(**by, membership=promoted.membership, role=Role.COORDINATOR, site=None, sees_arm=False)
    for active in (False, True):
        set_active(**by, staff=deactivated.staff, active=active, reason="On leave")

    def refusal(caller):
        reply = caller.send("get", "")
        assert (problem(reply), reply["WWW-Authenticate"]) == ((401, "bad_token"), "Bearer")
        return reply.json()["message"]

    assert "It was revoked" in refusal(revoked)
    assert "role was revoked" in refusal(dismissed)
    assert "role was changed" in refusal(promoted)
    assert "deactivated" in refusal(deactivated)
    time_machine.shift(89 * 24 * 3600)
    assert old.read("/api/v1/token")["role"] == "monitor"
    time_machine.shift(24 * 3600)
    assert "expired" in refusal(old)


def test_only_a_person_makes_a_token_for_their_own_role_and_a_limited_time(study):
    caller = program(study)
    asked = {"now": timezone.now(), "membership": caller.membership, "purpose": "Sync", "days": 1}
    for actor in (caller.token.actor, make_staff(study, Role.MANAGER, site=None).actor, SYSTEM):
        with pytest.raises(NotAllowed):
            create_token(actor=actor, **asked)
    with pytest.raises(Refused, match="365"):
        make_token(caller.membership, days=366)


def test_a_token_needs_the_password_is_shown_once_and_is_not_stored(client, study):
    staff = make_staff(study)
    client.force_login(staff)
    form = {"purpose": "<b>EHR</b>", "days": 30, "membership": staff.memberships.get().pk, "submission": "a"}
    assert client.post(f"{PAGE}new/", form).url.startswith("/accounts/confirm/")
    assert not Token.objects.exists()
    client.post("/accounts/confirm/", {"password": PASSWORD})
    secret = re.search(r"epro_\w{48}", client.post(f"{PAGE}new/", form).text)[0]
    again = client.post(f"{PAGE}new/", form, follow=True)
    assert (Token.objects.count(), secret in again.text, "<b>" in again.text) == (1, False, False)
    assert "Never" in text_of(again)
    assert secret[5:] not in str(everything())
    assert client.get("/api/v1/token", headers={"Authorization": f"Bearer {secret}"}).json()["site"] == "01"
    assert "2 Mar 2026, 18:00 UTC" in text_of(client.get(PAGE))


def test_its_owner_or_a_manager_revokes_a_token(client, study):
    first, second = program(study), program(study)
    client.force_login(first.staff)
    assert f"Token {second.token.pk}," not in client.get(PAGE).text
    assert client.post(f"{PAGE}{second.token.pk}/revoke/").status_code == 403
    client.post(f"{PAGE}{first.token.pk}/revoke/")
    assert [each.send("get", "").status_code for each in (first, second)] == [401, 200]
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    client.post(f"{PAGE}{second.token.pk}/revoke/")
    assert second.send("get", "").status_code == 401
    trail = text_of(client.get("/studies/TEST/audit/"))
    assert ("Token revoked" in trail, first.token.digest in trail) == (True, False)
