"""A page promises only what the rules will keep, in words that its reader can use."""

from datetime import date, time, timedelta

import pytest
from django.utils import timezone
from icalendar import Calendar

from epro.audit.actors import SYSTEM
from epro.conduct.locking import lock_study
from epro.conduct.participation import change_status
from epro.instruments.catalogue import builtin_definition, stand_in_texts
from epro.instruments.wording import Wording
from epro.patient.recall import unspoken_recall
from epro.schedule.protocol import Offset, Visit
from epro.schedule.templates import TEMPLATES, explorer_hcm, mlhfq_every_four_weeks, new_protocol, week_visit
from epro.studies.links import link_url, revoke_link
from tests.support.builders import complete_form, make_participant, make_study, open_form, with_older_rules
from tests.support.patient import ALL_ONES, all_day_diary, forms_at_enrolment, save_draft
from tests.support.portal import text_of

pytestmark = pytest.mark.django_db


def home(client, participant):
    return text_of(client.get(link_url(participant), follow=True))


def form_page(client, participant, instrument, rest=""):
    client.get(link_url(participant))
    return text_of(client.get(f"/me/forms/{open_form(participant, instrument).pk}/{rest}"))


@pytest.mark.parametrize("status", ["withdrawn", "lost", "died"])
def test_an_ended_participation_is_promised_nothing_and_not_explained(client, status):
    participant, now = make_participant(make_study(), nickname="Margaret"), timezone.now()
    link = link_url(participant)
    change_status(actor=SYSTEM, now=now, participant=participant, status=status, on=now.date(), reason="Told")
    page = client.get(link, follow=True)
    assert (page.status_code, "no more forms for this link" in page.text) == (403, True)
    assert not any(
        each in text_of(page) for each in ("carry on", status, "Margaret", "North", participant.code)
    )


def test_a_revoked_link_says_nothing_of_how_participation_stands(client):
    participant, by = make_participant(make_study()), {"actor": SYSTEM, "now": timezone.now()}
    link = link_url(participant)
    revoke_link(**by, participant=participant)
    change_status(**by, participant=participant, status="died", on=date(2026, 3, 2), reason="Told")
    page = text_of(client.get(link, follow=True))
    assert ("open your link again" in page, "carry on" in page) == (True, False)


def test_a_lock_is_not_called_the_end_of_the_study(client):
    participant = make_participant(make_study())
    form = open_form(participant, "mlhfq")
    lock_study(actor=SYSTEM, now=timezone.now(), study=participant.study)
    for page in (home(client, participant), text_of(client.get(f"/me/forms/{form.pk}/"))):
        assert ("not taking answers now" in page, "finished" in page) == (True, False)


def test_under_the_older_rule_every_page_gives_the_drafts_deadline(client):
    participant = make_participant(make_study(with_older_rules(mlhfq_every_four_weeks())))
    for page in (home(client, participant), form_page(client, participant, "mlhfq", "questions/q1/")):
        assert "send this form within 24 hours" in page
    save_draft(participant, "mlhfq", **ALL_ONES)
    pages = [form_page(client, participant, "mlhfq", rest) for rest in ("", "questions/q2/", "review/")]
    assert all(
        "Send this form by Tuesday 3 March at 6 p.m., or" in page
        for page in [home(client, participant), *pages]
    )
    assert "counts only once you have sent it" in pages[-1]


def test_under_the_newer_rule_only_a_short_recall_period_gives_a_deadline(client):
    visit = Visit(key="a", name="A", due=Offset(anchor="enrolment"), days_after=10, forms=("mlhfq", "pgis"))
    participant = make_participant(make_study(new_protocol(visits=(visit,))))
    assert "afresh" not in form_page(client, participant, "mlhfq")
    assert "send this form within 7 days" in form_page(client, participant, "pgis")


@pytest.mark.parametrize(("days_later", "opens"), [(0, date(2026, 3, 30)), (2, date(2026, 4, 1))])
def test_the_next_forms_date_allows_for_the_spacing_rule(client, time_machine, days_later, opens):
    visits = (
        Visit(key="baseline", name="Baseline", due=Offset(), forms=("mlhfq",)),
        week_visit(4, ("mlhfq",)),
    )
    participant = make_participant(make_study(new_protocol(visits=visits)), day_one=date(2026, 3, 2))
    time_machine.shift(timedelta(days=days_later))
    promise = f"Opens on {opens:%A} {opens.day} {opens:%B}"
    assert f"{promise} That is if you finish the open one today" in home(client, participant)
    assert Calendar.from_ical(client.get("/me/reminders.ics").content).events[-1].start == opens
    complete_form(participant, "mlhfq")
    assert promise in home(client, participant)


