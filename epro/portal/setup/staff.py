"""A study's staff: inviting people, and changing and revoking their roles."""

from typing import Any

from django import forms
from django.db.models import Exists, OuterRef, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from epro.portal.auth.administration import ReasonForm
from epro.portal.auth.link_forms import inviting_page
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.guards import study_page
from epro.portal.base.pagination import page_of, sorted_by
from epro.portal.base.scopes import StudyScope
from epro.studies import invitations, staffing
from epro.studies.access import Right, rights_of, studies_of
from epro.studies.models import Membership, Role
from epro.studies.sites import sites_in

manager_page = study_page(Right.MANAGE_STUDY, whole_study=True)
DUTIES = {
    Role.MANAGER: "Sets up, staffs and locks the study. Reads records without identity.",
    Role.COORDINATOR: "Enrols and follows up participants. Sees identity.",
    Role.CLINICIAN: "Follows up participants, rates them and signs their records. Sees identity.",
    Role.MONITOR: "Reads records without identity, and raises queries.",
    Role.SPONSOR: "Coded exports and totals only.",
    Role.INTERVIEWER: "Gives the blinded interviews. Blinded.",
    Role.GRADER: "Grades for the core lab. Blinded.",
    Role.ADJUDICATOR: "Settles disagreements between graders. Blinded.",
}


class RoleForm(forms.Form):
    role = forms.TypedChoiceField(choices=[("", "Choose a role"), *Role.choices], coerce=Role)
    sees_arm = forms.BooleanField(label="May see the treatment arm", required=False)
    field_order = ["email", "role", "site", "sees_arm"]

    def __init__(self, scope: StudyScope, initial: dict[str, Any] | None = None) -> None:
        super().__init__(scope.posted, initial=initial)
        self.fields["site"] = forms.ModelChoiceField(
            sites_in(scope.study), to_field_name="code", required=False, empty_label="All sites"
        )
        self.order_fields(self.field_order)


class InvitationForm(RoleForm):
    email = forms.EmailField(label="E-mail", max_length=254)


class Filters(forms.Form):
    q = forms.CharField(label="Name or e-mail", required=False, widget=forms.SearchInput)
    role = forms.ChoiceField(required=False, choices=[("", "Any"), *Role.choices])


@manager_page
def list_staff(scope: StudyScope) -> HttpResponse:
    filters = Filters(scope.request.GET)
    wanted = filters.cleaned_data if filters.is_valid() else {}
    rows = scope.study.memberships.filter(revoked_at=None).select_related("staff", "site")
    if text := wanted.get("q"):
        rows = rows.filter(Q(staff__name__icontains=text) | Q(staff__email__icontains=text))
    if role := wanted.get("role"):
        rows = rows.filter(role=role)
    rows, sort = sorted_by(scope.request, rows, {"name": "staff__name", "role": "role", "site": "site__code"})
    waiting = (
        invitations.unanswered().filter(study=scope.study).select_related("site").order_by("email", "pk")
    )
    page = {
        "title": "Staff",
        "filters": filters,
        "sort": sort,
        "page": page_of(scope.request, rows),
        "invitations": waiting.annotate(
            works=Exists(invitations.usable(scope.now).filter(pk=OuterRef("pk")))
        ),
        "duties": DUTIES.items(),
    }
    return scope.render("portal/staff/list.html", page)


@manager_page
def invite(scope: StudyScope) -> HttpResponse:
    return inviting_page(
        scope,
        InvitationForm(scope),
        lambda data: data | {"study": scope.study},
        title="Invite someone",
        intro=f"They get the role by opening a link within {invitations.LIFE.days} days.",
        back=scope.study_url("staff"),
    )


@manager_page
def invite_again(scope: StudyScope, invitation: int) -> HttpResponse:
    old = get_object_or_404(scope.study.invitations, pk=invitation)
    same = {name: getattr(old, name) for name in ("study", "email", "role", "site", "sees_arm")}
    return inviting_page(
        scope,
        forms.Form(scope.posted),
        lambda data: same,
        title="Invite again",
        intro=f"{old.email} gets a new link, and the earlier one stops working.",
        back=scope.study_url("staff"),
    )


@manager_page
def cancel_invitation(scope: StudyScope, invitation: int) -> HttpResponse:
    found, back = get_object_or_404(scope.study.invitations, pk=invitation), scope.study_url("staff")

    def act(data: Cleaned) -> str:
        invitations.cancel_invitation(actor=scope.actor, now=scope.now, invitation=found)
        return back

    return action_page(
        scope,
        forms.Form(scope.posted),
        act,
        title="Withdraw an invitation",
        button="Withdraw",
        done="Invitation withdrawn.",
        intro=f"The link made for {found.email} stops working.",
        context={"back": back},
    )


def _afterwards(scope: StudyScope) -> str:
    """Managers can give up their own role, and with it the staff page."""
    if Right.MANAGE_STUDY in rights_of(scope.actor, scope.study):
        return scope.study_url("staff")
    return scope.home if studies_of(scope.actor).contains(scope.study) else reverse("portal:studies")


def _in_words(held: Membership) -> dict[str, object]:
    return {
        "Role": held.get_role_display(),
        "Site": held.site.code if held.site else "all",
        "Treatment arm": "visible" if held.sees_arm else "hidden",
    }


@manager_page
def change_role(scope: StudyScope, membership: int) -> HttpResponse:
    held = get_object_or_404(scope.study.memberships, pk=membership)

    def act(data: Cleaned) -> str:
        staffing.change_role(actor=scope.actor, now=scope.now, membership=held, **data)
        return _afterwards(scope)

    return action_page(
        scope,
        RoleForm(scope, {"role": held.role, "site": held.site, "sees_arm": held.sees_arm}),
        act,
        title=f"Change the role of {held.staff.name}",
        button="Save",
        done="Role changed.",
        editing=lambda: _in_words(Membership.objects.get(pk=held.pk)),
        context={"back": scope.study_url("staff")},
    )


@manager_page
def add_role(scope: StudyScope, membership: int) -> HttpResponse:
    staff = get_object_or_404(scope.study.memberships, pk=membership, revoked_at=None).staff

    def act(data: Cleaned) -> str:
        staffing.check_reach(data["role"], data["site"])
        staffing.grant_role(actor=scope.actor, now=scope.now, study=scope.study, staff=staff, **data)
        return scope.study_url("staff")

    return action_page(
        scope,
        RoleForm(scope),
        act,
        title=f"Give {staff.name} another role or site",
        button="Add",
        done="Role added.",
        context={"back": scope.study_url("staff")},
    )


@manager_page
def revoke_role(scope: StudyScope, membership: int) -> HttpResponse:
    held = get_object_or_404(scope.study.memberships, pk=membership)

    def act(data: Cleaned) -> str:
        staffing.revoke_role(actor=scope.actor, now=scope.now, membership=held, reason=data["reason"])
        return _afterwards(scope)

    where = f"site {held.site.code}" if held.site else "all sites"
    return action_page(
        scope,
        ReasonForm(scope.posted),
        act,
        title=f"Revoke a role of {held.staff.name}",
        button="Revoke",
        done="Role revoked.",
        intro=f"At once, they stop being {held.get_role_display().lower()} at {where}. Other roles stay.",
        context={"back": scope.study_url("staff")},
    )
