"""What a draft study still needs before it goes live."""

from dataclasses import dataclass
from typing import Literal

from epro.schedule.cautions import cautions
from epro.studies.drafting import working_copy
from epro.studies.models import Role, Study
from epro.studies.questionnaires import NoWording, definitions_of, require_wording, stand_in_instruments
from epro.studies.sites import open_sites, sites_in

_ROLE_FOR = {"clinician": Role.CLINICIAN, "blinded_interviewer": Role.INTERVIEWER}


@dataclass(frozen=True)
class Step:
    name: Literal["Sites", "Protocol", "Wording", "Staff"]
    # Only "needed" stops the study from going live.
    state: Literal["done", "check", "needed"]
    note: str


def checklist(study: Study) -> list[Step]:
    return [_sites(study), _protocol(study), _wording(study), _staff(study)]


def _sites(study: Study) -> Step:
    if count := sites_in(study).count():
        return Step("Sites", "done", f"{count} site{'' if count == 1 else 's'}.")
    return Step("Sites", "needed", "Add at least one site.")


def _protocol(study: Study) -> Step:
    definitions = definitions_of(study)
    if names := [definitions[each].short_name for each in study.protocol.instruments]:
        if working_copy(study) != study.protocol:
            return Step("Protocol", "check", "Your latest edits break a rule, so they are not in force.")
        if found := cautions(study.protocol, definitions):
            return Step("Protocol", "check", " ".join(found))
        return Step("Protocol", "done", f"Schedules {', '.join(names)}.")
    return Step("Protocol", "needed", "Schedule at least one questionnaire.")


def _wording(study: Study) -> Step:
    if not study.protocol.instruments:
        return Step("Wording", "needed", "This follows from the protocol's questionnaires.")
    try:
        require_wording(study, study.protocol.instruments)
    except NoWording as refusal:
        return Step("Wording", "needed", str(refusal))
    if names := stand_in_instruments(study):
        return Step("Wording", "check", f"{', '.join(names)}: stand-in wording, not the validated text.")
    return Step("Wording", "done", "Every questionnaire has approved wording.")


def _staff(study: Study) -> Step:
    held = set(study.memberships.filter(revoked_at=None, staff__is_active=True).values_list("role", "site"))
    sites = list(open_sites(study.sites.all()))
    if not sites:
        return Step("Staff", "check", "Each site will need a coordinator or clinician.")
    definitions = definitions_of(study)
    respondents = {definitions[each].respondent for each in study.protocol.instruments}
    needs = {"coordinator or clinician": [Role.COORDINATOR, Role.CLINICIAN]}
    needs |= {str(role.label).lower(): [role] for who, role in _ROLE_FOR.items() if who in respondents}
    gaps = []
    for label, roles in needs.items():
        lacking = [
            site.code
            for site in sites
            if not any((role, place) in held for role in roles for place in (site.pk, None))
        ]
        if lacking:
            gaps.append(f"No {label} at site{'s' if lacking[1:] else ''} {', '.join(lacking)}.")
    return Step("Staff", "check" if gaps else "done", " ".join(gaps) or "Every site has its staff.")
