"""How a participant stands against the entry rules, and their other screenings, as their page shows it."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Exists, OuterRef, Q

from epro.conduct.course.entry_checks import Check, Verdict, entry_checks, satisfies
from epro.display.scores import NO_VALUE, exact_text, is_yes_or_no, number_text, range_text
from epro.portal.base.scopes import ParticipantScope
from epro.schedule.days import spell
from epro.studies.access import Right, participants_of
from epro.studies.models import Participant

_LOOKS = {Verdict.MET: "good", Verdict.NOT_MET: "bad", Verdict.UNKNOWN: "wait", Verdict.WITHHELD: "off"}
_MOST_PLACES = 10


@dataclass(frozen=True)
class RuleRow:
    what: str
    scale: str
    needs: str
    figure: str
    note: str
    when: str
    verdict: str
    look: str


def _needs(check: Check) -> str:
    low, high = check.rule.at_least, check.rule.at_most
    if low is not None and high is not None:
        return exact_text(low) if low == high else f"{exact_text(low)} to {exact_text(high)}"
    if low is not None:
        return f"At least {exact_text(low)}"
    return "Any" if high is None else f"At most {exact_text(high)}"


def _figure(check: Check) -> str:
    """With more decimals where rounding would carry it across a limit."""
    if (value := check.value) is None:
        return NO_VALUE
    if not check.rule.score:
        return f"{value:.0f} of 7"
    enough = (
        places
        for places in range(0 if value % 1 == 0 else 1, _MOST_PLACES)
        if satisfies(check.rule, float(number_text(value, places).replace("−", "-")))
        == satisfies(check.rule, value)
    )
    return number_text(value, next(enough, _MOST_PLACES))


def _row(check: Check) -> RuleRow:
    score = next((each for each in check.definition.scores if each.name == check.rule.score), None)
    name = score.label if score else check.rule.score or "days answered"
    scale = "" if not score else "1 is yes and 0 is no" if is_yes_or_no(score) else range_text(score)
    to_come = f"{check.days_to_come} day{'s' * (check.days_to_come != 1)} to come"
    return RuleRow(
        what=f"{check.definition.short_name}: {name}",
        scale=scale,
        needs=_needs(check),
        figure=_figure(check),
        note="; ".join(filter(None, [check.why_empty, to_come if check.days_to_come else ""])),
        when=" to ".join(map(spell, dict.fromkeys(check.dates or ()))) or NO_VALUE,
        verdict=check.verdict,
        look=_LOOKS[check.verdict],
    )


def linked_records(scope: ParticipantScope) -> list[Participant]:
    """The screenings before and after this one. `may_open` is false after a transfer to another site."""
    participant = scope.participant
    mine = participants_of(scope.actor, scope.study, Right.VIEW_RECORDS).filter(pk=OuterRef("pk"))
    linked = Participant.objects.filter(Q(screened_before=participant) | Q(pk=participant.screened_before_id))
    return list(linked.annotate(may_open=Exists(mine)).order_by("pk"))


def screening_panel(scope: ParticipantScope) -> dict[str, Any]:
    participant = scope.participant
    started = bool(participant.day_one and participant.day_one < participant.today(scope.now))
    # Only a screen failure is screened again, and only a death can follow it.
    may_be_linked = participant.screened_before_id or participant.status in Participant.ENDED
    return {
        "rules": [_row(each) for each in entry_checks(participant, scope.reader, scope.now)],
        "folded": started and participant.status != Participant.Status.SCREEN_FAILURE,
        "linked": linked_records(scope) if may_be_linked else [],
    }
