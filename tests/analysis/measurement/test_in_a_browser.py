from epro.jobs.models import Job
from epro.studies.models import Role
from tests.analysis.measurement.trial import small_trial
from tests.support.browser import assert_accessible
from tests.support.builders import make_staff
from tests.support.portal import open_menu, sign_in


def test_a_sponsor_chooses_a_questionnaire_and_reads_its_report(site_url, desk):
    study = small_trial()
    sign_in(desk, site_url, make_staff(study, Role.SPONSOR, site=None).email)
    desk.goto(f"{site_url}/studies/{study.code}/")
    open_menu(desk, "Measurement")
    questionnaires = desk.get_by_role("navigation", name="Questionnaire")
    questionnaires.get_by_role("link", name="PGIC").click()
    assert desk.get_by_label("Occasion").input_value() == "first"
    questionnaires.get_by_role("link", name="MLHFQ").click()
    desk.get_by_label("Retest to").select_option(label="Week 4")
    desk.get_by_label("Retest among").select_option("pgis")
    desk.get_by_role("button", name="Make the report").click()
    desk.get_by_text("Choose both occasions for the retest").wait_for()
    assert_accessible(desk)
    desk.get_by_label("Retest from").select_option("baseline")
    desk.get_by_role("button", name="Make the report").click()
    desk.get_by_text("kept are the 3 whose PGIS was the same").wait_for(timeout=120_000)
    assert Job.objects.get().description == "Measurement report: MLHFQ, Baseline"
