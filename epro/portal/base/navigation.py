"""A study's menu. A role's first entry is also the page that it lands on."""

from dataclasses import dataclass

from django.urls import reverse

from epro.corelab.assignment import blinded_questionnaires
from epro.studies.access import Right
from epro.studies.arms import may_allocate
from epro.studies.models import Study


@dataclass(frozen=True)
class Entry:
    label: str
    route: str
    right: Right
    needs_interview: bool = False
    needs_appointments: bool = False
    needs_allocating: bool = False


MENU: dict[str, list[Entry]] = {
    "Care": [
        Entry("Today", "today", Right.MANAGE_PARTICIPANTS),
        Entry("Participants", "participants", Right.VIEW_RECORDS),
        Entry("Clinic list", "clinic", Right.VIEW_RECORDS, needs_appointments=True),
        Entry("Enrol", "enrol", Right.MANAGE_PARTICIPANTS),
        Entry("Alerts", "alerts", Right.VIEW_RECORDS),
        Entry("Interviews", "interviews_due", Right.INTERVIEW_BLIND),
        Entry("Messages", "messages", Right.SEE_IDENTITY),
        Entry("Mailbox", "mailbox", Right.SEE_IDENTITY),
    ],
    "Data": [
        Entry("Exports", "exports", Right.EXPORT),
        Entry("Reports", "reports", Right.VIEW_RECORDS),
        Entry("Completion", "completion", Right.VIEW_TOTALS),
        Entry("Review", "responses", Right.VIEW_RECORDS),
        Entry("Queries", "queries", Right.VIEW_RECORDS),
        Entry("Import", "imports", Right.MANAGE_PARTICIPANTS),
        Entry("Audit trail", "audit", Right.VIEW_RECORDS),
    ],
    "Core lab": [
        Entry("Grading", "grading", Right.GRADE),
        Entry("Adjudication", "adjudication", Right.ADJUDICATE),
        Entry("Central grading", "core_lab", Right.MANAGE_STUDY, needs_interview=True),
    ],
    "Statistics": [
        Entry("Measurement", "measurement", Right.VIEW_TOTALS),
        Entry("Change", "change", Right.VIEW_TOTALS),
        Entry("Agreement", "agreement", Right.VIEW_TOTALS, needs_interview=True),
    ],
    "Set-up": [
        Entry("Study and sites", "study_setup", Right.MANAGE_STUDY),
        Entry("Protocol", "protocol", Right.VIEW_RECORDS),
        Entry("Questionnaires", "questionnaires", Right.VIEW_RECORDS),
        Entry("Staff", "staff", Right.MANAGE_STUDY),
        Entry("API tokens", "tokens", Right.VIEW_TOTALS),
        Entry("Import arms", "import_arms", Right.SEE_ARM, needs_allocating=True),
    ],
}


@dataclass(frozen=True)
class MenuLink:
    group: str
    label: str
    url: str
    current: bool


def menu_for(study: Study, rights: set[Right], path: str) -> list[MenuLink]:
    has_interview = blinded_questionnaires().filter(study=study).exists()
    has_appointments = any(event.marks == "appointment" for event in study.protocol.events)
    allocates = may_allocate(rights) and bool(study.protocol.arms) and study.status != Study.Status.DRAFT
    offered = [
        (group, entry.label, reverse(f"portal:{entry.route}", args=[study.code]))
        for group, entries in MENU.items()
        for entry in entries
        if entry.right in rights and (has_interview or not entry.needs_interview)
        if has_appointments or not entry.needs_appointments
        if allocates or not entry.needs_allocating
    ]
    current = max((url for _, _, url in offered if path.startswith(url)), key=len, default=None)
    return [MenuLink(group, label, url, url == current) for group, label, url in offered]
