"""What a sponsor chooses for the submission formats. It changes no data, so a lock does not stop it."""

import re
from collections.abc import Mapping
from datetime import datetime

from django.db.models import TextChoices

from epro.audit.actors import Actor
from epro.audit.trail import recording
from epro.errors import NotAllowed, Refused
from epro.exports.cdisc.codes import Place, Term, category_setting, terms_of
from epro.exports.cdisc.text import LONGEST_LABEL, LONGEST_VALUE, plain
from epro.instruments.definition import Definition
from epro.studies.access import Right, rights_of
from epro.studies.models import Role, Study, SubmissionChoice

SCORES = "scores"


class ScoresInQs(TextChoices):
    DERIVED = "derived", "In QS, with QSDRVFL = Y"
    CAPTURED = "captured", "In QS, with no flag"
    LEFT_OUT = "left_out", "Not in QS: only in ADQS"


def choices_of(study: Study, until: datetime | None = None) -> dict[str, str]:
    rows = study.submission_choices.order_by("pk")
    latest = dict((rows.filter(created_at__lte=until) if until else rows).values_list("setting", "value"))
    return {SCORES: ScoresInQs.DERIVED.value} | {name: value for name, value in latest.items() if value}


def versions_of(study: Study) -> dict[str, list[Definition]]:
    versions: dict[str, list[Definition]] = {}
    for each in sorted(study.questionnaires.all(), key=lambda each: (each.instrument, each.version)):
        versions.setdefault(each.instrument, []).append(each.definition)
    return versions


def may_choose(actor: Actor, study: Study) -> bool:
    """Coordinators export too, but the codes are not theirs to set."""
    held = study.memberships.filter(role__in=[Role.SPONSOR, Role.MANAGER], site=None, revoked_at=None)
    return Right.EXPORT in rights_of(actor, study) and (
        actor.kind == "system" or held.filter(staff__in=[actor.id]).exists()
    )


def require_chooser(actor: Actor, study: Study) -> None:
    if not may_choose(actor, study):
        raise NotAllowed("Only a sponsor or manager of the whole study can set its submission codes.")


def problem_with(setting: str, value: str) -> str:
    variable = setting.rpartition(".")[2]
    longest = LONGEST_LABEL if variable == "QSTEST" else LONGEST_VALUE
    if not value:
        return ""
    if variable == SCORES:
        return "" if value in ScoresInQs.values else f"Choose from: {', '.join(ScoresInQs.values)}."
    if variable == "QSTESTCD" and not re.fullmatch(r"[A-Z_][A-Z0-9_]{0,7}", value):
        return "Use up to 8 capital letters, digits or _, with no digit first."
    if len(value) > longest:
        return f"Use at most {longest} characters, not {len(value)}."
    return "" if plain(value) == value else "Use plain ASCII with single spaces: no accents or curly quotes."


def choose(*, actor: Actor, now: datetime, study: Study, values: Mapping[str, str], reason: str = "") -> None:
    """`values` is by setting. An empty one goes back to the default, and one left out stays as it is."""
    with recording(actor=actor, now=now, study_id=study.pk) as trail:
        study.refresh_from_db(from_queryset=Study.objects.select_for_update(no_key=True))
        require_chooser(actor, study)
        versions, before = versions_of(study), choices_of(study)
        terms = terms_of(versions, before)
        known = {SCORES, *map(category_setting, versions)}
        known |= {
            name for term in terms.values() for name in (term.setting("QSTESTCD"), term.setting("QSTEST"))
        }
        for setting, value in values.items():
            if problem := problem_with(setting, value) if setting in known else "There is no such setting.":
                raise Refused(f"{setting}: {problem}")
        changed = {setting: value for setting, value in values.items() if value != before.get(setting, "")}
        _check_distinct(versions, terms, changed)
        for setting, value in changed.items():
            row = SubmissionChoice(study=study, setting=setting, value=value, created_at=now)
            trail.add("study.submission_setting_chosen", row, reason=reason)


def _check_distinct(
    versions: Mapping[str, list[Definition]], terms: Mapping[Place, Term], changed: Mapping[str, str]
) -> None:
    """Taking another's default is refused too: that one would change with nobody asking."""
    defaults = terms_of(versions, {})
    owners: dict[tuple[str, str], str] = {}
    for place, term in terms.items():
        owner = f"{versions[place[0]][-1].short_name} {place[2]} ({term.topic})"
        for variable, value in [
            ("QSTESTCD", changed.get(term.setting("QSTESTCD"), term.code) or defaults[place].code),
            ("QSTEST", changed.get(term.setting("QSTEST"), term.name) or defaults[place].name),
        ]:
            if (variable, value) in owners:
                both = f"{owners[variable, value]} and {owner}"
                raise Refused(f"{variable} “{value}” would stand for both {both}. Each needs its own.")
            owners[variable, value] = owner
