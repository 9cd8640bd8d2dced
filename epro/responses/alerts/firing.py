"""Storing, withdrawing and acknowledging alerts, and each time that their rule fired."""

from datetime import datetime
from functools import cached_property

from django.dispatch import Signal

from epro.audit.actors import Actor
from epro.audit.trail import Trail
from epro.errors import Refused
from epro.instruments.alerts import AlertRule, AnswerAlert
from epro.responses.alerts.readings import Reading
from epro.responses.blinding import require_readable_alert
from epro.responses.models import Alert, Firing
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import Participant, ProtocolVersion, Questionnaire, Study

# Sent with `alert` and `now`, inside the transaction. The outbox lies above this package, and listens.
notice_due = Signal()


def fire(
    trail: Trail,
    participant: Participant,
    instrument: str,
    rule: AlertRule,
    reading: Reading,
    *,
    quietly: bool = False,
) -> None:
    """Join the rule's open alert, or raise one. With `quietly`, nobody is told until it fires again."""
    subject = {"participant": participant, "instrument": instrument, "rule": rule.key}
    standing = Alert.objects.filter(**subject, status=Alert.Status.OPEN).first()
    alert = standing or trail.add("alert.raised", Alert(**subject, label=rule.label, raised_at=trail.now))
    firing = Firing(alert=alert, condition=rule.model_dump_json(), fired_at=trail.now)
    for name, value in _fields(reading).items():
        setattr(firing, name, value)
    trail.add("alert.fired", firing)
    # A second faint is a new event. A score that is still bad is the same news again.
    if not quietly and (alert.notice_due_at is None or isinstance(rule, AnswerAlert)):
        Alert.objects.filter(pk=alert.pk).update(notice_due_at=trail.now)
        notice_due.send(Alert, alert=alert, now=trail.now)


def uphold(trail: Trail, firing: Firing, reading: Reading) -> None:
    """It stays with its alert, so an acknowledged form or week is not raised again."""
    action = "alert.firing_restored" if firing.withdrawn_at else "alert.firing_updated"
    trail.change(action, firing, reason="", withdrawn_at=None, cause="", **_fields(reading))


def withdraw(trail: Trail, firing: Firing, cause: str) -> None:
    """The alert stays open, so that somebody sees what was reported and what became of it."""
    if not firing.withdrawn_at:
        trail.change("alert.firing_withdrawn", firing, withdrawn_at=trail.now, cause=cause)


def close_misfiled(trail: Trail, alert: Alert) -> None:
    """All that it told of was about someone else, whose own alert is raised in its place."""
    _acknowledge(trail, alert, "Closed because the response was someone else's, and has been refiled.")


def _fields(reading: Reading) -> dict[str, object]:
    names = ("occasion", "label", "on", "value", "before", "response_id")
    return {name: getattr(reading, name) for name in names}


def acknowledge_alert(*, actor: Actor, now: datetime, alert: Alert, note: str) -> None:
    with changing_participant(
        alert.participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS, despite_lock=True
    ) as trail:
        require_readable_alert(actor, alert)
        alert.refresh_from_db()
        if alert.status != Alert.Status.OPEN:
            who = alert.acknowledged_by.name if alert.acknowledged_by else "Somebody"
            raise Refused(f"{who} has already acknowledged this alert.")
        if not note.strip():
            raise Refused("Write a note of what was done.")
        _acknowledge(trail, alert, note)


def _acknowledge(trail: Trail, alert: Alert, note: str) -> None:
    trail.change(
        "alert.acknowledged",
        alert,
        status=Alert.Status.ACKNOWLEDGED,
        acknowledged_at=trail.now,
        acknowledged_by_id=trail.actor.id if trail.actor.kind == "staff" else None,
        note_id=trail.free_text(note).pk,
    )
    Alert.objects.filter(pk=alert.pk).update(notice_due_at=None)


def _same_rule(one: AlertRule, other: AlertRule) -> bool:
    return one.model_dump(exclude={"label"}) == other.model_dump(exclude={"label"})


class RuleHistory:
    """Which rules a study had for a questionnaire at a past moment. It is read only if it is needed."""

    def __init__(self, study: Study, instrument: str, now: datetime) -> None:
        self.study, self.instrument, self.now = study, instrument, now

    def covers(self, rule: AlertRule, reading: Reading) -> bool:
        """Whether `rule`, which is in force now, was so when `reading` was entered."""
        at = reading.entered_at
        if at is None or at >= self.now:
            return at is not None
        protocols = [each for each in self._protocols if each.created_at <= at] or self._protocols[:1]
        versions = [each for each in self._versions if each.created_at <= at] or self._versions[:1]
        then = protocols[-1].protocol.alert_rules(versions[-1].definition)
        return any(_same_rule(rule, each) for each in then)

    @cached_property
    def _protocols(self) -> list[ProtocolVersion]:
        return list(self.study.protocol_versions.order_by("number"))

    @cached_property
    def _versions(self) -> list[Questionnaire]:
        return list(self.study.questionnaires.filter(instrument=self.instrument).order_by("version"))
