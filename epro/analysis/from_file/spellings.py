"""One spelling for each occasion, group and rater, so that a stray capital does not split its cases."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from epro.analysis.from_file.forms import Form
from epro.tables.values import quoted

_MOST_NAMED = 5


def spelling_key(label: str) -> str:
    """Other punctuation stays, as it tells `A+` from `A-`."""
    return unicodedata.normalize("NFKC", label).casefold().rstrip(".") or label


def respelt(forms: Sequence[Form]) -> tuple[Sequence[Form], list[str]]:
    """The forms with each label in its commonest spelling, and a note of any change."""
    occasions = _corrections(form.occasion for form in forms)
    groups = _corrections(form.group for form in forms)
    raters = _corrections(form.rater for form in forms)
    changes = [f"{quoted(old)} as {quoted(new)}" for old, new in (occasions | groups | raters).items()]
    if not changes:
        return forms, []
    corrected = [
        replace(
            form,
            occasion=occasions.get(form.occasion, form.occasion),
            group=groups.get(form.group, form.group),
            rater=raters.get(form.rater, form.rater),
        )
        for form in forms
    ]
    more = f" and {len(changes) - _MOST_NAMED:,} more" if changes[_MOST_NAMED:] else ""
    return corrected, [f"Spellings of one name were joined: {', '.join(changes[:_MOST_NAMED])}{more}."]


def _corrections(labels: Iterable[str]) -> dict[str, str]:
    usual: dict[str, str] = {}
    chosen = {
        label: usual.setdefault(spelling_key(label), label) for label, _ in Counter(labels).most_common()
    }
    return {label: spelling for label, spelling in chosen.items() if label != spelling}
