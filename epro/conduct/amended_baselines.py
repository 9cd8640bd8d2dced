"""Whose baseline an amendment would change, also among those who have left. Nothing is written."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from epro.instruments.definition import Definition
from epro.responses.models import Response, Score
from epro.schedule.baseline import baseline_among
from epro.schedule.days import spell
from epro.schedule.protocol import Protocol
from epro.studies.models import Participant, Study
from epro.studies.questionnaires import definitions_of

# By participant, then by questionnaire and score: the date and label of each form that has it, in order.
_Scored = dict[int, dict[tuple[str, str], list[tuple[date, str]]]]


class BaselineEffect(NamedTuple):
    participant: Participant
    changes: list[str]


def changes_baselines(old: Protocol, new: Protocol) -> bool:
    return (old.late_baseline_days, old.uses_day_one) != (new.late_baseline_days, new.uses_day_one)


def baseline_effects(study: Study, new: Protocol) -> list[BaselineEffect]:
    """The number of queries is fixed."""
    old = study.protocol
    if not changes_baselines(old, new):
        return []
    definitions = {key: each for key, each in definitions_of(study).items() if each.at_baseline}
    scored, effects = _scored(study, definitions), []
    # Nobody has a Day 1 when a study gains or loses it, so only these reports have a baseline to change.
    where = "" if old.uses_day_one == new.uses_day_one else " in statistical reports"
    for participant in study.participants.order_by("code"):
        changes = set()
        for (instrument, _), forms in scored[participant.pk].items():
            dates = [on for on, _ in forms]
            before, after = (_baseline(dates, participant.day_one, each) for each in (old, new))
            # Either rule can only add a baseline where there is none, and it is then the first score.
            if before != after:
                (on, label), name = forms[0], definitions[instrument].short_name
                verb = "become" if before is None else "stop being"
                changes.add(f"{name} of {spell(on)} ({label}) would {verb} the baseline{where}.")
        if changes:
            effects.append(BaselineEffect(participant, sorted(changes)))
    return effects


def _baseline(dates: Sequence[date], day_one: date | None, protocol: Protocol) -> int | None:
    return baseline_among(dates, day_one, protocol.late_baseline_days) if protocol.uses_day_one else 0


def _scored(study: Study, definitions: Mapping[str, Definition]) -> _Scored:
    forms = Response.objects.filter(
        participant__study=study,
        instrument__in=definitions,
        status=Response.Status.COMPLETED,
        diary_date=None,
    )
    names = defaultdict(list)
    scores = Score.objects.filter(response__in=forms, replaced_at=None, value__isnull=False)
    for pk, name in scores.values_list("response", "name").iterator():
        names[pk].append(name)
    found: _Scored = defaultdict(lambda: defaultdict(list))
    for pk, participant, instrument, on, label in forms.order_by("answered_on", "pk").values_list(
        "pk", "participant", "instrument", "answered_on", "assessment__label"
    ):
        # The core lab's class for an interview has a baseline by the same rule.
        graded = definitions[instrument].respondent == "blinded_interviewer"
        for name in [""] if graded else names[pk]:
            found[participant][instrument, name].append((on, label))
    return found
