"""Pages that show a protocol: what it asks, its versions, and the calendar that it would give."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from epro.audit.models import Entry
from epro.audit.trail import chain_name
from epro.conduct.amending import scored_by_another_rule
from epro.portal.base.fields import DateField
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope
from epro.portal.setup import amendments
from epro.portal.setup.protocol_editing import with_article
from epro.schedule.anchors import Anchors, Dated
from epro.schedule.cautions import cautions
from epro.schedule.days import study_day
from epro.schedule.outline import changes, outline, setting_label
from epro.schedule.preview import calendar
from epro.schedule.protocol import LONGEST_STUDY_DAYS, Event, Protocol
from epro.studies.access import Right, rights_of
from epro.studies.drafting import definitions_for, obstacles, working_copy
from epro.studies.models import Study

_SECTIONS = [
    ("visits", "Visits", "visit", "A visit's forms open for a few days around its date."),
    ("diaries", "Diary periods", "diary period", "A diary is asked on each day of a period."),
    ("repeats", "Repeating forms", "repeating form", "One opens again a set time after the last."),
    (
        "events",
        "Events",
        "event",
        "An implant, a hospital stay or an appointment can have visits of its own.",
    ),
    ("cohorts", "Cohorts", "cohort", "A cohort can have visits that others do not."),
    ("details", "Participant details", "detail", "Such as age, a stratum or a hospital number."),
    ("entry_rules", "Entry rules", "entry rule", "Staff see them beside diary days and scores in screening."),
]
_YEARS = range(2000, 2101)


def _manages(scope: StudyScope) -> bool:
    return Right.MANAGE_STUDY in rights_of(scope.actor, scope.study)


def _outline(study: Study, protocol: Protocol) -> dict[str, Any]:
    definitions = definitions_for(study, protocol)
    *lines, general = outline(protocol, definitions)
    sections = []
    for name, title, noun, hint in _SECTIONS:
        own = [line for line in lines if line.section == name]
        columns = [label for label in own[0].facts if any(each.facts[label] for each in own)] if own else []
        sections.append(
            {
                "name": name,
                "title": title,
                "noun": with_article(noun),
                "hint": hint,
                "lines": own,
                "columns": columns,
            }
        )
    rules = []
    for instrument in dict.fromkeys([*protocol.instruments, *definitions]):
        thresholds, *alerts = (line for line in lines if line.instrument == instrument)
        rules.append(
            {
                "definition": definitions[instrument],
                "scheduled": instrument in protocol.instruments,
                "thresholds": thresholds,
                "alerts": alerts,
                "own_alerts": instrument in protocol.alerts,
            }
        )
    # These two mean nothing without Day 1.
    idle = [] if protocol.uses_day_one else map(setting_label, ("starts_in_screening", "late_baseline_days"))
    settings = dict(general.facts)
    for label in idle:
        del settings[label]
    unused = [section for section in sections if not section["lines"]]
    return {"sections": sections, "unused": unused, "settings": settings, "rules": rules}


def _adoptions(study: Study) -> QuerySet[Entry]:
    return Entry.objects.filter(chain=chain_name(study.pk), action="protocol.saved").select_related("reason")


@study_page(Right.VIEW_RECORDS)
def protocol_page(scope: StudyScope) -> HttpResponse:
    study, manages = scope.study, _manages(scope)
    editable = manages and study.status != Study.Status.LOCKED
    protocol = working_copy(study) if editable else study.protocol
    entries = {entry.subject_id: entry for entry in _adoptions(study)}
    versions = list(study.protocol_versions.order_by("-number"))
    context = _outline(study, protocol) | {
        "editable": editable,
        "cautions": cautions(protocol, definitions_for(study, protocol)),
        "versions": [(each, entries.get(each.pk)) for each in versions],
    }
    if protocol != study.protocol:
        context |= {
            "unadopted": True,
            "changes": amendments.unadopted_changes(study),
            "obstacles": obstacles(study, protocol),
        }
    if manages and len({version.protocol.missing for version in versions}) > 1:
        # Scores are many, so they are counted only if the rule was ever another.
        context["stale"] = scored_by_another_rule(study).count()
    return scope.render("portal/protocol/protocol.html", context)


@study_page(Right.VIEW_RECORDS)
def version_page(scope: StudyScope, number: int) -> HttpResponse:
    study = scope.study
    version = get_object_or_404(study.protocol_versions, number=number)
    context = _outline(study, version.protocol) | {
        "title": f"Protocol version {number}",
        "version": version,
        "entry": _adoptions(study).filter(subject_id=version.pk).first(),
    }
    if before := study.protocol_versions.filter(number=number - 1).first():
        definitions = definitions_for(study, version.protocol)
        context["changes"] = changes(before.protocol, version.protocol, definitions)
    return scope.render("portal/protocol/version.html", context)


class CalendarForm(forms.Form):
    enrolled_on = DateField(label="Enrolment")
    day_one = DateField(label="Day 1")

    def __init__(self, *args: Any, protocol: Protocol | None = None, **options: Any) -> None:
        super().__init__(*args, **options)
        protocol = protocol or Protocol()
        if not protocol.uses_day_one:
            del self.fields["day_one"]
        if protocol.cohorts:
            choices = [*((each, each) for each in protocol.cohorts), ("", "No cohort")]
            self.fields["cohort"] = forms.ChoiceField(choices=choices, required=False)
        # The field that dates each occurrence, by its event's key and its number.
        self.occurrences: dict[tuple[str, int], str] = {}
        for event in protocol.events:
            if event.marks == "day_one" and protocol.uses_day_one:
                self.fields["day_one"].label = f"{event.name} (Day 1)"
                self.occurrences[event.key, 1] = "day_one"
                continue
            for number, label in enumerate([event.name, f"{event.name}, again"][: 1 + event.many], start=1):
                name = self.occurrences[event.key, number] = _date_field(event, number)
                self.fields[name] = DateField(label=label, required=False)

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            enrolled_on = self.cleaned_data["enrolled_on"]
            if enrolled_on.year not in _YEARS:
                self.add_error("enrolled_on", f"Choose a year from {_YEARS[0]} to {_YEARS[-1]}.")
                return self.cleaned_data
            for name, on in list(self.cleaned_data.items()):
                if isinstance(on, date) and not 0 <= (on - enrolled_on).days <= LONGEST_STUDY_DAYS:
                    self.add_error(name, "Choose a date from enrolment to 10 years after it.")
        return self.cleaned_data

    def anchors(self) -> Anchors:
        given = self.cleaned_data
        events = tuple(Dated(*which, given[name]) for which, name in self.occurrences.items() if given[name])
        return Anchors(given["enrolled_on"], given.get("day_one"), {}, events, given.get("cohort", ""))


def _date_field(event: Event, number: int) -> str:
    return f"event{number}_{event.key}"


@study_page(Right.VIEW_RECORDS)
def calendar_page(scope: StudyScope) -> HttpResponse:
    study, today = scope.study, scope.now.date()
    editable = _manages(scope) and study.status != Study.Status.LOCKED
    protocol = working_copy(study) if editable else study.protocol
    definitions, soon = definitions_for(study, protocol), today + timedelta(days=14)
    defaults = {"enrolled_on": today, "day_one": soon, "cohort": next(iter(protocol.cohorts), "")}
    defaults |= {_date_field(each, 1): soon for each in protocol.events if each.marks == "appointment"}
    form = CalendarForm(scope.request.GET or defaults, initial=defaults, protocol=protocol)
    rows = []
    if form.is_valid():
        anchors = form.anchors()
        occasions = calendar(protocol, definitions, anchors)
        rows = [(each, anchors.day_one and study_day(anchors.day_one, each.on)) for each in occasions]
    unadopted = protocol != study.protocol
    context = {
        "title": "Preview a calendar",
        "filters": form,
        "rows": rows,
        "protocol": protocol,
        "unadopted": unadopted,
        "obstacles": obstacles(study, protocol) if unadopted else [],
        "cautions": cautions(protocol, definitions),
    }
    return scope.render("portal/protocol/calendar.html", context)
