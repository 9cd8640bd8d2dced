"""Pages for transferring a participant, undoing that, and correcting their site or code."""

from typing import Any

from django import forms
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect

from epro.conduct import transfers
from epro.errors import Refused
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import DateField, ReasonField, TimeZoneField
from epro.portal.base.guards import participant_page, participant_scope, study_page
from epro.portal.base.scopes import ParticipantScope, StudyScope
from epro.portal.setup.study_setup import ReasonForm
from epro.schedule.days import spell
from epro.studies import codes
from epro.studies.access import Right, participants_of, sites_of
from epro.studies.changes import StudyLocked
from epro.studies.models import Participant, Study, Transfer
from epro.studies.models.study import valid_code
from epro.studies.site_history import departures
from epro.studies.sites import open_sites, sites_in

MANAGE = Right.MANAGE_PARTICIPANTS
_FORM = "portal/sites/form.html"


class SiteForm(forms.Form):
    def __init__(self, scope: ParticipantScope, *, dated: bool) -> None:
        participant = scope.participant
        super().__init__(scope.posted, initial={"on": participant.today(scope.now)})
        others = sites_in(scope.study).exclude(pk=participant.site_id)
        offered = others if participant.status in Participant.ENDED and not dated else open_sites(others)
        self.why_not = "" if offered else "The study has no other open site. A manager can add one."
        self.fields["site"] = forms.ModelChoiceField(
            offered,
            to_field_name="code",
            label="New site" if dated else "Right site",
            empty_label="Choose a site",
        )
        if dated:
            self.fields["on"] = DateField(
                label="First day there", help_text="Forms from this day on are credited to the new site."
            )
        self.fields["time_zone"] = TimeZoneField(
            blank=f"Keep {participant.time_zone}", help_text="Where they live. Forms and reminders follow it."
        )
        self.fields["reason"] = ReasonField()


class CodeForm(forms.Form):
    code = forms.CharField(label="Right code", max_length=20, validators=[valid_code])
    reason = ReasonField()


def _by(scope: ParticipantScope) -> dict[str, Any]:
    return {"actor": scope.actor, "now": scope.now, "participant": scope.participant}


def _locked(scope: StudyScope) -> str:
    return str(StudyLocked()) if scope.study.status == Study.Status.LOCKED else ""


def _where_next(scope: StudyScope, participant: Participant) -> str:
    """The nearest page that the reader can still open."""
    if participants_of(scope.actor, scope.study, Right.VIEW_RECORDS).filter(pk=participant.pk).exists():
        return scope.study_url("participant", participant.code)
    if left := departures(scope.actor, scope.study).filter(participant=participant).last():
        return scope.study_url("departure", left.pk)
    return scope.study_url("participants")


@study_page(MANAGE)
def transfer(outer: StudyScope, participant: str) -> HttpResponseBase:
    # A second click on the button comes when they have already left.
    if outer.posted and not participants_of(outer.actor, outer.study, MANAGE).filter(code=participant):
        sent = departures(outer.actor, outer.study, MANAGE).filter(participant__code=participant)
        if left := sent.filter(to_site__code=outer.posted.get("site", "")).last():
            return redirect(outer.study_url("departure", left.pk))
    return _transfer_page(participant_scope(outer, participant, MANAGE))


def _transfer_page(scope: ParticipantScope) -> HttpResponse:
    participant, form = scope.participant, SiteForm(scope, dated=True)

    def warn(data: Cleaned) -> list[str]:
        transfers.check_transfer(participant, data["site"], data["on"], scope.now)
        return transfers.warnings_for_move(participant, data["site"], data["time_zone"])

    def act(data: Cleaned) -> str:
        transfers.transfer(**_by(scope), **data)
        return _where_next(scope, participant)

    return action_page(
        scope,
        form,
        act,
        title=f"Transfer {participant.code} to another site",
        intro=f"The new site at once sees the whole record, with name and address, and gets the alerts. Site "
        f"{participant.site.code} keeps a read-only copy up to the transfer, and sees nothing later. "
        "The code and the link stay, and any signature lapses. The patient is sent no message.",
        button="Transfer",
        done=f"{participant.code} was transferred.",
        warn=warn,
        template=_FORM,
        context={"why_not": _locked(scope) or form.why_not},
    )


