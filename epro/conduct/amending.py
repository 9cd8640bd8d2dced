"""Adopting the working copy as a new version, and rescoring by its rule."""

from datetime import UTC, datetime

from django.db.models import Count, QuerySet
from django.template.defaultfilters import pluralize

from epro.audit.actors import Actor
from epro.audit.trail import required_reason
from epro.conduct.amended_baselines import changes_baselines
from epro.conduct.amendment_effects import changes_calendars
from epro.conduct.patience import after
from epro.conduct.updates import finish_updates, start_updates
from epro.errors import Refused
from epro.instruments.catalogue import stand_in_languages
from epro.responses.models import Response, Score
from epro.schedule.protocol import Protocol
from epro.schedule.superseded import succeeding
from epro.studies.changes import changing_study
from epro.studies.drafting import definitions_for, obstacles, store_working_copy, working_copy
from epro.studies.languages import language_name
from epro.studies.models import Participant, PendingUpdate, Study
from epro.studies.questionnaires import current_packs, definitions_of, language_for, main_pack
from epro.studies.setup import store_protocol

# How many participants a call reaches before it returns. The tick reaches the rest.
AT_ONCE = 100


def new_stand_ins(study: Study, protocol: Protocol) -> list[str]:
    """The questionnaires that `protocol` would start giving in stand-in wording."""
    own, definitions = definitions_of(study), definitions_for(study, protocol)
    return [
        definitions[each].short_name
        for each in protocol.instruments
        if each not in study.protocol.instruments
        and (each not in own or ((pack := main_pack(study, each)) and pack.stand_in))
    ]


def wording_gaps(study: Study, protocol: Protocol) -> list[str]:
    """One sentence for each questionnaire that `protocol` adds and that some participants could not read."""
    taking_part = study.participants.exclude(status__in=Participant.ENDED)
    readers = dict(taking_part.order_by("language").values_list("language").annotate(Count("pk")))
    own, definitions = definitions_of(study), definitions_for(study, protocol)
    gaps = []
    for instrument in (each for each in protocol.instruments if each not in study.protocol.instruments):
        definition = definitions[instrument]
        worded = current_packs(study, instrument) if instrument in own else stand_in_languages(instrument)
        gaps += [
            f"{definition.short_name} has no approved wording in {language_name(language)}, so {count} "
            f"participant{pluralize(count)} will not be given it until you add one. "
            "Until then it does not count as missed."
            for language, count in readers.items()
            if language_for(definition, language) not in worded
        ]
    return gaps


def amend(
    *,
    actor: Actor,
    now: datetime,
    study: Study,
    reviewed: Protocol,
    reason: str,
    accept_stand_in: bool = False,
    background: bool = False,
) -> None:
    """`reviewed` is the working copy as the actor saw it. Nothing else is adopted in their name.

    With `background`, every participant is left to the tick.
    """
    with changing_study(study, actor=actor, now=now) as trail:
        old, new = study.protocol, working_copy(study)
        if new == old:
            raise Refused("The working copy has no changes to adopt.")
        if new != reviewed:
            raise Refused("Someone else changed the working copy meanwhile. Review it again.")
        if problems := obstacles(study, new):
            raise Refused(" ".join(problems))
        required_reason(reason)
        if stand_ins := new_stand_ins(study, new):
            if not accept_stand_in:
                raise Refused(
                    f"{', '.join(stand_ins)}: the wording is a stand-in, not the validated text. "
                    "Load the owner's wording, or accept the stand-in."
                )
            trail.change("study.stand_in_accepted", study, stand_in_accepted=True)
            trail.event("protocol.stand_in_accepted", {"questionnaires": stand_ins})
        # No time zone has finished a later date than UTC's today.
        store_protocol(trail, study, succeeding(old, new, now.astimezone(UTC).date()), reason=reason)
        study.refresh_from_db(fields=["protocol_version"])
        store_working_copy(trail, study, study.protocol, "protocol.working_copy_adopted")
        if changes_baselines(old, new):
            start_updates(trail, PendingUpdate.Task.REPLAN, study.participants.all(), reason)
        elif changes_calendars(old, new):
            taking_part = study.participants.exclude(status__in=Participant.ENDED)
            start_updates(trail, PendingUpdate.Task.REPLAN, taking_part, reason)
    if not background:
        finish_updates(now=now, study=study, until=after(steps=AT_ONCE))


def scored_by_another_rule(study: Study) -> QuerySet[Response]:
    scores = Score.objects.filter(response__participant__study=study, replaced_at=None)
    stale = scores.exclude(missing_rule=study.protocol.missing).values("response_id")
    return Response.objects.filter(pk__in=stale, status=Response.Status.COMPLETED)


def rescore(*, actor: Actor, now: datetime, study: Study, reason: str, background: bool = False) -> None:
    """Score past responses by the missing-item rule now in force. The earlier scores stay, as replaced."""
    with changing_study(study, actor=actor, now=now) as trail:
        stale = scored_by_another_rule(study)
        if not (count := stale.count()):
            raise Refused("Every response is already scored by the rule in force.")
        details = {"missing_rule": study.protocol.missing, "responses": count}
        trail.event("study.rescored", details, reason=required_reason(reason))
        participants = study.participants.filter(pk__in=stale.values("participant_id"))
        start_updates(trail, PendingUpdate.Task.RESCORE, participants, reason)
    if not background:
        finish_updates(now=now, study=study, until=after(steps=AT_ONCE))
