"""Enrolling a participant and editing their details."""

from dataclasses import asdict, replace
from functools import cache, partial

from django import forms
from django.conf import settings
from django.contrib import messages
from django.db.models import Max, QuerySet
from django.http import HttpResponse

from epro.conduct.enrolment import (
    change_consent,
    change_contact,
    change_language,
    change_time_zone,
    check_recent,
    enrol,
)
from epro.conduct.enrolment_date import warnings_for_past_enrolment
from epro.conduct.readdressing import move_of, move_warnings
from epro.display.moments import moment
from epro.errors import NotAllowed, Refused
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import DateField, ReasonField, TimeZoneField
from epro.portal.base.guards import participant_page, study_page
from epro.portal.base.scopes import ParticipantScope, StudyScope
from epro.portal.details.fields import detail_fields, typed_details
from epro.portal.details.panel import day_one_event
from epro.portal.details.panel import details_panel as details_panel
from epro.reminders.models import Message, Preference
from epro.reminders.preferences import opt_in
from epro.schedule.days import local_date, spell
from epro.studies.access import Right, sites_of
from epro.studies.identity import LONGEST_DETAIL, LONGEST_NICKNAME, Contact
from epro.studies.languages import language_name, languages_of, wording_warnings
from epro.studies.likenesses import KnownPeople, Newcomer
from epro.studies.links import link_url
from epro.studies.models import Participant, Site
from epro.studies.shared_addresses import AddressBook
from epro.studies.sites import open_sites


class ContactForm(forms.Form):
    name = forms.CharField(required=False, max_length=LONGEST_DETAIL, help_text="Only site staff see it.")
    email = forms.EmailField(
        label="E-mail",
        required=False,
        max_length=LONGEST_DETAIL,
        help_text="For reminders. If they get none, hand over the printed card.",
    )
    phone = forms.CharField(required=False, max_length=LONGEST_DETAIL, widget=forms.TelInput)
    nickname = forms.CharField(
        required=False,
        max_length=LONGEST_NICKNAME,
        help_text="For people who share an address or number. It greets them on their pages and in messages, "
        "which others may see, so it must reveal nothing about them.",
    )
    consent_on = DateField(label="Consent date", required=False)

    def clean_nickname(self) -> str | None:
        """A request without the field keeps the nickname."""
        return self.cleaned_data["nickname"] if "nickname" in self.data else None


def _channel_field(current: str) -> forms.Field:
    caveat = "" if settings.SMS_URL else " No text service is set up, so reminders go by e-mail."
    return forms.TypedChoiceField(
        label="Preferred channel",
        choices=Participant.Channel.choices,
        initial=current,
        required=False,
        empty_value=current,
        help_text=f"“Text message” needs a mobile number.{caveat}",
    )


def _language_field(tags: list[str], current: str) -> forms.Field:
    return forms.TypedChoiceField(
        choices=[(tag, language_name(tag)) for tag in dict.fromkeys([*tags, current])],
        initial=current,
        required=False,
        empty_value=current,
        help_text="For the participant's questionnaires, pages and messages.",
    )


def _known_contact(scope: ParticipantScope) -> Contact:
    """A form without the present details would save empty ones over them."""
    if not (contact := scope.reader.contact(scope.participant)):
        raise NotAllowed("Your role does not allow this.")
    return contact


def _restart_field(participant: Participant) -> forms.Field | None:
    """Unticked, because only the participant can say whether the wish to stop was theirs."""
    preference = getattr(participant, "preference", None)
    if not preference or not preference.opted_out_at or preference.opted_out_via == Preference.Via.STAFF:
        return None
    how, when = preference.get_opted_out_via_display(), moment(preference.opted_out_at, participant.time_zone)
    return forms.BooleanField(
        label="Restart reminders",
        required=False,
        help_text=f"They were stopped {how[0].lower()}{how[1:]}, {when}. If the address was wrong, "
        "someone else may have done that. Tick this only if the participant wants reminders.",
    )


