"""The Study element: a form for each definition version, and one for each wording of it."""

from collections.abc import Iterable, Mapping

from epro.audit.trail import LONGEST_TEXT
from epro.exports.odm import names
from epro.exports.odm.elements import Element, add, add_aliases, add_translated
from epro.exports.odm.names import Event
from epro.exports.record_stream.coding import MISSED, NOT_ANSWERED
from epro.exports.scope import Scope
from epro.instruments.definition import Definition, Item, Score
from epro.responses.models import Answer
from epro.studies.models import WordingPack

_ORDER = (
    *("Protocol", "StudyEventDef", "FormDef", "ItemGroupDef"),
    *("ItemDef", "CodeList", "ConditionDef", "MethodDef"),
)
_FLAGS = {
    **dict(Answer.Status.choices),
    **dict(Answer.Reading.choices),
    MISSED: "The form was missed",
    NOT_ANSWERED: "Not answered before the form closed",
    names.IMPUTED: "Worked out with missing answers filled in",
    names.SIGNATURE_HOLDS: "The record is still what was signed",
    names.SIGNATURE_LAPSED: "The record has changed since it was signed",
}


def study_element(scope: Scope, used: Mapping[Event, set[str]]) -> Element:
    """`used` has the forms found at each event, some of which an amendment may have dropped since."""
    study = add(None, "Study", OID=names.study_oid(scope.study))
    about = add(study, "GlobalVariables")
    add(about, "StudyName", scope.study.code)
    add(about, "StudyDescription", scope.study.name + (" (synthetic data)" if scope.study.synthetic else ""))
    add(about, "ProtocolName", scope.study.code)
    version = add(study, "MetaDataVersion", OID=names.METADATA, Name="Every definition and wording")
    _events(version, scope, used)
    _fixed(version)
    _details(version, scope)
    for definitions in scope.definitions.values():
        for definition in definitions:
            _scores(version, definition)
            _questionnaire(version, definition, None)
    for pack in scope.packs.values():
        if pack.wording.definition.id in scope.definitions:
            _questionnaire(version, pack.wording.definition, pack)
    for element in sorted(version, key=lambda each: _ORDER.index(each.tag)):
        version.append(element)
    return study


def _events(version: Element, scope: Scope, used: Mapping[Event, set[str]]) -> None:
    events = {names.ABOUT_PARTICIPANT.oid: (names.ABOUT_PARTICIPANT, {names.PARTICIPANT})}
    for visit in scope.study.protocol.visits:
        definitions = [each for form in visit.forms for each in scope.definitions.get(form, [])]
        behind = scope.study.protocol.event_behind(visit.due)
        event = names.visit_event(visit.key, visit.name, many=bool(behind and behind.many))
        events[event.oid] = (event, {names.form_name(each) for each in definitions})
    for event, forms in sorted(used.items()):
        events.setdefault(event.oid, (event, set()))[1].update(forms)
    protocol = add(version, "Protocol")
    for number, (event, forms) in enumerate(events.values(), 1):
        add(protocol, "StudyEventRef", StudyEventOID=event.oid, OrderNumber=number, Mandatory=False)
        element = add(
            version,
            "StudyEventDef",
            OID=event.oid,
            Name=event.name,
            Repeating=event.repeating,
            Type=event.kind,
        )
        for form in sorted(forms):
            add(element, "FormRef", FormOID=f"F.{form}", Mandatory=False)


def _form(
    version: Element, name: str, title: str, groups: Iterable[str], text: str = "", language: str = ""
) -> Element:
    form = add(
        version,
        "FormDef",
        OID=f"F.{name}",
        Name=title,
        Repeating=name not in (names.PARTICIPANT, names.DETAILS),
    )
    if text:
        add_translated(form, "Description", text, language)
    for group in groups:
        add(form, "ItemGroupRef", ItemGroupOID=f"IG.{group}", Mandatory=False)
    return form


def _group(version: Element, name: str) -> Element:
    return add(version, "ItemGroupDef", OID=f"IG.{name}", Name=name, Repeating=name == names.STATUS)


def _item(version: Element, group: Element, name: str, kind: str, **reference: object) -> Element:
    oid = f"I.{group.get('Name')}.{name}"
    add(group, "ItemRef", None, **{"ItemOID": oid, "Mandatory": False} | reference)
    length = LONGEST_TEXT if kind == "text" else None
    return add(version, "ItemDef", OID=oid, Name=name, DataType=kind, Length=length)


def _fixed(version: Element) -> None:
    _form(version, names.PARTICIPANT, "Participant", [names.PARTICIPANT, names.STATUS])
    _form(version, names.CENTRAL_CLASS, "Central NYHA class", [names.CENTRAL_CLASS])
    _form(version, names.SINGLE_GRADE, "One grader's NYHA class", [names.SINGLE_GRADE])
    _form(version, names.EVENT, "Event", [names.EVENT])
    _form(version, names.TRANSFER, "Transfer to another site", [names.TRANSFER])
    for name, items in names.FIXED_GROUPS.items():
        group = _group(version, name)
        for item, kind in items.items():
            _item(version, group, item, kind)
    flags = add(version, "CodeList", OID=names.FLAGS, Name="Flags", DataType="text")
    for code, label in _FLAGS.items():
        add_translated(add(flags, "CodeListItem", CodedValue=code), "Decode", str(label), "en")


