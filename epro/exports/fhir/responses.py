"""A QuestionnaireResponse for each form that is completed, partial or missed."""

from zoneinfo import ZoneInfo

from epro.exports.fhir.naming import HL7_EXTENSIONS, Json, Naming
from epro.exports.fhir.questionnaires import question_text
from epro.exports.record_stream.coding import MISSED, NOT_ANSWERED
from epro.exports.record_stream.records import CodedAnswer, Form, Record, occasion_of
from epro.exports.scope import Scope
from epro.responses.models import Answer, Response

_ABSENT: dict[str, str] = {
    Answer.Status.DECLINED: "asked-declined",
    Answer.Status.BLANK: "unknown",
    Answer.Status.SKIPPED: "not-applicable",
    NOT_ANSWERED: "unknown",
    MISSED: "not-performed",
}


def is_completed(form: Form) -> bool:
    return form.response is not None and form.response.status == Response.Status.COMPLETED


def is_corrected(form: Form) -> bool:
    return bool(form.response and form.response.corrected_at)


def is_stand_in(form: Form) -> bool:
    return bool(form.pack and form.pack.stand_in)


def when(form: Form) -> str:
    """A date alone where no time was recorded, as on paper."""
    response = form.response
    if response and response.answered_at:
        return response.answered_at.astimezone(ZoneInfo(response.time_zone)).isoformat(timespec="seconds")
    return form.on.isoformat()


def occasion(naming: Naming, record: Record, form: Form) -> list[Json]:
    return naming.extensions(
        visit=form.assessment.visit,
        occasion=occasion_of(form.assessment),
        date=form.on,
        study_day=record.study_day(form.on),
        overlap=form.overlaps,
        mode=form.response.mode if form.response else None,
        closed_without_send=form.response.closed_without_send if form.response else None,
        occurrence=form.assessment.occurrence or None,
        given_at_site=record.site_of(form).code if record.course.transfers else None,
        refiled=bool(form.response and form.response.copy_of_id),
    )


def questionnaire_response(scope: Scope, naming: Naming, record: Record, form: Form) -> Json:
    response, patient = form.response, naming.reference("Patient", record.lasting_key)
    status = "stopped" if not is_completed(form) else "amended" if is_corrected(form) else "completed"
    extensions = occasion(naming, record, form)
    extensions += naming.extensions(form_status=str(form.assessment.status), reason=form.reason)
    resource = naming.resource("QuestionnaireResponse", form.assessment.pk, stand_in=is_stand_in(form))
    if response and form.pack:
        extensions += naming.extensions(
            response_id=str(response.pk),
            surrogate_relationship=response.surrogate_relationship,
            surrogate_reason=response.surrogate_reason,
        )
        own_answers = form.definition.respondent != "clinician" and response.mode not in (
            Response.Mode.SURROGATE,
            Response.Mode.RATING,
        )
        resource |= {
            "language": form.pack.language,
            "author": {"display": form.entered_by} if response.entered_by_id else None,
            "source": patient if own_answers else None,
        }
        if response.mode in (Response.Mode.HOME, Response.Mode.TABLET):
            resource["author"] = patient
    return resource | {
        "extension": extensions,
        "identifier": naming.identifier("assessment", form.assessment.pk),
        "questionnaire": "|".join(naming.questionnaire(form.definition, form.pack)),
        "status": status,
        "subject": patient,
        "authored": when(form),
        "item": [_item(scope, naming, form, answer) for answer in form.answers],
    }


def _item(scope: Scope, naming: Naming, form: Form, answer: CodedAnswer) -> Json:
    item, absent = form.definition.item(answer.item), _ABSENT.get(answer.status)
    if not absent and item.kind == "text" and not scope.free_text:
        absent = "masked"
    extensions = naming.extensions(
        reason=answer.reason,
        corrected=answer.corrected,
        reading=answer.reading,
        marks=answer.marks,
        quoted=answer.quoted,
    )
    value: Json = {}
    if absent:
        extensions.append({"url": f"{HL7_EXTENSIONS}/data-absent-reason", "valueCode": absent})
    elif answer.value is None:
        value = {"valueString": answer.text}
    elif item.kind == "number":
        value = {"valueInteger": answer.value}
    else:
        value = {"valueCoding": naming.option(form.definition, item.key, answer.value, answer.label)}
    text = question_text(item, form.pack.wording if form.pack else None)
    return {"extension": extensions, "linkId": item.key, "text": text, "answer": [value]}