class DetailsForm(ContactForm):
    replace_link = forms.BooleanField(
        label="If the address for messages changes, replace the link and send it",
        required=False,
        initial=True,
        help_text="The old link and any printed card then stop working at once, so that nobody at the old "
        "address can open the forms. A first address is sent the present link. A text waits for the end of "
        "quiet hours.",
    )
    time_zone = TimeZoneField(help_text="Forms open and close by the clock where the participant lives.")

    def __init__(self, scope: ParticipantScope) -> None:
        participant = scope.participant
        initial = asdict(_known_contact(scope)) | {
            "time_zone": participant.time_zone,
            "consent_on": participant.consent_on,
        }
        super().__init__(scope.posted, initial=initial)
        self.fields["language"] = _language_field(languages_of(scope.study), participant.language)
        self.fields["channel"] = _channel_field(participant.channel)
        if participant.consent_on:
            self.fields["reason"] = ReasonField(
                required=False, help_text="Needed only if you change the consent date."
            )
        if restart := _restart_field(participant):
            self.fields["restart"] = restart
        self.order_fields(
            [
                "name",
                "email",
                "phone",
                "channel",
                "replace_link",
                "restart",
                "nickname",
                "language",
                "time_zone",
            ]
        )


def _open_sites(scope: StudyScope) -> QuerySet[Site]:
    return open_sites(sites_of(scope.actor, scope.study, Right.MANAGE_PARTICIPANTS))


class EnrolmentForm(ContactForm):
    code = forms.CharField(
        label="Participant code", required=False, help_text="Leave empty for the site's next number."
    )
    time_zone = TimeZoneField(blank="The same as the site")
    enrolled_on = DateField(label="Enrolment date", required=False, help_text="Leave empty for today.")
    day_one = DateField(label="Day 1", required=False, help_text="You can set or move it later.")

    def __init__(self, scope: StudyScope) -> None:
        super().__init__(scope.posted)
        sites = _open_sites(scope)
        self.fields["site"] = forms.ModelChoiceField(
            sites, to_field_name="code", empty_label=None if len(sites) == 1 else "Choose a site"
        )
        self.fields["language"] = _language_field(languages_of(scope.study), "en")
        self.fields["channel"] = _channel_field(Participant.Channel.EMAIL)
        protocol = scope.study.protocol
        if not protocol.uses_day_one or day_one_event(protocol):
            del self.fields["day_one"]
        if protocol.cohorts:
            self.fields["cohort"] = forms.ChoiceField(
                choices=[("", "Not known yet"), *((each, each) for each in protocol.cohorts)],
                required=False,
                help_text="Until they have one, they get only the visits that are for everyone.",
            )
        identifying = detail_fields((each for each in protocol.details if each.identifying), {})
        coded = (each for each in protocol.details if not (each.identifying or each.stratum))
        self.fields.update(identifying | detail_fields(coded, {}))
        self.order_fields(["site", "name", *identifying, "email", "phone", "nickname", "channel", "language"])


def _contact(data: Cleaned) -> Contact:
    return Contact(data["name"], data["email"], data["phone"], data["nickname"])


def _suggest_nicknames(scope: StudyScope, book: AddressBook, contact: Contact) -> None:
    """After saving, since nothing on this form can give someone else a nickname."""
    for suggestion in book.suggestions(contact):
        messages.warning(scope.request, suggestion)


def _date_warnings(scope: StudyScope, data: Cleaned) -> list[str]:
    on, today = data["enrolled_on"], local_date(scope.now, data["time_zone"] or data["site"].time_zone)
    if on in (None, today):
        return []
    check_recent(on, today)
    day_one = data.get("day_one")
    past_day_one = day_one if day_one and on <= day_one < today else None
    return warnings_for_past_enrolment(scope.study.protocol, on, data["consent_on"], past_day_one)


