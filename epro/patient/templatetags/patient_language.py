"""Language and direction, for the page and for the wording within it."""

from functools import lru_cache

from django import template
from django.utils.html import format_html

from epro.patient.language import page_language, remembered_language
from epro.studies.languages import is_right_to_left
from epro.studies.models import WordingPack

register = template.Library()
register.filter(page_language)


@register.simple_tag(takes_context=True)
def reader_language(context: template.Context) -> str:
    """Django's error pages come with no language, and its 500 page with no request either."""
    request = context.get("request")
    return context.get("reads") or (remembered_language(request) if request else "en")


@register.filter
def direction(tag: str) -> str:
    return "rtl" if is_right_to_left(tag) else "ltr"


@register.simple_tag
def worded(pack: WordingPack) -> str:
    """The attributes of an element that holds a pack's text, which a browser must not translate."""
    return _attributes(pack.language)


@lru_cache(maxsize=256)
def _attributes(tag: str) -> str:
    return format_html('lang="{}" dir="{}" translate="no"', tag, direction(tag))
