"""Raising alerts from a participant's answers and scores. Everything here needs the participant's lock."""

from collections.abc import Mapping
from datetime import date, timedelta
from functools import cache

from django.db.models import QuerySet

from epro.audit.trail import Trail
from epro.instruments.alerts import AlertRule, AnswerAlert, ChangeAlert, ScoreAlert
from epro.instruments.definition import Definition
from epro.responses.alerts.firing import RuleHistory, close_misfiled, fire, uphold, withdraw
from epro.responses.alerts.readings import Reading, Readings
from epro.responses.models import Alert, Answer, Firing, Response
from epro.studies.models import Participant
from epro.studies.questionnaires import definitions_of

# A week that moved by no more than this keeps most of its days, and is still the same week.
_SAME_WEEK_DAYS = 3
# An alert that an amendment raises on an older form is listed, and sends no message.
STILL_NEWS = timedelta(days=14)


def alert_on_answers(
    trail: Trail, response: Response, new: Mapping[str, Answer], earlier: Mapping[str, Answer]
) -> None:
    """`new` were just saved over `earlier`. It makes no query unless one of the two meets a rule."""
    if response.mode == Response.Mode.IMPORTED:
        return
    participant, definition = response.participant, response.definition
    for rule in participant.study.protocol.alert_rules(definition):
        if not isinstance(rule, AnswerAlert) or rule.item not in new:
            continue
        item, old = definition.item(rule.item), earlier.get(rule.item)
        if old and rule.fires(item, old.value):
            for firing in Firing.objects.filter(response=response, occasion=_occasion(old)):
                draft = response.status == Response.Status.DRAFT
                withdraw(trail, firing, Firing.Cause.CHANGED if draft else Firing.Cause.CORRECTED)
        if rule.fires(item, new[rule.item].value):
            fire(trail, participant, response.instrument, rule, _reading(response, new[rule.item]))


def alert_on_scores(trail: Trail, response: Response) -> None:
    """A form that is keyed in late can be the baseline or "last time" of later ones, so those count too."""
    if response.mode != Response.Mode.IMPORTED:
        participant = response.participant
        definition = definitions_of(participant.study)[response.instrument]
        _review_scores(trail, participant, definition, since=response.answered_on)


def review_alerts(trail: Trail, participant: Participant, instrument: str) -> None:
    """Bring alerts into line with the record after it changed."""
    definition = definitions_of(participant.study)[instrument]
    _review_answers(trail, participant, definition)
    _review_scores(trail, participant, definition, since=date.min)


def review_without(trail: Trail, response: Response) -> None:
    """After a response has gone to another participant: an alert that rested on it alone is closed."""
    participant = response.participant
    still_open = Firing.objects.filter(
        alert__participant=participant, alert__instrument=response.instrument, alert__status=Alert.Status.OPEN
    )
    # What was withdrawn earlier for another cause has yet to be seen by somebody.
    unseen = set(
        still_open.exclude(withdrawn_at=None).exclude(response=response).values_list("alert", flat=True)
    )
    review_alerts(trail, participant, response.instrument)
    fired = Alert.objects.filter(pk__in=still_open.values("alert")).exclude(pk__in=unseen)
    for alert in fired.exclude(pk__in=still_open.filter(withdrawn_at=None).values("alert")).order_by("pk"):
        close_misfiled(trail, alert)


def hand_on_firings(trail: Trail, original: Response, copy: Response, answers: Mapping[int, Answer]) -> None:
    """To a copy in the same record, so that the site is not told the same news again.

    `answers` are the copy's, by the id of the original of each.
    """
    occasions = {f"answer:{pk}": _occasion(answer) for pk, answer in answers.items()}
    occasions[f"response:{original.pk}"] = f"response:{copy.pk}"
    place = {"response_id": copy.pk, "label": copy.assessment.label, "on": copy.answered_on}
    for firing in original.firings.filter(withdrawn_at=None).order_by("pk"):
        trail.change("alert.firing_updated", firing, reason="", occasion=occasions[firing.occasion], **place)


def review_after_move(trail: Trail, participant: Participant) -> None:
    """Day 1 or a visit moved, and with it the baseline and the diary's weeks."""
    completed = participant.responses.filter(status=Response.Status.COMPLETED)
    answered = set(completed.values_list("instrument", flat=True).distinct())
    for instrument, definition in definitions_of(participant.study).items():
        if instrument in answered:
            _review_scores(trail, participant, definition, since=date.min)


def review_after_amendment(trail: Trail, participant: Participant) -> None:
    """It can have changed which form is the baseline, for a whole study at once."""
    study, left = participant.study, participant.status in Participant.ENDED
    news_from = date.max if left else participant.today(trail.now) - STILL_NEWS
    alerted = set(participant.alerts.values_list("instrument", flat=True))
    for instrument, definition in definitions_of(study).items():
        rules = study.protocol.alert_rules(definition)
        from_baseline = any(isinstance(each, ChangeAlert) and each.than == "baseline" for each in rules)
        if not definition.diary and (from_baseline or instrument in alerted):
            _review_scores(trail, participant, definition, since=date.min, news_from=news_from)


