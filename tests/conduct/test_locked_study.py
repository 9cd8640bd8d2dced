"""Every action that changes clinical data, tried on a locked study. Pages and commands all call these."""

from datetime import timedelta

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct import enrolment, scheduling
from epro.conduct.erasure import erase_identity
from epro.conduct.locking import lock_study
from epro.conduct.participation import change_status
from epro.conduct.verification import verify
from epro.errors import Refused
from epro.responses.alerts.firing import acknowledge_alert
from epro.responses.entry.answering import save_answers, send_response
from epro.responses.entry.handover import hand_over
from epro.responses.entry.paper import enter_paper_form
from epro.responses.review.correcting import correct_answers
from epro.responses.review.queries import raise_query
from epro.responses.review.record_digest import record_digest
from epro.responses.review.reviewing import mark_reviewed
from epro.responses.review.signing import sign_record, signatures_of
from epro.responses.review.voiding import void_response
from epro.studies.arms import set_arm
from epro.studies.identity import Contact
from epro.studies.links import revoke_link
from epro.studies.models import Role
from epro.studies.staffing import grant_role
from tests.support.builders import PASSWORD, complete_form, make_participant, make_staff, make_study
from tests.support.patient import all_day_diary
from tests.support.portal import visits_and_diary

pytestmark = pytest.mark.django_db


def test_a_lock_refuses_clinical_changes_and_allows_the_rest():
    all_day = {name: getattr(all_day_diary(), name) for name in ("diary_opens", "diary_closes")}
    study = make_study(visits_and_diary().model_copy(update=all_day | {"arms": ("A", "B")}))
    person, staff = make_participant(study), make_staff(study, Role.CLINICIAN)
    now = timezone.now()
    grant_role(actor=SYSTEM, now=now, study=study, staff=staff, role=Role.MONITOR, sees_arm=True)
    response = complete_form(person, "hcmsq-v2", q11=1)
    form, today = person.assessments.get(visit="start"), person.today(now)
    by = {"actor": staff.actor, "now": now}
    on, patient = by | {"participant": person}, {"actor": person.actor, "now": now, "assessment": form}
    save_answers(**patient, answers={"q1": 1})
    signing = on | {"password": PASSWORD}
    lock_study(actor=SYSTEM, now=now, study=study)
    pack, entries = form.responses.get().pack, Entry.objects.count()

    for action, arguments in [
        (save_answers, patient | {"answers": {"q2": 1}}),
        (send_response, patient),
        (
            enter_paper_form,
            by | {"assessment": form, "pack": pack, "typed": {"q1": "1"}, "filled_in_on": today},
        ),
        (hand_over, on | {"identity_confirmed": True}),
        (correct_answers, by | {"response": response, "answers": {"q1": 1}, "reason": "Slip"}),
        (void_response, by | {"response": response, "reason": "Slip"}),
        (mark_reviewed, by | {"response": response}),
        (raise_query, by | {"response": response, "text": "Why?"}),
        (sign_record, signing | {"digest": record_digest(person)}),
        (enrolment.enrol, by | {"site": person.site, "contact": Contact()}),
        (enrolment.change_time_zone, on | {"time_zone": "Asia/Tokyo"}),
        (scheduling.set_day_one, on | {"on": today}),
        (scheduling.book_visit, on | {"visit": "week4", "on": today + timedelta(days=29)}),
        (scheduling.add_unscheduled, on | {"instrument": "mlhfq", "reason": "Extra"}),
        (change_status, on | {"status": "withdrawn", "on": today, "reason": "Left"}),
        (set_arm, on | {"arm": "A"}),
    ]:
        with pytest.raises(Refused, match=r"locked|has closed"):
            action(**arguments)
    assert Entry.objects.count() == entries

    acknowledge_alert(**by, alert=person.alerts.get(), note="Phoned")
    revoke_link(**on)
    erase_identity(**on, confirmation=person.code)
    assert verify(actor=SYSTEM, now=now).problems == []


def test_a_signature_outlasts_the_lock_and_erasure():
    study = make_study()
    person, staff = make_participant(study), make_staff(study, Role.CLINICIAN)
    complete_form(person, "mlhfq")
    on = {"actor": staff.actor, "now": timezone.now(), "participant": person}
    sign_record(**on, password=PASSWORD, digest=record_digest(person))
    lock_study(actor=SYSTEM, now=on["now"], study=study)
    erase_identity(**on, confirmation=person.code)
    assert [each.valid for each in signatures_of(person)] == [True]
