"""Correcting the date of a form that was keyed in from paper, or imported."""

from datetime import date, datetime

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.trail import Trail, chain_name, required_reason
from epro.errors import Refused
from epro.responses.alerts.alerting import review_alerts
from epro.responses.assessments.planning import replan
from epro.responses.entry.transcribing import check_filled_in_on, window_dates
from epro.responses.models import Assessment, Correction, Response
from epro.responses.review.correcting import UNREVIEWED, add_correction
from epro.responses.review.refiling import check_destination, move_within_record
from epro.responses.review.reviewing import check_finished
from epro.responses.review.voiding import check_may_move, right_to_void
from epro.schedule.days import local_date, spell
from epro.schedule.windows import whole_days
from epro.studies.changes import changing_participant
from epro.studies.questionnaires import is_blinded

REDATED = "response.redated"


def has_typed_date(response: Response) -> bool:
    return response.status == Response.Status.COMPLETED and response.answered_at is None


def check_redatable(response: Response) -> None:
    check_finished(response, "given another date")
    if not has_typed_date(response):
        raise Refused("This response was dated by the clock, so its date cannot be changed.")


def form_for_date(response: Response, on: date, now: datetime) -> Assessment:
    """The form that the response would then belong to. It refuses a date that cannot be right."""
    check_redatable(response)
    if on == response.answered_on:
        raise Refused(f"It is dated {spell(on)} already.")
    if response.entered_at and on > (keyed_in := local_date(response.entered_at, response.time_zone)):
        raise Refused(f"It was keyed in on {spell(keyed_in)}, so it cannot have been filled in later.")
    forms = response.participant.assessments
    if not response.diary_date:
        form = forms.get(pk=response.assessment_id)
        check_filled_in_on(form, on, now, imported=response.mode == Response.Mode.IMPORTED)
        return form
    day = forms.filter(instrument=response.instrument, kind=Assessment.Kind.DIARY, due_on=on).first()
    if not day:
        raise Refused(f"No diary entry was asked for on {spell(on)}.")
    check_destination(response, day, on, now)
    return day


def correct_date(
    *,
    actor: Actor,
    now: datetime,
    response: Response,
    on: date,
    reason: str,
    ground: str = Correction.Ground.ENTRY_ERROR,
) -> Response:
    """Returns the response that now counts. Each diary day is a form of its own, so an entry is refiled."""
    participant = response.participant
    with changing_participant(participant, actor=actor, now=now, right=right_to_void(response)) as trail:
        check_may_move(actor, response, "redate")
        response.refresh_from_db()
        response.participant = participant
        form = form_for_date(response, on, now)
        if response.diary_date:
            return move_within_record(trail, response, form, on, required_reason(reason))
        add_correction(trail, response, ground, reason)
        if is_made_by_import(response, form):
            _move_form(trail, form, on)
        # A worksheet shows no date, so an interview's grades must not lapse, as they do with this mark.
        marked = {} if is_blinded(response.definition) else {"corrected_at": now}
        trail.change(REDATED, response, reason=reason, answered_on=on, **marked, **UNREVIEWED)
        for firing in response.firings.order_by("pk"):
            trail.change("alert.firing_updated", firing, on=on)
        replan(trail, participant)
        review_alerts(trail, participant, response.instrument)
        return response


def is_made_by_import(response: Response, form: Assessment) -> bool:
    """Such a form has no window but the response's own date, and so follows it."""
    imported = response.mode == Response.Mode.IMPORTED and form.kind == Assessment.Kind.UNSCHEDULED
    return imported and window_dates(form) == (response.answered_on, response.answered_on)


def _move_form(trail: Trail, form: Assessment, on: date) -> None:
    window = whole_days(on, on, form.time_zone)
    trail.change("assessment.moved", form, due_on=on, opens_at=window.opens_at, closes_at=window.closes_at)


def earlier_dates(response: Response) -> list[tuple[date, Correction]]:
    """Oldest first: each date that the response had, and the correction that replaced it."""
    if response.answered_at or not response.entered_at:
        return []
    corrections = response.corrections.exclude(
        pk__in=response.answers.exclude(correction=None).values("correction")
    )
    if not (of_dates := list(corrections.select_related("made_by", "reason").order_by("pk"))):
        return []
    chain = chain_name(participant_id=response.participant_id)
    entries = Entry.objects.filter(chain=chain, action=REDATED, subject_id=response.pk).order_by("number")
    dates = [date.fromisoformat(each.old_values["answered_on"]) for each in entries]
    return list(zip(dates, of_dates, strict=True))
