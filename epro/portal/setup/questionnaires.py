"""A study's questionnaires: the list, one in detail, and adding more."""

from dataclasses import dataclass

from django import forms
from django.http import Http404, HttpResponse
from django.template.defaultfilters import pluralize
from django.utils.http import content_disposition_header

from epro.instruments.catalogue import builtin_definition, builtin_ids
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope
from epro.schedule.protocol import Protocol
from epro.studies.access import Right
from epro.studies.definition_files import definition_text, read_definition
from epro.studies.languages import language_name
from epro.studies.models import Questionnaire, WordingPack
from epro.studies.own_questionnaires import add_builtin, add_definition
from epro.studies.questionnaires import current_packs, current_questionnaires, definitions_of

reading = study_page(Right.VIEW_RECORDS)
managing = study_page(Right.MANAGE_STUDY, whole_study=True)


@dataclass(frozen=True)
class Overview:
    questionnaire: Questionnaire
    built_in: bool
    # By the language's name.
    in_use: dict[str, WordingPack]
    scheduled: list[str]

    @property
    def main(self) -> WordingPack | None:
        return next(iter(self.in_use.values()), None)


def find_questionnaire(scope: StudyScope, instrument: str) -> Questionnaire:
    if found := current_questionnaires(scope.study).get(instrument):
        return found
    raise Http404


def attachment(content: bytes, name: str, content_type: str) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=name)
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


def _scheduled(protocol: Protocol, instrument: str) -> list[str]:
    periods = sum(each.instrument == instrument for each in protocol.diaries)
    return [
        *(visit.name for visit in protocol.visits if instrument in visit.forms),
        *([f"Daily in {periods} diary period{pluralize(periods)}"] if periods else []),
        *(f"Every {each.every_days} days" for each in protocol.repeats if each.instrument == instrument),
    ]


def _overview(scope: StudyScope, questionnaire: Questionnaire) -> Overview:
    instrument = questionnaire.instrument
    in_use = {language_name(tag): pack for tag, pack in current_packs(scope.study, instrument).items()}
    scheduled = _scheduled(scope.study.protocol, instrument)
    return Overview(questionnaire, instrument in builtin_ids(), in_use, scheduled)


def _state(pack: WordingPack, overview: Overview) -> str:
    in_use = overview.in_use.get(language_name(pack.language))
    if pack == in_use:
        return "in_use"
    overtaken = pack.questionnaire != overview.questionnaire or (in_use and in_use.pk > pack.pk)
    return "replaced" if overtaken else "draft"


@reading
def list_questionnaires(scope: StudyScope) -> HttpResponse:
    found = sorted(current_questionnaires(scope.study).items())
    overviews = [_overview(scope, questionnaire) for _, questionnaire in found]
    return scope.render(
        "portal/questionnaires/list.html", {"title": "Questionnaires", "overviews": overviews}
    )


@reading
def show_questionnaire(scope: StudyScope, instrument: str) -> HttpResponse:
    overview = _overview(scope, find_questionnaire(scope, instrument))
    packs = (
        WordingPack.objects.filter(questionnaire__study=scope.study, questionnaire__instrument=instrument)
        .select_related("questionnaire")
        .order_by("language", "-questionnaire__version", "-version")
    )
    context = {
        "title": overview.questionnaire.definition.name,
        "overview": overview,
        "definition": overview.questionnaire.definition,
        "packs": [(language_name(each.language), each, _state(each, overview)) for each in packs],
    }
    return scope.render("portal/questionnaires/detail.html", context)


@reading
def download_definition(scope: StudyScope, instrument: str) -> HttpResponse:
    definition = find_questionnaire(scope, instrument).definition
    name = f"{definition.id}-version-{definition.version}.yaml"
    return attachment(definition_text(definition).encode(), name, "application/yaml")


@managing
def add_built_in(scope: StudyScope) -> HttpResponse:
    # A repeated POST must still find its choice on the form.
    present = {} if scope.posted else definitions_of(scope.study)
    offered = [builtin_definition(each) for each in builtin_ids() if each not in present]
    form = forms.Form(scope.posted)
    form.fields["instrument"] = forms.ChoiceField(
        label="Questionnaire",
        choices=[(each.id, f"{each.short_name}: {each.name}") for each in offered],
        widget=forms.RadioSelect,
    )

    def add(data: Cleaned) -> str:
        add_builtin(actor=scope.actor, now=scope.now, study=scope.study, **data)
        return scope.study_url("questionnaire", data["instrument"])

    return action_page(
        scope,
        form,
        add,
        title="Add a built-in questionnaire",
        intro="It comes with stand-in wording. Load the owner's wording once you hold the licence."
        if offered
        else "The study already has every built-in questionnaire.",
        button="Add",
        done="Questionnaire added.",
        context={"back": scope.study_url("questionnaires")},
    )


class DefinitionForm(forms.Form):
    file = forms.FileField(
        label="Definition file",
        help_text="YAML text, up to 1 MB. To start from an example, download any questionnaire's definition.",
    )


@managing
def upload_definition(scope: StudyScope) -> HttpResponse:
    def add(data: Cleaned) -> str:
        definition = read_definition(data["file"].file)
        add_definition(actor=scope.actor, now=scope.now, study=scope.study, definition=definition)
        return scope.study_url("questionnaire", definition.id)

    return action_page(
        scope,
        DefinitionForm(scope.posted, scope.request.FILES or None),
        add,
        title="Upload a definition",
        intro="A definition holds a questionnaire's items, codes and scores. Its words come next, as a "
        "wording pack. For a new version, keep the id and raise the version.",
        button="Upload",
        done="Definition added. Preview it, then load and approve its wording.",
        context={"back": scope.study_url("questionnaires")},
    )
