"""What a patient is told of their own scores just after sending a form, where the protocol allows it."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Literal

from epro.patient.visitor import Visitor
from epro.responses.models import Firing, Response
from epro.responses.scores.results import Point, Results, Series, in_reading_order, results_of

# After this the thank-you no longer has it, since phones are shared and keep their history.
SHOWN_FOR = timedelta(minutes=30)
MOST_SCORES = 4
# On a scale as long as this, decimals would claim more than the score can tell.
_LONG_SCALE = 50

# "unjudged" is a change in a score that has no threshold.
Verdict = Literal["first", "better", "worse", "similar", "unjudged"]


@dataclass(frozen=True)
class Trend:
    response: Response
    series: Series
    verdict: Verdict
    # Newest first.
    scores: list[tuple[date, float]]
    # It fell, or met an alert's rule. A score that stays very low must not read as good news.
    should_call: bool

    @property
    def places(self) -> int:
        """For `floatformat`."""
        return 0 if self.series.score.maximum - self.series.score.minimum >= _LONG_SCALE else -1


def own_trends(visitor: Visitor, now: datetime) -> list[Trend]:
    """Of the forms that they have just sent. The caller holds it back while another form is open."""
    participant = visitor.participant
    if not participant.study.protocol.show_trend:
        return []
    sent = participant.responses.filter(
        status=Response.Status.COMPLETED,
        mode=visitor.giving.mode,
        closed_without_send=False,
        entered_at__gte=visitor.handover.started_at if visitor.handover else now - SHOWN_FOR,
    )
    if not (just_sent := set(sent.values_list("pk", flat=True))):
        return []
    found = (_trend(results, just_sent) for results in in_reading_order(results_of(participant, now)))
    return [each for each in found if each]


def _trend(results: Results, just_sent: set[int]) -> Trend | None:
    definition, series = results.definition, results.headline
    # A diary's week is not over, and a level or a rating of change would only repeat their answer.
    if definition.respondent != "patient" or definition.diary or not definition.at_baseline:
        return None
    if not series or series.levels or not (latest := series.latest):
        return None
    if not (response := latest.response) or response.pk not in just_sent:
        return None
    scores = [(each.on, each.value) for each in reversed(series.points) if each.value is not None]
    verdict = _verdict(series, latest)
    alerted = Firing.objects.filter(response=response, withdrawn_at=None).exists()
    return Trend(response, series, verdict, scores[:MOST_SCORES], should_call=verdict == "worse" or alerted)


def _verdict(series: Series, latest: Point) -> Verdict:
    if (change := latest.since_last) is None:
        return "first"
    direction = series.direction(change)
    if direction == "same":
        return "similar"
    if series.threshold is None:
        return "unjudged"
    return direction if series.is_meaningful(change) else "similar"
