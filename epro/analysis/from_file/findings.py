"""The statistics that `epro analyse` works out from a file's forms.

docs/guides/analysing-files.md describes each field as a JSON key.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from epro.analysis.from_file.forms import Form
from epro.analysis.from_file.occasions import by_subject, find_occasion, in_order, subject_of, weeks_of
from epro.analysis.from_file.options import Question
from epro.analysis.from_file.spellings import respelt
from epro.errors import Refused
from epro.statistics.agreement import Comparison, between_raters
from epro.statistics.dif import MOST_GROUPS, Dif, item_dif
from epro.statistics.items import CodedForms, ItemSummary
from epro.statistics.retest import Retest, retest
from epro.statistics.scales import ScaleSummary, measure
from epro.statistics.statement import Statement
from epro.statistics.validity import KnownGroups, Spearman, known_groups, spearman
from epro.tables.values import quoted

MOST_RATERS = 50


@dataclass(frozen=True)
class RetestFindings:
    first: str
    second: str
    unpaired: int
    scores: dict[str, Retest | Statement]


@dataclass(frozen=True)
class GroupFindings:
    """`known_groups` is by score; `dif` by score, then item."""

    column: str
    known_groups: dict[str, KnownGroups]
    dif: dict[str, dict[str, Dif | Statement]]


@dataclass(frozen=True)
class Findings:
    instrument: str
    definition_version: int
    missing_rule: str
    weekly: bool
    at: str | None
    n: int
    subjects: int | None
    notes: tuple[str, ...]
    items: tuple[ItemSummary, ...]
    scales: tuple[ScaleSummary, ...]
    retest: RetestFindings | None
    correlations: dict[str, dict[str, Spearman | Statement]]
    by: GroupFindings | None
    agreement: list[Comparison] | Statement | None


def find(question: Question, every_form: Sequence[Form]) -> Findings:
    definition = question.definition
    every_form, notes = respelt(every_form)
    if question.weekly:
        if outside := sum(not form.occasion for form in every_form):
            notes.append(f"Rows in no week are left out: {outside:,}.")
        every_form = [form for form in every_form if form.occasion]
        notes.append("Scores are weekly. Items, alpha and item functioning are worked out on the days.")
    every_case = weeks_of(definition, every_form) if question.weekly else every_form
    at = None if question.at is None else find_occasion(every_form, question.at)
    forms = [form for form in every_form if at in (None, form.occasion)]
    cases = [case for case in every_case if at in (None, case.occasion)]
    measured = measure(
        definition,
        [form.answers for form in forms],
        scores={score.name: [case.scores[score.name] for case in cases] for score in definition.scores},
    )
    rated = any(form.rater for form in every_form)
    return Findings(
        instrument=definition.id,
        definition_version=definition.version,
        missing_rule=question.missing,
        weekly=question.weekly,
        at=at,
        n=len(forms),
        subjects=len({form.subject for form in forms} - {""}) or None,
        notes=(*notes, *_cautions(question, forms, rated=rated)),
        items=measured.items,
        scales=measured.scales,
        retest=_retest(question, every_case) if question.retest else None,
        correlations={heading: _correlations(question, cases, heading) for heading in question.against},
        by=_groups(question, question.by, forms, cases) if question.by else None,
        agreement=_agreement(forms) if rated else None,
    )


def _cautions(question: Question, forms: Sequence[Form], *, rated: bool) -> list[str]:
    notes = []
    rows = Counter((form.subject, form.rater) for form in forms if form.subject)
    if repeated := {subject for (subject, _), count in rows.items() if count > 1}:
        advice = " Choose one occasion with --at." if question.at is None else ""
        notes.append(
            f"Subjects with more than one row: {len(repeated):,}. Each row counts as a case, so intervals "
            f"and p values overstate the evidence.{advice}"
        )
    if question.by and (ungrouped := sum(not form.group for form in forms)):
        notes.append(f"Rows whose {question.by} is empty or a gap such as NA are in no group: {ungrouped:,}.")
    if question.is_rating and not rated:
        notes.append("No row names a rater. Agreement needs the columns subject, rater and class.")
    if rated and (question.by or question.against):
        notes.append("Each rating counts as a case in groups and correlations, whoever gave it.")
    return notes


def _retest(question: Question, cases: Sequence[Form]) -> RetestFindings:
    first, second = (find_occasion(cases, each) for each in question.retest)
    if first == second:
        raise Refused("--retest needs two different occasions.")
    hint = ", or pass --weekly to compare weekly scores" if question.definition.diary else ""
    before, after = (
        by_subject((case for case in cases if case.occasion == each), hint=hint) for each in (first, second)
    )
    pairs = [(form.scores, after[subject].scores) for subject, form in before.items() if subject in after]
    names = [score.name for score in question.definition.scores]
    return RetestFindings(
        first,
        second,
        len(before.keys() ^ after.keys()),
        {name: retest([(a[name], b[name]) for a, b in pairs]) for name in names},
    )


def _correlations(question: Question, cases: Sequence[Form], heading: str) -> dict[str, Spearman | Statement]:
    return {
        score.name: spearman([(case.scores[score.name], case.against[heading]) for case in cases])
        for score in question.definition.scores
    }


def _groups(question: Question, column: str, forms: Sequence[Form], cases: Sequence[Form]) -> GroupFindings:
    definition = question.definition
    members: dict[str, list[Form]] = {name: [] for name in in_order({case.group for case in cases})}
    if len(members) > MOST_GROUPS:
        raise Refused(f"{column} has {len(members):,} different values. --by takes at most {MOST_GROUPS}.")
    for case in cases:
        if case.group:
            members[case.group].append(case)
    coded = CodedForms(definition, [form.answers for form in forms])
    groups = [form.group for form in forms]
    compared, dif = {}, {}
    for score in definition.scores:
        name = score.name
        compared[name] = known_groups(
            {group: [case.scores[name] for case in each] for group, each in members.items()}
        )
        if len(score.rule.items) > 1:
            values = [form.scores[name] for form in forms]
            dif[name] = {
                key: item_dif(coded.amounts(key).tolist(), values, groups) for key in score.rule.items
            }
    return GroupFindings(column, compared, dif)


def _agreement(forms: Sequence[Form]) -> list[Comparison] | Statement:
    """A case is a subject at an occasion. Raters keep the order in which they first appear."""
    ratings: dict[str, dict[tuple[str, str], int]] = {}
    rows: dict[tuple[str, str, str], int] = {}
    for form in forms:
        (given,) = form.answers.values()
        if given is None:
            continue
        if not form.rater:
            raise Refused(f"Row {form.row}: the rater is missing.")
        case = subject_of(form), form.occasion
        if (earlier := rows.setdefault((form.rater, *case), form.row)) != form.row:
            raise Refused(
                f"Rows {earlier} and {form.row} are both {quoted(form.rater)} rating subject "
                f"{quoted(form.subject)}. Give a repeat its own rater name, or name the column that tells "
                "the occasions apart with --occasion."
            )
        ratings.setdefault(form.rater, {})[case] = given
    if len(ratings) > MOST_RATERS:
        raise Refused(f"The file has {len(ratings):,} raters, and at most {MOST_RATERS} can be compared.")
    return between_raters(ratings) or Statement("Agreement needs at least 2 raters.", len(rows))
