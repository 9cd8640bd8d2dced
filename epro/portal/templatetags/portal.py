"""Dates, badges and list controls for staff pages: {% load portal %}."""

from datetime import date, datetime
from typing import Any

from django import template
from django.core.paginator import Page
from django.utils.html import format_html

from epro.display.moments import moment
from epro.display.scores import range_text
from epro.schedule.days import local_date, spell

register = template.Library()
register.filter("score_range", range_text)
register.filter("moment", moment)

# Each tone has a shape of its own in the stylesheet, so that colour is never the only sign.
_TONES = {
    "good": ("completed", "active", "live", "booked", "better"),
    "open": ("open", "screening"),
    "part": ("in_progress", "partial", "draft", "off_treatment"),
    "warn": ("held", "paused", "locked"),
    "bad": ("missed", "worse", "urgent"),
    "off": (
        "cancelled",
        "withdrawn",
        "lost",
        "died",
        "screen_failure",
        "enrolled_in_error",
        "expired",
        "voided",
    ),
}


@register.filter
def day(on: date | None) -> str:
    """21 Dec 2026."""
    return spell(on) if on else "–"


@register.filter
def day_in(at: datetime | None, zone: str) -> str:
    return day(local_date(at, zone) if at else None)


@register.filter
def tone(state: str) -> str:
    return next((name for name, states in _TONES.items() if state in states), "wait")


@register.filter
def in_words(state: str) -> str:
    return str(state).replace("_", " ").capitalize()


@register.simple_tag
def badge(state: str, label: str = "", look: str = "") -> str:
    """`look` is good, open, part, warn, bad, off or wait; a known state implies it."""
    return format_html('<span class="badge mark {}">{}</span>', look or tone(state), label or in_words(state))


@register.inclusion_tag("portal/parts/pagination.html", takes_context=True)
def pagination(context: template.Context, page: Page[Any]) -> dict[str, Any]:
    numbers = page.paginator.get_elided_page_range(page.number, on_each_side=2, on_ends=1)
    return {"request": context["request"], "page": page, "numbers": numbers}


@register.inclusion_tag("portal/parts/sort_header.html", takes_context=True)
def sort_header(context: template.Context, key: str, label: str, kind: str = "") -> dict[str, Any]:
    """Reads the current order from `sort`, as `listing.sorted_by` returned it."""
    order = {key: "ascending", f"-{key}": "descending"}.get(context["sort"])
    then = f"-{key}" if order == "ascending" else key
    return {"request": context["request"], "label": label, "kind": kind, "order": order, "then": then}
