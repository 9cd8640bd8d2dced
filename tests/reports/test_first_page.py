"""Page one stands alone, on the shorter paper, however much there is to say."""

from datetime import date, timedelta

import pytest

from epro.audit.actors import SYSTEM
from epro.conduct.windows import advance_participant
from epro.instruments.catalogue import builtin_definition
from epro.reports.content import report_content
from epro.reports.paper_sizes import LETTER
from epro.reports.pdf import participant_report
from epro.responses.entry.modes import Giving, Mode
from epro.responses.models import Alert, Response, Score
from epro.schedule.protocol import Offset, Visit
from epro.schedule.templates import explorer_hcm
from epro.studies.models import Role, Study
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.pdfs import page_texts, require_pango

pytestmark = pytest.mark.django_db

START = utc("2026-06-01 19:00")
OWN_FORMS = ("mlhfq", "kccq-23", "kccq-12", "lvd-36", "actg-qol", "pgis")
LONG_NAME = "Zoë Wolfeschlegelsteinhausenbergerdorff-Παπαδοπούλου Преображенская عبد الرحمن بن محمد " * 2


def day(number):
    return START + timedelta(days=number)


def enrolled(first, second, **details):
    visits = (
        Visit(key="start", name="Start", due=Offset(day=1), forms=first),
        Visit(key="later", name="Week 4", due=Offset(day=29), forms=second),
    )
    diaries = explorer_hcm().diaries[:2]
    study = make_study(explorer_hcm().model_copy(update={"visits": visits, "diaries": diaries}), now=day(-7))
    return make_participant(study, now=day(-7), day_one=date(2026, 6, 1), **details)


def answer(patient, instrument, on, **answers):
    advance_participant(now=day(on), participant=patient)
    return complete_form(patient, instrument, now=day(on), **answers)


def test_items_are_ranked_by_which_end_of_their_scale_is_bad():
    forms = ("mlhfq", "actg-qol")
    patient = enrolled(forms, forms)
    # The ACTG's best answers: the first code of a reversed item, and otherwise the last.
    items = [item for item in builtin_definition("actg-qol").items if item.codes]
    well = {item.key: item.codes[0 if item.reverse else -1] for item in items} | {"thermometer": 90}
    answer(patient, "mlhfq", 0, q1=4, q12=1)
    answer(patient, "actg-qol", 0, **well)
    answer(patient, "mlhfq", 28, q1=3, q12=5)
    answer(patient, "actg-qol", 28, **well | {"q2": 5, "q6a": 2, "thermometer": 100})
    content = report_content(patient, day(28), name="")

    # Shares of the scale: 5/5, 4/5, 3/5 and 1/2.
    assert [(each.share, each.source) for each in content["worst"]] == [
        (1, "MLHFQ"),
        (pytest.approx(0.8), "ACTG QOL"),
        (0.6, "MLHFQ"),
        (0.5, "ACTG QOL"),
    ]
    assert [each.topic for each in content["worse"]][1:] == ["Bodily pain", "Vigorous activity"]
    assert [each.words for each in content["worse"]][:2] == ["1 to 5 of 5", "“None” to “Severe”"]


def test_a_week_carries_the_marks_of_its_days_and_an_acknowledged_alert_is_not_open():
    patient = enrolled(("pgis",), ("pgis",))
    for on in range(-7, -3):
        answer(patient, "hcmsq-v2", on, every=1, q11=int(on == -5))
    Response.objects.filter(answered_on=day(-7).date()).update(corrected_at=START)
    Score.objects.filter(name="sob", response__answered_on=day(-6).date()).update(imputed=True)
    advance_participant(now=START, participant=patient)
    content = report_content(patient, START, name="")
    marks = {each.label: each.marks for each in content["sections"][0].standings}

    assert (marks["Shortness of breath"], marks["Tiredness"]) == (["imputed", "corrected"], ["corrected"])
    assert [(each.label, each.words) for each in content["alerts"]] == [("Fainted", "27 May 2026")]
    Alert.objects.update(status=Alert.Status.ACKNOWLEDGED)
    assert report_content(patient, START, name="")["alerts"] == []


@pytest.mark.parametrize("forms", [OWN_FORMS[:2], OWN_FORMS], ids=["few", "every"])
def test_page_one_does_not_spill(forms, client, time_machine):
    require_pango()
    rated = ("nyha-class", "nyha-interview") if forms == OWN_FORMS else ()
    patient = enrolled((*forms, *rated), (*forms, *rated, "pgic"), name=LONG_NAME.strip())
    Study.objects.update(name="A Randomised Trial With A Very Long Name Indeed, " * 4)
    staff = [make_staff(patient.study, role) for role in (Role.CLINICIAN, Role.INTERVIEWER)]
    for diary, visit, bad in [(-7, 0, False), (21, 28, True)]:
        for on in range(diary, diary + 4):
            answer(patient, "hcmsq-v2", on, every=4 * bad, q11=int(bad))
        for form in forms:
            answer(patient, form, visit, every=(4, 1)[bad ^ (form in ("mlhfq", "pgis", "lvd-36"))])
        for form, by, mode in zip(rated, staff, (Mode.RATING, Mode.TELEPHONE), strict=False):
            answer(patient, form, visit, every=2 + bad, actor=by.actor, giving=Giving(mode))
    answer(patient, "pgic", 28, every=7)
    document = participant_report(actor=SYSTEM, now=day(28), participant=patient, paper=LETTER)
    first, second, *_ = page_texts(document)

    for words in ("Open alerts", "Fainted", "MLHFQ: Total", "KCCQ-23: Overall", "Преображенская"):
        assert words in first
    assert "Minnesota" in second
    if rated:
        assert second.startswith("Open alerts")
        assert "PGIC" in first or "Latest scores, continued" in second
    else:
        assert "Dashes: baseline" in first
        assert second.startswith("Minnesota")

    time_machine.move_to(day(28))
    client.force_login(staff[0])
    address = "/studies/TEST/participants/01-001/"
    page = client.get(address).text
    for chart, words in {
        "mlhfq/total.svg?view=reference": "NYHA III",
        "kccq-23/overall_summary.svg?view=profile": "Self-efficacy",
        "hcmsq-v2/sob.svg?view=days": "Fainting: days",
    }.items():
        assert chart in page
        assert words in client.get(f"{address}trends/{chart}").text
    assert client.get(f"{address}trends/mlhfq/total.svg?view=days").status_code == 404
