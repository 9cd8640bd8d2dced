import json

import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Chain, Entry, FreeText
from epro.audit.triggers import create_triggers, drop_triggers
from epro.conduct.verification import verify
from epro.errors import Refused
from epro.responses.models import Answer, Response, Score
from epro.studies.links import link_url
from epro.studies.models import Membership, WordingPack
from tests.support.builders import complete_form, make_participant, make_staff, make_study

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def participant():
    study = make_study()
    make_staff(study)
    participant = make_participant(study, name="Zoë Synthetic", email="zoe@example.org")
    complete_form(participant, "mlhfq", every=2)
    return participant


def check(checkpoint=""):
    return verify(actor=SYSTEM, now=timezone.now(), checkpoint=checkpoint)


def behind_the_triggers(change):
    connection.check_constraints()
    drop_triggers(connection)
    change()
    connection.check_constraints()
    create_triggers(connection)


def test_an_untouched_record_passes_and_can_be_held_to_its_checkpoint(capsys, participant):
    call_command("verify")
    checkpoint = capsys.readouterr().out.split("Checkpoint ")[1].split()[0]
    make_participant(participant.study)
    assert check(checkpoint).problems == []


def test_answers_are_attributed_to_the_patient_and_the_trail_holds_no_identity(participant):
    assert set(Entry.objects.filter(action="answer.saved").values_list("actor_kind", "actor_id")) == {
        ("patient", participant.pk)
    }
    trail = json.dumps(list(Entry.objects.values()), default=str, ensure_ascii=False)
    assert not [secret for secret in ("Zoë", "zoe@", link_url(participant)[-26:]) if secret in trail]


@pytest.mark.parametrize("statement", ["UPDATE audit_entry SET action = 'x'", "DELETE FROM audit_entry"])
def test_the_database_refuses_to_change_the_trail(statement):
    with pytest.raises(IntegrityError, match="cannot be changed"), transaction.atomic():
        connection.cursor().execute(statement)


@pytest.mark.parametrize(
    ("tamper", "finding"),
    [
        (lambda: Answer.objects.filter(item="q3").update(value=5), "differs from the trail in value"),
        (lambda: Answer.objects.filter(item="q3").delete(), "not in the database"),
        (lambda: Score.objects.filter(name="total").update(value=1), "differs from the trail in value"),
        (lambda: Response.objects.update(answered_on="2020-01-01"), "in answered_on"),
        (lambda: WordingPack.objects.update(texts="{}"), "in texts"),
        (lambda: Membership.objects.update(site=None), "in site_id"),
        (lambda: FreeText.objects.update(text="Someone else"), "in text"),
        (lambda: Entry.objects.filter(action="answer.saved").update(actor_name="x"), "was altered"),
        (lambda: Entry.objects.filter(action="response.started").delete(), "are missing"),
        (
            lambda: Answer.objects.create(
                response=Response.objects.get(), item="x", entered_at=timezone.now()
            ),
            "not in the trail",
        ),
    ],
)
def test_tampering_is_found(tamper, finding):
    behind_the_triggers(tamper)
    verdict = check()
    assert finding in verdict.problems[0]
    assert verdict.checkpoint == ""


def test_a_removed_tail_is_found_by_the_checkpoint(participant):
    checkpoint = check().checkpoint

    def cut_the_system_chain():
        Entry.objects.filter(action="audit.verified").delete()
        last = Entry.objects.filter(chain="system").latest("number")
        Chain.objects.filter(name="system").update(length=last.number, head=last.seal)

    behind_the_triggers(cut_the_system_chain)
    assert "checkpoint is not in the trail" in check(checkpoint).problems[0]


def test_a_removed_chain_is_found_by_the_last_recorded_check(participant):
    check()
    behind_the_triggers(lambda: Entry.objects.filter(participant_id=participant.pk).delete())
    assert "are gone" in check().problems[0]


def test_another_key_or_missing_triggers_fail_the_command(settings, capsys):
    settings.EPRO_AUDIT_KEY = "another key"
    connection.check_constraints()
    drop_triggers(connection)
    with pytest.raises(Refused):
        call_command("verify")
    printed = capsys.readouterr().out
    assert "EPRO_AUDIT_KEY" in printed
    assert "triggers" in printed
