"""Enrolling synthetic participants in the past, and finding one with a form open now."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from functools import partial
from zlib import crc32

from epro.conduct.enrolment import enrol
from epro.conduct.windows import advance_participant
from epro.demo.staff import COORDINATOR
from epro.demo.stories import Story
from epro.demo.studies import DemoStudy, StudyFeature
from epro.demo.timeline import History, Timeline
from epro.responses.assessments.agenda import agenda_of
from epro.responses.models import Assessment
from epro.schedule.days import local_date
from epro.schedule.windows import instant
from epro.studies.identity import Contact
from epro.studies.models import Participant, Site, Study


def _name(story: Story) -> str:
    return f"Synthetic {story.name}"


def _phone(story: Story) -> str:
    """From the ranges that are reserved for fiction."""
    return f"{'020 7946 04' if story.site == '01' else '312 555 01'}{crc32(story.name.encode()) % 100:02}"


def play_stories(
    demo: DemoStudy,
    study: Study,
    stories: Sequence[Story],
    now: datetime,
    features: Sequence[StudyFeature] = (),
) -> list[Participant]:
    sites = {site.code: site for site in study.sites.all()}
    enrolments = [(_enrolled_at(story, sites[story.site], now), story) for story in stories]
    history = History(clock=min(moment for moment, _ in enrolments), present=now)
    for moment, story in enrolments:
        history.at(moment, partial(_enrol, demo, history, story, sites[story.site]))
    for feature in features:
        feature(study, history)
    history.play()
    participants = [timeline.participant for timeline in history.timelines.values()]
    for participant in participants:
        advance_participant(now=now, participant=participant)
    return participants


def _enrolled_at(story: Story, site: Site, now: datetime) -> datetime:
    on = local_date(now, site.time_zone) - timedelta(days=story.days_enrolled)
    return min(instant(on, time(9), site.time_zone), now)


def _enrol(demo: DemoStudy, history: History, story: Story, site: Site, now: datetime) -> None:
    coordinator, today = COORDINATOR.staff.actor, local_date(now, site.time_zone)
    participant = enrol(
        actor=coordinator,
        now=now,
        site=site,
        contact=Contact(_name(story), f"{story.name}.{demo.code}@example.org".lower(), _phone(story)),
        day_one=today if demo.protocol.uses_day_one and not story.screening_days else None,
        language=story.language,
        consent_on=today,
    )
    timeline = Timeline(participant, story, coordinator, f"{demo.code}:{story.name}", history)
    history.timelines[participant.pk] = timeline
    for feature in demo.features:
        feature(timeline)


def ready_visitor(demo: DemoStudy, study: Study, now: datetime) -> Participant:
    """Someone mid-study with a form open. Once the last one has answered or fallen behind, another enrols."""
    latest = study.participants.filter(identity__name__text=_name(demo.visitor)).order_by("pk").last()
    if latest:
        agenda = agenda_of(latest, now)
        recent = latest.responses.filter(answered_at__gt=now - timedelta(weeks=6)).exists()
        first = agenda.open[0].assessment if agenda.open else None
        leads = first and (first.occurrence or first.kind != Assessment.Kind.VISIT)
        if leads and recent and all(week.done for week in agenda.weeks):
            return latest
    return play_stories(demo, study, [demo.visitor], now)[0]
