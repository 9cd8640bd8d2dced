import pytest

from epro.studies.identity import Contact
from epro.studies.likenesses import NOBODY_AT_ALL, KnownPeople, Newcomer
from tests.support.builders import make_participant, make_staff
from tests.support.details import study_with_details

CHECK = "as participant A-007. Check that this is someone else."


@pytest.fixture
def study(db):
    study = study_with_details()
    details = {"mrn": "H-004471", "born": "1958-03-14", "sex": "Male"}
    contact = {"name": "José O'Neill", "email": "jose@example.org", "phone": "07400 123456"}
    make_participant(study, code="A-007", details=details, **contact)
    return study


ALIKE = [
    (Newcomer(Contact("ONEILL, jose")), f"The same name {CHECK}"),
    (Newcomer(Contact("", "Jose@Example.org", "+447400123456")), f"The same e-mail and phone {CHECK}"),
    (Newcomer(Contact(), details={"mrn": "h4471"}), f"The same “Hospital number” {CHECK}"),
    (Newcomer(Contact("Al"), details={"born": "1958-03-14"}), f"The same “Birth date” {CHECK}"),
    (
        Newcomer(Contact(), "a-7"),
        "The code a-7 differs only in leading zeros from that of participant A-007.",
    ),
]


def test_a_likeness_is_told_only_to_those_who_see_that_site(study):
    own, other = (KnownPeople(make_staff(study, site=site).actor, study) for site in ("01", "02"))
    for person, warning in ALIKE:
        assert [each[: len(warning)] for each in own.warnings(person)] == [warning]
        assert other.warnings(person) == []


def test_someone_else_gives_no_warning(study):
    known = KnownPeople(make_staff(study).actor, study)
    for code in ("A-070", "A-700", "A-1007"):
        person = Newcomer(Contact("José Neill", phone="07411 123456"), code, {"sex": "Male", "mrn": "H44710"})
        assert known.warnings(person) == []


def test_a_nickname_and_coded_details_are_nobody(study):
    person = Newcomer(Contact(nickname="Wren"), details={"sex": "Male", "mrn": ""})
    assert KnownPeople(make_staff(study).actor, study).warnings(person) == [NOBODY_AT_ALL]


def test_a_twin_is_alike_in_everything(study):
    known, ann = KnownPeople(make_staff(study).actor, study), Newcomer(Contact("Ann Lee", "ann@example.org"))
    known.add("row 2", ann)
    assert (known.twin(ann), known.twin(Newcomer(Contact("Ann Lee")))) == ("row 2", None)


def test_a_persons_other_screenings_are_not_someone_else(study):
    records = [study.participants.get()]
    for _ in range(2):
        records.append(make_participant(study, name="José O'Neill", screened_before=records[-1]))
    actor = make_staff(study).actor
    for record in records:
        assert KnownPeople(actor, study, but=record).warnings(ALIKE[0][0]) == []
