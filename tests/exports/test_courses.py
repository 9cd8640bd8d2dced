"""Events, statuses, transfers, corrected codes and details, in every format and in a data cut."""

from datetime import date

import pyreadstat
import pytest

from epro.audit.actors import SYSTEM
from epro.conduct.locking import lock_study
from epro.conduct.transfers import transfer
from epro.exports.running import export_to_folder
from epro.responses.entry.paper import enter_paper_form
from epro.responses.review.redating import correct_date
from epro.studies.arms import set_arm
from epro.studies.changes import changing_study
from epro.studies.questionnaires import current_pack
from epro.studies.setup import add_site, store_protocol
from epro.studies.sites import close_site, remove_site
from tests.exports.cdisc_reading import export_as, read_define
from tests.exports.exchanged import Exchanged
from tests.exports.odm_reading import checked, replay
from tests.exports.test_fhir import Loaded, extension
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.courses import (
    CUT,
    HOSPITAL_NUMBER,
    NOW,
    after_the_cut,
    eventful_trial,
    on,
    until_the_cut,
)
from tests.support.paper import one_visit

pytestmark = pytest.mark.django_db
TODAY = NOW.isoformat()


def test_the_tables_tell_each_participants_course(export):
    files = export(eventful_trial().study, now=TODAY)

    columns = "subject site status status_reason cohort screened_before former_codes detail_sex detail_age"
    assert files.rows("participants", columns) == [
        ("01-002", "02", "active", "", "Main", "", "", "Male", "71.5"),
        ("01-003", "01", "screen_failure", "criteria_not_met", "Main", "", "", "", ""),
        ("01-004", "01", "enrolled_in_error", "no_consent", "Main", "", "", "", ""),
        ("01-005", "01", "active", "", "Main", "01-003", "", "", ""),
        ("02-009", "02", "off_treatment", "", "Extension", "", "01-001", "Female", "68"),
    ]
    assert files.rows("statuses", "status status_on study_day", subject="02-009") == [
        ("off_treatment", "2026-04-02", "32")
    ]
    assert files.rows("events", "event occurrence event_on cancelled_at") == [
        ("stay", "2", "2026-03-10", ""),
        ("stay", "3", "2026-03-15", "2026-03-20T12:00:00+00:00"),
        ("stay", "1", "2026-03-20", ""),
        ("eot", "1", "2026-04-02", ""),
    ]
    assert files.rows("transfers", "subject from_site to_site transferred_on") == [
        ("02-009", "01", "02", "2026-04-01")
    ]
    assert files.rows("wide_kccq-12", "site occasion event occurrence overall_summary", subject="02-009") == [
        ("01", "Baseline", "", "", "50"),
        ("01", "After a stay (2)", "stay", "2", "0"),
        ("01", "After a stay (1)", "stay", "1", "100"),
        ("01", "Week 4", "", "", "100"),
        ("02", "End of treatment visit", "eot", "", "50"),
    ]
    scores = "site is_baseline late_baseline change since_last"
    assert files.rows("scores", scores, subject="01-002", score="overall_summary") == [
        ("02", "1", "1", "", ""),
        ("02", "0", "1", "50", "50"),
    ]
    assert files.rows("wide_kccq-12", "subject visit", refiled="1") == [("01-005", "baseline")]
    [(copied,)] = files.rows("audit_trail", "new", action="response.copied")
    assert '"copy_of_id": "withheld"' in copied
    assert files.rows("codebook", "topic code", name="detail_sex") == [("Sex", "Female"), ("Sex", "Male")]
    assert list(files["scores"].columns[-7:-5]) == ["label", "closed_without_send"]
    assert HOSPITAL_NUMBER not in files.everything


def test_a_cut_gives_each_site_only_what_it_had_and_may_keep(export):
    trial = until_the_cut()
    study, tables = trial.study, ["participants", "scores", "signatures", "statuses", "events", "transfers"]
    then = export(study, now=CUT.isoformat(), tables=tables)
    assert then.rows("signatures", "subject valid") == [("01-001", "1"), ("01-005", "1")]
    after_the_cut(trial)

    def subjects(actor=SYSTEM, **filters):
        return list(
            export(study, actor, TODAY, tables=["participants"], **filters)["participants"]["subject"]
        )

    assert export(study, now=TODAY, as_of=CUT, tables=tables).tables == then.tables
    assert export(study, now=TODAY, as_of=CUT, tables=tables, sites=["01"]).tables == then.tables
    assert export(study, now=TODAY).rows("signatures", "subject valid") == [("01-005", "1"), ("02-009", "0")]
    # Site 01 keeps Ada up to her transfer, and nothing of Bo, who was never theirs.
    assert subjects(trial.coordinator, as_of=CUT) == ["01-001", "01-003", "01-004", "01-005"]
    assert subjects(trial.coordinator, as_of=on("04-03")["now"]) == ["01-003", "01-004", "01-005"]
    assert subjects(make_staff(study, site="02").actor, as_of=CUT) == []


