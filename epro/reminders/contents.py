"""What a reminder's templates may say."""

from zoneinfo import ZoneInfo

from epro.reminders.models import Message, Reminder
from epro.reminders.planning import STILL_CURRENT
from epro.reminders.stop_links import stop_url
from epro.reminders.unsent import last_chance
from epro.responses.models import Assessment, Response
from epro.studies.identity import nickname_of
from epro.studies.links import link_url


def reminder_context(message: Message) -> dict[str, object]:
    """A message warns only of forms that are still to be done, whatever it was queued for."""
    participant = message.participant
    assert participant, "a reminder goes to a participant"
    nudge, closes = message.kind == Message.Kind.NUDGE, None
    unsent = message.kind == Message.Kind.UNSENT and message.status != Message.Status.PENDING
    if message.kind != Message.Kind.OPENING:
        current = Reminder.objects.filter(STILL_CURRENT, message=message)
        rows = list(current.values_list("kind", "closes_at", "assessment__kind"))
        if message.status == Message.Status.PENDING:
            nudge = nudge and any(form == Assessment.Kind.DIARY for _, _, form in rows)
        ends = [at for kind, at, _ in rows if kind == Message.Kind.CLOSING]
        if any(kind == Message.Kind.UNSENT for kind, _, _ in rows):
            forms = current.filter(kind=Message.Kind.UNSENT).values("assessment")
            drafts = Response.objects.filter(assessment__in=forms, status=Response.Status.DRAFT)
            ends += map(last_chance, drafts)
            unsent = unsent or bool(drafts)
        closes = min(ends, default=None)
    # Not the site's name, which can give away a diagnosis.
    return {
        "link": link_url(participant),
        "stop_link": stop_url(message.address_id) if message.address_id else "",
        "phone": participant.site.phone,
        "nickname": nickname_of(participant),
        "nudge": nudge,
        "unsent": unsent,
        # Without its zone, so that no template converts it.
        "closes": closes and closes.astimezone(ZoneInfo(participant.time_zone)).replace(tzinfo=None),
    }
