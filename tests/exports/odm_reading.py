"""Reading an ODM file as another system would: by odmlib's checks, and by obeying its transactions."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import odmlib
from lxml import etree
from odmlib.loader import ODMLoader
from odmlib.odm_loader import XMLODMLoader
from odmlib.oid_generator import create_oid_checker

LEVELS = {
    "SubjectData": ("SubjectKey",),
    "StudyEventData": ("StudyEventOID", "StudyEventRepeatKey"),
    "FormData": ("FormOID", "FormRepeatKey"),
    "ItemGroupData": ("ItemGroupOID",),
    "ItemData": ("ItemOID",),
}


@cache
def _schema():
    return etree.XMLSchema(file=str(Path(odmlib.__file__).parent / "schemas/odm/1.3.2/ODM1-3-2.xsd"))


def checked(path):
    """The root, without namespaces, of a file that passes the schema and the OID check."""
    tree = etree.parse(path)
    _schema().assertValid(tree)
    loader = ODMLoader(XMLODMLoader(model_package="odm_1_3_2"))
    loader.open_odm_document(str(path))
    assert loader.root().verify_oids(create_oid_checker("odm_1_3_2"))
    for element in tree.iter():
        element.tag = etree.QName(element).localname
    _check_nesting(tree.getroot())
    return tree.getroot()


def _check_nesting(root):
    """Neither check asks whether a form belongs to its event, or an item to its group."""
    allowed = {
        (parent.get("OID"), value)
        for parent in root.iterfind("Study/MetaDataVersion/*")
        for child in parent
        for value in child.attrib.values()
    }
    for element in root.iter("FormData", "ItemGroupData", "ItemData"):
        parent = element.getparent()
        assert (parent.get(LEVELS[parent.tag][0]), element.get(LEVELS[element.tag][0])) in allowed


class Value(NamedTuple):
    value: str | None
    flags: tuple = ()
    comment: str = ""


def replay(parent, state=None):
    """Nested dictionaries of what is left. Inserting twice, or touching what is absent, fails."""
    state = {} if state is None else state
    for element in parent.iterchildren(*LEVELS):
        key, action = tuple(map(element.get, LEVELS[element.tag])), element.get("TransactionType")
        key += tuple(element.xpath("@ItemGroupRepeatKey"))
        assert (action == "Insert") == (key not in state), (action, key)
        if action == "Remove":
            del state[key]
        elif element.tag == "ItemData":
            state[key] = _value(element, state.get(key, Value(None)))
        else:
            replay(element, state.setdefault(key, {}))
    return state


def _value(element, before):
    assert (element.get("Value") is None) == (element.get("IsNull") == "Yes")
    note = element.find("Annotation")
    if note is None:
        return before._replace(value=element.get("Value"))
    assert (note.get("TransactionType") == "Insert") == (not before.flags and not before.comment)
    return Value(
        element.get("Value"), tuple(note.xpath("Flag/FlagValue/text()")), note.findtext("Comment", "")
    )


def final_values(root):
    """Answers and scores, each by subject, assessment and name."""
    answers, scores = {}, {}
    for (subject,), events in replay(root.find("ClinicalData")).items():
        for groups in (form for forms in events.values() for form in forms.values()):
            if about := groups.pop(("IG.FORM",), None):
                assessment = about["I.FORM.assessment_id",].value
                for (group,), items in groups.items():
                    table = scores if group.endswith(".SCORES") else answers
                    for (item,), value in items.items():
                        assert table.setdefault((subject, assessment, item.split(".")[-1]), value) is value
    return answers, scores
