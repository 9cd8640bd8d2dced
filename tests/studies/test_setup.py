"""Starting a study, and the checklist for going live."""

import pytest

from epro.errors import Refused
from epro.instruments.catalogue import builtin_definition
from epro.schedule.templates import mlhfq_every_four_weeks
from epro.studies.drafting import edit_protocol
from epro.studies.models import Study
from epro.studies.own_questionnaires import add_definition
from epro.studies.readiness import checklist
from epro.studies.setup import create_study, go_live, start_study
from tests.support.builders import make_study
from tests.support.interviews import at_enrolment
from tests.support.wording import approve, by_system, made_up_texts, sheet_of, upload

pytestmark = pytest.mark.django_db
NEW = {"code": "NEW", "name": "Synthetic study", "protocol": mlhfq_every_four_weeks()}


def state_of(study, name):
    study.refresh_from_db()
    return {step.name: step.state for step in checklist(study)}[name]


def test_no_study_is_started_without_a_person_to_manage_it():
    with pytest.raises(Refused, match="Only a member of staff"):
        start_study(**by_system(), **NEW)
    assert not Study.objects.exists()


def test_a_study_with_no_site_does_not_go_live():
    with pytest.raises(Refused, match="Add a site"):
        go_live(**by_system(), study=create_study(**by_system(), **NEW), accept_stand_in=True)


def test_the_wording_is_done_once_the_owners_is_approved():
    study = make_study(live=False)
    assert state_of(study, "Wording") == "check"
    approve(upload(study, sheet_of(made_up_texts(study))))
    assert state_of(study, "Wording") == "done"


def test_a_questionnaire_with_no_wording_stops_the_study():
    study = make_study(live=False)
    own = builtin_definition("pgis").model_copy(update={"id": "own", "short_name": "Own"})
    add_definition(**by_system(), study=study, definition=own)
    edit_protocol(**by_system(), study=study, edit=lambda _: at_enrolment("own"))
    assert state_of(study, "Wording") == "needed"


def test_the_checklist_tells_of_edits_that_are_not_in_force():
    study = make_study(live=False)
    weekly = study.protocol.repeats[0].model_copy(update={"every_days": 7})
    edit_protocol(**by_system(), study=study, edit=lambda old: old.model_copy(update={"repeats": (weekly,)}))
    assert state_of(study, "Protocol") == "check"
