from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.trail import recording
from epro.responses.entry.paper import enter_paper_form
from epro.studies.questionnaires import pack_for
from tests.support.interviews import extra_form
from tests.support.roles import SITE

ROUTES = {"refile": SITE, "correct_date": SITE, "notes": SITE, "redact": SITE}


def values(study, participant):
    now, form = timezone.now(), extra_form(participant, "mlhfq")
    sheet = {
        "pack": pack_for(participant, "mlhfq"),
        "typed": {"q1": "2"},
        "filled_in_on": participant.today(now),
    }
    response = enter_paper_form(actor=SYSTEM, now=now, assessment=form, **sheet)
    with recording(actor=SYSTEM, now=now, study_id=study.pk, participant_id=participant.pk) as trail:
        trail.event("link.shown", reason="Synthetic")
    return {"response": response.pk, "text": trail.entries[-1].reason_id}
