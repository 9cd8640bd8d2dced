"""The mailbox page: messages that were not sent, because there is no mail server or text service."""

from django import forms
from django.conf import settings
from django.http import HttpResponse

from epro.portal.base.guards import study_page
from epro.portal.base.pagination import page_of
from epro.portal.base.scopes import StudyScope
from epro.reminders.mailbox import letter_of, mailbox_of
from epro.reminders.models import Message
from epro.studies.access import Right

_LETTERS_PER_PAGE = 20


class Search(forms.Form):
    q = forms.CharField(label="Participant code", required=False, max_length=20, widget=forms.SearchInput)


@study_page(Right.SEE_IDENTITY)
def show_mailbox(scope: StudyScope) -> HttpResponse:
    messages, search = mailbox_of(scope.actor, scope.study), Search(scope.request.GET)
    if search.is_valid() and search.cleaned_data["q"]:
        messages = messages.filter(participant__code__icontains=search.cleaned_data["q"])
    page = page_of(scope.request, messages, size=_LETTERS_PER_PAGE)
    letters = [(message, letter_of(message)) for message in page]
    context = {
        "filters": search,
        "page": page,
        "letters": letters,
        "has_mail_server": bool(settings.EMAIL_URL),
        "has_texts": any(message.channel == Message.Channel.SMS for message in page),
    }
    return scope.render("portal/mailbox.html", context)
