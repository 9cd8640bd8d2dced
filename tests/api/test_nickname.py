import pytest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from epro.api.models import Receipt
from epro.audit.actors import SYSTEM
from epro.conduct.enrolment import change_contact
from epro.studies.identity import Contact
from epro.studies.models import Role
from tests.support.api import problem, program
from tests.support.builders import make_participant

ANN = {"site": "01", "code": "A1", "name": "Ann", "email": "both@example.org"}


def test_a_nickname_is_taken_and_returned(study):
    reply = program(study).send("post", "/participants", ANN | {"nickname": "Robin"})
    assert reply.json()["identity"]["nickname"] == "Robin"


def test_a_sponsor_is_not_given_the_nickname(study):
    program(study).send("post", "/participants", ANN | {"nickname": "Robin"})
    assert "Robin" not in str(program(study, Role.SPONSOR, site=None).read("/participants"))


@pytest.mark.parametrize(("nickname", "outcome"), [("x" * 31, (422, "invalid")), ("a\nb", (409, "refused"))])
def test_a_bad_nickname_enrols_nobody(study, nickname, outcome):
    assert problem(program(study).send("post", "/participants", ANN | {"nickname": nickname})) == outcome
    assert not study.participants.exists()


def test_a_shared_address_fails_no_call(study):
    make_participant(study, email=ANN["email"])
    assert program(study).send("post", "/participants", ANN).status_code == 201


@pytest.mark.parametrize(
    ("more", "status"), [({}, 200), ({"nickname": "Robin"}, 200), ({"nickname": "Wren"}, 409)]
)
def test_a_repeat_matches_unless_it_gives_another_nickname(study, more, status):
    caller = program(study)
    caller.send("post", "/participants", ANN)
    contact = Contact("Ann", "both@example.org", "", "Robin")
    change_contact(actor=SYSTEM, now=timezone.now(), participant=study.participants.get(), contact=contact)
    assert caller.send("post", "/participants", ANN | more).status_code == status


def test_a_receipt_from_before_nicknames_still_matches(study, settings):
    def digest(text):
        return salted_hmac("epro.api.receipt", text, settings.EPRO_AUDIT_KEY, algorithm="sha256").hexdigest()

    caller = program(study)
    Receipt.objects.create(
        membership=caller.membership,
        participant=make_participant(study),
        key_digest=digest("k"),
        request_digest=digest('k{"site":"01","code":"A1","name":"Ann","email":"both@example.org"}'),
    )
    reply = caller.send("post", "/participants", ANN, **{"Idempotency-Key": "k"})
    assert (reply.status_code, reply.json()["code"]) == (200, "01-001")
