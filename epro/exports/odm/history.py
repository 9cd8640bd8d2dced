"""Retelling a participant's audit trail as ODM transactions."""

import json
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from epro.audit.actors import SYSTEM
from epro.exports.odm import names
from epro.exports.odm.admin import Admin
from epro.exports.odm.names import Place
from epro.exports.odm.steps import MOVES, Step, steps_of
from epro.exports.odm.transactions import Stamp, Transactions, repeated
from epro.exports.record_stream.records import CodedEntry, CodedSignature, Form, Record, occasion_of
from epro.exports.scope import Scope
from epro.instruments.definition import Definition
from epro.responses.models import Answer, Assessment, Correction, Response, Voiding

_PARTICIPANT = Place(names.ABOUT_PARTICIPANT, None, names.PARTICIPANT)
_DETAILS = Place(names.ABOUT_PARTICIPANT, None, names.DETAILS)
_OF_COURSE = {"occurrence": names.EVENT, "transfer": names.TRANSFER}
_GROUNDS = {"correction": dict(Correction.Ground.choices), "voiding": dict(Voiding.Ground.choices)}
_REMOVED = {Response.Status.VOIDED.value: "Voided", Response.Status.EXPIRED.value: "The draft expired"}
_CHANGED_IN_DRAFT = "Changed before the form was sent"
_CHANGED_BEFORE_CLOSING = "Changed before the form closed"
_CLOSED = "Closed without Send"
_UNREACHED = "Never happened: participation ended before this date"


