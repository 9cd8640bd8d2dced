"""A change report, from a study's observations."""

from collections import Counter
from collections.abc import Iterator, Sequence

from epro.analysis.change import anchoring, comparing, over_time, responders
from epro.analysis.change.choices import Asked
from epro.analysis.change.courses import Course, Focus, after_day_one, as_stored
from epro.analysis.change.deaths import Deaths
from epro.analysis.change.sensitivity import sensitivity
from epro.analysis.change.subgroups import by_subgroup
from epro.analysis.findings import Findings, Remark, Section
from epro.analysis.groupings import groupings_of
from epro.analysis.left_out import left_out_remarks
from epro.analysis.observations import Observed, Occasion

DESCRIPTIVE = (
    "This report is descriptive. It is not the trial's statistical analysis: nothing is adjusted for "
    "baseline, for missing data or for the number of comparisons."
)


def report(observed: Observed, asked: Asked, deaths: Deaths) -> Findings:
    definition = observed.definitions[asked.instrument]
    score = asked.score_in(definition)
    courses = [as_stored(subject, definition.id, score.name) for subject in observed.subjects]
    about = {
        "Questionnaire": definition.name,
        "Score": f"{'Weekly ' * definition.diary}{score.label}, {score.minimum:g} to {score.maximum:g}, "
        f"higher is {score.higher_is}",
        "Sites": ", ".join(site.code for site in observed.scope.sites.values()) or "None",
        "Participants": str(len(courses)),
    }
    remarks = [Remark(text=DESCRIPTIVE, warning=True), *_cautions(observed, asked, courses)]
    sections = []
    if focus := _focus(observed, asked, courses):
        sections = _sections(observed, asked, focus, courses, deaths)
        if definition.at_baseline:
            about["With a baseline"] = str(sum(each.baseline is not None for each in courses))
            about["Visit of main interest"] = focus.main.label
    else:
        start = "Day 1" if observed.scope.study.protocol.uses_day_one else "a first score"
        remarks.append(Remark(text=f"No {definition.short_name} has been due after {start} yet (n = 0)."))
    if asked.control:
        about["Control arm"] = asked.control
    return Findings(
        title=f"Change report: {definition.short_name}", about=about, remarks=remarks, sections=sections
    )


def _focus(observed: Observed, asked: Asked, courses: Sequence[Course]) -> Focus | None:
    definition, protocol = observed.definitions[asked.instrument], observed.scope.study.protocol
    reached = {each.key for subject in observed.subjects for each in after_day_one(subject, definition.id)}
    visits = [each for each in observed.occasions[definition.id] if each.key in reached | {asked.visit}]
    if not visits:
        return None
    score = asked.score_in(definition)
    allocated = sorted({subject.arm for subject in observed.subjects if subject.arm})
    return Focus(
        definition,
        score,
        protocol.thresholds.get(definition.id, {}).get(score.name, score.meaningful_change),
        visits,
        next((each for each in visits if each.key == asked.visit), None)
        or _latest_well_filled(visits, courses),
        tuple(dict.fromkeys([*protocol.arms, *allocated])) if asked.by_arm else (),
        asked.control,
    )


def _latest_well_filled(visits: list[Occasion], courses: Sequence[Course]) -> Occasion:
    """The last visit of a running study has hardly anyone in it."""
    counts = Counter(key for course in courses for key in course.changes)
    most = max(counts[each.key] for each in visits)
    return next(each for each in reversed(visits) if 2 * counts[each.key] >= most)


def _sections(
    observed: Observed, asked: Asked, focus: Focus, courses: Sequence[Course], deaths: Deaths
) -> list[Section]:
    groups = focus.groups(courses)
    if not focus.definition.at_baseline:
        return [over_time.without_baseline(focus, groups)]
    own = list(groupings_of(observed.scope.study.protocol).values())
    return [
        over_time.by_visit(focus, groups),
        responders.responders(focus, groups),
        responders.distribution(focus, groups),
        *([comparing.against_control(focus, groups)] if focus.arms else []),
        *([by_subgroup(focus, courses, own)] if own else []),
        anchoring.by_rating(observed, focus, groups),
        sensitivity(focus, courses, deaths, observed.scope.study.protocol.missing, asked.leave_out),
    ]


def _cautions(observed: Observed, asked: Asked, courses: Sequence[Course]) -> Iterator[Remark]:
    definition, total = observed.definitions[asked.instrument], len(courses)
    observations = (
        each for course in courses for each in course.subject.observed.get(definition.id, {}).values()
    )
    if any(sheet.stand_in for each in observations for sheet in each.sheets):
        yield Remark(
            text="Some or all forms were given in stand-in wording, which is not the validated "
            f"{definition.short_name}. Published thresholds may not apply to it.",
            warning=True,
        )
    yield from left_out_remarks(observed)
    uses_day_one = observed.scope.study.protocol.uses_day_one
    if definition.at_baseline and not uses_day_one:
        yield Remark(
            text="This study has no Day 1. Each participant’s first score serves as their baseline, "
            "and “after Day 1” means after that score."
        )
    elif late := sum(_has_late_baseline(each, definition.id) for each in courses):
        yield Remark(text=f"Baseline answered after Day 1, as the protocol allows: {late} of {total}.")
    if asked.by_arm:
        yield Remark(text="Unblinded: it shows results by arm. Keep it from blinded staff.", warning=True)
        if unallocated := sum(not each.subject.arm for each in courses):
            yield Remark(text=f"No arm recorded: {unallocated} of {total}. They count only under All.")
    if not definition.at_baseline:
        yield Remark(
            text=f"{definition.short_name} is never given at baseline, so there is no change from baseline. "
            "Its own scores are shown instead."
        )
    elif without := sum(each.baseline is None for each in courses):
        undated = sum(uses_day_one and not each.subject.day_one for each in courses)
        why = f" ({undated} with no Day 1)" if undated else ""
        yield Remark(text=f"No baseline: {without} of {total}{why}. They have no change to show.")


def _has_late_baseline(course: Course, instrument: str) -> bool:
    forms = course.subject.observed.get(instrument, {}).values()
    return course.baseline is not None and any(each.stands_in for each in forms)
