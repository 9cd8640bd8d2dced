"""Finding participants in typed text, and redacting it."""

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import FreeText
from epro.audit.trail import recording
from epro.conduct.erasure import erase_identity
from epro.conduct.locking import lock_study
from epro.errors import NotAllowed, Refused
from epro.responses.entry.modes import Giving, Mode
from epro.responses.review.record_digest import record_digest
from epro.responses.review.voiding import void_response
from epro.studies.changes import changing_participant
from epro.studies.identity import Contact, store_contact
from epro.studies.models import Role
from epro.studies.typed_text.forgetting import mentions_of
from epro.studies.typed_text.matching import DETAIL, EMAIL, NAME, PHONE, Directory
from epro.studies.typed_text.redacting import redact_text
from tests.responses.entry.test_modes import assert_verifies
from tests.support.builders import complete_form, make_participant, make_staff, make_study
from tests.support.interviews import ACTIVITIES, add_chfq_shaped, extra_form, stored

KNOWN = [
    (NAME, "Renée M. Okafor"),
    (NAME, "Will Young"),
    (NAME, "May Brown"),
    (NAME, "Søren Müller"),
    (NAME, "Pat O'Brien"),
    (NAME, "Ida van der Berg"),
    (NAME, "Asha Patel"),
    (NAME, "王小明"),
    (EMAIL, "r.o@example.org"),
    (PHONE, "+44 20 7946 0177"),
    (DETAIL, "RX-445 1209"),
    (DETAIL, "1951-04-09"),
]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("It was RENEE OKAFOR's form", ["RENEE OKAFOR"]),
        ("okafor, rene\u0301e m rang", ["okafor, rene\u0301e"]),
        ("belongs to okafor", ["okafor"]),
        ("Soren rang, then Mueller, then OBrien", ["Soren", "Mueller", "OBrien"]),
        ("Ida van der Berg came by van", ["Ida van der Berg"]),
        ("Will Young rang", ["Will Young"]),
        ("Swapped with mrs brown and with Young", ["brown", "Young"]),
        ("Will ring on 3 May. A young carer may bring the brown folder", []),
        ("Dr Patel agreed, as did Patel's nurse", []),
        ("Mrs A. Patel", ["Patel"]),
        ("是王小明的问卷", ["王小明"]),
        ("Write to R.O@Example.org.", ["R.O@Example.org"]),
        ("Rang (020) 7946-0177 3 times", ["(020) 7946-0177"]),
        ("Rang 020 7946 0178 on 2026-03-02", []),
        ("No. rx4451209, born 9 April 1951 or 09/04/1951", ["rx4451209", "9 April 1951", "09/04/1951"]),
    ],
)
def test_what_is_taken_for_a_participant(text, found):
    directory = Directory(staff_words=frozenset({"patel"}))
    for person, (kind, value) in enumerate(KNOWN):
        directory.add(person, kind, value)
    assert [text[each.start : each.end] for each in directory.mentions(text)] == found


@pytest.fixture
def study(db):
    return make_study()


@pytest.fixture
def by(study):
    return {"actor": make_staff(study).actor, "now": timezone.now()}


def note(by, participant, text):
    response = complete_form(participant, "mlhfq", assessment=extra_form(participant, "mlhfq"))
    void_response(**by, response=response, reason=text)
    return response.voiding.reason


def now_reads(text):
    text.refresh_from_db()
    return text.text


def test_words_go_from_every_copy_even_after_the_lock(study, by):
    participant = make_participant(study)
    text = note(by, participant, "Ann Lee had planned this; ask ann")
    lock_study(actor=SYSTEM, now=timezone.now(), study=study, reason="Done")
    redact_text(**by, text=text, ground="identity", passages=["Ann", "Lee"])
    copies = FreeText.objects.filter(text__contains="planned").values_list("text", flat=True)
    assert list(copies) == ["[redacted] had planned this; ask [redacted]"] * 2
    assert_verifies()
    redact_text(**by, text=text, ground="other")
    assert not FreeText.objects.filter(text__contains="planned").exists()
    with pytest.raises(Refused, match="Nothing is left"):
        redact_text(**by, text=text, ground="other")
    assert_verifies()


def test_redacting_an_answer_lapses_no_signature(study, by):
    participant = make_participant(study)
    add_chfq_shaped(study)
    given = {
        "actor": SYSTEM,
        "giving": Giving(Mode.INTERVIEW),
        "assessment": extra_form(participant, "chfq-shaped"),
    }
    response = complete_form(
        participant, "chfq-shaped", **given, **ACTIVITIES | {"activity1": "Golf with Ann"}
    )
    signed = record_digest(participant)
    redact_text(**by, text=response.answers.get(item="activity1").text, ground="identity", passages=["Ann"])
    assert (stored(response)["activity1"], record_digest(participant)) == ("Golf with [redacted]", signed)


def test_what_cannot_be_redacted(study, by):
    participant = make_participant(study)
    text = note(by, participant, "Ann rang")
    for passages, message in [(["Ann", "Bob"], "“Bob” is not in the text"), ([" "], "which words")]:
        with pytest.raises(Refused, match=message):
            redact_text(**by, text=text, ground="identity", passages=passages)
    with pytest.raises(Refused, match="own details"):
        redact_text(**by, text=participant.identity.name, ground="identity")
    for other in (make_staff(study, site="02"), make_staff(study, Role.MONITOR)):
        with pytest.raises(NotAllowed):
            redact_text(actor=other.actor, now=timezone.now(), text=text, ground="identity")
    assert now_reads(text) == "Ann rang"


def test_erasure_removes_them_from_other_records(study, by):
    leaving = make_participant(study, name="Renée Adeyemi", phone="020 7946 0177")
    with changing_participant(leaving, actor=SYSTEM, now=timezone.now(), right=None) as trail:
        store_contact(trail, leaving, Contact("Renée Okafor", "", "020 7946 0177"))
    husband, other = make_participant(study, name="Chidi Okafor"), make_participant(study, name="Bo Lind")
    far = make_participant(study, name="Al Stone", site="02")
    everywhere = {"actor": make_staff(study, site=None).actor, "now": timezone.now()}
    notes = [
        note(by, other, "Renee Okafor's, 7946 0177"),
        note(by, other, "Mrs Adeyemi's"),
        note(by, other, "Okafor's"),
        note(by, other, "ask renee"),
        note(by, husband, "Mr Okafor says it is Renée's"),
        note(everywhere, far, "Renée, his carer, mistook it for Renée Okafor's"),
    ]
    with recording(**by, study_id=study.pk) as trail:
        notes.append(trail.free_text("To mend the form of Renée Okafor"))
    assert {each.text.text for each in mentions_of(leaving) if each.doubtful} == {"Okafor's", "ask renee"}
    erase_identity(**by, participant=leaving, confirmation=leaving.code)
    assert [now_reads(each) for each in notes] == [
        "[redacted]'s, [redacted]",
        "Mrs [redacted]'s",
        "Okafor's",
        "ask renee",
        "Mr Okafor says it is [redacted]'s",
        "Renée, his carer, mistook it for [redacted]'s",
        "To mend the form of [redacted]",
    ]
    assert now_reads(husband.identity.name) == "Chidi Okafor"
    assert_verifies()
