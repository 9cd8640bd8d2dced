"""Moving a response that was filed under the wrong participant or form: it is voided, and a copy is filed."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date, datetime

from django.db.models import Q

from epro.audit.actors import Actor
from epro.audit.models import FreeText
from epro.audit.trail import Trail, required_reason
from epro.errors import Refused
from epro.responses.alerts.alerting import hand_on_firings, review_alerts, review_without
from epro.responses.assessments.availability import live_response
from epro.responses.assessments.lifecycle import advance
from epro.responses.assessments.planning import replan
from epro.responses.entry.transcribing import check_fillable, check_filled_in_on
from epro.responses.models import Assessment, QueryNote, Response, Voiding
from epro.responses.review.copying import store_copy
from epro.responses.review.voiding import check_may_move, right_to_void, store_voiding
from epro.schedule.days import local_date
from epro.schedule.windows import GRACE
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import Participant
from epro.studies.typed_text.people import Disguise
from epro.studies.typed_text.redacting import Ground, redact_copies

REFILED = "response.refiled"
_NEAREST = 8


def copy_made_of(response: Response) -> Response | None:
    return Response.objects.filter(pack=response.pack_id, copy_of=response).first()


def why_not_refilable(response: Response) -> str:
    """A completed response can be refiled after it was voided, which is how two are swapped."""
    if response.status == Response.Status.VOIDED:
        if copy_made_of(response):
            return "This response has already been refiled."
        return "" if response.entered_at else "This response was voided unfinished, so it cannot be refiled."
    return "" if response.status in Response.FINISHED else "Only a completed or partial response is refiled."


def date_under(response: Response, form: Assessment) -> date:
    """The date that the answers would count for: the right person may live in another time zone."""
    if not (at := response.answered_at):
        return response.answered_on
    if form.kind != Assessment.Kind.DIARY:
        return local_date(at, form.time_zone)
    own = form.participant_id == response.participant_id
    return form.due_on if not own and form.opens_at <= at < form.closes_at + GRACE else response.answered_on


def check_destination(response: Response, form: Assessment, on: date, now: datetime) -> None:
    if (form.participant.study_id, form.instrument) != (response.participant.study_id, response.instrument):
        raise Refused("Choose a form of the same questionnaire, in the same study.")
    if there := live_response(form):
        if there == response:
            raise Refused("It is filed under that form already.")
        raise Refused("That form has a response. Void or refile that one first.")
    check_fillable(form, now)
    check_filled_in_on(form, on, now, imported=response.mode == Response.Mode.IMPORTED)
    if not response.entered_at and now < form.closes_at:
        raise Refused("This response is partial, and would close a form that can still be answered in full.")


def forms_to_offer(response: Response, participant: Participant, now: datetime) -> list[Assessment]:
    """Those of the participant's forms that can take it, of the few that are due nearest to its date."""
    forms = participant.assessments.filter(instrument=response.instrument)
    unanswered = forms.exclude(responses__status__in=Response.LIVE).filter(
        Q(opens_at__lte=now) | Q(held=True)
    )
    offered = []
    for form in sorted(unanswered, key=lambda each: (abs(each.due_on - response.answered_on), each.pk))[
        :_NEAREST
    ]:
        # It may be this very response that keeps the form shut.
        freed = form.held and participant == response.participant and form.status in Assessment.UNSTARTED
        with suppress(Refused):
            if not freed:
                check_destination(response, form, date_under(response, form), now)
            offered.append(form)
    return offered


def refile_response(
    *, actor: Actor, now: datetime, response: Response, to: Assessment, reason: str
) -> Response:
    """Returns the copy. Neither record is left with anything that identifies the other participant."""
    wrong, right = response.participant, to.participant
    with _changing_both(wrong, right, actor, now, right_to_void(response)) as (leaving, arriving):
        check_may_move(actor, response, "refile")
        response.refresh_from_db()
        response.participant = wrong
        if why_not := why_not_refilable(response):
            raise Refused(why_not)
        if wrong == right:
            return move_within_record(
                leaving, response, to, date_under(response, to), required_reason(reason)
            )
        _bring_up_to_date(arriving, to, right)
        on = date_under(response, to)
        check_destination(response, to, on, now)
        for_right = Disguise(wrong, within=right)
        reason = required_reason(reason)
        copy, _ = store_copy(arriving, response, to, on=on, reason=for_right(reason), reword=for_right)
        replan(arriving, right)
        review_alerts(arriving, right, response.instrument)
        _take_out(leaving, response, Disguise(right, within=wrong), reason)
        return copy


def move_within_record(trail: Trail, response: Response, to: Assessment, on: date, reason: str) -> Response:
    """Needs the participant's lock."""
    participant = response.participant
    if response.status != Response.Status.VOIDED and to.pk != response.assessment_id:
        # First, because the response may be what keeps the right form shut under the spacing rule.
        store_voiding(trail, response, Voiding.Ground.WRONG_OCCASION, reason)
    _bring_up_to_date(trail, to, participant)
    check_destination(response, to, on, trail.now)
    trail.event(REFILED, {"response_id": response.pk, "same_participant": True}, reason=reason)
    copy, answers = store_copy(trail, response, to, on=on, reason=reason, reword=str)
    hand_on_firings(trail, response, copy, answers)
    replan(trail, participant)
    review_alerts(trail, participant, response.instrument)
    return copy


@contextmanager
def _changing_both(
    one: Participant, other: Participant, actor: Actor, now: datetime, right: Right
) -> Iterator[tuple[Trail, Trail]]:
    """Locked in the order of their ids, so that two refilings between them cannot wait for each other."""
    with ExitStack() as stack:
        trails = {
            pk: stack.enter_context(changing_participant(each, actor=actor, now=now, right=right))
            for pk, each in sorted({other.pk: other, one.pk: one}.items())
        }
        yield trails[one.pk], trails[other.pk]


def _bring_up_to_date(trail: Trail, form: Assessment, participant: Participant) -> None:
    form.refresh_from_db()
    form.participant = participant
    advance(trail, participant, form)


def _take_out(trail: Trail, response: Response, disguise: Disguise, reason: str) -> None:
    reason = disguise(reason)
    notes = (
        Q(pk__in=response.corrections.values("reason"))
        | Q(pk__in=Voiding.objects.filter(response=response).values("reason"))
        | Q(pk__in=QueryNote.objects.filter(query__response=response).values("text"))
        | Q(pk__in=response.firings.values("alert__note"))
    )
    for note in FreeText.objects.filter(notes, erased_at=None).order_by("pk"):
        redact_copies(trail, note, disguise(note.text), Ground.IDENTITY)
    # Those of earlier copies in this record too: they are the other person's words.
    held: Response | None = response
    while held and held.participant_id == response.participant_id:
        for text in FreeText.objects.filter(pk__in=held.answers.values("text"), erased_at=None).order_by(
            "pk"
        ):
            trail.erase(text)
        held = held.copy_of
    if response.status != Response.Status.VOIDED:
        store_voiding(trail, response, Voiding.Ground.WRONG_PARTICIPANT, reason)
    trail.event(REFILED, {"response_id": response.pk, "same_participant": False}, reason=reason)
    review_without(trail, response)
