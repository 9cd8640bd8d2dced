"""Enrolling a participant, their link and card, and their contact details."""

from base64 import b64encode
from dataclasses import asdict
from typing import Any

import qrcode
from django import forms
from django.http import HttpResponse
from django.urls import path
from qrcode.image.svg import SvgPathFillImage

from epro.conduct.enrolment import change_contact, change_language, change_time_zone, enrol
from epro.portal.acting import Cleaned, action_page
from epro.portal.fields import DateField, TimeZoneField
from epro.portal.guards import PARTICIPANT, STUDY, participant_page, study_page
from epro.portal.scopes import ParticipantScope, StudyScope
from epro.schedule.days import study_day
from epro.studies.access import Right, require, sites_of
from epro.studies.identity import LONGEST_DETAIL, Contact, contact_of
from epro.studies.languages import language_name, languages_of, wording_warnings
from epro.studies.links import link_url


class ContactForm(forms.Form):
    name = forms.CharField(required=False, max_length=LONGEST_DETAIL, help_text="Only site staff see it.")
    email = forms.EmailField(
        label="E-mail",
        required=False,
        max_length=LONGEST_DETAIL,
        help_text="Reminders go here. Without it, hand over the printed card.",
    )
    phone = forms.CharField(required=False, max_length=LONGEST_DETAIL, widget=forms.TelInput)


def _language_field(tags: list[str], current: str) -> forms.Field:
    return forms.TypedChoiceField(
        choices=[(tag, language_name(tag)) for tag in dict.fromkeys([*tags, current])],
        initial=current,
        required=False,
        empty_value=current,
        help_text="For the participant's questionnaires, pages and messages.",
    )


class DetailsForm(ContactForm):
    time_zone = TimeZoneField(help_text="Forms open and close by the clock where the participant lives.")

    def __init__(self, scope: ParticipantScope) -> None:
        participant = scope.participant
        initial = asdict(contact_of(participant)) | {"time_zone": participant.time_zone}
        super().__init__(scope.posted, initial=initial)
        self.fields["language"] = _language_field(languages_of(scope.study), participant.language)


class EnrolmentForm(ContactForm):
    code = forms.CharField(
        label="Participant code", required=False, help_text="Leave empty for the site's next number."
    )
    time_zone = TimeZoneField(blank="The same as the site")
    day_one = DateField(label="Day 1", required=False, help_text="You can set or move it later.")

    def __init__(self, scope: StudyScope) -> None:
        super().__init__(scope.posted)
        sites = sites_of(scope.actor, scope.study, Right.MANAGE_PARTICIPANTS)
        self.fields["site"] = forms.ModelChoiceField(
            sites, to_field_name="code", empty_label=None if len(sites) == 1 else "Choose a site"
        )
        self.fields["language"] = _language_field(languages_of(scope.study), "en")
        self.order_fields(["site", "name", "email", "phone", "language"])


def _contact(data: Cleaned) -> Contact:
    return Contact(data["name"], data["email"], data["phone"])


@study_page(Right.MANAGE_PARTICIPANTS)
def enrol_participant(scope: StudyScope) -> HttpResponse:
    def act(data: Cleaned) -> str:
        participant = enrol(
            actor=scope.actor,
            now=scope.now,
            site=data["site"],
            contact=_contact(data),
            code=data["code"],
            time_zone=data["time_zone"],
            day_one=data["day_one"],
            language=data["language"],
        )
        return scope.study_url("link", participant.code)

    return action_page(
        scope,
        EnrolmentForm(scope),
        act,
        title="Enrol a participant",
        button="Enrol",
        done="Enrolled.",
        warn=lambda data: wording_warnings(scope.study, data["language"]),
    )


@participant_page(Right.SEE_IDENTITY)
def show_link(scope: ParticipantScope) -> HttpResponse:
    link = link_url(scope.participant)
    page = {"link": link, "qr": link and _qr_image(link), "contact": contact_of(scope.participant)}
    return scope.render("portal/link.html", page)


def _qr_image(text: str) -> str:
    svg = qrcode.make(text, image_factory=SvgPathFillImage).to_string()
    return f"data:image/svg+xml;base64,{b64encode(svg).decode()}"


@participant_page(Right.MANAGE_PARTICIPANTS)
def edit_details(scope: ParticipantScope) -> HttpResponse:
    participant = scope.participant
    require(scope.actor, Right.SEE_IDENTITY, scope.study, participant.site)

    def warn(data: Cleaned) -> list[str]:
        changed = data["language"] != participant.language
        return wording_warnings(scope.study, data["language"]) if changed else []

    def act(data: Cleaned) -> None:
        change_contact(actor=scope.actor, now=scope.now, participant=participant, contact=_contact(data))
        # Contact details can change in a locked study, and the time zone and language cannot.
        if data["time_zone"] != participant.time_zone:
            change_time_zone(
                actor=scope.actor, now=scope.now, participant=participant, time_zone=data["time_zone"]
            )
        if data["language"] != participant.language:
            change_language(
                actor=scope.actor, now=scope.now, participant=participant, language=data["language"]
            )

    form = DetailsForm(scope)
    return action_page(
        scope, form, act, title="Edit details", button="Save", done="Details saved.", warn=warn
    )


def details_panel(scope: ParticipantScope) -> dict[str, Any]:
    participant = scope.participant
    return {
        "contact": contact_of(participant) if Right.SEE_IDENTITY in scope.rights else None,
        "language": language_name(participant.language),
        "warnings": wording_warnings(scope.study, participant.language),
        "study_day": participant.day_one and study_day(participant.day_one, participant.today(scope.now)),
    }


urlpatterns = [
    path(f"{STUDY}enrol/", enrol_participant, name="enrol"),
    path(f"{PARTICIPANT}link/", show_link, name="link"),
    path(f"{PARTICIPANT}details/", edit_details, name="details"),
]
