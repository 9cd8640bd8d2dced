"""No order of actions loses an answer, doubles a form or messages someone whose participation has ended."""

from collections import Counter
from datetime import timedelta
from random import Random

import pytest

from epro.audit.actors import SYSTEM
from epro.conduct import amending, participation, scheduling, transfers
from epro.conduct.enrolment_date import correct_enrolment_date
from epro.conduct.events import cancel_event, move_event, record_event, set_cohort
from epro.conduct.locking import lock_study, unlock_study
from epro.conduct.occurrences.reports import report_event
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.conduct.windows import advance_windows
from epro.errors import NotAllowed, Refused
from epro.reminders.kinds import queue_messages
from epro.reminders.models import Message
from epro.reminders.planning import plan_reminders
from epro.responses.assessments.availability import require_open
from epro.responses.entry.answering import save_answers
from epro.responses.entry.paper import enter_paper_form
from epro.responses.models import Answer, Assessment, Response
from epro.responses.review.redating import correct_date
from epro.responses.review.refiling import refile_response
from epro.schedule.editing import with_part, without_part
from epro.schedule.protocol import DiaryPeriod, Offset, Repeat, Visit
from epro.schedule.templates import new_protocol
from epro.studies.codes import correct_code
from epro.studies.drafting import edit_protocol, working_copy
from epro.studies.models import Occurrence, Participant
from epro.studies.questionnaires import pack_for
from epro.studies.status_grounds import grounds_for
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.events import APPOINTMENT, END_OF_TREATMENT, HOSPITAL_STAY

pytestmark = pytest.mark.django_db
SEEDS, STEPS = range(6), 70
PGIS = ("pgis",)
WEEK_ONE = Visit(key="week1", name="Week 1", due=Offset(weeks=1), forms=PGIS)
PROTOCOL = new_protocol(
    events=(END_OF_TREATMENT, HOSPITAL_STAY, APPOINTMENT),
    cohorts=("Main", "Extension"),
    visits=(
        Visit(key="baseline", name="Baseline", due=Offset(), days_after=0, forms=PGIS),
        WEEK_ONE,
        Visit(key="week3", name="Week 3", due=Offset(weeks=3), forms=PGIS, cohorts=("Extension",)),
        Visit(key="month1", name="Month 1", due=Offset(months=1), forms=PGIS),
        Visit(key="end", name="Last visit", due=Offset(anchor="eot"), forms=PGIS),
        Visit(key="after_stay", name="After a stay", due=Offset(anchor="stay"), forms=PGIS),
        Visit(key="before", name="Appointment", due=Offset(anchor="appointment"), days_after=0, forms=PGIS),
    ),
    diaries=(
        DiaryPeriod(
            key="daily", name="Week", instrument="hcmsq-v2", first=Offset(day=-2), last=Offset(day=4)
        ),
    ),
    repeats=(
        Repeat(key="round", name="Round", instrument="pgis", first=Offset(), every_days=10, window_days=3),
    ),
    starts_in_screening=True,
)


