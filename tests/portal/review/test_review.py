import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from epro.responses.review.correcting import correct_answers
from epro.responses.review.queries import raise_query
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study
from tests.support.interviews import at_enrolment, stored
from tests.support.portal import text_of


def address(response):
    return f"/studies/TEST/participants/{response.participant.code}/responses/{response.pk}/"


def by(study, role):
    return {"actor": make_staff(study, role, site=None).actor, "now": timezone.now()}


def test_a_monitor_sees_no_free_text_but_learns_why(client):
    study = make_study(at_enrolment("actg-qol"))
    response = complete_form(make_participant(study), "actg-qol", comment="Secret first")
    why = {"reason": "Secret reason", "ground": "source"}
    correct_answers(
        **by(study, Role.COORDINATOR), response=response, answers={"comment": "Secret next"}, **why
    )
    query = raise_query(**by(study, Role.MONITOR), response=response, item="comment", text="Why?")
    client.force_login(make_staff(study, Role.MONITOR))
    page = text_of(client.get(address(response)))
    assert "It differs from the source document" in page
    thread = client.get(f"/studies/TEST/participants/{response.participant.code}/queries/{query.pk}/")
    assert "Why?" in thread.text
    assert "Secret" not in page + thread.text
    client.force_login(make_staff(study))
    assert "Was Secret first" in text_of(client.get(address(response)))


def test_the_correction_form_does_not_call_a_required_item_optional(coordinator, study):
    response = complete_form(make_participant(study), "mlhfq", every=2)
    page = text_of(coordinator.get(f"{address(response)}correct/?item=q1"))
    assert "q1: Swollen ankles or legs swelling in" in page


def test_two_correctors_cannot_silently_overwrite_each_other(coordinator, study):
    response = complete_form(make_participant(study), "mlhfq", every=2)
    url = f"{address(response)}correct/"
    form = {"opened_on": coordinator.get(url).context["opened_on"], "ground": "other", "reason": "Typo"}
    form |= {"item_q1": "2", "initial-item_q1": "2", "item_q2": "4", "initial-item_q2": "2"}
    correct_answers(**by(study, Role.CLINICIAN), response=response, answers={"q1": 5}, reason="Typo")
    page = coordinator.post(url, form)
    assert "Someone else changed this" in page.text
    assert stored(response)["q2"] == 2
    coordinator.post(url, form | {"opened_on": page.context["opened_on"]})
    assert [stored(response)[key] for key in ("q1", "q2", "q3")] == [5, 4, 2]


@pytest.mark.parametrize("name", ["queries", "responses"])
def test_lists_keep_to_the_site_and_make_a_constant_number_of_queries(coordinator, study, name):
    monitor, counts = by(study, Role.MONITOR), []
    for sites in (["01", "02"], ["01"] * 3):
        for site in sites:
            response = complete_form(make_participant(study, site=site), "mlhfq")
            raise_query(**monitor, response=response, text="Why?")
        coordinator.get(f"/studies/TEST/{name}/")
        with CaptureQueriesContext(connection) as queries:
            page = coordinator.get(f"/studies/TEST/{name}/").context["page"]
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert page.paginator.count == 4
    found = coordinator.get(f"/studies/TEST/{name}/", {"q": response.participant.code})
    assert found.context["page"].paginator.count == 1
    assert "There is a problem" in coordinator.get(f"/studies/TEST/{name}/?site=02").text


def test_the_whole_form_corrects_numbers_and_text_and_leaves_the_rest(client):
    study = make_study(at_enrolment("actg-qol", allow_decline=True))
    response = complete_form(make_participant(study), "actg-qol", thermometer=70, comment="First")
    client.force_login(make_staff(study))
    url, before = f"{address(response)}correct/", stored(response)
    shown = {each.name: each.value() for each in client.get(url).context["form"] if each.value() is not None}
    form = shown | {f"initial-{name}": value for name, value in shown.items()}
    form |= {"ground": "other", "reason": "Typo"}
    assert "nothing to correct" in client.post(url, form).text
    assert "not both" in client.post(url, form | {"declined_thermometer": "on"}).text
    assert "less than or equal to 100" in client.post(url, form | {"item_thermometer": "101"}).text
    client.post(url, form | {"item_thermometer": "0", "item_comment": "", "item_q1": "declined"})
    assert stored(response) == before | {"thermometer": 0, "comment": "blank", "q1": "declined"}
