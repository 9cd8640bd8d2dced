"""An Observation for each score of a form, and for each score of a diary week."""

from collections.abc import Iterator

from epro.corelab.models import CLASSES
from epro.exports.fhir import loinc
from epro.exports.fhir.naming import HL7_CODES, Json, Naming
from epro.exports.fhir.responses import is_completed, is_corrected, is_stand_in, occasion, when
from epro.exports.record_stream.records import Form, Record

_SURVEY = [{"coding": [{"system": f"{HL7_CODES}/observation-category", "code": "survey"}]}]


def form_observations(naming: Naming, record: Record, form: Form) -> Iterator[Json]:
    definition, completed = form.definition, is_completed(form)
    about = occasion(naming, record, form)
    for score in form.scores:
        label = f"{definition.short_name}: {definition.score(score.name).label}"
        codings = [{"system": naming.url("CodeSystem", definition.id, "score"), "code": score.name}]
        if standard := loinc.SCORES.get((definition.id, score.name)):
            codings.insert(0, {"system": loinc.SYSTEM, "code": standard})
        result = _result(score.value, score.reason, "unknown" if completed else "not-performed")
        if score.value is not None and standard in loinc.ANSWERS:
            coding = {"system": loinc.SYSTEM, "code": loinc.ANSWERS[standard][score.value]}
            result = {"valueCodeableConcept": {"coding": [coding], "text": score.label}}
        extensions = naming.extensions(
            imputed=score.imputed,
            missing_rule=score.missing_rule,
            is_baseline=score.is_baseline,
            change=score.change,
            level=score.label,
            late_baseline=score.late_baseline,
            since_last=score.since_last,
        )
        yield {
            **_observation(naming, record, f"{form.assessment.pk}/{score.name}", [form]),
            "extension": about + extensions,
            "status": "cancelled" if not completed else "amended" if is_corrected(form) else "final",
            "code": {"coding": codings, "text": label},
            "effectiveDateTime": when(form),
            **result,
        }


def central_observations(naming: Naming, record: Record, form: Form) -> Iterator[Json]:
    """It shares its LOINC code with the site's class. The method and the local code tell them apart."""
    if not form.response or not (central := record.central_classes.get(form.response.pk)):
        return
    standard = loinc.SCORES["nyha-class", "class"]
    local = {"system": naming.url("CodeSystem", central.instrument, "core-lab"), "code": "final-class"}
    result = _result(None, central.reason, "temp-unknown")
    if value := central.nyha_class:
        coding = {"system": loinc.SYSTEM, "code": loinc.ANSWERS[standard][value]}
        result = {"valueCodeableConcept": {"coding": [coding], "text": f"Class {CLASSES[value]}"}}
    extensions = naming.extensions(
        decided_by=central.decided_by,
        unblinded=central.unblinded_when,
        is_baseline=central.is_baseline,
        change=None if central.change is None else float(central.change),
    )
    yield {
        **_observation(naming, record, f"{central.assessment_id}/core-lab/final-class", [form]),
        "extension": occasion(naming, record, form) + extensions,
        "status": "final" if value else "registered",
        "code": {"coding": [{"system": loinc.SYSTEM, "code": standard}, local], "text": "Central NYHA class"},
        "method": {"text": "Central grading of a blinded interview"},
        "effectiveDateTime": when(form),
        **result,
    }


def weekly_observations(naming: Naming, record: Record) -> Iterator[Json]:
    days = {(form.assessment.instrument, form.on): form for form in record.forms if is_completed(form)}
    for results in record.results:
        instrument = results.definition.id
        for name, series in results.series.items():
            coding = {"system": naming.url("CodeSystem", instrument, "weekly-score"), "code": name}
            label = f"{results.definition.short_name}: {series.score.label}, weekly"
            for point in series.points:
                if not (week := point.week):
                    continue
                forms = [days[instrument, on] for on in week.dates if (instrument, on) in days]
                settled = "amended" if any(map(is_corrected, forms)) else "final"
                key = f"{record.lasting_key}/{instrument}/{week.key}/{week.first}/{name}"
                yield {
                    **_observation(naming, record, key, forms),
                    "extension": naming.extensions(
                        week=week.label,
                        days_used=point.days_used,
                        days_not_time_stamped=point.unstamped or None,
                        days_closed_without_send=point.closed_without_send or None,
                        is_baseline=point.is_baseline,
                        change=point.change,
                        since_last=point.since_last,
                    ),
                    "status": "preliminary" if point.provisional else settled,
                    "code": {"coding": [coding], "text": label},
                    "effectivePeriod": {"start": week.first, "end": week.last},
                    **_result(
                        point.value, point.why_empty, "temp-unknown" if point.provisional else "unknown"
                    ),
                }


def _observation(naming: Naming, record: Record, key: str, forms: list[Form]) -> Json:
    return naming.resource("Observation", key, stand_in=any(map(is_stand_in, forms))) | {
        "category": _SURVEY,
        "subject": naming.reference("Patient", record.lasting_key),
        "derivedFrom": [naming.reference("QuestionnaireResponse", form.assessment.pk) for form in forms],
    }


def _result(value: float | None, why_empty: str, absent: str) -> Json:
    if value is None:
        coding = {"system": f"{HL7_CODES}/data-absent-reason", "code": absent}
        return {"dataAbsentReason": {"coding": [coding], "text": why_empty}}
    unit = {"unit": "score", "system": "http://unitsofmeasure.org", "code": "{score}"}
    return {"valueQuantity": {"value": value, **unit}}
