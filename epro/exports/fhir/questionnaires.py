"""A Questionnaire for each definition version, and one for each wording of it."""

from collections.abc import Iterator

from epro.exports.fhir import loinc
from epro.exports.fhir.naming import HL7_EXTENSIONS, Json, Naming
from epro.exports.scope import Scope
from epro.instruments.definition import Definition, Item
from epro.instruments.wording import Wording
from epro.studies.models import WordingPack

_TYPES = {"choice": "choice", "number": "integer", "text": "text"}


def questionnaires(scope: Scope, naming: Naming) -> Iterator[Json]:
    for definitions in scope.definitions.values():
        yield from (_questionnaire(naming, definition, None) for definition in definitions)
    for pack in scope.packs.values():
        if pack.wording.definition.id in scope.definitions:
            yield _questionnaire(naming, pack.wording.definition, pack)


def question_text(item: Item, wording: Wording | None) -> str:
    return f"{wording.stem(item)}\n{wording.question(item)}".strip() if wording else item.topic


def _questionnaire(naming: Naming, definition: Definition, pack: WordingPack | None) -> Json:
    url, version = naming.questionnaire(definition, pack)
    wording, panel = pack.wording if pack else None, loinc.PANELS.get(definition.id)
    scores = [
        naming.compound(
            "score", **each.model_dump(include={"name", "label", "minimum", "maximum", "higher_is"})
        )
        for each in definition.scores
    ]
    resource = naming.resource(
        "Questionnaire", f"{definition.id}|{version}", stand_in=bool(pack and pack.stand_in)
    )
    resource |= {
        "extension": scores,
        "url": url,
        "version": version,
        "title": definition.name,
        "status": "active",
        "subjectType": ["Patient"],
        "code": [{"system": loinc.SYSTEM, "code": panel}] if panel else [],
        "item": [each for item in definition.items for each in _items(naming, definition, item, wording)],
    }
    if pack and wording:
        resource |= {
            "language": pack.language,
            "extension": scores + naming.extensions(wording_source=pack.source, licence=pack.licence_note),
            "title": wording.title + (" (stand-in wording)" if pack.stand_in else ""),
            "experimental": pack.stand_in,
            "copyright": wording.copyright,
            "item": [_display("form.instructions", "\n".join(wording.instructions)), *resource["item"]],
        }
    return resource


def _display(link: str, text: str) -> Json:
    """An item's key has no dot, so these linkIds cannot clash with one."""
    return {"linkId": link, "text": text, "type": "display"}


def _items(naming: Naming, definition: Definition, item: Item, wording: Wording | None) -> Iterator[Json]:
    condition = _enable_when(naming, definition, item)
    if wording and item.taught:
        yield _display(f"{item.key}.lesson", "\n".join(wording.lesson(item))) | condition
    recall = definition.recall_of(item)
    extensions = naming.extensions(
        recall_days=recall.days if recall else None,
        optional=item.optional,
        first_time_only=item.first_time_only,
        quotes=item.quotes,
    )
    ends = []
    if item.kind == "number":
        for limit, control, end in zip(("minValue", "maxValue"), ("lower", "upper"), item.scale, strict=True):
            extensions.append({"url": f"{HL7_EXTENSIONS}/{limit}", "valueInteger": end})
            if wording:
                ends.append(_display(f"{item.key}.{control}", wording.label(item, end)) | _shown_as(control))
    yield {
        "extension": extensions,
        "linkId": item.key,
        "text": question_text(item, wording),
        "type": _TYPES[item.kind],
        **condition,
        "answerOption": [_option(naming, definition, item, code, wording) for code in item.codes],
        "item": ends,
    }


def _shown_as(control: str) -> Json:
    concept = {"coding": [{"system": "http://hl7.org/fhir/questionnaire-item-control", "code": control}]}
    return {
        "extension": [{"url": f"{HL7_EXTENSIONS}/questionnaire-itemControl", "valueCodeableConcept": concept}]
    }


def _option(naming: Naming, definition: Definition, item: Item, code: int, wording: Wording | None) -> Json:
    worth = item.counts_as(code)
    return {
        "extension": []
        if worth is None
        else [{"url": f"{HL7_EXTENSIONS}/ordinalValue", "valueDecimal": worth}],
        "valueCoding": naming.option(
            definition, item.key, code, wording.label(item, code) if wording else ""
        ),
    }


def _enable_when(naming: Naming, definition: Definition, item: Item) -> Json:
    if not item.ask_if:
        return {}
    earlier = definition.item(item.ask_if.item)
    answers: list[Json] = [
        {"answerCoding": naming.option(definition, earlier.key, code)}
        if earlier.codes
        else {"answerInteger": code}
        for code in item.ask_if.codes
    ]
    conditions = [{"question": earlier.key, "operator": "=", **answer} for answer in answers]
    return {"enableWhen": conditions, "enableBehavior": "any"}
