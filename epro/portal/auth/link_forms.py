"""Forms that end in a one-use link, which is e-mailed or else shown once."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse

from epro.portal.auth.staff_mail import address_of, invitation_terms, mail_invitation
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.scopes import Scope
from epro.studies.invitations import invite, note_emailed
from epro.studies.models import Invitation


def link_page(scope: Scope, *, title: str, link: str, email: str, terms: str, back: str) -> HttpResponse:
    why = "The e-mail could not be sent" if settings.EMAIL_URL else "There is no mail server"
    page = {"title": title, "link": link, "email": email, "terms": terms, "back": back, "why": why}
    return scope.render("portal/staff/link.html", page)


def inviting_page(
    scope: Scope,
    form: forms.BaseForm,
    details: Callable[[Cleaned], dict[str, Any]],
    *,
    title: str,
    intro: str,
    back: str,
) -> HttpResponse:
    """`details` turns the form into the arguments of `invite`."""
    made: list[tuple[Invitation, str]] = []

    def act(data: Cleaned) -> str:
        made.append(invite(actor=scope.actor, now=scope.now, **details(data)))
        return back

    response = action_page(
        scope, form, act, title=title, button="Invite", done="Invited.", intro=intro, context={"back": back}
    )
    if not made:
        return response
    # After the commit, so that a slow mail server holds no lock.
    invitation, token = made[0]
    link = address_of("account_invitation_link", token)
    if mail_invitation(invitation, link):
        note_emailed(actor=scope.actor, now=scope.now, invitation=invitation)
        messages.info(scope.request, f"The link was e-mailed to {invitation.email}.")
        return response
    terms = invitation_terms(invitation)
    return link_page(
        scope, title="Invitation link", link=link, email=invitation.email, terms=terms, back=back
    )
