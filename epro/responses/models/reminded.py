"""Which assessments' reminders lag behind their windows.

The database keeps an index of just these, so no action has to report a change and an idle tick reads nothing.
"""

from django.db.models import F, Q

_OPEN = Q(status__in=["open", "in_progress"])
_OVER = Q(status__in=["upcoming", "completed", "partial", "missed", "cancelled"])
_MOVED = (
    Q(reminded_opens_at__lt=F("opens_at"))
    | Q(reminded_opens_at__gt=F("opens_at"))
    | Q(reminded_closes_at__lt=F("closes_at"))
    | Q(reminded_closes_at__gt=F("closes_at"))
)
TO_PLAN = _OPEN & Q(reminded_opens_at=None) | _OVER & Q(reminded_opens_at__isnull=False) | _MOVED
