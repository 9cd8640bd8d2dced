"""How each of a synthetic participant's forms is given, and by whom."""

from datetime import datetime

from epro.audit.actors import Actor
from epro.demo.staff import CLINICIAN, INTERVIEWER
from epro.demo.timeline import Timeline
from epro.instruments.definition import Definition
from epro.responses.entry.modes import AT_HOME, ON_A_TABLET, Giving, Mode, modes_allowed
from epro.responses.entry.paper import enter_paper_form
from epro.responses.entry.storing import Given
from epro.responses.models import Assessment, Response
from epro.studies.questionnaires import pack_for

_BY_A_SURROGATE = Giving(Mode.SURROGATE, Response.Relationship.PARTNER, Response.SurrogateReason.TOO_ILL)


class Givers:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.clinician, self.interviewer = CLINICIAN.staff.actor, INTERVIEWER.staff.actor

    def of(self, form: Assessment, definition: Definition) -> tuple[Actor, Giving]:
        timeline, wanted = self.timeline, self.timeline.story.visit_mode
        patient = timeline.participant.actor
        if definition.respondent == "clinician":
            return self.clinician, Giving(Mode.RATING)
        if definition.respondent == "blinded_interviewer":
            return self.interviewer, Giving(wanted if wanted == Mode.TELEPHONE else Mode.INTERVIEW)
        if form.kind != Assessment.Kind.VISIT:
            on_paper = timeline.day_of(form.due_on) in timeline.story.paper_days
            return (timeline.coordinator, Giving(Mode.PAPER)) if on_paper else (patient, AT_HOME)
        if wanted not in modes_allowed(definition, timeline.participant.study.protocol):
            return patient, ON_A_TABLET
        giving = _BY_A_SURROGATE if wanted == Mode.SURROGATE else Giving(wanted)
        return patient if giving.by_patient else timeline.coordinator, giving

    def key_in(
        self, form: Assessment, definition: Definition, answers: dict[str, Given], now: datetime
    ) -> None:
        timeline = self.timeline
        typed = {key: str(value) for key, value in answers.items() if isinstance(value, int | str)}
        if definition.paper_double_marks == "draw_if_adjacent":
            item = definition.items[0]
            code = min(int(typed[item.key]), max(item.codes) - 1)
            typed[item.key] = f"{code}+{code + 1}"
        enter_paper_form(
            actor=timeline.coordinator,
            now=now,
            assessment=form,
            pack=pack_for(timeline.participant, form.instrument),
            typed=typed,
            filled_in_on=form.due_on,
        )
