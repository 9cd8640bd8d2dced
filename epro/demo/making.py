"""Making the synthetic studies, once and all or nothing."""

from datetime import datetime, timedelta

from django.db import transaction

from epro.audit.actors import COMMAND_LINE
from epro.conduct.windows import advance_windows
from epro.demo.cardiomyopathy import CARDIOMYOPATHY
from epro.demo.clinic import CLINIC
from epro.demo.heart_failure import HEART_FAILURE
from epro.demo.participants import play_stories, ready_visitor
from epro.demo.staff import appoint_staff
from epro.demo.studies import DemoStudy
from epro.errors import Refused
from epro.studies.models import Participant, Study
from epro.studies.setup import add_site, create_study, go_live

STUDIES = (HEART_FAILURE, CARDIOMYOPATHY, CLINIC)
# The telephone numbers are from ranges that are reserved for fiction.
SITES = (
    ("01", "Synthetic London Clinic", "Europe/London", "020 7946 0123", "999", "GBR"),
    ("02", "Synthetic Chicago Clinic", "America/Chicago", "312 555 0123", "911", "USA"),
)
SET_UP_BEFORE_FIRST_ENROLMENT = timedelta(days=14)


@transaction.atomic
def make_demo(*, now: datetime, studies: tuple[DemoStudy, ...] = STUDIES) -> dict[str, Participant]:
    """Returns, by the code of each live study, a participant who has a form open now."""
    if real := Study.objects.filter(synthetic=False).order_by("code").first():
        raise Refused(
            f"This database holds the study {real.code}, which is not synthetic, so the demo will not touch "
            "it. Use `epro serve` here, or give the demo an empty EPRO_DATA_DIR and no DATABASE_URL."
        )
    longest = max(story.days_enrolled for demo in studies for story in (*demo.stories, demo.visitor))
    set_up_at = now - timedelta(days=longest) - SET_UP_BEFORE_FIRST_ENROLMENT
    visitors = {}
    for demo in studies:
        study = Study.objects.filter(code=demo.code).first() or _make_study(demo, set_up_at, now)
        if study.status == Study.Status.LIVE:
            visitors[demo.code] = ready_visitor(demo, study, now)
    advance_windows(now=now)
    return visitors


def _make_study(demo: DemoStudy, set_up_at: datetime, now: datetime) -> Study:
    study = create_study(
        actor=COMMAND_LINE,
        now=set_up_at,
        code=demo.code,
        name=demo.name,
        protocol=demo.protocol,
        synthetic=True,
    )
    for code, name, time_zone, phone, emergency_number, country in SITES:
        add_site(
            actor=COMMAND_LINE,
            now=set_up_at,
            study=study,
            code=code,
            name=name,
            time_zone=time_zone,
            phone=phone,
            emergency_number=emergency_number,
            country=country,
        )
    appoint_staff(study, set_up_at)
    go_live(actor=COMMAND_LINE, now=set_up_at, study=study, accept_stand_in=True)
    play_stories(demo, study, (*demo.stories, demo.visitor), now, demo.study_features)
    return study