def _details(version: Element, scope: Scope) -> None:
    """As text, since earlier values stay in the history when an amendment changes a detail's kind."""
    if scope.details:
        _form(version, names.DETAILS, "The study's details", [names.DETAILS])
        group = _group(version, names.DETAILS)
        for detail in scope.details:
            item = _item(version, group, detail.key, "text")
            add_translated(item, "Description", detail.name)
            add_aliases(item, kind=detail.kind, stratum=detail.stratum)


def _scores(version: Element, definition: Definition) -> None:
    if definition.scores:
        group = _group(version, names.scores_name(definition))
        for score in definition.scores:
            rule = score.rule.model_dump_json(exclude_defaults=True)
            _score(version, group, score, f"The {score.rule.combine} of {', '.join(score.rule.terms)}.", rule)
    if weekly := [score for score in definition.scores if score.weekly]:
        name = names.weekly_name(definition)
        _form(version, name, f"{definition.short_name}, weekly scores", [names.WEEK, name])
        group = _group(version, name)
        for score in weekly:
            how = "1 if it is 1 on any day, else the mean" if score.weekly == "any" else "The mean"
            _score(version, group, score, f"{how} of at least {definition.least_days} days' {score.name}.")


def _score(version: Element, group: Element, score: Score, how: str, rule: str = "") -> None:
    oid = f"MT.{group.get('Name')}.{score.name}"
    method = add(version, "MethodDef", OID=oid, Name=score.label, Type="Computation")
    add_translated(method, "Description", f"{how} Scored from {score.minimum:g} to {score.maximum:g}.", "en")
    if rule:
        add(method, "FormalExpression", rule, Context="epro")
    item = _item(version, group, score.name, "float", MethodOID=oid)
    add_translated(item, "Description", score.label)
    _range(item, score.minimum, score.maximum)
    add_aliases(item, higher_is=score.higher_is)


def _range(item: Element, least: float, most: float) -> None:
    for comparator, limit in (("GE", least), ("LE", most)):
        add(add(item, "RangeCheck", Comparator=comparator, SoftHard="Hard"), "CheckValue", str(limit))


def _questionnaire(version: Element, definition: Definition, pack: WordingPack | None) -> None:
    name = names.form_name(definition, pack)
    groups = [names.FORM, name, *([names.scores_name(definition)] if definition.scores else [])]
    if pack:
        wording = pack.wording
        title = definition.short_name + (" (stand-in wording)" if pack.stand_in else "")
        form = _form(
            version, name, title, groups, "\n".join([wording.title, *wording.instructions]), pack.language
        )
        add_aliases(form, language=pack.language, wording_version=pack.version, stand_in=pack.stand_in)
        add_aliases(form, source=pack.source, licence=pack.licence_note, copyright=wording.copyright)
        add_aliases(form, staff_instructions="\n".join(wording.staff_instructions))
    else:
        form = _form(version, name, definition.short_name, groups, definition.name)
    add_aliases(form, instrument=definition.id, definition_version=definition.version)
    group = _group(version, name)
    for number, item in enumerate(definition.items, 1):
        skip = _condition(version, name, item)
        kind = "text" if item.kind == "text" else "integer"
        element = _item(
            version, group, item.key, kind, OrderNumber=number, CollectionExceptionConditionOID=skip
        )
        _question(version, element, definition, item, pack)


def _condition(version: Element, form: str, item: Item) -> str | None:
    needs = ["this is the participant's first such form"] if item.first_time_only else []
    if item.ask_if:
        needs.append(f"{item.ask_if.item} is {' or '.join(map(str, item.ask_if.codes))}")
    if not needs:
        return None
    condition = add(version, "ConditionDef", OID=f"C.{form}.{item.key}", Name=f"Skip {item.key}")
    add_translated(condition, "Description", f"Skipped unless {' and '.join(needs)}.", "en")
    return condition.get("OID")


def _question(
    version: Element, element: Element, definition: Definition, item: Item, pack: WordingPack | None
) -> None:
    add_translated(element, "Description", item.topic)
    if pack:
        words = (*pack.wording.lesson(item), pack.wording.stem(item), pack.wording.question(item))
        add_translated(element, "Question", "\n".join(filter(None, words)), pack.language)
    if item.kind == "number":
        _range(element, *item.scale)
        if pack:
            least, most = (pack.wording.label(item, end) for end in item.scale)
            add_aliases(element, minimum_label=least, maximum_label=most)
    elif item.kind == "choice":
        oid = f"CL.{names.form_name(definition, pack)}.{item.key}"
        add(element, "CodeListRef", CodeListOID=oid)
        options = add(version, "CodeList", OID=oid, Name=item.key, DataType="integer")
        for code in item.codes:
            option = add(options, "CodeListItem" if pack else "EnumeratedItem", CodedValue=code)
            if pack:
                add_translated(option, "Decode", pack.wording.label(item, code), pack.language)
            add_aliases(option, counts_as=item.counts_as(code))
    recall = definition.recall_of(item)
    add_aliases(element, recall_days=recall.days if recall else None, quotes=item.quotes)
