"""Grades and final classes as they stand. The caller checks the reader's rights."""

from collections.abc import Iterable

from django.db.models import QuerySet

from epro.corelab.models import FinalClass, GradingCase, Reading, standing
from epro.studies.models import Participant, Site, Study


def standing_cases() -> QuerySet[GradingCase]:
    return GradingCase.objects.filter(standing())


def standing_readings() -> QuerySet[Reading]:
    return Reading.objects.filter(standing("case__"))


def standing_classes() -> QuerySet[FinalClass]:
    return FinalClass.objects.filter(standing("case__")).order_by("response__answered_on", "response_id")


def final_classes(participant: Participant) -> QuerySet[FinalClass]:
    """One for each interview that has one, oldest interview first."""
    return standing_classes().filter(participant=participant).select_related("response__assessment")


def final_classes_of(study: Study, sites: Iterable[Site]) -> QuerySet[FinalClass]:
    found = standing_classes().filter(participant__study=study, participant__site__in=sites)
    return found.select_related("response__assessment")


def grades_of(study: Study, sites: Iterable[Site]) -> QuerySet[Reading]:
    """The graded readings of both rounds. A repeat shares its response and grader with its first reading."""
    graded = standing_readings().filter(
        participant__study=study, participant__site__in=sites, graded_at__isnull=False
    )
    return graded.select_related("grader", "response__assessment").order_by("response_id", "pk")
