"""Dates and times as a patient would say them. Moments must already be in the participant's zone."""

from datetime import date, datetime, time, timedelta

from babel.dates import get_timezone_location
from django import template
from django.utils.formats import date_format, time_format
from django.utils.translation import get_language, gettext, pgettext, to_locale

register = template.Library()


@register.filter
def day(on: date) -> str:
    # Translators: a Django date format, as in "Monday 21 December".
    return date_format(on, pgettext("date format", "l j F"))


@register.filter
def short_day(on: date) -> str:
    # Translators: a Django date format, as in "Mon 21 Dec".
    return date_format(on, pgettext("date format", "D j M"))


@register.filter
def day_and_time(moment: datetime) -> str:
    parts = {"day": day(moment), "time": time_format(moment.time())}
    return gettext("%(day)s at %(time)s") % parts


@register.filter
def opening(moment: datetime) -> str:
    return day(moment) if moment.time() == time(0) else day_and_time(moment)


@register.filter
def closing(moment: datetime) -> str:
    """People read "Tuesday at midnight" as the end of Tuesday, a day too late."""
    return day_and_time(moment - timedelta(minutes=1) if moment.time() == time(0) else moment)


@register.filter
def before_full_stop(text: str) -> str:
    """The sentence's own stop serves for "p.m." too."""
    return text.removesuffix(".")


@register.filter
def place(zone: str) -> str:
    """A time zone's city, in the page's language."""
    if "/" not in zone or zone.startswith("Etc/"):
        return zone.removeprefix("Etc/")
    return get_timezone_location(zone, locale=to_locale(get_language() or "en"), return_city=True)