def test_a_former_sites_cut_lacks_what_was_answered_after_a_transfer_that_was_entered_late(export):
    study = make_study(one_visit("pgis"), now=on("03-02")["now"])
    person = make_participant(study, now=on("03-02")["now"])
    complete_form(person, "pgis", now=on("03-04")["now"])
    west = study.sites.get(code="02")
    transfer(**on("03-06"), participant=person, site=west, on=date(2026, 3, 3), reason="Moved house")

    def completed(site):
        actor = make_staff(study, site=site).actor
        return export(study, actor, TODAY, as_of=on("03-05")["now"]).rows("answers", "site status")

    assert (completed("01"), completed(None)) == ([], [("01", "completed")])


def test_a_detail_that_became_identity_leaves_every_cut(export):
    study = until_the_cut().study
    sex, age, number = study.protocol.details
    details = (sex, age.model_copy(update={"identifying": True}), number)
    with changing_study(study, **on("04-01")) as trail:
        store_protocol(trail, study, study.protocol.model_copy(update={"details": details}))
    files = export(study, now=TODAY, as_of=CUT)
    assert files["participants"].columns[-1] == "detail_sex"
    assert "71.5" not in files.everything


def test_closed_and_removed_sites(export):
    study = make_study(now=on("03-02")["now"])
    place = {"time_zone": "UTC", "phone": "1", "emergency_number": "112", "country": "IRL"}
    unused = add_site(**on("03-02"), study=study, code="03", name="Unused", **place)
    close_site(**on("04-01"), site=study.sites.get(code="02"), on=date(2026, 4, 1), reason="Finished")
    remove_site(**on("04-01"), site=unused, reason="Never opened")
    assert export(study, now=TODAY).rows("sites", "site closed_on") == [("01", ""), ("02", "2026-04-01")]
    assert export(study, now=TODAY, as_of=CUT).rows("sites", "site closed_on") == [
        (code, "") for code in ("01", "02", "03")
    ]


def test_a_corrected_date_is_among_the_corrections(export):
    study = make_study(one_visit("mlhfq"), now=on("03-02")["now"])
    person = make_participant(study, now=on("03-02")["now"])
    by = on("03-05", make_staff(study).actor)
    marks = {f"q{number}": "1" for number in range(1, 22)}
    form = enter_paper_form(
        **by,
        assessment=person.assessments.get(),
        pack=current_pack(study, "mlhfq", "en"),
        filled_in_on=date(2026, 3, 3),
        typed=marks,
    )
    correct_date(**by, response=form, on=date(2026, 3, 4), reason="Misread")
    assert export(study, now=TODAY).rows("corrections", "item old_text new_text") == [
        ("answered_on", "2026-03-03", "2026-03-04")
    ]


def test_cdisc_keeps_occurrences_apart(tmp_path):
    trial = eventful_trial()
    tables = export_as("sdtm", trial.study, tmp_path / "sdtm", NOW)
    read_define(tmp_path / "sdtm", tables)

    visits = dict(tables["qs"].pick("VISITNUM VISIT", USUBJID="TEST-02-009"))
    assert (visits[1007001], visits[1007002]) == ("AFTER A STAY (1)", "AFTER A STAY (2)")
    assert set(tables["qs"].pick("QSLOBXFL", USUBJID="TEST-01-002")) == {""}
    assert tables["dm"].pick("SEX") == ["M", "U", "U", "U", "F"]
    assert dict(tables["suppdm"].pick("QNAM QVAL", USUBJID="TEST-02-009")) == {
        **{"COHORT": "Extension", "STATUS": "OFF TREATMENT", "STATDTC": "2026-04-02", "PREVID": "01-001"},
        **{"PREVSITE": "01", "TRANSDTC": "2026-04-01", "SEX_2": "Female", "AGE_2": "68"},
    }
    assert tables["suppdm"].pick("QVAL", QNAM="PREVSCR") == ["TEST-01-003"]
    assert tables["suppqs"].pick("USUBJID QVAL", QNAM="QSSITEID") == [("TEST-02-009", "01")] * 4
    assert tables["suppqs"].pick("USUBJID", QNAM="QSCOPYFL") == ["TEST-01-005"]

    adqs = export_as("adam", trial.study, tmp_path / "adam", NOW)["adqs"]
    code = adqs[0]["PARAMCD"]
    assert adqs.pick("ABLFL LATEBLFL BASE CHG", USUBJID="TEST-01-002", PARAMCD=code) == [
        ("Y", "Y", 0, None),
        ("", "Y", 0, 50),
    ]
    assert set(adqs.pick("USUBJID", ENRLFL="N")) == {"TEST-01-004"}
    assert adqs.pick("GIVENAT", USUBJID="TEST-02-009", PARAMCD=code) == ["01"] * 4 + ["02"]


