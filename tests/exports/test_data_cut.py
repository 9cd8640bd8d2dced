from datetime import date

import pytest

from epro.audit.actors import SYSTEM
from epro.audit.models import FreeText
from epro.audit.trail import recording
from epro.conduct.participation import undo_status_change
from epro.conduct.scheduling import book_visit, set_day_one
from epro.conduct.verification import verify
from epro.conduct.windows import advance_windows
from epro.exports.record_stream import stream
from epro.responses.models import DataCut
from epro.responses.review.correcting import correct_answers
from epro.responses.review.signing import signatures_of
from epro.responses.review.voiding import void_response
from epro.studies.arms import set_arm
from epro.studies.changes import changing_study
from epro.studies.own_questionnaires import add_builtin
from epro.studies.questionnaires import current_pack
from epro.studies.setup import rename_study, store_protocol
from epro.studies.wording.packs import approve_wording, fix_wording
from tests.exports import awkward as story
from tests.exports.awkward import BEFORE_CORRECTION, NOW, TEXTS, make_awkward_study
from tests.support.builders import complete_form, make_participant, make_study, utc

pytestmark = pytest.mark.django_db

LATER = "2026-08-01 12:00"
BY = {"actor": SYSTEM, "now": utc("2026-07-20 12:00")}


def amend(study, **changes):
    with changing_study(study, **BY) as trail:
        store_protocol(trail, study, study.protocol.model_copy(update=changes))


def reword(study, by):
    old = current_pack(study, "mlhfq", "en")
    new = fix_wording(**by, pack=old, changes={"label.impact.5": "Hugely"}, latest_seen=old.version)
    approve_wording(**by, pack=new, replaces=old.pk)


def change_much(awkward):
    study, first, site = awkward.study, awkward.first, BY | {"actor": awkward.coordinator.actor}
    baseline, follow_up = first.responses.filter(instrument="mlhfq").order_by("pk")
    correct_answers(**site, response=baseline, answers={"q1": 0, "q2": None}, reason="Again")
    notes = first.responses.get(instrument="notes")
    correct_answers(**site, response=notes, answers={"dash": "3-4"}, reason="Misread")
    void_response(**site, response=follow_up, reason="Misfiled")
    set_day_one(**BY, participant=first, on=date(2026, 6, 10), reason="Dosed later")
    set_day_one(**BY, participant=awkward.waiting, on=date(2026, 7, 20))
    book_visit(**BY, participant=awkward.waiting, visit="week4", on=date(2026, 8, 18))
    set_arm(**BY, participant=first, arm="Placebo", reason="Mistyped")
    undo_status_change(**BY, participant=awkward.spanish, reason="Came back")
    make_participant(study, now=BY["now"])
    rename_study(**BY, study=study, name="Renamed")
    add_builtin(**BY, study=study, instrument="lvd-36")
    amend(study, thresholds={"mlhfq": {"total": 9}}, diaries=study.protocol.diaries[:1])
    reword(study, BY)
    with recording(**BY) as trail:
        trail.change("staff.renamed", awkward.clinician, name="Synthetic newlywed")
    advance_windows(now=utc(LATER))


def test_a_cut_gives_the_files_that_an_export_gave_at_that_moment(export, monkeypatch):
    then, sign = {}, story._sign

    def sign_and_export(patient, by):
        sign(patient, by)
        then[by["now"]] = files = export(patient.study, now=by["now"].isoformat(), sites=["01"])
        in_portal = [str(int(each.valid)) for each in reversed(signatures_of(patient))]
        assert list(files["signatures"]["valid"]) == in_portal

    monkeypatch.setattr(story, "_sign", sign_and_export)
    awkward = make_awkward_study()
    then[NOW] = export(awkward.study, now=NOW.isoformat())
    change_much(awkward)
    monkeypatch.setattr(stream, "FORMS_PER_BATCH", 20)
    today = export(awkward.study, now=LATER).tables
    assert len(then) == 3
    for moment, before in then.items():
        cut = export(awkward.study, now=LATER, as_of=moment, sites=[] if moment == NOW else ["01"])
        untouched = ("wide_pgis.csv", "central_classes.csv", "single_grades.csv")
        untouched += ("events.csv", "transfers.csv", "sites.csv")
        assert all(today[name] != text for name, text in before.tables.items() if name not in untouched)
        for name in ("study_name", "protocol_version", "definitions", "wordings", "data_cut"):
            assert cut.manifest[name] == before.manifest[name]
        trail = cut["audit_trail"]
        # An export is itself entered in the study's trail, once its files are written.
        trail = trail.drop(trail.query("action == 'study.exported'").index[-1:])
        assert trail.values.tolist() == before["audit_trail"].values.tolist()
        assert cut.tables | {"audit_trail.csv": ""} == before.tables | {"audit_trail.csv": ""}
    assert not verify(actor=SYSTEM, now=utc(LATER)).problems


def test_a_cut_has_the_old_answer_but_todays_rules_on_text(export):
    awkward = make_awkward_study()
    with recording(**BY, study_id=awkward.study.pk, participant_id=awkward.first.pk) as trail:
        trail.erase(FreeText.objects.get(text=TEXTS["accent"]))
    cut = export(awkward.study, now=LATER, as_of=BEFORE_CORRECTION)
    assert cut.rows("wide_mlhfq", "q1 total corrected_at", subject="00123") == [("3", "63", "")]
    assert cut.rows("participants", "status ended_on", subject="02-001") == [("active", "")]
    assert cut.rows("signatures", "valid") == [("1",)]
    assert cut.rows("wide_notes", "dash accent") == [("1-2", "erased")]
    assert "Zoë" not in cut.everything
    amend(awkward.study, export_free_text=False)
    assert export(awkward.study, now=LATER, as_of=NOW).rows("wide_notes", "dash") == [("withheld",)]


def test_a_change_stamped_before_a_cut_that_lands_after_its_first_use_stays_out(export):
    start, cut = utc("2026-06-01 12:00"), utc("2026-06-02 12:00")
    study = make_study(now=start)
    patient = make_participant(study, now=start)
    first = export(study, as_of=cut)
    complete_form(patient, "mlhfq", now=utc("2026-06-02 11:59"), every=1)
    make_participant(study, now=utc("2026-06-02 11:59"))
    assert export(study, as_of="2026-06-02T13:00:00+01:00").tables == first.tables
    assert first["answers"].empty
    assert len(export(study, as_of=utc("2026-06-02 12:01"))["answers"]) == 21
    DataCut.objects.filter(as_of=cut).update(lengths="{}")
    [problem] = verify(actor=SYSTEM, now=utc(LATER)).problems
    assert "differs from the trail in fingerprint" in problem


def test_a_form_stamped_just_before_its_wording_was_approved_keeps_that_wording(export):
    start = utc("2026-06-01 12:00")
    study = make_study(now=start)
    patient = make_participant(study, now=start)
    reword(study, {"actor": SYSTEM, "now": utc("2026-06-02 12:00:01")})
    complete_form(patient, "mlhfq", now=utc("2026-06-02 11:59:59"), every=5)
    cut = export(study, as_of=utc("2026-06-02 12:00"))
    assert cut.rows("answers", "wording_version label", item="q1") == [("2", "Hugely")]
