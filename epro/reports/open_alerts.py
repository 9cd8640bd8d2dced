"""The alerts that nobody has acknowledged yet, in a line each."""

from dataclasses import dataclass

from django.db.models import Prefetch

from epro.display.scores import number_text
from epro.instruments.alerts import AnswerAlert
from epro.responses.blinding import WITHHELD_ALERT
from epro.responses.models import Alert, Firing
from epro.schedule.days import spell
from epro.studies.models import Participant


@dataclass(frozen=True)
class OpenAlert:
    label: str
    words: str
    about_an_answer: bool


def open_alerts(participant: Participant, *, withheld: set[str]) -> list[OpenAlert]:
    """Answers such as a faint come before changes of score. `withheld` instruments give nothing away."""
    firings = Prefetch("firings", Firing.objects.order_by("on", "pk"))
    alerts = participant.alerts.filter(status=Alert.Status.OPEN).prefetch_related(firings)
    found = [
        OpenAlert(WITHHELD_ALERT, "see the portal", about_an_answer=False)
        if alert.instrument in withheld and alert.firings.all()
        else _in_words(alert)
        for alert in alerts.order_by("-raised_at", "pk")
    ]
    return sorted(found, key=lambda each: not each.about_an_answer)


def _in_words(alert: Alert) -> OpenAlert:
    if not (firings := list(alert.firings.all())):
        return OpenAlert(alert.label, f"reported {spell(alert.raised_at.date())}", about_an_answer=False)
    if not (standing := [each for each in firings if not each.withdrawn_at]):
        cause = firings[-1].get_cause_display().lower()
        return OpenAlert(alert.label, cause, about_an_answer=False)
    last = standing[-1]
    words, about_an_answer = spell(last.on), isinstance(last.rule, AnswerAlert)
    if not about_an_answer:
        values = (each for each in (last.before, last.value) if each is not None)
        words += f" ({' to '.join(number_text(each, 2).rstrip('0').rstrip('.') for each in values)})"
    return OpenAlert(
        alert.label, words + (f" and {len(standing) - 1} earlier" if standing[1:] else ""), about_an_answer
    )