class History:
    def __init__(self, scope: Scope, record: Record, admin: Admin, out: Transactions) -> None:
        self.scope, self.record, self.admin, self.out = scope, record, admin, out
        self.responses: dict[int, tuple[Place, Definition]] = {}
        # By assessment: its latest response.
        self.latest: dict[int, Place] = {}
        # By response: the coded reason for its latest correction or its voiding, and when that was.
        self.grounds: dict[int, tuple[datetime, str]] = {}
        # Responses that were closed without Send, also those voided since.
        self.closed: set[int] = set()
        # The key of each detail, by its id.
        self.details: dict[int | None, str] = {}
        # By assessment, for one that left its visit or returned to it: its label and occurrence so far.
        self.occasions: dict[int, dict[str, Any]] = {}

    def tell(self) -> None:
        steps = steps_of(self.record)
        signatures = {each.id: each for each in self.record.signatures}
        last = {step.form.assessment.pk: step for step in steps if step.form}
        self.closed = {step.response_id for step in steps if step.values.get("closed_without_send")}
        for step in reversed(steps):
            if step.form and step.entry.action in MOVES:
                self._rename(step.form, json.loads(step.entry.old))
        for step in steps:
            entry = step.entry
            if step.form:
                self._form_step(step, step.form)
                if last[step.form.assessment.pk] is step:
                    self._gaps(step.form, self._derived(entry.at))
            elif entry.record == "signature":
                if entry.record_id in signatures:
                    self._sign(signatures[entry.record_id], self._stamp(entry))
            elif entry.record == "participant":
                self._participant(step.values, self._stamp(entry))
            elif entry.record == "statuschange":
                self._fields(_PARTICIPANT, names.STATUS, step.values, self._stamp(entry), entry.record_id)
            elif entry.record in _OF_COURSE:
                self._course(entry, step.values)
            elif entry.record == "detailvalue":
                self._detail(entry, step.values)
            elif self.record.arm is not None:
                self._fields(_PARTICIPANT, names.PARTICIPANT, step.values, self._stamp(entry))
        at_cut = self._derived(self.scope.cut)
        self._fields(_PARTICIPANT, names.PARTICIPANT, {"ended_on": self.record.ended_on}, at_cut)
        self._unreached(steps, at_cut._replace(reason=_UNREACHED))
        self._weeks(at_cut)
        self._core_lab(at_cut)

    def _unreached(self, steps: list[Step], stamp: Stamp) -> None:
        """The trail keeps a Day 1 or an event that they left before, so it is taken back here."""
        told = [step.values["day_one"] for step in steps if "day_one" in step.values]
        if told and told[-1] and not self.record.participant.day_one:
            self._fields(_PARTICIPANT, names.PARTICIPANT, {"day_one": None}, stamp)
        for each in self.record.course.occurrences:
            place = Place(names.ABOUT_PARTICIPANT, None, names.EVENT, str(each.pk))
            if each.on > self.record.course.last_day and self.out.holds(place):
                self.out.remove(place, stamp)

    def _participant(self, values: Mapping[str, Any], stamp: Stamp) -> None:
        """Their whole history is under their code at the cut. The item `code` tells of earlier ones."""
        values, course = dict(values), self.record.course
        if "site_id" in values:
            self.out.move(self.admin.location(self.record.sites[values["site_id"]]), stamp)
        if len(course.codes) == 1:
            values.pop("code", None)
        if "screened_before_id" in values:
            values["screened_before"] = values["screened_before_id"] and course.screened_before
        self._fields(_PARTICIPANT, names.PARTICIPANT, values, stamp)

    def _course(self, entry: CodedEntry, values: Mapping[str, Any]) -> None:
        group, stamp = _OF_COURSE[entry.record], self._stamp(entry)
        place = Place(names.ABOUT_PARTICIPANT, None, group, str(entry.record_id))
        if values.get("undone_at") or values.get("cancelled_at"):
            if self.out.holds(place):
                self.out.remove(place, stamp)
        elif not entry.old or self.out.holds(place):
            sites = {
                name[:-3]: self.record.sites[pk].code for name, pk in values.items() if "site_id" in name
            }
            self._fields(place, group, {**values, **sites}, stamp)

    def _detail(self, entry: CodedEntry, values: Mapping[str, Any]) -> None:
        key = self.details.setdefault(entry.record_id, values.get("key", ""))
        if "value" in values and any(each.key == key for each in self.scope.details):
            value = values["value"] or None
            if value or self.out.holds(_DETAILS, names.DETAILS, key):
                self.out.put(_DETAILS, names.DETAILS, key, value, self._stamp(entry))

    def _rename(self, form: Form, values: Mapping[str, Any]) -> None:
        named = {name: values[name] for name in ("label", "occurrence") if name in values}
        self.occasions.setdefault(form.assessment.pk, {}).update(named)

    def _occasion(self, form: Form) -> str:
        """As it was then. The form itself stays under the study event that it has at the cut."""
        assessment = form.assessment
        if not (then := self.occasions.get(assessment.pk)):
            return occasion_of(assessment)
        return occasion_of(Assessment(**{"occurrence": assessment.occurrence} | then))

    def _about(self, form: Form) -> dict[str, object]:
        assessment = form.assessment
        about = {
            "assessment_id": assessment.pk,
            "occasion": self._occasion(form),
            "due_on": assessment.due_on,
        }
        return about | ({"site": self.record.site_of(form).code} if self.record.course.transfers else {})

    def _core_lab(self, stamp: Stamp) -> None:
        """As they stand, and not from the trail, whose entries name the graders."""
        forms = {form.assessment.pk: form.assessment for form in self.record.forms}
        for pk, central in self.record.central_classes.items():
            place = names.place_of(forms[central.assessment_id], names.CENTRAL_CLASS, str(pk))
            self._fields(place, names.CENTRAL_CLASS, _with_iso_times(central._asdict()), stamp)
        for grade in self.record.single_grades:
            key = f"{grade.response_id}-{grade.round}-{grade.grader}"
            place = names.place_of(forms[grade.assessment_id], names.SINGLE_GRADE, key)
            self._fields(place, names.SINGLE_GRADE, _with_iso_times(grade._asdict()), stamp)

    def _stamp(self, entry: CodedEntry, response_id: int = 0) -> Stamp:
        code = self.record.participant.code
        if entry.actor_kind == "patient":
            user = self.admin.user("patient", code, f"Participant {code}")
        else:
            user = self.admin.user(
                entry.actor_kind, entry.actor_id or entry.actor.replace(" ", "_"), entry.actor
            )
        at, ground = self.grounds.get(response_id, (None, ""))
        reason = f"{ground}: {entry.reason}" if entry.reason and at == entry.at else entry.reason
        return Stamp(user, entry.at, reason, f"{entry.chain}#{entry.number}")

    def _derived(self, at: datetime) -> Stamp:
        return Stamp(self.admin.user(SYSTEM.kind, SYSTEM.name, SYSTEM.name), at)

    def _fields(
        self, place: Place, group: str, values: Mapping[str, object], stamp: Stamp, key: int | None = None
    ) -> None:
        items, group = names.FIXED_GROUPS[group], repeated(group, key) if key else group
        for name in items:
            value = None if values.get(name) == "" else values.get(name)
            if name in values and (value is not None or self.out.holds(place, group, name)):
                self.out.put(place, group, name, value, stamp)

    def _form_step(self, step: Step, form: Form) -> None:
        entry, values = step.entry, step.values
        if entry.record in _GROUNDS:
            self.grounds[step.response_id] = (entry.at, str(_GROUNDS[entry.record][values["ground"]]))
            return
        stamp = self._stamp(entry, step.response_id)
        if entry.action in MOVES:
            self._rename(form, values)
            if (place := self.latest.get(form.assessment.pk)) and self.out.holds(place):
                self._fields(place, names.FORM, {"occasion": self._occasion(form)}, stamp)
        elif entry.record == "assessment":
            self._assessment(form, values, stamp)
        elif entry.record == "response":
            self._response(step, form, stamp)
        elif entry.record == "answer":
            self._answer(step, stamp)
        else:
            place, definition = self.responses[step.response_id]
            flags = [names.IMPUTED] if values["imputed"] else []
            group = names.scores_name(definition)
            self.out.put(place, group, values["name"], values["value"], stamp, values["why_empty"], flags)

    def _assessment(self, form: Form, values: Mapping[str, object], stamp: Stamp) -> None:
        missed = _missed_place(form)
        if values.get("status") == Assessment.Status.MISSED:
            self._fields(missed, names.FORM, {**values, **self._about(form)}, stamp)
        elif self.out.holds(missed):
            if "status" in values:
                self.out.remove(missed, stamp._replace(reason=stamp.reason or "No longer missed"))
            else:
                self._fields(missed, names.FORM, {"cause": values["cause"]}, stamp)
        elif "cause" in values and (place := self.latest.get(form.assessment.pk)) and self.out.holds(place):
            self._fields(place, names.FORM, {"cause": values["cause"]}, stamp)

    def _response(self, step: Step, form: Form, stamp: Stamp) -> None:
        assessment, values = form.assessment, dict(step.values)
        if values.get("copy_of_id"):
            values["refiled"] = True
        if values.get("closed_without_send"):
            # The entry's actor only noticed the closing, and must not seem to have sent the form.
            stamp = stamp._replace(reason=stamp.reason or _CLOSED)
        else:
            # Older forms have no such value in the trail, so none says "No".
            values.pop("closed_without_send", None)
        if step.response_id not in self.responses:
            pack = self.scope.packs[values["pack_id"]]
            definition = pack.wording.definition
            place = names.place_of(assessment, names.form_name(definition, pack), str(step.response_id))
            self.responses[step.response_id], self.latest[assessment.pk] = (place, definition), place
            self._fields(place, names.FORM, values | self._about(form), stamp)
            return
        place = self.responses[step.response_id][0]
        # A draft that has expired can still be voided.
        if not self.out.holds(place):
            return
        if what := _REMOVED.get(values.get("status", "")):
            self.out.remove(place, stamp._replace(reason=f"{what}. {stamp.reason}".strip()))
        else:
            self._fields(place, names.FORM, values, stamp)

    def _answer(self, step: Step, stamp: Stamp) -> None:
        place, values = self.responses[step.response_id][0], step.values
        item, status, reading = values["item"], values["status"], values.get("reading")
        if not stamp.reason and self.out.holds(place, place.form, item):
            closed = step.response_id in self.closed
            stamp = stamp._replace(reason=_CHANGED_BEFORE_CLOSING if closed else _CHANGED_IN_DRAFT)
        notes: list[str] = []
        flags: list[str] = []
        if status != Answer.Status.GIVEN:
            notes, flags = [Answer.Status(status).label.lower()], [status]
        if reading:
            flags.append(reading)
        if values.get("marks"):
            notes.append(f"marked on paper: {values['marks']}")
        value = values["value"] if values["text_id"] is None else values["text_id"]
        self.out.put(place, place.form, item, value, stamp, "; ".join(notes), flags)

    def _gaps(self, form: Form, stamp: Stamp) -> None:
        """The trail has no entry for what a missed or unsent form lacks."""
        place = self.responses[form.response.pk][0] if form.response else _missed_place(form)
        for answer in form.answers:
            if answer.id is None:
                self.out.put(place, place.form, answer.item, None, stamp, answer.reason, [answer.status])
        group = names.scores_name(form.definition)
        for score in form.scores:
            if not self.out.holds(place, group, score.name):
                self.out.put(place, group, score.name, score.value, stamp, score.reason)

    def _sign(self, signature: CodedSignature, stamp: Stamp) -> None:
        flag = names.SIGNATURE_HOLDS if signature.valid else names.SIGNATURE_LAPSED
        meaning = self.admin.signature(signature.meaning)
        self.out.sign(stamp, meaning, signature.id, f"Signed as {signature.name}", flag)

    def _weeks(self, stamp: Stamp) -> None:
        for results in self.record.results:
            group = names.weekly_name(results.definition)
            for name, series in results.series.items():
                for point in series.points:
                    if not (week := point.week):
                        continue
                    place = Place(names.DIARY_WEEK, week.key, group, str(week.first))
                    if not self.out.holds(place):
                        about = {"week": week.label, "first_date": week.first, "last_date": week.last}
                        marks = {
                            "provisional": point.provisional,
                            "days_closed_without_send": point.closed_without_send or None,
                        }
                        self._fields(place, names.WEEK, about | marks, stamp)
                    note = point.why_empty or f"days used: {point.days_used}"
                    self.out.put(place, group, name, point.value, stamp, note)


def _with_iso_times(values: Mapping[str, object]) -> dict[str, object]:
    return {name: each.isoformat() if isinstance(each, datetime) else each for name, each in values.items()}


def _missed_place(form: Form) -> Place:
    return names.place_of(form.assessment, names.form_name(form.definition), f"missed-{form.assessment.pk}")
