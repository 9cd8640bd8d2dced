"""QS: a row for each item of each form that is over, answered or not, and for its scores."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple
from zoneinfo import ZoneInfo

from epro.exports.cdisc.choices import SCORES, ScoresInQs, choices_of
from epro.exports.cdisc.codes import Term, in_qs, terms_of
from epro.exports.cdisc.dataset import Row
from epro.exports.cdisc.subjects import flag, subject_of
from epro.exports.cdisc.text import LONGEST_VALUE, plain
from epro.exports.cdisc.visits import Visits
from epro.exports.record_stream.records import CodedAnswer, Form, Record
from epro.exports.scope import Scope
from epro.exports.sdtm.suppqs import Qualifiers
from epro.instruments.definition import Definition, Recall
from epro.responses.models import Answer, Response
from epro.tables.writing import as_text

SKIPPED = "LOGICALLY SKIPPED ITEM"
IMPUTED = "IMPUTED SCORE: SEE ADQS"
_METHODS = {mode: str(label).upper() for mode, label in Response.Mode.choices}


class _Finding(NamedTuple):
    term: Term
    interval: str
    original: str = ""
    number: float | None = None
    why_not: str = ""
    answer: CodedAnswer | None = None


class Findings:
    def __init__(self, scope: Scope) -> None:
        chosen = choices_of(scope.study, scope.cut)
        self.terms = terms_of(scope.definitions, chosen)
        # The label and origin of each QNAM that was used.
        self.qualifiers: dict[str, tuple[str, str]] = {}
        self._scores = chosen[SCORES]
        self._study, self._until = scope.study.code, scope.filters.until
        self._visits = Visits(scope.study.protocol)

    def rows(self, record: Record) -> tuple[list[Row], list[Row]]:
        """One participant's QS and SUPPQS."""
        forms = sorted((form for form in record.forms if form.answers and in_qs(form.definition)), key=_place)
        found = [(form, [*self._items(form), *self._scored(form)]) for form in forms]
        last_before = {
            finding.term.code: finding
            for form, findings in found
            if self._before_exposure(record, form)
            for finding in findings
            if finding.original
        }
        subject, derived = subject_of(record), flag(self._scores == ScoresInQs.DERIVED)
        more = Qualifiers(self._study, subject, self.qualifiers)
        rows: list[Row] = []
        for form, findings in found:
            dated, moment = _when(form)
            group, week = str(form.assessment.pk), plain(form.week).upper()[:LONGEST_VALUE]
            timing = (*self._visits.of(form.assessment), moment, record.study_day(dated), week)
            method = _METHODS[form.response.mode] if form.response else ""
            site = record.site_of(form)
            more.of_form(form, dated, "" if site.pk == record.participant.site_id else site.code)
            for sequence, finding in enumerate(findings, len(rows) + 1):
                term, interval, original, number, why_not, answer = finding
                if original:
                    shown = more.fit(sequence, "QSORRES", original)
                    result = (shown, shown if number is None else as_text(number), number, "", "")
                else:
                    result = ("", "", None, "NOT DONE", more.fit(sequence, "QSREASND", why_not.upper()))
                if answer:
                    more.of_answer(sequence, answer)
                rows.append(
                    (
                        *(self._study, "QS", subject, sequence, group),
                        *(term.code, term.name, term.category, "", *result, method),
                        *(flag(last_before.get(term.code) is finding), "" if answer else derived),
                        *(*timing, interval),
                    )
                )
        return rows, more.rows

    def _items(self, form: Form) -> Iterator[_Finding]:
        definition = form.definition
        items = {item.key: item for item in definition.items}
        for answer in form.answers:
            item = items[answer.item]
            original = as_text(answer.value) if item.kind == "number" else answer.label or answer.text
            why_not = SKIPPED if answer.status == Answer.Status.SKIPPED else answer.reason or "left blank"
            term = self.terms[definition.id, "item", item.key]
            yield _Finding(
                term, _interval(definition.recall_of(item)), original, answer.value, why_not, answer
            )

    def _scored(self, form: Form) -> Iterator[_Finding]:
        definition = form.definition
        if self._scores == ScoresInQs.LEFT_OUT or _is_its_own_score(definition):
            return
        for score in form.scores:
            term = self.terms[definition.id, "score", score.name]
            value, why_not = (None, IMPUTED) if score.imputed else (score.value, score.reason)
            interval = _interval(_recall_of_score(definition, score.name))
            yield _Finding(term, interval, as_text(value), value, why_not)

    def _before_exposure(self, record: Record, form: Form) -> bool:
        day_one, response = record.participant.day_one, form.response
        # An export that stops short of Day 1 cannot tell which result was the last.
        if not day_one or (self._until and self._until < day_one):
            return False
        # A visit's forms come before the first dose, but Day 1's diary is filled in after it.
        in_time = form.on < day_one if form.definition.diary else form.on <= day_one
        return in_time and response is not None and response.status == Response.Status.COMPLETED


def _place(form: Form) -> tuple[date, bool, int, int]:
    """Within a day as they were planned, with the diary last."""
    return form.on, form.definition.diary, form.assessment.position, form.assessment.pk


def _when(form: Form) -> tuple[date, str]:
    if form.response and form.response.answered_at:
        local = form.response.answered_at.astimezone(ZoneInfo(form.response.time_zone))
        return local.date(), local.replace(tzinfo=None).isoformat(timespec="seconds")
    return form.on, form.on.isoformat()


def _is_its_own_score(definition: Definition) -> bool:
    """A one-item form whose score would only repeat the answer."""
    item, *others = definition.items
    return not others and all(
        not (item.reverse or item.recode) and (score.minimum, score.maximum) == item.scale
        for score in definition.scores
    )


def _recall_of_score(definition: Definition, name: str) -> Recall | None:
    """The period that all of its items share, if they do."""
    rule = definition.score(name).rule
    recalls = [definition.recall_of(item) for item in definition.items if item.key in rule.items]
    recalls += [_recall_of_score(definition, each) for each in rule.scores]
    return recalls[0] if recalls.count(recalls[0]) == len(recalls) else None


def _interval(recall: Recall | None) -> str:
    if not recall:
        return ""
    if recall.days == 1:
        return "-PT24H"
    return f"-P{recall.days}D" if recall.days % 7 else f"-P{recall.days // 7}W"
