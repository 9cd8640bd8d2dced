"""The dates of a recall period, which epro adds to a questionnaire's own wording."""

import re
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

from django.utils.translation import get_language, gettext

from epro.instruments.definition import Item, Recall
from epro.instruments.wording import Wording
from epro.patient.templatetags.patient_dates import day, day_and_time
from epro.responses.entry.progress import recall_dates

# In another language nothing matches, and a period said twice is better than one not said.
_NAMES_A_PERIOD = re.compile(
    r"\b(last|past|previous|back to|últim[oa]s?|pasad[oa]s?|hace) (\w+ )?"
    r"(hours|days?|weeks?|months?|horas|días?|semanas?|mes(es)?)\b",
    re.IGNORECASE,
)


def recall_sentence(recall: Recall | None, local_now: datetime) -> str:
    if not recall:
        return ""
    if recall.days == 1:
        since = (local_now.astimezone(UTC) - timedelta(hours=24)).astimezone(local_now.tzinfo)
        return gettext("From %(since)s until now.") % {"since": day_and_time(since)}
    return _days_sentence(recall.days, local_now.date(), get_language())


@lru_cache(maxsize=256)
def _days_sentence(days: int, today: date, active_language: str) -> str:
    first, last = recall_dates(days, today)
    return gettext("From %(first)s to today, %(last)s.") % {"first": day(first), "last": day(last)}


def unspoken_recall(wording: Wording, item: Item) -> Recall | None:
    """The item's period, unless its own words give it, so that a screen says it once."""
    spoken = _NAMES_A_PERIOD.search(f"{wording.stem(item)} {wording.question(item)}")
    return None if spoken else wording.definition.recall_of(item)
