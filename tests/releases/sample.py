"""Builds the synthetic installation that is backed up for a release, and returns what its users hold.

It runs on that release's code, so it uses only epro's public functions and pages.
"""

import io
import re
from datetime import UTC, datetime, timedelta
from random import Random
from urllib.parse import urlsplit

from django.test import Client
from django.urls import reverse
from django.utils import timezone

from epro.api.tokens import create_token
from epro.audit.actors import COMMAND_LINE
from epro.conduct.amending import amend
from epro.conduct.enrolment import enrol
from epro.conduct.erasure import erase_identity
from epro.conduct.participation import change_status
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.corelab.dealing import deal
from epro.corelab.grading import grade, queue_of
from epro.demo.answers import plausible_answers
from epro.exports.data_cut import fix_cut
from epro.instruments.catalogue import builtin_definition, builtin_ids
from epro.instruments.wording import wording_keys
from epro.reminders.stop_links import stop_url
from epro.responses.answering import save_answers, send_response
from epro.responses.attesting import attest
from epro.responses.correcting import correct_answers
from epro.responses.giving import AT_HOME, Giving, Mode
from epro.responses.models import Alert, Response
from epro.responses.paper import read_entry
from epro.responses.querying import raise_query
from epro.responses.record_digest import record_digest
from epro.responses.signing import sign_record
from epro.schedule.protocol import DiaryPeriod, Offset, Protocol, Visit
from epro.schedule.templates import TEMPLATES
from epro.studies.arms import set_arm
from epro.studies.drafting import edit_protocol, working_copy
from epro.studies.identity import Contact
from epro.studies.invitations import invite
from epro.studies.links import link_url
from epro.studies.models import Role
from epro.studies.pins import choose_pin
from epro.studies.questionnaires import current_pack, current_questionnaires
from epro.studies.setup import add_site, create_study, go_live
from epro.studies.staffing import create_staff, grant_role
from epro.studies.wording.packs import approve_wording, upload_wording
from epro.studies.wording.sheets import as_csv, sheet_rows
from tests.releases.authenticator import app_code

STUDY = "SYNTHETIC"
PASSWORD = "a synthetic test password"
PIN = "2580"
START = datetime(2026, 3, 2, 9, tzinfo=UTC)
# The fewest that give a weekly score.
DIARY_DAYS = 4
ROLES = {
    "manager": Role.MANAGER,
    "coordinator": Role.COORDINATOR,
    "clinician": Role.CLINICIAN,
    "interviewer": Role.INTERVIEWER,
    "grader1": Role.GRADER,
    "grader2": Role.GRADER,
    "grader3": Role.GRADER,
}


def build_sample(clock):
    """`clock` is a frozen time_machine traveller, which is left at the moment of the backup."""
    clock.move_to(START)
    sample = _Sample(clock)
    sample.set_up_study()
    sample.load_wording()
    sample.answer_every_questionnaire()
    sample.grade_interview()
    sample.review_record()
    sample.erase_a_leaver()
    sample.leave_a_draft()
    sample.start_each_template()
    sample.use_the_api()
    sample.add_second_factor()
    sample.invite_a_monitor()
    tick(now=timezone.now())
    verdict = verify(**_by(COMMAND_LINE))
    assert verdict.checkpoint, verdict.problems
    return sample.facts | {"checkpoint": verdict.checkpoint}


def _by(actor):
    return {"actor": actor, "now": timezone.now()}


def _path(url):
    return urlsplit(url).path


def _protocol():
    """Every built-in questionnaire, those of later releases too."""
    definitions = [builtin_definition(each) for each in builtin_ids()]
    forms = [each for each in definitions if not each.diary]
    first = tuple(each.id for each in forms if each.at_baseline)
    later = ("pgis", *(each.id for each in forms if not each.at_baseline))
    screening = {"first": Offset(anchor="enrolment"), "last": Offset(day=-1)}
    return Protocol(
        visits=(
            Visit(key="baseline", name="Baseline", due=Offset(), days_before=0, days_after=0, forms=first),
            Visit(key="week2", name="Week 2", due=Offset(day=15), forms=later),
        ),
        diaries=tuple(
            DiaryPeriod(key=each.id, name="Screening", instrument=each.id, **screening)
            for each in definitions
            if each.diary
        ),
        arms=("Synthetic A", "Synthetic B"),
        require_pin=True,
        export_free_text=True,
    )


def _live_study(code, protocol):
    study = create_study(
        **_by(COMMAND_LINE), code=code, name=f"Synthetic study {code}", protocol=protocol, synthetic=True
    )
    # The telephone number is from a range that is reserved for fiction.
    site = add_site(
        **_by(COMMAND_LINE),
        study=study,
        code="01",
        name="Synthetic Clinic",
        time_zone="Europe/London",
        phone="020 7946 0123",
        emergency_number="999",
        country="GBR",
    )
    if protocol.instruments:
        go_live(**_by(COMMAND_LINE), study=study, accept_stand_in=True)
    return study, site