def _occasion(answer: Answer) -> str:
    return f"answer:{answer.pk}"


def _reading(response: Response, answer: Answer) -> Reading:
    label, on = response.assessment.label, response.answered_on
    return Reading(_occasion(answer), label, on, answer.value, response.pk, answer.entered_at)


def _why_replaced(response: Response, answer: Answer) -> str:
    sent, replaced = response.entered_at, answer.replaced_at
    return Firing.Cause.CORRECTED if sent and replaced and replaced >= sent else Firing.Cause.CHANGED


def _firings(participant: Participant, definition: Definition) -> QuerySet[Firing]:
    mine = Firing.objects.filter(alert__participant=participant, alert__instrument=definition.id)
    return mine.select_related("response").order_by("pk")


def _review_answers(trail: Trail, participant: Participant, definition: Definition) -> None:
    rules = [
        rule for rule in participant.study.protocol.alert_rules(definition) if isinstance(rule, AnswerAlert)
    ]
    firings = list(_firings(participant, definition).filter(occasion__startswith="answer:"))
    items = {
        rule.item for rule in [*rules, *(each.rule for each in firings)] if isinstance(rule, AnswerAlert)
    }
    rows = (
        Answer.objects.filter(response__participant=participant, response__instrument=definition.id)
        .filter(item__in=items)
        .exclude(response__mode=Response.Mode.IMPORTED)
        .select_related("response__assessment")
        .order_by("pk")
    )
    answers = {_occasion(answer): answer for answer in rows}
    for firing in firings:
        answer = answers[firing.occasion]
        if answer.replaced_at:
            withdraw(trail, firing, _why_replaced(answer.response, answer))
        elif answer.response.status == Response.Status.VOIDED:
            withdraw(trail, firing, Firing.Cause.VOIDED)
    seen = {(each.rule.key, each.occasion) for each in firings}
    history = RuleHistory(participant.study, definition.id, trail.now)
    known = {item.key: item for item in definition.items}
    for answer in answers.values():
        if answer.replaced_at or answer.response.status == Response.Status.VOIDED or answer.item not in known:
            continue
        for rule in rules:
            if rule.item == answer.item and rule.fires(known[rule.item], answer.value):
                reading = _reading(answer.response, answer)
                if (rule.key, reading.occasion) not in seen and history.covers(rule, reading):
                    fire(trail, participant, definition.id, rule, reading)


def _review_scores(
    trail: Trail, participant: Participant, definition: Definition, *, since: date, news_from: date = date.min
) -> None:
    names = {score.name for score in definition.scores}

    def usable(rule: AlertRule) -> ScoreAlert | ChangeAlert | None:
        return None if isinstance(rule, AnswerAlert) or rule.score not in names else rule

    rules = [rule for each in participant.study.protocol.alert_rules(definition) if (rule := usable(each))]
    if not rules and since != date.min:
        return
    readings = Readings(participant, definition, participant.today(trail.now), since)
    read, weeks = cache(readings.of), readings.week_occasions
    seen = set()
    for firing in _firings(participant, definition).filter(on__gte=since):
        # Each is held to the rule that made it, so that an amendment withdraws nothing.
        if not (made_by := usable(firing.rule)):
            continue
        reading = _find(firing, read(made_by), weeks)
        if reading and _fires(made_by, definition, reading):
            uphold(trail, firing, reading)
            seen.add((made_by.key, reading.occasion))
        else:
            voided = firing.response and firing.response.status == Response.Status.VOIDED
            withdraw(trail, firing, Firing.Cause.VOIDED if voided else Firing.Cause.NO_LONGER_MET)
    history = RuleHistory(participant.study, definition.id, trail.now)
    for rule in rules:
        for reading in read(rule).values():
            new = (rule.key, reading.occasion) not in seen and _fires(rule, definition, reading)
            if new and history.covers(rule, reading):
                fire(trail, participant, definition.id, rule, reading, quietly=reading.on < news_from)


def _find(firing: Firing, readings: Mapping[str, Reading], weeks: set[str]) -> Reading | None:
    if firing.response_id or firing.occasion in weeks:
        return readings.get(firing.occasion)
    near = (each for each in readings.values() if abs((each.on - firing.on).days) <= _SAME_WEEK_DAYS)
    return next(near, None)


def _fires(rule: ScoreAlert | ChangeAlert, definition: Definition, reading: Reading) -> bool:
    if isinstance(rule, ScoreAlert):
        return rule.fires(reading.value)
    return rule.fires(definition.score(rule.score), before=reading.before, after=reading.value)
