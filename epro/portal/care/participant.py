"""One participant's page: a heading, then a panel for each feature."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse

from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.portal.care import alerts, calendar, enrolment, messages, participation, replies, scores
from epro.portal.corelab.central_classes import core_lab_panel
from epro.portal.course.screening import screening_panel
from epro.portal.details.panel import study_details_panel
from epro.portal.events.panel import events_panel
from epro.portal.review import queries, signatures
from epro.portal.sites.panel import sites_panel
from epro.reports.pdf import pdf_problem
from epro.studies.access import Right


@dataclass(frozen=True)
class Panel:
    """Its template, in portal/participant/, finds the result of `build` as `panel`."""

    template: str
    build: Callable[[ParticipantScope], Any]
    right: Right = Right.VIEW_RECORDS


PANELS = [
    Panel("alerts.html", alerts.alerts_panel),
    Panel("replies.html", replies.replies_panel, Right.SEE_IDENTITY),
    Panel("details.html", enrolment.details_panel),
    Panel("study_details.html", study_details_panel),
    Panel("screening.html", screening_panel),
    Panel("events.html", events_panel),
    Panel("scores.html", scores.scores_panel),
    Panel("core_lab.html", core_lab_panel),
    Panel("schedule.html", calendar.schedule_panel),
    Panel("diary.html", calendar.diary_panel),
    Panel("messages.html", messages.messages_panel, Right.SEE_IDENTITY),
    Panel("queries.html", queries.queries_panel),
    Panel("signatures.html", signatures.signatures_panel),
    Panel("participation.html", participation.participation_panel),
    Panel("sites.html", sites_panel),
]


@participant_page(Right.VIEW_RECORDS)
def show_participant(scope: ParticipantScope) -> HttpResponse:
    built = {panel.template: panel.build(scope) for panel in PANELS if panel.right in scope.rights}
    page = {
        "panels": [(f"portal/participant/{template}", panel) for template, panel in built.items()],
        "contents": _contents(built),
        "pdf_problem": pdf_problem(),
    }
    return scope.render("portal/participant.html", page)


def _contents(built: dict[str, Any]) -> list[tuple[str, str]]:
    """The anchors and names of the panels that lie several screens down, below the scores."""
    schedule = built["schedule.html"]
    contents = [("forms", "Forms")] if schedule["has_forms"] else []
    if schedule["visits"]:
        contents.append(("visits", "Visits"))
    for definition in (diary["definition"] for diary in built["diary.html"]):
        contents.append(
            (f"diary-{definition.id}", "Diary" if len(built["diary.html"]) == 1 else definition.short_name)
        )
    if "messages.html" in built:
        contents.append(("messages", "Reminders"))
    return [*contents, ("signatures", "Signatures"), ("participation", "Participation")]
