from datetime import date

import pytest
from odmlib.exceptions import OdmlibOIDError

from epro.audit.actors import SYSTEM
from epro.conduct.windows import advance_windows
from epro.responses.assessments.missed import record_missed_reason
from epro.responses.entry.answering import save_answers
from epro.responses.entry.storing import DECLINED
from epro.schedule.protocol import Offset, Protocol, Visit
from tests.exports.awkward import (
    BEFORE_CORRECTION,
    CORRECTION_REASON,
    IDENTITY,
    NOW,
    REWORDED,
    TEXTS,
    make_awkward_study,
)
from tests.exports.exchanged import Exchanged, as_exchanged, study_with_a_late_paper_form, withhold_text
from tests.exports.odm_reading import checked, final_values
from tests.support.builders import complete_form, make_participant, make_study, open_form, utc

pytestmark = pytest.mark.django_db


def exported(study, folder, now=NOW, **more):
    """The file, once replaying it has given just what the CSV files hold."""
    export = Exchanged(study, "odm", folder, now, **more)
    root = checked(export.folder / "odm.xml")
    answers, scores = final_values(root)
    assert {key: (each.value, each.flags, each.comment) for key, each in answers.items()} == {
        (row["subject"], row["assessment_id"], row["item"]): (
            as_exchanged(row["text"]) or row["value"] or None,
            tuple(flag for flag in (row["answer_status"], row["reading"]) if flag not in ("", "given")),
            "; ".join(filter(None, (row["reason"], row["marks"] and f"marked on paper: {row['marks']}"))),
        )
        for row in export.table("answers")
    }
    assert {key: (each.value and float(each.value), each.comment) for key, each in scores.items()} == {
        (row["subject"], row["assessment_id"], row["score"]): (
            float(row["value"]) if row["value"] else None,
            row["reason"],
        )
        for row in export.table("scores")
    }
    assert export.counts == {"odm.xml": len(root.findall(".//ItemData"))}
    assert not [secret for secret in IDENTITY if secret in export.text]
    return root, export


def told(root, element):
    user = element.find("AuditRecord/UserRef").get("UserOID")
    return (
        element.get("Value"),
        root.findtext(f"AdminData/User[@OID='{user}']/DisplayName"),
        element.findtext("AuditRecord/DateTimeStamp")[5:16],
        element.findtext("AuditRecord/ReasonForChange"),
    )


def history(root, item):
    return [told(root, each) for each in root.iterfind(f".//ItemData[@ItemOID='I.{item}']")]


def values(root, item):
    return [each[0] for each in history(root, item)]


def test_the_whole_history_of_an_awkward_study(tmp_path):
    root, _ = exported(make_awkward_study().study, tmp_path)
    why = f"The person who answered reported a mistake: {CORRECTION_REASON}"
    assert history(root, "mlhfq.v1.en.w1.q1") == [
        ("3", "Participant 00123", "06-08T09:00", None),
        ("5", "Synthetic coordinator", "06-10T09:00", why),
    ]
    assert values(root, "mlhfq.v1.SCORES.total") == ["63.0", "65.0", "42.0", None]
    assert values(root, "hcmsq-v2.v1.WEEKLY.sob") == ["8.0", "4.0", None, None]
    assert [told(root, each)[1:] for each in root.iterfind(".//FormData[@TransactionType='Remove']")] == [
        (
            "Synthetic coordinator",
            "07-09T23:30",
            "Voided. Filed under the wrong participant: Another patient's form",
        )
    ]
    assert [
        (each.findtext("Signature/DateTimeStamp")[5:10], each.findtext("Annotation/Flag/FlagValue"))
        for each in root.iterfind(".//SubjectData[Signature]")
    ] == [("06-09", "signature_lapsed"), ("07-10", "signature_holds")]
    for subject in ("00123", "02-001"):
        times = root.xpath(f"//SubjectData[@SubjectKey='{subject}']//DateTimeStamp/text()")
        assert times == sorted(times)
    assert values(root, "PARTICIPANT.arm") == ["Active", "Placebo"]
    assert values(root, "PARTICIPANT.ended_on") == ["2026-06-20"]
    assert values(root, "notes.v1.en.w1.quotes") == [TEXTS["quotes"]]
    assert values(root, "notes.v1.en.w1.control") == ["bell\\u0007 escape\\u001b tab\t end"]

    first, second, spanish = (
        root.find(f".//ItemDef[@OID='I.mlhfq.v1.{pack}.q1']/Question/TranslatedText")
        for pack in ("en.w1", "en.w2", "es.w1")
    )
    assert second.text.endswith(REWORDED)
    assert REWORDED not in first.text
    assert spanish.values() == ["es"]
    assert root.xpath("//FormDef[@OID='F.mlhfq.v1.en.w1']/Alias[@Context='stand_in']/@Name") == ["Yes"]
    assert root.xpath("//ConditionDef[@OID='C.nyha-interview.v1.q1b']//text()[contains(., 'unless q1a is')]")


