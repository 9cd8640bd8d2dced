import json
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.audit.trail import TEXT_STORED, chain_name, recording
from epro.conduct.scheduling import set_day_one
from epro.exports.record_stream.entries import entries_of
from epro.exports.running import export_zip
from epro.exports.scope import scope_of
from epro.responses.entry.answering import save_answers
from epro.studies.models import Allocation, Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form
from tests.support.portal import text_of

URL = "/studies/TEST/audit/"


def read(client, staff, **filters):
    client.force_login(staff)
    return text_of(client.get(URL, filters))


def writing_for(participant):
    return recording(
        actor=SYSTEM, now=timezone.now(), study_id=participant.study_id, participant_id=participant.pk
    )


def signs_in(staff):
    with recording(actor=staff.actor, now=timezone.now()) as trail:
        trail.event("staff.signed_in", {"staff_id": staff.pk})
    return trail.entries[0]


def shown(client, **filters):
    return [line.entry for line in client.get(URL, filters).context["lines"]]


@pytest.fixture
def participant(study):
    return make_participant(study, name="Zelda Secret")


def test_a_changed_answer_reads_as_old_and_new(client, study, participant):
    form = open_form(participant, "mlhfq")
    for value in (2, 4):
        save_answers(actor=participant.actor, now=timezone.now(), assessment=form, answers={"q3": value})
    page = read(client, make_staff(study), kind="answers")
    assert "The participant 01-001 Answer saved MLHFQ, Start, q3 Item: q3 Status: Given Value: 2 → 4" in page


def test_identity_and_reasons_need_the_right_at_that_site(client, study, participant):
    for day, reason in [(20, ""), (21, "<b>Zelda</b> was away")]:
        on = timezone.now().date().replace(day=day)
        set_day_one(actor=SYSTEM, now=timezone.now(), participant=participant, on=on, reason=reason)
    client.force_login(make_staff(study))
    assert "&lt;b&gt;Zelda&lt;/b&gt; was away" in client.get(URL, {"kind": "participants"}).text
    page = read(client, make_staff(study), kind="participants")
    assert "Day 1: 20 Mar 2026 → 21 Mar 2026" in page
    assert "Name: Zelda Secret" in page
    assert "Link issued" in page
    assert participant.links.get().public_id not in page
    elsewhere = make_staff(study, Role.MONITOR, site=None)
    study.memberships.create(staff=elsewhere, role=Role.COORDINATOR, site=study.sites.get(code="02"))
    page = read(client, elsewhere, kind="participants")
    assert "21 Mar 2026 Reason: [withheld]" in page
    assert "Zelda" not in page


@pytest.mark.parametrize("unblinded_at", [None, "01", "02"])
def test_the_arm_needs_its_own_right_shown_or_exported(client, study, participant, unblinded_at):
    with writing_for(participant) as trail:
        allocation = trail.add("arm.set", Allocation(participant=participant, arm="Placebo"))
        trail.change("arm.changed", allocation, arm="Verum", reason="Not Placebo after all")
    staff = make_staff(study)
    if unblinded_at:
        site = study.sites.get(code=unblinded_at)
        study.memberships.create(staff=staff, role=Role.MONITOR, site=site, sees_arm=True)
    page = read(client, staff)
    exported = list(
        entries_of(scope_of(staff.actor, timezone.now(), study), chain_name(None, participant.pk))
    )
    if unblinded_at == "01":
        assert "Arm: Placebo → Verum Reason: Not Placebo" in page
        assert json.loads(exported[-1].new) == {"arm": "Verum"}
    else:
        assert "Arm: [withheld] → [withheld]" in page
        assert json.loads(exported[-1].new) == {"arm": "withheld"}
        assert not any(arm in page + str(exported) for arm in ("Placebo", "Verum"))


def test_an_unknown_action_is_readable_and_keeps_its_secrets(client, study, participant):
    with writing_for(participant) as trail:
        trail.event("gadget.paired_up", {"tries": 2, "pin_hash": "pbkdf2$abc"})
    assert "Gadget paired up Tries: 2 Pin hash: [withheld]" in read(client, make_staff(study), kind="other")


def test_a_reader_sees_only_their_sites_and_their_studys_staff(client, study, participant):
    other = make_participant(study, site="02")
    stranger = make_staff(make_study(code="OTHER"))
    here, there, gone = make_staff(study), make_staff(study, site="02"), make_staff(study)
    study.memberships.filter(staff=gone).update(revoked_at=timezone.now() - timedelta(days=1))
    near, far, *_ = map(signs_in, (here, there, stranger, gone))
    client.force_login(here)
    assert [each for each in shown(client, kind="sign-ins") if not each.subject] == [near]
    assert {each.participant_id for each in shown(client)} == {None, participant.pk}
    assert "West Clinic" not in read(client, here, kind="set-up")
    assert "Nobody at your sites" in read(client, here, participant=other.code)
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    assert [each for each in shown(client, kind="sign-ins") if not each.subject] == [far, near]


def test_filters_by_actor_kind_participant_and_date(client, study, participant, time_machine):
    manager = make_staff(study, Role.MANAGER, site=None)
    make_participant(study)
    time_machine.shift(timedelta(days=2))
    export_zip(actor=manager.actor, now=timezone.now(), study=study, format_name="csv").close()
    client.force_login(manager)
    for filters in (
        {"actor": manager.pk},
        {"kind": "outputs"},
        {"since": "2026-03-04", "until": "2026-03-04"},
    ):
        assert [each.action for each in shown(client, **filters)] == ["study.exported"]
    assert shown(client, until="2026-03-01") == shown(client, actor="patient") == []
    assert {each.participant_id for each in shown(client, participant="01-001")} == {participant.pk}
    assert "ends before it starts" in read(client, manager, since="2026-03-04", until="2026-03-03")
    assert shown(client, before="x") == shown(client, before="9" * 30) == shown(client)


def test_pages_cover_every_entry_once_at_a_constant_cost(client, study, participant):
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    complete_form(participant, "mlhfq")
    for _ in range(3):
        make_participant(study)
    shown(client)
    pages, costs = [], set()
    while not pages or len(pages[-1]) == 50:
        with CaptureQueriesContext(connection) as queries:
            pages.append(shown(client, before=pages[-1][-1].pk if pages else ""))
        costs.add(len(queries))
    assert len(pages) > 2
    assert len(costs) == 1
    everything = Entry.objects.exclude(action=TEXT_STORED).order_by("-pk")
    assert [entry for page in pages for entry in page] == list(everything)
    assert shown(client, after=pages[2][0].pk) == pages[1]
