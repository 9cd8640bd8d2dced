import pytest

from epro.conduct.transfers import transfer
from epro.schedule.entry_rules import EntryRule
from epro.studies.models import Participant, Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.course import BY, NOW, change, diarist, history, march
from tests.support.events import clinic_with_appointments
from tests.support.portal import text_of

pytestmark = pytest.mark.django_db
LIST = "/studies/TEST/participants/"
PAGE = f"{LIST}01-001/"


@pytest.fixture
def sign_in(client, time_machine):
    def signed_in(participant, role=Role.COORDINATOR):
        time_machine.move_to(NOW)
        client.force_login(make_staff(participant.study, role))
        return participant

    return signed_in


def test_a_coded_reason_is_enough_and_a_monitor_reads_it(client, sign_in):
    participant = sign_in(diarist())
    assert "Their link and messages stop at once" in client.get(f"{PAGE}participation/?to=withdrawn").text
    form = {"status": "withdrawn", "on": "2026-03-05"}
    assert "Give a reason" in client.post(f"{PAGE}participation/", form).text
    client.post(f"{PAGE}participation/", form | {"ground": "adverse_event"})
    sign_in(participant, Role.MONITOR)
    assert "5 Mar 2026 Withdrawn Adverse event" in text_of(client.get(PAGE))


def test_undo_says_that_messages_start_again_and_points_to_correct(client, sign_in):
    participant = sign_in(diarist())
    address = f"{PAGE}participation/{change(participant, 'withdrawn', 5).pk}/"
    page = client.get(f"{PAGE}participation/undo/")
    assert "Their link works again at once. Messages start again" in page.text
    assert f'href="{address}">correct it' in page.text
    form = {
        "status": "died",
        "on": "2026-03-06",
        "ground": "cardiovascular",
        "reason": "Told",
        "submission": "a",
    }
    for _double_click in range(2):
        assert client.post(address, form).url == PAGE
    assert history(participant) == [("died", 6)]


def test_undoing_a_death_after_a_withdrawal_promises_no_messages(client, sign_in):
    participant = sign_in(diarist())
    change(participant, "withdrawn", 5)
    change(participant, "died", 6)
    assert "Their link and messages stay stopped" in client.get(f"{PAGE}participation/undo/").text


def test_a_new_consent_leads_to_the_new_card(client, sign_in):
    change(sign_in(diarist()), "withdrawn", 5)
    assert "The old link and card never work again" in client.get(f"{PAGE}participation/?to=active").text
    form = {"status": "active", "on": "2026-03-10", "ground": "consented_again"}
    assert client.post(f"{PAGE}participation/", form).url == f"{PAGE}link/"


def test_linked_screenings_show_each_other(client, sign_in):
    change(sign_in(diarist()), "screen_failure", 5)
    for _double_click in range(2):
        assert client.post(f"{PAGE}screen-again/", {"submission": "a"}).url == f"{LIST}01-002/link/"
    assert "Screened again as 01-002 , enrolled on 10 Mar 2026" in text_of(client.get(PAGE)).replace(
        "2,", "2 ,"
    )
    assert "Screened before as 01-001" in text_of(client.get(f"{LIST}01-002/"))
    assert "also screened as 01-002" in client.get(f"{PAGE}erase/").text
    new = Participant.objects.get(code="01-002")
    transfer(**BY, participant=new, site=new.study.sites.get(code="02"), on=march(10), reason="Moved")
    assert "Screened again as 01-002, at another site." in text_of(client.get(PAGE))


def test_a_score_is_not_rounded_across_its_limit(client, sign_in):
    rule = EntryRule(instrument="hcmsq-v2", score="tiredness", at_least=1.3)
    participant = diarist(entry_rules=(rule,), day_one=march(10))
    for day, code in {3: 1, 4: 1, 5: 1, 6: 2}.items():
        complete_form(participant, "hcmsq-v2", now=utc(f"2026-03-0{day} 18:00"), q7=code)
    sign_in(participant)
    page = text_of(client.get(PAGE))
    assert "At least 1.3 1.25 3 Mar 2026 to 9 Mar 2026 Not met" in page
    assert "This decides nothing" in page


def test_the_list_filters_by_cohort_and_by_having_ended(client, sign_in):
    first = sign_in(make_participant(make_study(clinic_with_appointments(cohorts=("Main", "Extension")))))
    make_participant(first.study, cohort="Extension")
    change(first, "completed", 9, "completed")
    for query, code in [
        ("cohort=Extension", "01-002"),
        ("status=ended", "01-001"),
        ("status=answering", "01-002"),
    ]:
        page = client.get(f"{LIST}?{query}")
        assert [row.code for row in page.context["page"]] == [code]
    assert "Day 1" not in page.text
    assert "01 Extension Active" in text_of(page)
