"""Refiling a response, and correcting the date of one that was keyed in."""

from django import forms
from django.http import HttpResponse

from epro.errors import NotAllowed, Refused
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import DateField, ReasonField
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.portal.review.responses import find_response, response_name
from epro.responses.entry.transcribing import check_filled_in_on
from epro.responses.models import Assessment, Correction, Response
from epro.responses.review.move_warnings import move_warnings
from epro.responses.review.redating import check_redatable, correct_date, form_for_date
from epro.responses.review.refiling import date_under, forms_to_offer, refile_response, why_not_refilable
from epro.responses.review.voiding import check_may_move, right_to_void
from epro.schedule.days import spell
from epro.studies.access import Right, participants_of
from epro.studies.models import Participant


def _movable(scope: ParticipantScope, pk: int, verb: str) -> Response:
    found = find_response(scope, pk)
    if right_to_void(found) not in scope.rights:
        raise NotAllowed(f"Only a clinician can {verb} a clinician's rating.")
    check_may_move(scope.actor, found, verb)
    return found


class WhoseForm(forms.Form):
    to = forms.CharField(label="Code of the right participant", max_length=20, required=False)

    def __init__(self, scope: ParticipantScope, response: Response) -> None:
        super().__init__({"to": scope.request.GET.get("to", "")})
        self.allowed = participants_of(scope.actor, scope.study, right_to_void(response))

    def clean_to(self) -> Participant | None:
        if not (code := self.cleaned_data["to"]):
            return None
        if not (
            found := self.allowed.filter(code=code).first() or self.allowed.filter(code__iexact=code).first()
        ):
            raise forms.ValidationError(f"Nobody at your sites has the code {code}.")
        return found


class RefileForm(forms.Form):
    reason = ReasonField(help_text="Kept in both records, each without the other person's name or code.")


def _form_name(form: Assessment) -> str:
    return f"{form.label or 'Diary'}, due {spell(form.due_on)} ({form.get_status_display().lower()})"


def _why_none(scope: ParticipantScope, response: Response, whose: Participant) -> str:
    try:
        any_form = Assessment(participant=whose, kind=Assessment.Kind.UNSCHEDULED)
        check_filled_in_on(
            any_form, response.answered_on, scope.now, imported=response.mode == Response.Mode.IMPORTED
        )
    except Refused as refusal:
        return f"{whose.code} cannot have given these answers: {refusal}"
    extra = "" if response.diary_date else " If none was planned, add an unscheduled form for them first."
    return (
        f"{whose.code} has no unanswered form that can take this response. "
        f"If theirs holds someone else's answers, void or refile those first.{extra}"
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def refile(scope: ParticipantScope, response: int) -> HttpResponse:
    found = _movable(scope, response, "refile")
    if not scope.posted and (why_not := why_not_refilable(found)):
        raise Refused(why_not)
    whose_form, title = WhoseForm(scope, found), f"Refile {response_name(found)}"
    page = {"whose_form": whose_form, "title": title, "back": scope.participant_url("response", found.pk)}
    if not (whose := whose_form.cleaned_data["to"] if whose_form.is_valid() else None):
        return scope.render("portal/review/refile.html", page)
    offered = {each.pk: each for each in forms_to_offer(found, whose, scope.now)}
    # So that a second click finds the form that the first one filled.
    sent = scope.request.POST.get("form", "")
    if sent.isascii() and sent.isdecimal() and len(sent) < 19:
        offered |= whose.assessments.filter(pk=int(sent), instrument=found.instrument).in_bulk()
    page |= {"whose": whose, "contact": scope.reader.contact(whose)}
    if not offered:
        return scope.render("portal/review/refile.html", page | {"why_none": _why_none(scope, found, whose)})
    form = RefileForm(scope.posted, initial={"form": next(iter(offered))} if len(offered) == 1 else None)
    form.fields["form"] = forms.TypedChoiceField(
        label="Unanswered form",
        coerce=int,
        widget=forms.RadioSelect,
        choices=[(pk, _form_name(each)) for pk, each in offered.items()],
    )
    form.order_fields(["form"])

    def warn(cleaned: Cleaned) -> list[str]:
        to = offered[cleaned["form"]]
        return move_warnings(found, to, date_under(found, to))

    def save(cleaned: Cleaned) -> str:
        to, reason = offered[cleaned["form"]], cleaned["reason"]
        copy = refile_response(actor=scope.actor, now=scope.now, response=found, to=to, reason=reason)
        return scope.study_url("response", whose.code, copy.pk)

    return action_page(
        scope,
        form,
        save,
        title=title,
        intro="This response is voided, and a copy with the same answers, times and author is filed. "
        "Scores, alerts and later forms follow, and signatures lapse.",
        button=f"Refile under {whose.code}",
        done="The response is refiled.",
        warn=warn,
        template="portal/review/refile.html",
        context=page,
        may_name=whose,
    )


class DateForm(forms.Form):
    on = DateField(label="Filled in on")
    ground = forms.ChoiceField(label="Kind of mistake", choices=Correction.Ground.choices)
    reason = ReasonField()


@participant_page(Right.MANAGE_PARTICIPANTS)
def redate(scope: ParticipantScope, response: int) -> HttpResponse:
    found = _movable(scope, response, "redate")
    if not scope.posted:
        check_redatable(found)
    form = DateForm(scope.posted, initial={"on": found.answered_on})
    intro = "The earlier date stays visible, with your name and reason."
    if found.diary_date:
        del form.fields["ground"]
        intro = (
            "Each day has its own diary entry, so this one is voided and a copy is filed under the right day."
        )

    def save(cleaned: Cleaned) -> str:
        counts = correct_date(actor=scope.actor, now=scope.now, response=found, **cleaned)
        return scope.participant_url("response", counts.pk)

    def dated() -> dict[str, str]:
        return {"Filled in on": spell(Response.objects.get(pk=found.pk).answered_on)}

    return action_page(
        scope,
        form,
        save,
        title=f"Correct the date of {response_name(found)}",
        intro=f"{intro} Scores over time, alerts and later forms follow, and signatures lapse.",
        button="Save the date",
        done="The date is corrected.",
        warn=lambda cleaned: move_warnings(
            found, form_for_date(found, cleaned["on"], scope.now), cleaned["on"]
        ),
        editing=dated,
        context={"back": scope.participant_url("response", found.pk)},
    )