def _enrol(site, name, *, days_to_day_one=None):
    today = timezone.now().date()
    return enrol(
        **_by(COMMAND_LINE),
        site=site,
        contact=Contact(f"Synthetic {name}", f"{name.lower()}@example.org"),
        day_one=None if days_to_day_one is None else today + timedelta(days=days_to_day_one),
        consent_on=today,
    )


def _first_question(response):
    return response.pack.wording.texts[f"question.{response.definition.items[0].key}"]


def _lots(responses):
    """Which of two ticks on paper counts. It is drawn by a key, so that trying again cannot change it."""
    response = next(each for each in responses if each.definition.paper_double_marks == "draw_if_adjacent")
    form, definition = response.assessment, response.definition
    marks = {item.key: "{}+{}".format(*item.codes) for item in definition.items if item.kind == "choice"}
    drawn = {
        key: read_entry(form, definition, definition.item(key), each).value for key, each in marks.items()
    }
    return {"response": response.pk, "marks": marks, "drawn": drawn}


class _Sample:
    def __init__(self, clock):
        self.clock = clock
        self.facts = {"study": STUDY, "password": PASSWORD, "staff": {}}
        self.staff, self.memberships = {}, {}

    def by(self, name):
        return _by(self.staff[name].actor)

    def wait(self, **time):
        self.clock.shift(timedelta(**time))

    def set_up_study(self):
        self.study, self.site = _live_study(STUDY, _protocol())
        for name, role in ROLES.items():
            email = self.facts["staff"][name] = f"{name}@example.org"
            self.staff[name] = create_staff(
                **_by(COMMAND_LINE), email=email, name=f"Synthetic {name}", password=PASSWORD, synthetic=True
            )
            self.memberships[name] = grant_role(
                **_by(COMMAND_LINE),
                study=self.study,
                staff=self.staff[name],
                role=role,
                sees_arm=role == Role.MANAGER,
            )
        edit_protocol(
            **self.by("manager"),
            study=self.study,
            edit=lambda protocol: protocol.model_copy(update={"alert_again_hours": 48}),
        )
        reviewed = working_copy(self.study)
        amend(**self.by("manager"), study=self.study, reviewed=reviewed, reason="Synthetic amendment")
        self.study.refresh_from_db()
        self.site.refresh_from_db()

    def load_wording(self):
        questionnaire = current_questionnaires(self.study)["mlhfq"]
        definition = questionnaire.definition
        texts = {key: f"Synthetic “{key}” für 李" for key in wording_keys(definition)}
        pack = upload_wording(
            **self.by("manager"),
            questionnaire=questionnaire,
            language="en",
            file=io.BytesIO(as_csv(sheet_rows(definition, "en", current={}, new=texts))),
            source="Synthetic sheet",
            licence_note="Synthetic licence",
        )
        approve_wording(**self.by("manager"), pack=pack, replaces=current_pack(self.study, "mlhfq", "en").pk)
        self.texts = texts

    def answer_every_questionnaire(self):
        patient = self.patient = _enrol(self.site, "Alder", days_to_day_one=DIARY_DAYS)
        set_arm(**_by(COMMAND_LINE), participant=patient, arm="Synthetic B")
        for form in patient.assessments.order_by("opens_at", "position", "pk"):
            self.clock.move_to(max(timezone.now(), form.opens_at + timedelta(hours=1)))
            self._answer(form)
        responses = patient.responses.filter(status=Response.Status.COMPLETED)
        assert {each.instrument for each in responses} == set(builtin_ids())
        self.facts |= {
            "participant": {"code": patient.code, "name": "Synthetic Alder", "arm": "Synthetic B"},
            "responses": {each.instrument: each.pk for each in responses.order_by("pk")},
            "first_questions": {each.instrument: _first_question(each) for each in responses.order_by("pk")},
            "lots": _lots(responses),
            "alert": Alert.objects.filter(participant=patient).earliest("pk").pk,
            "stop_link": _path(stop_url(patient.identity.email_id)),
        }

    def _answer(self, form):
        definition = builtin_definition(form.instrument)
        actor, giving = {
            "clinician": (self.staff["clinician"].actor, Giving(Mode.RATING)),
            "blinded_interviewer": (self.staff["interviewer"].actor, Giving(Mode.INTERVIEW)),
        }.get(definition.respondent, (self.patient.actor, AT_HOME))
        if definition.respondent == "blinded_interviewer":
            attest(**_by(actor), assessment=form)
        answers = plausible_answers(definition, 0.5, Random(form.pk), urgent=form.visit != "week2")
        save_answers(**_by(actor), assessment=form, answers=answers, giving=giving)
        self.wait(minutes=3, microseconds=1250)
        send_response(**_by(actor), assessment=form, giving=giving)

    def grade_interview(self):
        deal(study=self.study, now=timezone.now())
        for name in ("grader1", "grader2", "grader3"):
            for reading in queue_of(self.staff[name].actor, self.study):
                grade(**self.by(name), reading=reading, nyha_class=3)
        self.facts["grade"] = 3

    def review_record(self):
        """The data cut comes before the correction, so that the two exports differ."""
        self.wait(hours=1)
        cut = timezone.now()
        self.wait(hours=1)
        fix_cut(**self.by("manager"), study=self.study, as_of=cut)
        response = self.patient.responses.get(instrument="mlhfq")
        item = builtin_definition("mlhfq").items[0]
        was = response.answers.get(item=item.key).value
        now = next(code for code in item.codes if code != was)
        reason = "Synthetic reason: Zoë’s slip"
        correct_answers(**self.by("coordinator"), response=response, answers={item.key: now}, reason=reason)
        query = raise_query(**self.by("manager"), response=response, text="Synthetic query", item=item.key)
        digest = record_digest(self.patient)
        sign_record(**self.by("clinician"), participant=self.patient, password=PASSWORD, digest=digest)
        self.facts |= {
            "data_cut": cut.isoformat(),
            "correction": {"response": response.pk, "item": item.key, "was": was, "now": now, "why": reason},
            "query": {"id": query.pk, "text": "Synthetic query"},
        }

    def erase_a_leaver(self):
        leaver = _enrol(self.site, "Birch")
        today, link = timezone.now().date(), _path(link_url(leaver))
        change_status(
            **self.by("coordinator"), participant=leaver, status="withdrawn", on=today, reason="Birch moved"
        )
        erase_identity(**self.by("coordinator"), participant=leaver, confirmation=leaver.code)
        self.facts["erased"] = {"code": leaver.code, "link": link}

    def leave_a_draft(self):
        patient = _enrol(self.site, "Cedar", days_to_day_one=0)
        choose_pin(**_by(patient.actor), participant=patient, typed=PIN)
        form = patient.assessments.get(instrument="mlhfq")
        *saved, last = (item.key for item in builtin_definition("mlhfq").items)
        save_answers(**_by(patient.actor), assessment=form, answers=dict.fromkeys(saved, 2))
        link, browser = _path(link_url(patient)), Client()
        browser.get(link)
        browser.post(reverse("patient:pin"), {"pin": PIN})
        self.facts["draft"] = {
            "link": link,
            "pin": PIN,
            "cookies": {name: each.value for name, each in browser.cookies.items() if each.value},
            "assessment": form.pk,
            "saved": dict.fromkeys(saved, 2),
            "last_item": last,
            "last_question": self.texts[f"question.{last}"],
        }

    def start_each_template(self):
        self.facts["templates"] = {}
        for key, template in TEMPLATES.items():
            study, site = _live_study(f"T-{key.upper()}"[:20], template.protocol)
            self.facts["templates"][key] = study.code
            if template.protocol.instruments:
                patient = _enrol(site, "Damson", days_to_day_one=None if key == "clinic" else 0)
                if key == "mlhfq":
                    self.facts["link"] = {
                        "path": _path(link_url(patient)),
                        "form": patient.assessments.get().pk,
                    }

    def use_the_api(self):
        tokens = {
            name: create_token(
                **self.by(name), membership=self.memberships[name], purpose="Synthetic program", days=30
            )[1]
            for name in ("coordinator", "manager")
        }
        program = Client(headers={"Authorization": f"Bearer {tokens['coordinator']}"})
        request = {"body": {"site": "01", "channel": "none"}, "key": "synthetic-request"}
        enrolled = program.post(
            f"/api/v1/studies/{STUDY}/participants",
            request["body"],
            content_type="application/json",
            headers={"Idempotency-Key": request["key"]},
        )
        assert enrolled.status_code == 201, enrolled.content
        self.facts["api"] = {
            "tokens": tokens,
            "enrolment": request | {"code": enrolled.json()["code"]},
            "cursor": program.get(f"/api/v1/studies/{STUDY}/responses").json()["cursor"],
        }

    def add_second_factor(self):
        browser, email = Client(), self.facts["staff"]["clinician"]
        browser.post(reverse("account_login"), {"login": email, "password": PASSWORD})
        page = browser.get(reverse("mfa_activate_totp")).text
        secret = re.search(r'id="totp-secret"[^>]*>([^<]+)', page)[1].strip()
        code = app_code(secret, timezone.now())
        page = browser.post(reverse("mfa_activate_totp"), {"code": code}, follow=True).text
        codes = re.search(r'id="recovery-codes"[^>]*>([^<]+)', page)[1].split()
        self.facts["second_factor"] = {"email": email, "secret": secret, "recovery_codes": codes}

    def invite_a_monitor(self):
        email = "monitor@example.org"
        _, token = invite(**self.by("manager"), study=self.study, email=email, role=Role.MONITOR)
        self.facts["invitation"] = {"email": email, "path": reverse("account_invitation_link", args=[token])}
