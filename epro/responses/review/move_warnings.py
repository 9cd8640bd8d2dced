"""What to check before a response is refiled or given another date."""

from collections.abc import Iterator
from datetime import date

from epro.responses.entry.paper import spacing_warnings
from epro.responses.entry.transcribing import is_outside_window
from epro.responses.models import Assessment, Response
from epro.responses.review.redating import is_made_by_import
from epro.schedule.baseline import baseline_among
from epro.schedule.days import spell
from epro.studies.models import Participant
from epro.studies.questionnaires import is_blinded
from epro.studies.status_history import was_paused


def move_warnings(response: Response, form: Assessment, on: date) -> list[str]:
    """For the response counting under `form`, which may be its own, with the date `on`."""
    participant, staying = form.participant, form.pk == response.assessment_id
    warnings = []
    if is_outside_window(form, on) and not (staying and is_made_by_import(response, form)):
        warnings.append(f"{spell(on)} is outside the window of {form.label}.")
    if was_paused(participant, on):
        warnings.append(f"The participation of {participant.code} was paused on {spell(on)}.")
    warnings += spacing_warnings(form, response.definition, on, apart_from=response)
    if participant != response.participant:
        warnings += _about_baseline(response, response.participant, None)
        warnings += _about_own_words(response, participant)
    warnings += _about_baseline(response, participant, on)
    if is_blinded(response.definition) and not staying:
        warnings.append("Its grades and final class stop counting, and it is graded afresh.")
    return warnings


def _about_baseline(response: Response, participant: Participant, on: date | None) -> Iterator[str]:
    """With None, the response leaves their record."""
    definition = response.definition
    if definition.diary or not (definition.at_baseline and definition.scores and response.entered_at):
        return
    completed = participant.responses.filter(instrument=definition.id, status=Response.Status.COMPLETED)
    before = list(completed.values_list("answered_on", "pk"))
    after = [each for each in before if each[1] != response.pk] + ([(on, response.pk)] if on else [])

    def baseline(forms: list[tuple[date, int]]) -> tuple[date, int] | None:
        forms, late_days = sorted(forms), participant.study.protocol.late_baseline_days
        place = baseline_among([day for day, _ in forms], participant.day_one, late_days)
        return None if place is None else forms[place]

    old, new, name = baseline(before), baseline(after), definition.short_name
    if old and not new:
        yield f"{participant.code} will have no baseline {name}."
    elif new and (not old or old[1] != new[1]):
        which = "This response" if new[1] == response.pk else f"The {name} of {spell(new[0])}"
        yield f"{which} becomes the baseline of {participant.code}."


def _about_own_words(response: Response, participant: Participant) -> Iterator[str]:
    if not response.first_time and any(item.quotes for item in response.definition.items):
        yield f"Its questions quoted what {response.participant.code} had said at an earlier visit."
    if participant.identity.erased_at and response.answers.exclude(text=None).exists():
        yield f"The identity of {participant.code} was erased, so the answers in their own words will be too."
