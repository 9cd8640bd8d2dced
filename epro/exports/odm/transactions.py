"""One participant's SubjectData. It knows what exists so far, and so whether a value is new or changed."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from epro.exports.odm import names
from epro.exports.odm.elements import Element, add
from epro.exports.odm.names import Event, Place
from epro.studies.models import Participant

# No group's name can hold it.
_KEY = "#"


def repeated(group: str, key: object) -> str:
    return f"{group}{_KEY}{key}"


class Stamp(NamedTuple):
    user: str
    at: datetime
    reason: str = ""
    source: str = ""


class Transactions:
    def __init__(self, participant: Participant, used: dict[Event, set[str]]) -> None:
        self.elements: list[Element] = []
        self.values = 0
        self._code, self._location = participant.code, names.location_oid(participant.site)
        self._used = used
        self._events: set[tuple[str, str | None]] = set()
        # By form, group and item: whether the item's value has a note.
        self._forms: dict[Place, dict[str, dict[str, bool]]] = {}
        self._subject: Element | None = None
        self._form: tuple[Place, Element] | None = None
        self._group: tuple[str, Element, set[str]] | None = None

    def holds(self, place: Place, group: str | None = None, item: str = "") -> bool:
        return place in self._forms and (group is None or item in self._forms[place].get(group, ()))

    def put(
        self,
        place: Place,
        group: str,
        item: str,
        value: object,
        stamp: Stamp,
        note: str = "",
        flags: Sequence[str] = (),
    ) -> None:
        """A group that repeats is given as `repeated` names it."""
        parent = self._enter_group(place, group, item)
        noted = self._forms[place][group]
        element = add(
            parent,
            "ItemData",
            ItemOID=f"I.{group.partition(_KEY)[0]}.{item}",
            TransactionType="Update" if item in noted else "Insert",
            Value=value,
            IsNull="Yes" if value is None else None,
        )
        self._audit(element, stamp)
        if note or flags:
            _annotate(element, 1, "Update" if noted.get(item) else "Insert", note, flags)
        elif noted.get(item):
            _annotate(element, 1, "Remove")
        noted[item] = bool(note or flags)
        self.values += 1

    def remove(self, place: Place, stamp: Stamp) -> None:
        self._audit(self._add_form(place, "Remove"), stamp)
        del self._forms[place]
        self._form = self._group = None

    def move(self, location: str, stamp: Stamp) -> None:
        """To their first site, or to another."""
        self._location = location
        if self.elements:
            subject = add(None, "SubjectData", SubjectKey=self._code, TransactionType="Update")
            self._audit(subject, stamp)
            add(subject, "SiteRef", LocationOID=location)
            self.elements.append(subject)
            self._subject = self._form = self._group = None

    def sign(self, stamp: Stamp, meaning: str, number: int, note: str, flag: str) -> None:
        """A SubjectData holds one signature, so each gets its own."""
        if not self.elements:
            self._add_subject()
        subject = add(None, "SubjectData", SubjectKey=self._code, TransactionType="Update")
        self._audit(subject, stamp)
        signature = self._who(subject, "Signature", stamp)
        signature.set("ID", f"SIG.{number}")
        add(signature, "SignatureRef", SignatureOID=meaning)
        add(signature, "DateTimeStamp", stamp.at.astimezone(UTC).isoformat())
        _annotate(subject, number, "Insert", note, [flag])
        self.elements.append(subject)
        self._subject = self._form = self._group = None

    def _add_subject(self) -> Element:
        first = not self.elements
        subject = add(None, "SubjectData", SubjectKey=self._code, TransactionType=_entering(not first))
        if first:
            add(subject, "SiteRef", LocationOID=self._location)
        self.elements.append(subject)
        return subject

    def _add_form(self, place: Place, transaction: str) -> Element:
        if self._subject is None:
            self._subject = self._add_subject()
        key = (place.event.oid, place.event_key)
        event = add(
            self._subject,
            "StudyEventData",
            StudyEventOID=place.event.oid,
            StudyEventRepeatKey=place.event_key,
            TransactionType=_entering(key in self._events),
        )
        self._events.add(key)
        self._used.setdefault(place.event, set()).add(place.form)
        return add(
            event,
            "FormData",
            FormOID=f"F.{place.form}",
            FormRepeatKey=place.form_key,
            TransactionType=transaction,
        )

    def _enter_group(self, place: Place, group: str, item: str) -> Element:
        """Neighbours share their wrappers, but no item comes twice in one: some readers keep just one."""
        if self._form is None or self._form[0] != place:
            self._form, self._group = (place, self._add_form(place, _entering(place in self._forms))), None
        groups = self._forms.setdefault(place, {})
        if self._group is None or self._group[0] != group or item in self._group[2]:
            name, _, key = group.partition(_KEY)
            element = add(
                self._form[1],
                "ItemGroupData",
                ItemGroupOID=f"IG.{name}",
                ItemGroupRepeatKey=key or None,
                TransactionType=_entering(group in groups),
            )
            self._group = (group, element, set())
            groups.setdefault(group, {})
        self._group[2].add(item)
        return self._group[1]

    def _who(self, parent: Element, tag: str, stamp: Stamp) -> Element:
        element = add(parent, tag)
        add(element, "UserRef", UserOID=stamp.user)
        add(element, "LocationRef", LocationOID=self._location)
        return element

    def _audit(self, parent: Element, stamp: Stamp) -> None:
        record = self._who(parent, "AuditRecord", stamp)
        add(record, "DateTimeStamp", stamp.at.astimezone(UTC).isoformat())
        if stamp.reason:
            add(record, "ReasonForChange", stamp.reason)
        if stamp.source:
            add(record, "SourceID", stamp.source)


def _entering(exists: bool) -> str:
    return "Context" if exists else "Insert"


def _annotate(
    parent: Element, number: int, transaction: str, note: str = "", flags: Sequence[str] = ()
) -> None:
    annotation = add(parent, "Annotation", SeqNum=number, TransactionType=transaction)
    if note:
        add(annotation, "Comment", note)
    for flag in flags:
        add(add(annotation, "Flag"), "FlagValue", flag, CodeListOID=names.FLAGS)