class Trial:
    """Three participants, and everything that staff, patients and the clock can do to them."""

    def __init__(self, seed, time_machine):
        self.chance, self.time_machine = Random(seed), time_machine
        self.now = utc("2026-03-02 18:00")
        self.study = make_study(PROTOCOL)
        self.staff = make_staff(self.study, site=None).actor
        earlier = self.now.date() - timedelta(days=5)
        self.people = [
            make_participant(self.study, enrolled_on=earlier, day_one=day_one)
            for day_one in (self.now.date(), self.now.date() + timedelta(days=2), None)
        ]
        self.answers, self.completed = {}, {}

    def step(self):
        """Says what it tried, and whether that was allowed."""
        name = self.chance.choices(list(ACTIONS), list(ACTIONS.values()))[0]
        self.who = self.chance.choice(self.people)
        self.who.refresh_from_db()
        try:
            getattr(self, name)()
        except (Refused, NotAllowed):
            return name, False
        return name, True

    @property
    def by(self):
        return {"actor": self.staff, "now": self.now}

    @property
    def mending(self):
        return self.by | {"reason": "A slip"}

    def day(self, earliest=-6, latest=8):
        return self.who.today(self.now) + timedelta(days=self.chance.randint(earliest, latest))

    def one(self, rows):
        if not (rows := list(rows.order_by("pk"))):
            raise Refused("There is none to choose.")
        return self.chance.choice(rows)

    def wait(self):
        self.now += timedelta(hours=self.chance.choice((1, 15, 24, 50, 120)))
        self.time_machine.move_to(self.now)

    def queue(self):
        """What is queued now is sent only after later actions, as when the mail server is slow."""
        advance_windows(now=self.now)
        plan_reminders(now=self.now)
        queue_messages(now=self.now)

    def tick(self):
        sent = Message.objects.filter(staff=None, status="sent")
        before = list(sent.values_list("pk", flat=True))
        tick(now=self.now)
        if not (reached := list(sent.exclude(pk__in=before).values_list("participant__status", flat=True))):
            raise Refused("Nobody was due a message.")
        assert set(reached).isdisjoint(Participant.ENDED)

    def leave(self):
        """With a reminder on its way, if one is due."""
        self.queue()
        status = self.chance.choice(("withdrawn", "died"))
        participation.change_status(**self.mending, participant=self.who, status=status, on=self.day(-1, 0))
        self.tick()

    def open_form(self):
        form = self.one(self.who.assessments.filter(opens_at__lte=self.now, closes_at__gt=self.now))
        require_open(form, self.now)
        return form

    def answer(self):
        form = self.open_form()
        complete_form(
            self.who, form.instrument, now=self.now, assessment=form, every=self.chance.randint(1, 3)
        )

    def begin(self):
        form = self.open_form()
        item = pack_for(self.who, form.instrument).wording.definition.items[0]
        save_answers(actor=self.who.actor, now=self.now, assessment=form, answers={item.key: item.codes[0]})

    def paper(self):
        form, pack = self.one(self.who.assessments.filter(instrument="pgis")), pack_for(self.who, "pgis")
        typed = {pack.wording.definition.items[0].key: "2"}
        enter_paper_form(
            **self.by, assessment=form, pack=pack, typed=typed, filled_in_on=min(form.due_on, self.day(0, 0))
        )

    def redate(self):
        correct_date(
            **self.mending, response=self.one(Response.objects.filter(mode="paper")), on=self.day(-4, 0)
        )

    def refile(self):
        response = self.one(Response.objects.filter(status="completed"))
        vacant = Assessment.objects.filter(instrument=response.instrument, status__in=("open", "missed"))
        refile_response(**self.mending, response=response, to=self.one(vacant))

    def day_one(self):
        scheduling.set_day_one(**self.mending, participant=self.who, on=self.day())

    def no_day_one(self):
        scheduling.clear_day_one(**self.mending, participant=self.who)

    def enrolment_date(self):
        correct_enrolment_date(
            **self.mending, participant=self.who, on=self.who.enrolled_on - timedelta(days=2)
        )

    def book(self):
        visit = self.chance.choice(("baseline", "week1", "month1", "end"))
        scheduling.book_visit(**self.by, participant=self.who, visit=visit, on=self.day())

    def unbook(self):
        booking = self.one(self.who.bookings.all())
        scheduling.unbook_visit(**self.mending, participant=self.who, visit=booking.visit)

    def event(self):
        event = self.chance.choice(("eot", "appointment", "appointment", "stay"))
        record_event(
            **self.mending, participant=self.who, event=event, on=self.day(-3, 0 if event == "eot" else 6)
        )

    def report(self):
        report_event(
            actor=self.who.actor, now=self.now, participant=self.who, event="stay", on=self.day(-5, 0)
        )

    def move(self):
        move_event(**self.mending, occurrence=self.one(Occurrence.objects.all()), on=self.day())

    def cancel(self):
        cancel_event(**self.mending, occurrence=self.one(Occurrence.objects.all()))

    def cohort(self):
        set_cohort(**self.mending, participant=self.who, cohort=self.chance.choice(PROTOCOL.cohorts))

    def status(self):
        status = self.chance.choice(participation.NEXT_STATUSES[self.who.status] or ("active",))
        ground = next(iter(grounds_for(status, after=self.who.status)), "")
        participation.change_status(
            **self.mending, participant=self.who, status=status, on=self.day(-2, 0), ground=ground
        )

    def undo_status(self):
        participation.undo_status_change(**self.mending, participant=self.who)

    def correct_status(self):
        change = self.one(self.who.status_changes.filter(undone_at=None))
        participation.correct_status_change(**self.mending, change=change, on=self.day(-4, 0))

    def transfer(self):
        site = self.study.sites.exclude(pk=self.who.site_id).get()
        zone = self.chance.choice(("", site.time_zone))
        transfers.transfer(**self.mending, participant=self.who, site=site, on=self.day(0, 0), time_zone=zone)

    def undo_transfer(self):
        transfers.undo_transfer(**self.mending, transfer=self.one(self.who.transfers.all()))

    def code(self):
        correct_code(**self.mending, participant=self.who, code=f"X{self.chance.randrange(5)}")

    def amend(self):
        visit = WEEK_ONE.model_copy(update={"days_after": self.chance.choice((0, 3, 12))})
        removes = self.chance.random() < 0.3

        def edit(protocol):
            return (
                without_part(protocol, "visits", visit.key)
                if removes
                else with_part(protocol, "visits", visit)
            )

        by = {"actor": SYSTEM, "now": self.now, "study": self.study}
        edit_protocol(**by, edit=edit)
        amending.amend(**by, reviewed=working_copy(self.study), reason="Amendment")

    def lock_for_a_while(self):
        lock_study(actor=SYSTEM, now=self.now, study=self.study)
        self.wait()
        unlock_study(actor=SYSTEM, now=self.now, study=self.study, reason="Locked too soon")

    def check_no_answer_is_lost(self):
        rows = Answer.objects.values_list("pk", "response", "item", "value")
        earlier, self.answers = self.answers, {pk: rest for pk, *rest in rows}
        assert earlier.items() <= self.answers.items()
        current = {}
        for pk, item, value in Answer.objects.filter(replaced_at=None).values_list(
            "response", "item", "value"
        ):
            current.setdefault(pk, {})[item] = value
        copies = dict(Response.objects.exclude(copy_of=None).values_list("copy_of", "pk"))
        standing = Response.objects.filter(status="completed", assessment__status="completed")
        earlier, self.completed = (
            self.completed,
            {pk: current[pk] for pk in standing.values_list("pk", flat=True)},
        )
        for pk, given in earlier.items():
            assert self.completed.get(copies.get(pk, pk)) == given

    def check_no_form_is_doubled(self):
        forms = list(Assessment.objects.exclude(status="cancelled"))
        occasions = Counter(
            (each.participant_id, each.instrument, each.visit, each.occurrence, each.label or each.due_on)
            for each in forms
            if each.kind != "unscheduled"
        )
        assert set(occasions.values()) <= {1}
        waiting = [each for each in forms if each.status in Assessment.UNSTARTED]
        rounds = Counter(each.participant_id for each in waiting if each.kind == "repeat")
        assert set(rounds.values()) <= {1}
        booked = Occurrence.objects.filter(event="appointment", cancelled_at=None)
        asked = {
            (each.participant_id, each.occurrence, each.due_on) for each in waiting if each.visit == "before"
        }
        assert asked <= set(booked.values_list("participant", "number", "on"))
        answered = Counter(Response.objects.filter(status="completed").values_list("assessment", flat=True))
        assert answered == Counter(each.pk for each in forms if each.status == "completed")

    def check_those_who_left_are_asked_nothing(self):
        theirs = Assessment.objects.filter(participant__status__in=Participant.ENDED)
        assert not theirs.filter(status__in=Assessment.PENDING).exists()


