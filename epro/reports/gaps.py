"""Forms and diary days that were not completed, grouped by the reason."""

from collections import defaultdict
from datetime import date

from epro.responses.models import Assessment
from epro.schedule.days import spell

_UNSENT = {Assessment.Status.MISSED: "Missed", Assessment.Status.PARTIAL: "Started but not sent"}
# Other cancellations only rearrange the schedule.
_INTERRUPTED = (Assessment.Cause.PAUSED, Assessment.Cause.ENDED, Assessment.Cause.EVENT)


def gaps_by_reason(assessments: list[Assessment], today: date) -> dict[str, str]:
    """For example {"Missed (in hospital)": "3 Jan 2026 to 5 Jan 2026, 9 Jan 2026"}."""
    runs: dict[str, list[list[date]]] = defaultdict(list)
    for each in sorted(assessments, key=lambda each: each.due_on):
        what = next((words for status, words in _UNSENT.items() if status == each.status), "")
        if each.status == Assessment.Status.CANCELLED and each.cause in _INTERRUPTED and each.due_on <= today:
            what = "Not asked"
        if not what:
            continue
        found = runs[f"{what} ({each.get_cause_display().lower() or 'no reason recorded'})"]
        if found and (each.due_on - found[-1][-1]).days <= 1:
            found[-1][1:] = [each.due_on]
        else:
            found.append([each.due_on])
    return {
        reason: ", ".join(" to ".join(map(spell, run)) for run in found) for reason, found in runs.items()
    }
