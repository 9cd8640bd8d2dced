import pytest

from epro.audit.actors import SYSTEM
from epro.audit.trail import recording
from epro.responses.models import Response
from tests.display.closed_forms import NOW, participant_with_closed_forms
from tests.support.builders import make_staff, utc
from tests.support.portal import text_of


@pytest.fixture
def participant(client, time_machine):
    time_machine.move_to(NOW)
    participant = participant_with_closed_forms()
    client.force_login(make_staff(participant.study))
    return participant


def page_of_mlhfq(client, code):
    response = Response.objects.get(participant__code=code, instrument="mlhfq")
    return text_of(client.get(f"/studies/TEST/participants/{code}/responses/{response.pk}/"))


def test_the_response_page_gives_the_last_answer_in_place_of_a_time_of_sending(client, participant):
    page = page_of_mlhfq(client, "01-001")
    assert "Last answer 2 Mar 2026, 18:00 GMT Closed without Send 6 Mar 2026, 02:30 GMT" in page
    assert "Sent" not in page


def test_a_form_that_was_sent_has_no_mark(client, participant):
    page = page_of_mlhfq(client, "01-002")
    assert "Sent 2 Mar 2026, 18:00 GMT" in page
    assert "without Send" not in page


def test_the_review_list_finds_the_closed_forms(client, participant):
    page = client.get("/studies/TEST/responses/?show=closed")
    assert [row.instrument for row, _ in page.context["rows"]] == ["hcmsq-v2", "mlhfq"]
    assert page.text.count('<span class="tag">Closed without Send</span>') == 2


@pytest.mark.parametrize("instrument", ["mlhfq", "hcmsq-v2"])
def test_scores_of_forms_and_weeks_carry_the_mark(client, participant, instrument):
    page = client.get("/studies/TEST/participants/01-001/").text
    assert "closed without Send" in page.partition(f'id="scores-{instrument}"')[2].partition("</section>")[0]


def test_the_trail_names_the_closing(client, participant):
    page = text_of(client.get("/studies/TEST/audit/?participant=01-001"))
    assert "Response closed without Send" in page
    assert "Closed without Send: no → yes" in page


def test_the_trail_of_a_form_that_was_sent_says_nothing_of_closing(client, participant):
    page = text_of(client.get("/studies/TEST/audit/?participant=01-002&kind=answers"))
    assert "Response started" in page
    assert "without Send" not in page


def test_the_trail_names_the_check_of_an_old_draft(client, participant):
    at, response = utc("2026-03-06 09:00"), participant.responses.get(instrument="mlhfq")
    with recording(
        actor=SYSTEM, now=at, study_id=participant.study_id, participant_id=participant.pk
    ) as trail:
        trail.change("response.checked", response, checked_at=at)
    page = text_of(client.get("/studies/TEST/audit/?participant=01-001"))
    assert "Earlier answers confirmed as still true" in page
    assert "Earlier answers confirmed: none → 6 Mar 2026, 09:00" in page