def test_at_home_what_closes_first_is_listed_first(client):
    protocol = all_day_diary().model_copy(update={"repeats": mlhfq_every_four_weeks().repeats})
    page = home(client, make_participant(make_study(protocol)))
    assert "To do now Your daily symptom diary Monday 2 March" in page
    assert "Also to do Your life with heart failure" in page


@pytest.mark.parametrize(
    ("day_one", "shown"), [(date(2026, 3, 2), [1, 0, 0]), (date(2026, 1, 26), [1, 1, 0])]
)
def test_the_week_just_done_is_shown_until_the_next_is_under_way_or_for_a_week(
    client, time_machine, day_one, shown
):
    """From 26 January, this is week 6, after which the diary rests."""
    study = make_study(explorer_hcm())
    participant = make_participant(study, day_one=day_one, enrolled_on=day_one)
    complete_form(participant, "hcmsq-v2")
    seen = []
    for days in (7, 1, 6):
        time_machine.shift(timedelta(days=days))
        seen.append(home(client, participant).count("You filled in 1 day that week"))
    assert seen == shown


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("instrument", ["mlhfq", "hcmsq-v1", "hcmsq-v2", "kccq-23", "pgis", "actg-qol"])
def test_no_dates_are_added_to_a_question_that_names_its_period(instrument, language):
    wording = Wording(builtin_definition(instrument), stand_in_texts(instrument, language))
    assert [item.key for item in wording.definition.items if unspoken_recall(wording, item)] == []


def test_dates_are_added_to_a_question_that_does_not_name_its_period():
    texts = stand_in_texts("pgis", "en") | {"question.severity": "How bad were your symptoms?"}
    wording = Wording(builtin_definition("pgis"), texts)
    assert unspoken_recall(wording, wording.definition.items[0]).days == 7


@pytest.mark.parametrize("added", [True, False])
def test_a_study_may_leave_out_the_dates_and_the_lesson(client, added):
    participant = make_participant(
        make_study(forms_at_enrolment("mlhfq", show_recall_dates=added, show_lesson=added))
    )
    assert ("to today" in home(client, participant)) == added
    assert ("sprained ankle" in form_page(client, participant, "mlhfq", "questions/q1/")) == added


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_thermometers_stand_in_names_no_illness(language):
    assert not {"HIV", "VIH"} & set(" ".join(stand_in_texts("actg-qol", language).values()).split())


@pytest.mark.parametrize(
    ("protocol", "words"),
    [
        (mlhfq_every_four_weeks(), "The usual time (9 a.m.)"),
        (explorer_hcm().model_copy(update={"diary_opens": time(19)}), "The usual time (7 p.m.)"),
        (TEMPLATES["explorer-hcm"].protocol, "6 p.m. for the diary and 9 a.m. for other forms"),
    ],
)
def test_the_usual_time_is_given(client, protocol, words):
    home(client, make_participant(make_study(protocol)))
    assert words in text_of(client.get("/me/reminders/"))


def test_a_zones_city_is_named_in_the_pages_language(client):
    home(client, make_participant(make_study(), language="es"))
    assert "Horario de Londres" in text_of(client.get("/me/reminders/"))


@pytest.mark.parametrize("address", ["/p/broken", "/p/stop/broken"])
@pytest.mark.parametrize(
    ("wanted", "spanish"), [("fr, es-MX;q=0.8, en;q=0.5", True), ("en, es", False), ("*;;", False)]
)
def test_a_broken_link_follows_the_browsers_language(client, address, wanted, spanish):
    page = client.get(address, headers={"Accept-Language": wanted}, follow=True)
    assert ("Vuelva a abrir su enlace" in page.text) == spanish


def test_the_translation_notice_is_on_the_home_page_alone(client):
    participant = make_participant(make_study(), language="es")
    assert "por un modelo" in home(client, participant)
    assert "por un modelo" not in form_page(client, participant, "mlhfq", "questions/q2/")