def test_odm_keeps_a_history_under_one_subject(tmp_path):
    export = Exchanged(eventful_trial().study, "odm", tmp_path, NOW)
    root = checked(export.folder / "odm.xml")
    subjects, ada = replay(root.find("ClinicalData")), "//SubjectData[@SubjectKey='02-009']"

    assert ("01-001",) not in subjects
    assert root.xpath(f"{ada}//ItemData[@ItemOID='I.PARTICIPANT.code']/@Value") == ["01-001", "02-009"]
    assert root.xpath(f"{ada}/SiteRef/@LocationOID") == ["L.01", "L.02"]
    assert root.xpath(f"{ada}//ItemData[@ItemOID='I.FORM.site']/@Value") == ["01"] * 4 + ["02"]
    assert root.xpath(f"{ada}//ItemData[@ItemOID='I.DETAILS.age']/@Value") == ["67", "68"]
    assert {key for oid, key in subjects["02-009",] if oid == "SE.after_stay.EACH"} == {"1", "2"}
    about = sorted(oid for oid, _ in subjects["02-009",]["SE.PARTICIPANT", None])
    assert about == ["F.DETAILS", *["F.EVENT"] * 3, "F.PARTICIPANT", "F.TRANSFER"]
    assert root.xpath("//ItemData[@ItemOID='I.STATUS.ground']/@Value")[:2] == [
        "criteria_not_met",
        "no_consent",
    ]
    assert root.xpath("//ItemData[@ItemOID='I.FORM.refiled']/ancestor::SubjectData/@SubjectKey") == ["01-005"]
    assert HOSPITAL_NUMBER not in export.text


def test_fhir_ids_outlast_a_corrected_code(tmp_path):
    trial = eventful_trial()
    make_participant(trial.study, now=NOW, code="01-001")
    before, after = Loaded(trial.study, tmp_path, NOW, as_of=CUT), Loaded(trial.study, tmp_path, NOW)

    def subjects(export):
        return {each["identifier"][0]["value"]: each for each in export.of("ResearchSubject")}

    then, now = subjects(before), subjects(after)
    assert now["02-009"]["individual"] == then["01-001"]["individual"] != now["01-001"]["individual"]
    assert now["02-009"]["identifier"][1]["value"] == "01-001"
    assert [now[code]["status"] for code in ("02-009", "01-003", "01-004")] == [
        *("follow-up", "ineligible", "off-study")
    ]
    sites = [extension(each, "given-at-site") for each in after.responses("02-009", "kccq-12")]
    assert sites == ["01"] * 4 + ["02"]
    assert HOSPITAL_NUMBER not in after.text


def test_labelled_files_type_the_details(tmp_path):
    study = eventful_trial().study
    for name, suffix, read in (("spss", "sav", pyreadstat.read_sav), ("stata", "dta", pyreadstat.read_dta)):
        export_to_folder(actor=SYSTEM, now=NOW, study=study, format_name=name, folder=tmp_path / name)
        frame, about = read(tmp_path / name / f"participants.{suffix}")
        assert list(frame["detail_age"].dropna()) == [71.5, 68]
        assert about.column_names_to_labels["detail_age"] == "Age"
        assert list(read(tmp_path / name / f"events.{suffix}")[0]["occurrence"]) == [2, 3, 1, 1]


def test_an_arm_that_is_filled_in_after_the_lock_is_exported(export):
    study = make_study(one_visit("pgis", arms=("Verum", "Placebo")), now=on("03-02")["now"])
    person = make_participant(study, now=on("03-02")["now"])
    lock_study(**on("03-10"), study=study, reason="Finished")
    set_arm(**on("03-12"), participant=person, arm="Verum", reason="Unblinding list")
    assert export(study, now=TODAY).rows("participants", "arm") == [("Verum",)]
    assert export(study, now=TODAY, as_of=utc("2026-03-11 12:00")).rows("participants", "arm") == [("",)]
