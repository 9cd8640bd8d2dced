"""The routes of the pages for following participants."""

from django.urls import path

from epro.portal.base.guards import PARTICIPANT, STUDY
from epro.portal.care import (
    alerts,
    enrolment,
    mailbox,
    messages,
    missed,
    participant,
    participant_list,
    participation,
    personal_link,
    reminder_settings,
    scheduling,
    scores,
    today,
)

urlpatterns = [
    path(f"{STUDY}participants/", participant_list.list_participants, name="participants"),
    path(PARTICIPANT, participant.show_participant, name="participant"),
    path(f"{STUDY}enrol/", enrolment.enrol_participant, name="enrol"),
    path(f"{PARTICIPANT}details/", enrolment.edit_details, name="details"),
    path(f"{PARTICIPANT}link/", personal_link.show_link, name="link"),
    path(f"{PARTICIPANT}link/reissue/", personal_link.reissue_link, name="reissue_link"),
    path(f"{PARTICIPANT}link/revoke/", personal_link.revoke_link, name="revoke_link"),
    path(f"{PARTICIPANT}link/reset-pin/", personal_link.reset_pin, name="reset_pin"),
    path(f"{PARTICIPANT}day-1/", scheduling.set_day_one, name="day_one"),
    path(f"{PARTICIPANT}visits/<slug:visit>/", scheduling.book_visit, name="visit"),
    path(f"{PARTICIPANT}forms/add/", scheduling.add_unscheduled, name="unscheduled"),
    path(f"{PARTICIPANT}forms/<int:assessment>/release/", scheduling.release_form, name="release"),
    path(f"{PARTICIPANT}trends/<slug:instrument>/<slug:score>.svg", scores.show_trend, name="trend"),
    path(f"{STUDY}mailbox/", mailbox.show_mailbox, name="mailbox"),
    path(f"{STUDY}messages/", messages.list_messages, name="messages"),
    path(f"{STUDY}messages/digest/", messages.digest, name="digest"),
    path("digest/<int:site>/", messages.follow_digest, name="digest_link"),
    path(f"{PARTICIPANT}messages/send/", reminder_settings.remind_now, name="remind_now"),
    path(f"{PARTICIPANT}messages/stop/", reminder_settings.stop_messages, name="stop_messages"),
    path(f"{PARTICIPANT}messages/restart/", reminder_settings.restart_messages, name="restart_messages"),
    path(f"{PARTICIPANT}messages/time/", reminder_settings.reminder_time, name="reminder_time"),
    path(f"{STUDY}today/", today.today, name="today"),
    path(f"{STUDY}today/<slug:section>/", today.whole_section, name="today_section"),
    path(f"{PARTICIPANT}missed/", missed.explain_missed, name="missed"),
    path(f"{STUDY}alerts/", alerts.list_alerts, name="alerts"),
    path(f"{PARTICIPANT}alerts/<int:alert>/acknowledge/", alerts.acknowledge, name="acknowledge_alert"),
    path("alerts/<int:alert>/", alerts.follow_message, name="alert_link"),
    path(f"{PARTICIPANT}participation/", participation.change_status, name="participation"),
    path(f"{PARTICIPANT}participation/undo/", participation.undo_status, name="undo_participation"),
    path(f"{PARTICIPANT}arm/", participation.allocate, name="arm"),
    path(f"{PARTICIPANT}erase/", participation.erase, name="erase"),
]