@participant_page(MANAGE)
def correct_site(scope: ParticipantScope) -> HttpResponse:
    participant, form = scope.participant, SiteForm(scope, dated=False)

    def warn(data: Cleaned) -> list[str]:
        transfers.check_site_correction(participant, site := data["site"])
        warnings = transfers.warnings_for_move(participant, site, data["time_zone"])
        if site not in sites_of(scope.actor, scope.study, MANAGE):
            warnings.append(f"You will lose this record. Only the staff of site {site} can give it back.")
        return warnings

    def act(data: Cleaned) -> str:
        transfers.correct_site(**_by(scope), **data)
        return _where_next(scope, participant)

    return action_page(
        scope,
        form,
        act,
        title=f"Correct the site of {participant.code}",
        intro=f"Only for someone who never belonged to site {participant.site.code}, which keeps no view of "
        "them. Every form is credited to the right site, and any signature lapses. The code and the link "
        "stay. If they have moved, transfer them instead.",
        button="Correct the site",
        done=f"The site of {participant.code} was corrected.",
        warn=warn,
        template=_FORM,
        context={"why_not": _locked(scope) or form.why_not},
    )


@study_page(MANAGE)
def undo_transfer(scope: StudyScope, transfer: int) -> HttpResponse:
    ours = sites_of(scope.actor, scope.study, MANAGE)
    either = Transfer.objects.filter(from_site__in=ours) | Transfer.objects.filter(to_site__in=ours)
    # A second click on the button still finds the transfer that the first undid.
    move = get_object_or_404(either.filter(undone_at=None) if scope.posted is None else either, pk=transfer)

    def act(data: Cleaned) -> str:
        transfers.undo_transfer(actor=scope.actor, now=scope.now, transfer=move, **data)
        return _where_next(scope, move.participant)

    return action_page(
        scope,
        ReasonForm(scope.posted),
        act,
        title=f"Undo the transfer of {spell(move.on)}",
        intro=f"Only for a transfer that was entered by mistake. The whole record goes back to site "
        f"{move.from_site}, with the credit for every form since, and site {move.to_site} keeps no view "
        "of this stay. If they have moved back, transfer them instead.",
        button="Undo the transfer",
        done="The transfer was undone.",
        template=_FORM,
        context={
            "back": _where_next(scope, move.participant),
            "why_not": _locked(scope)
            or (transfers.why_it_stands(scope.actor, move) if scope.posted is None else ""),
        },
    )


@participant_page(MANAGE)
def correct_code(scope: ParticipantScope) -> HttpResponse:
    participant = scope.participant
    others = participants_of(scope.actor, scope.study, MANAGE).exclude(pk=participant.pk)
    form = CodeForm(scope.posted)
    other = others.filter(code__iexact=form.cleaned_data["code"]).first() if form.is_valid() else None

    def warn(data: Cleaned) -> list[str]:
        if not other:
            return codes.warnings_for_code(participant, data["code"], scope.actor)
        contact = scope.reader.contact(other)
        whose = contact.name if contact and contact.name else "another participant"
        return [
            f"{other.code} is the code of {whose}. If you go on, the two swap codes, so that {whose} becomes "
            f"{participant.code}. Each keeps their own link and answers."
        ]

    def act(data: Cleaned) -> str:
        if other:
            codes.hold_codes(scope.study)
            if not others.filter(pk=other.pk, code=other.code).exists():
                raise Refused(f"The code {other.code} has just been changed. Check it again.")
            codes.swap_codes(**_by(scope), other=other, reason=data["reason"])
        else:
            codes.correct_code(**_by(scope), **data)
        return scope.home

    return action_page(
        scope,
        form,
        act,
        title=f"Correct the code of {participant.code}",
        intro="Their link keeps working, and any signature lapses. Exports and the API give the new code "
        "and name the old one. Cards and paper forms that are already printed still show the old code.",
        button="Correct the code",
        done="The code was corrected.",
        warn=warn,
        template=_FORM,
        context={"why_not": _locked(scope)},
        may_name=other,
    )
