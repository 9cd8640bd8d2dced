"""The core lab's class for each interview: the one source for the page, the report and exports."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

from epro.corelab.models import CLASSES, FinalClass, GradingCase
from epro.responses.assessments.availability import deadline
from epro.responses.models import Assessment, Response, Unblinding
from epro.studies.models import Participant
from epro.studies.questionnaires import blinded_definitions, definitions_of

AWAITING = "awaiting grading"


@dataclass(frozen=True)
class CentralClass:
    response: Response
    final: FinalClass | None
    # The interviewer's report, if the interview is flagged.
    unblinding: Unblinding | None
    withheld: bool = False

    @property
    def words(self) -> str:
        if self.withheld:
            return "Withheld until the site has given its class"
        return f"Class {CLASSES[self.final.nyha_class]}" if self.final else AWAITING.capitalize()

    @property
    def how(self) -> str:
        return self.final.get_decided_by_display() if self.final else ""

    @property
    def flag(self) -> str:
        report = self.unblinding
        return f"Interviewer unblinded {report.get_timing_display().lower()}" if report else ""


def standing_cases(responses: Iterable[Response], cases: Iterable[GradingCase]) -> set[int]:
    """As `corelab.models.standing`, for rows that are already read, perhaps as of a data cut."""
    corrected = {each.pk: each.corrected_at for each in responses if each.status == Response.Status.COMPLETED}
    return {
        case.pk
        for case in cases
        if not case.superseded_at
        and case.response_id in corrected
        and corrected[case.response_id] == case.corrected_at
    }


def classes_from(
    interviews: Iterable[Response],
    standing: set[int],
    finals: Iterable[FinalClass],
    reports: Iterable[Unblinding],
) -> list[CentralClass]:
    """One for each completed interview, oldest first."""
    decided = {
        each.response_id: each for each in finals if not each.superseded_at and each.case_id in standing
    }
    # Where two interviewers report on one interview, the one who knew before it was over says more.
    after_first = sorted(reports, key=lambda each: each.timing != Unblinding.Timing.AFTER)
    flags = {each.response_id: each for each in after_first}
    return [
        CentralClass(each, decided.get(each.pk), flags.get(each.pk))
        for each in sorted(interviews, key=lambda each: (each.answered_on, each.pk))
        if each.status == Response.Status.COMPLETED
    ]


def central_classes(participant: Participant, now: datetime, *, for_rater: bool) -> list[CentralClass]:
    """A rater learns a class only once the site's own for that occasion is given or its window has closed."""
    if not (instruments := blinded_definitions(participant.study)):
        return []
    interviews = list(participant.responses.filter(instrument__in=instruments).select_related("assessment"))
    standing = standing_cases(interviews, participant.grading_cases.all())
    found = classes_from(interviews, standing, participant.final_classes.all(), participant.unblindings.all())
    if not for_rater:
        return found
    rated = [key for key, each in definitions_of(participant.study).items() if each.respondent == "clinician"]
    pending = participant.assessments.filter(instrument__in=rated, status__in=Assessment.PENDING)
    to_give = [each for each in pending if now < deadline(each)]
    return [
        replace(each, final=None, withheld=True)
        if any(_same_occasion(each.response.assessment, rating) for rating in to_give)
        else each
        for each in found
    ]


def _same_occasion(interview: Assessment, rating: Assessment) -> bool:
    if interview.visit and rating.visit:
        return interview.visit == rating.visit
    return rating.opens_at < interview.closes_at and interview.opens_at < rating.closes_at
