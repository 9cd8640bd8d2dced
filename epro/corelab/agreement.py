"""The study's NYHA ratings, paired: site with graders, graders with each other, and with themselves."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Exists, Min, OuterRef

from epro.audit.actors import Actor
from epro.corelab.models import Reading
from epro.corelab.results import final_classes_of, grades_of, standing_cases
from epro.responses.models import Response, Score, Unblinding
from epro.statistics.agreement import Comparison, between_raters, shared_cases
from epro.studies.access import Right, rights_of, sites_of
from epro.studies.models import Site, Study
from epro.studies.reader import reader_of

SITE_INSTRUMENT, SITE_SCORE = "nyha-class", "class"

# A class for each interview, by the id of its response.
Classes = dict[int, int]


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    # Only those with a case in common.
    comparisons: list[Comparison]
    # Why there may be none.
    waiting_for: str


@dataclass(frozen=True)
class StudyAgreement:
    sections: list[Section]
    # Graded interviews that are counted, and those of them that have the site's class.
    interviews: int
    with_site_class: int
    # Graded interviews whose interviewer was unblinded, whether or not they are counted.
    flagged: int
    # Whether interviews count only once the site has given its class.
    after_site_class: bool
    # Who is behind each pseudonym. Empty for all but the manager.
    names: dict[str, str]


def study_agreement(
    actor: Actor, study: Study, sites: Sequence[Site], *, without_flagged: bool = False
) -> StudyAgreement:
    """Over those of `sites` whose totals the actor may see."""
    sites = list(sites_of(actor, study, Right.VIEW_TOTALS).filter(pk__in=[site.pk for site in sites]))
    site, flagged = _site_classes_and_flags(sites)
    grades = list(grades_of(study, sites).values_list("response_id", "grader_id", "round", "nyha_class"))
    counted = {interview for interview, *_ in grades}
    # Otherwise a clinician could read a new grade off the tables, by the cell that it adds to.
    after_site_class = not reader_of(actor, study).blinded_answers
    if after_site_class:
        counted &= site.keys()
    flagged &= counted
    if without_flagged:
        counted -= flagged
    site = {interview: given for interview, given in site.items() if interview in counted}
    given_by: dict[tuple[int, str], Classes] = defaultdict(dict)
    for interview, grader, round_, given in grades:
        if interview in counted and given:
            given_by[grader, round_][interview] = given
    graders = graders_in_order(study)
    labels = {grader: f"Grader {number}" for number, grader in enumerate(graders, 1)}
    first = {label: given_by[grader, Reading.Round.FIRST] for grader, label in labels.items()}
    repeat = {label: given_by[grader, Reading.Round.REPEAT] for grader, label in labels.items()}
    final = dict(final_classes_of(study, sites).values_list("response_id", "nyha_class"))
    sections = _sections(site, first, repeat, final)
    manages = Right.MANAGE_STUDY in rights_of(actor, study)
    names = {labels[grader]: name for grader, name in graders.items() if manages}
    return StudyAgreement(sections, len(counted), len(site), len(flagged), after_site_class, names)


def _sections(
    site: Classes, first: dict[str, Classes], repeat: dict[str, Classes], final: Classes
) -> list[Section]:
    def section(key: str, title: str, waiting_for: str, found: list[Comparison]) -> Section:
        return Section(key, title, [each for each in found if each.result.n], waiting_for)

    return [
        section(
            "site_grader",
            "Site against each grader",
            "No graded interview has the site's class from the same visit yet.",
            [Comparison("Site", grader, shared_cases(site, first[grader])) for grader in first],
        ),
        section(
            "grader_grader",
            "Grader against grader",
            "No interview has two grades yet.",
            between_raters(first),
        ),
        section(
            "repeat",
            "Each grader against their own repeat",
            "No interview has been graded again yet. The manager draws a sample under Central grading.",
            [Comparison(grader, "Repeat", shared_cases(first[grader], repeat[grader])) for grader in first],
        ),
        section(
            "site_final",
            "Site against the final class",
            "No interview has both a final class and the site's class yet.",
            [Comparison("Site", "Final class", shared_cases(site, final))],
        ),
    ]


def _site_classes_and_flags(sites: Sequence[Site]) -> tuple[Classes, set[int]]:
    """Forms belong together by visit or, outside any visit, by the day on which they were answered."""
    scores = Score.objects.filter(
        response__participant__site__in=sites,
        response__instrument=SITE_INSTRUMENT,
        response__status=Response.Status.COMPLETED,
        name=SITE_SCORE,
        replaced_at=None,
    ).order_by("response_id")
    rated: dict[tuple[int, str | date], int] = {
        (participant, visit or day): int(value)
        for participant, visit, day, value in scores.values_list(
            "response__participant_id", "response__assessment__visit", "response__answered_on", "value"
        )
        if value is not None
    }
    cases = (
        standing_cases()
        .filter(participant__site__in=sites)
        .annotate(flagged=Exists(Unblinding.objects.filter(response=OuterRef("response"))))
    )
    classes: Classes = {}
    flags: set[int] = set()
    for interview, flagged, participant, visit, day in cases.values_list(
        "response_id", "flagged", "participant_id", "response__assessment__visit", "response__answered_on"
    ):
        if given := rated.get((participant, visit or day)):
            classes[interview] = given
        if flagged:
            flags.add(interview)
    return classes, flags


def graders_in_order(study: Study) -> dict[int, str]:
    """Names by id, in the order of their first readings. Those are never deleted, so nobody's place moves."""
    readings = Reading.objects.filter(participant__study=study)
    graders = readings.values_list("grader_id", "grader__name").annotate(first=Min("pk")).order_by("first")
    return {grader: name for grader, name, *_ in graders}