def test_filters_cuts_and_rights_narrow_the_history_too(tmp_path):
    awkward = make_awkward_study()
    root, export = exported(awkward.study, tmp_path, as_of=BEFORE_CORRECTION)
    assert values(root, "mlhfq.v1.en.w1.q1") == ["3"]
    assert max(root.xpath("//DateTimeStamp/text()")) == BEFORE_CORRECTION.isoformat()
    assert root.xpath("//SubjectData/Annotation/Flag/FlagValue/text()") == ["signature_holds"]

    root, export = exported(awkward.study, tmp_path, instruments=("mlhfq",), since=date(2026, 7, 1))
    assert set(root.xpath("//FormData/@FormOID")) == {"F.PARTICIPANT", "F.mlhfq.v1.en.w2"}

    withhold_text(awkward.study, NOW)
    root, export = exported(awkward.study, tmp_path, actor=awkward.coordinator.actor)
    assert values(root, "notes.v1.en.w1.accent") == ["withheld"]
    assert history(root, "mlhfq.v1.en.w1.q1")[1][3] == "The person who answered reported a mistake: withheld"
    assert not [
        word for word in ("Zoë", "Another patient", "Active", "02-001", "West") if word in export.text
    ]


def test_changed_drafts_expired_drafts_and_explained_gaps(tmp_path):
    visits = tuple(
        Visit(key=f"d{day}", name=f"Day {day}", due=Offset(day=day), forms=("mlhfq",))
        for day in (1, 29, 57, 85)
    )
    start = utc("2026-06-01 09:00")
    study = make_study(Protocol(visits=visits, allow_decline=True), now=start)
    patient = make_participant(study, now=start, day_one=date(2026, 6, 2))

    def save(moment, q1):
        now = utc(f"2026-{moment}")
        advance_windows(now=now)
        save_answers(
            actor=patient.actor, now=now, assessment=open_form(patient, "mlhfq", now), answers={"q1": q1}
        )

    save("06-01 10:00", 1)
    save("06-03 10:00", DECLINED)
    complete_form(patient, "mlhfq", now=utc("2026-06-03 10:05"), q1=2)
    save("07-02 10:00", 3)
    save("08-25 10:00", 4)
    now = utc("2026-08-25 11:00")
    gaps = patient.assessments.filter(visit__in=["d29", "d57"]).values_list("pk", flat=True)
    record_missed_reason(
        actor=SYSTEM, now=now, participant=patient, assessment_ids=list(gaps), cause="too_ill"
    )

    root, _ = exported(study, tmp_path, now)
    # The last, 4, is in a draft that is still open.
    assert [(value, why) for value, _, _, why in history(root, "mlhfq.v1.en.w1.q1")] == [
        ("1", None),
        (None, None),
        ("2", "Changed before the form was sent"),
        ("3", None),
    ]
    assert root.xpath("//FormData[@TransactionType='Remove']//ReasonForChange/text()") == [
        "The draft expired."
    ]
    assert values(root, "FORM.cause") == ["too_ill", "too_ill"]


def test_a_paper_form_takes_the_place_of_a_missed_one(tmp_path):
    root, _ = exported(study_with_a_late_paper_form(), tmp_path)
    assert values(root, "FORM.status") == ["missed", "draft", "completed"]
    assert (values(root, "FORM.answered_on")[-1], values(root, "FORM.answered_at")) == ("2026-06-01", [])
    assert root.xpath("//ItemDef[@OID='I.actg-qol.v1.en.w1.thermometer']//CheckValue/text()") == ["0", "100"]


def test_an_empty_study_is_valid_and_a_dangling_reference_would_be_noticed(tmp_path):
    root, export = exported(make_study(), tmp_path)
    assert root.findall("ClinicalData/*") == []
    broken = tmp_path / "broken.xml"
    broken.write_text(export.text.replace('ItemOID="I.FORM.mode"', 'ItemOID="I.nowhere"'))
    with pytest.raises(OdmlibOIDError):
        checked(broken)