ACTIONS = {
    "wait": 5,
    "tick": 5,
    "answer": 6,
    "status": 3,
    "event": 4,
    "undo_status": 3,
    "paper": 2,
} | dict.fromkeys(
    (
        *("begin", "redate", "refile", "day_one", "no_day_one", "enrolment_date", "book", "unbook", "report"),
        *("move", "cancel", "cohort", "correct_status", "transfer", "undo_transfer", "code", "amend"),
        *("queue", "leave", "lock_for_a_while"),
    ),
    1,
)


@pytest.mark.parametrize("seed", SEEDS)
def test_any_order_of_actions_keeps_the_record_whole(seed, time_machine, mail_server):
    trial, done = Trial(seed, time_machine), Counter()
    for _ in range(STEPS):
        name, allowed = trial.step()
        # Shown with a failure, as the way to repeat it.
        print(trial.now, trial.who.code, name, allowed)
        done[name] += allowed
        trial.check_no_answer_is_lost()
        trial.check_no_form_is_doubled()
        trial.check_those_who_left_are_asked_nothing()
    assert verify(actor=SYSTEM, now=trial.now).problems == []
    # A run in which nearly everything was refused would prove nothing.
    assert len(+done) >= 10
    assert Message.objects.filter(staff=None, status="sent").exists()