@study_page(Right.MANAGE_PARTICIPANTS)
def enrol_participant(scope: StudyScope) -> HttpResponse:
    if not _open_sites(scope).exists():
        raise Refused("Your site is closed, so nobody can be enrolled there. A manager can reopen it.")
    book = cache(partial(AddressBook, scope.reader, scope.study))
    form = EnrolmentForm(scope)

    def warn(data: Cleaned) -> list[str]:
        person = Newcomer(_contact(data), data["code"], typed_details(form))
        return [
            *KnownPeople(scope.actor, scope.study, reader=scope.reader).warnings(person, households=False),
            *book().nickname_warnings(person.contact),
            *wording_warnings(scope.study, data["language"]),
            *_date_warnings(scope, data),
        ]

    def act(data: Cleaned) -> str:
        participant = enrol(
            actor=scope.actor,
            now=scope.now,
            site=data["site"],
            contact=_contact(data),
            code=data["code"],
            time_zone=data["time_zone"],
            day_one=data.get("day_one"),
            language=data["language"],
            consent_on=data["consent_on"],
            channel=data["channel"],
            enrolled_on=data["enrolled_on"],
            cohort=data.get("cohort", ""),
            details=typed_details(form),
        )
        _suggest_nicknames(scope, book(), _contact(data))
        return scope.study_url("link", participant.code)

    return action_page(
        scope,
        form,
        act,
        title="Enrol a participant",
        button="Enrol",
        done="Enrolled.",
        warn=warn,
    )


def _details(scope: ParticipantScope) -> dict[str, object]:
    participant, contact = scope.participant, _known_contact(scope)
    return {
        "Name": contact.name,
        "E-mail": contact.email,
        "Phone": contact.phone,
        "Nickname": contact.nickname,
        "Preferred channel": participant.get_channel_display(),
        "Language": language_name(participant.language),
        "Time zone": participant.time_zone,
        "Consent date": participant.consent_on and spell(participant.consent_on),
    }


def _tell_of_link(scope: ParticipantScope, *, replaced: bool, queued: Message | None) -> None:
    said = ["The link is replaced, so any printed card needs replacing too."] if replaced else []
    if queued:
        later = queued.due_at > scope.now
        when = (
            f"at {moment(queued.due_at, scope.participant.time_zone)}" if later else "within a minute or so"
        )
        said.append(f"A message with the link goes to {queued.address} {when}.")
    if said:
        messages.info(scope.request, " ".join(said))


@participant_page(Right.MANAGE_PARTICIPANTS)
def edit_details(scope: ParticipantScope) -> HttpResponse:
    participant, before = scope.participant, _known_contact(scope)
    book = cache(partial(AddressBook, scope.reader, scope.study, but=participant))

    def warn(data: Cleaned) -> list[str]:
        after = _contact(data)
        if after.nickname is None:
            after = replace(after, nickname=before.nickname)
        # Only what this edit brings about: staff may have chosen to do without a nickname.
        known = book().nickname_warnings(before)
        warnings = [each for each in book().nickname_warnings(after) if each not in known]
        if data["replace_link"]:
            move = move_of(participant, after, data["channel"])
            warnings += move_warnings(participant, move, restarting=data.get("restart", False))
        changed = data["language"] != participant.language
        return warnings + (wording_warnings(scope.study, data["language"]) if changed else [])

    def act(data: Cleaned) -> None:
        link, last = link_url(participant), participant.messages.aggregate(last=Max("pk"))["last"]
        if data.get("restart"):
            opt_in(actor=scope.actor, now=scope.now, participant=participant)
        change_contact(
            actor=scope.actor,
            now=scope.now,
            participant=participant,
            contact=_contact(data),
            channel=data["channel"],
            replace_link=data["replace_link"],
        )
        # Contact details can change in a locked study, and the rest cannot.
        if data["consent_on"] != participant.consent_on:
            change_consent(
                actor=scope.actor,
                now=scope.now,
                participant=participant,
                on=data["consent_on"],
                reason=data.get("reason", ""),
            )
        if data["time_zone"] != participant.time_zone:
            change_time_zone(
                actor=scope.actor, now=scope.now, participant=participant, time_zone=data["time_zone"]
            )
        if data["language"] != participant.language:
            change_language(
                actor=scope.actor, now=scope.now, participant=participant, language=data["language"]
            )
        if (after := _known_contact(scope)) != before:
            _suggest_nicknames(scope, book(), after)
        queued = participant.messages.filter(staff=None, pk__gt=last or 0).last()
        _tell_of_link(scope, replaced=link_url(participant) != link, queued=queued)

    return action_page(
        scope,
        DetailsForm(scope),
        act,
        title="Edit details",
        button="Save",
        done="Details saved.",
        warn=warn,
        editing=lambda: _details(scope),
    )
