from django.utils import timezone

from epro.responses.entry.answering import save_answers
from tests.support.builders import open_form
from tests.support.roles import READERS, SITE

ROUTES = {"alerts": READERS, "alert_link": READERS, "acknowledge_alert": SITE}


def values(study, participant):
    diary = open_form(participant, "hcmsq-v2")
    if diary.status != "completed":
        save_answers(actor=participant.actor, now=timezone.now(), assessment=diary, answers={"q11": 1})
    return {"alert": participant.alerts.earliest("pk").pk}
