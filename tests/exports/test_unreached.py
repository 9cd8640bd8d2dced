"""What did not take place: a Day 1 or an event after an ending, and a visit whose event was cancelled."""

from datetime import date

import pytest

from epro.analysis import change
from epro.audit.actors import SYSTEM
from epro.conduct.events import cancel_event, record_event
from epro.conduct.participation import change_status, undo_status_change
from epro.exports.filters import Filters
from epro.schedule.protocol import Event, Offset, Visit
from epro.schedule.templates import new_protocol
from tests.analysis.change.made_up import cells
from tests.analysis.test_courses import made
from tests.exports.cdisc_reading import export_as
from tests.exports.exchanged import Exchanged
from tests.exports.odm_reading import checked, replay
from tests.support.api import program
from tests.support.builders import complete_form, make_participant, make_study, utc

pytestmark = pytest.mark.django_db
START, JULY = utc("2026-03-02 18:00"), utc("2026-07-20 12:00")
BY = {"actor": SYSTEM, "now": START}
IMPLANT = date(2026, 3, 10)


def device_trial(**settings):
    visits = (
        Visit(
            key="baseline", name="Baseline", due=Offset(anchor="implant"), days_before=14, forms=("mlhfq",)
        ),
        Visit(key="month3", name="Month 3", due=Offset(anchor="implant", months=3), forms=("mlhfq",)),
    )
    events = (Event(key="implant", name="Implant", marks="day_one"),)
    return make_study(new_protocol(events=events, visits=visits, **settings))


def awaiting_implant(study, *endings, every=1):
    """With a baseline of 21 times `every`, and an implant planned for 10 March."""
    person = make_participant(study)
    record_event(**BY, participant=person, event="implant", on=IMPLANT)
    complete_form(person, "mlhfq", every=every)
    for status, day in endings:
        ending = {"status": status, "on": date(2026, 3, day), "reason": "Told"}
        change_status(actor=SYSTEM, now=utc("2026-03-20 12:00"), participant=person, **ending)
    return person


def test_no_format_tells_of_an_implant_after_the_ending(export, tmp_path):
    study = device_trial(starts_in_screening=True)
    awaiting_implant(study, ("withdrawn", 9), ("died", 15))

    dm = export_as("sdtm", study, tmp_path / "sdtm", JULY)["dm"]
    assert dm.pick("RFSTDTC RFXSTDTC DTHDTC") == [("", "", "2026-03-15")]
    adqs = export_as("adam", study, tmp_path / "adam", JULY)["adqs"]
    assert set(adqs.pick("ENRLFL ADY ABLFL")) == {("N", None, "")}
    files = export(study)
    assert files.rows("participants", "day_one") == [("",)]
    assert files.rows("events", "event_on study_day after_ending") == [("2026-03-10", "", "1")]
    root = checked(Exchanged(study, "odm", tmp_path, JULY).folder / "odm.xml")
    about = replay(root.find("ClinicalData"))["01-001",]["SE.PARTICIPANT", None]
    assert list(about) == [("F.PARTICIPANT", None)]
    assert about["F.PARTICIPANT", None]["IG.PARTICIPANT",]["I.PARTICIPANT.day_one",].value is None
    fhir = Exchanged(study, "fhir", tmp_path, JULY).folder
    assert not any("implant" in path.read_text() for path in fhir.glob("ResearchSubject*"))
    assert list(fhir.glob("ResearchSubject*"))


def test_day_one_is_treatment_once_it_has_come_while_they_take_part(tmp_path):
    study = device_trial()
    awaiting_implant(study, ("died", 10))
    mistaken = awaiting_implant(study, ("died", 5))
    undo_status_change(actor=SYSTEM, now=utc("2026-03-21 12:00"), participant=mistaken, reason="Wrong person")

    def starts(name, now):
        return export_as("sdtm", study, tmp_path / name, now)["dm"].pick("RFSTDTC RFXSTDTC")

    assert starts("after", JULY) == [("2026-03-10", "2026-03-10")] * 2
    waiting = make_participant(study, now=JULY)
    record_event(actor=SYSTEM, now=JULY, participant=waiting, event="implant", on=date(2026, 7, 21))
    assert starts("before", JULY)[-1] == ("2026-07-21", "")


def test_a_death_before_the_implant_is_not_counted_at_later_visits():
    study = device_trial()
    awaiting_implant(study, ("died", 5), every=4)
    awaiting_implant(study, ("died", 15))
    complete_form(awaiting_implant(study), "mlhfq", now=utc("2026-06-10 12:00"), every=1)
    found = made(change, study, JULY, instrument="mlhfq", visit="visit:month3")
    # Two were implanted with 21 points. One kept them, and the worst score is 105.
    assert cells(found, "sensitivity", "view", "n", "mean_change")[-2:] == [
        ("Deaths carried forward", 2, 0),
        ("Deaths as worst score", 2, 42),
    ]


def test_a_form_that_leaves_its_visit_and_returns_is_right_in_every_format(tmp_path):
    study = device_trial()
    person, reader = awaiting_implant(study), program(study)
    _, cursor = reader.changes()
    by = {"actor": SYSTEM, "now": utc("2026-03-04 12:00")}
    cancel_event(**by, occurrence=person.occurrences.get(), reason="Called off")
    fed, cursor = reader.changes(cursor)
    assert [(each["kind"], each["visit"]) for each in fed] == [("unscheduled", "")]
    record_event(actor=SYSTEM, now=utc("2026-03-06 12:00"), participant=person, event="implant", on=IMPLANT)
    assert [(each["kind"], each["visit"]) for each in reader.changes(cursor)[0]] == [("visit", "baseline")]

    for day, visit, event, occasions in [
        (3, "BASELINE", "SE.baseline", ["Baseline"]),
        (5, "UNSCHEDULED", "SE.UNSCHEDULED", ["Baseline", "Unscheduled"]),
        (7, "BASELINE", "SE.baseline", ["Baseline", "Unscheduled", "Baseline"]),
    ]:
        cut = utc(f"2026-03-0{day} 12:00")
        qs = export_as("sdtm", study, tmp_path / str(day), JULY, filters=Filters(as_of=cut))["qs"]
        assert set(qs.pick("VISIT")) == {visit}
        root = checked(Exchanged(study, "odm", tmp_path, JULY, as_of=cut).folder / "odm.xml")
        assert {oid for oid, _ in replay(root.find("ClinicalData"))["01-001",]} == {"SE.PARTICIPANT", event}
        assert root.xpath("//ItemData[@ItemOID='I.FORM.occasion']/@Value") == occasions
