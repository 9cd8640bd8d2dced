"""Enrolling a synthetic participant in the past, and finding one with a form open now."""

from datetime import datetime, time, timedelta

from epro.conduct.enrolment import enrol
from epro.conduct.windows import advance_participant
from epro.demo.staff import COORDINATOR
from epro.demo.stories import DemoStudy, Story
from epro.demo.timeline import Timeline
from epro.responses.agenda import agenda_of
from epro.responses.models import Assessment
from epro.schedule.days import local_date
from epro.schedule.windows import instant
from epro.studies.identity import Contact
from epro.studies.models import Participant, Study


def _name(story: Story) -> str:
    return f"Synthetic {story.name}"


def _phone(story: Story) -> str:
    """From the ranges that are reserved for fiction."""
    return f"{'020 7946 04' if story.site == '01' else '312 555 01'}{story.days_enrolled % 100:02}"


def play_story(demo: DemoStudy, study: Study, story: Story, now: datetime) -> Participant:
    site = study.sites.get(code=story.site)
    enrolled_on = local_date(now, site.time_zone) - timedelta(days=story.days_enrolled)
    enrolled_at = min(instant(enrolled_on, time(9), site.time_zone), now)
    coordinator = COORDINATOR.staff.actor
    participant = enrol(
        actor=coordinator,
        now=enrolled_at,
        site=site,
        contact=Contact(_name(story), f"{story.name}.{demo.code}@example.org".lower(), _phone(story)),
        day_one=None if story.screening_days else enrolled_on,
        language=story.language,
        consent_on=enrolled_on,
    )
    timeline = Timeline(
        participant, story, coordinator, seed=f"{demo.code}:{story.name}", clock=enrolled_at, present=now
    )
    for feature in demo.features:
        feature(timeline)
    timeline.play()
    advance_participant(now=now, participant=participant)
    return participant


def ready_visitor(demo: DemoStudy, study: Study, now: datetime) -> Participant:
    """Someone mid-study with a form open. Once the last one has answered or fallen behind, another enrols."""
    latest = study.participants.filter(identity__name__text=_name(demo.visitor)).order_by("pk").last()
    if latest:
        agenda = agenda_of(latest, now)
        recent = latest.responses.filter(answered_at__gt=now - timedelta(weeks=6)).exists()
        leads = agenda.open and agenda.open[0].assessment.kind != Assessment.Kind.VISIT
        if leads and recent and all(week.done for week in agenda.weeks):
            return latest
    return play_story(demo, study, demo.visitor, now)
