"""The pages that edit a protocol's working copy."""

from collections.abc import Callable

from django import forms
from django.http import Http404, HttpResponse

from epro.instruments.definition import AlertRule, Definition
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope
from epro.portal.setup.protocol_forms import DiaryForm, PartForm, RepeatForm, SettingsForm, VisitForm
from epro.portal.setup.protocol_rule_forms import ALERT_KINDS, AlertForm, ThresholdsForm
from epro.schedule import editing
from epro.schedule.editing import Part, Section
from epro.schedule.outline import outline
from epro.schedule.protocol import Protocol
from epro.studies import drafting
from epro.studies.access import Right
from epro.studies.models import Study

manager_page = study_page(Right.MANAGE_STUDY, whole_study=True)
_FORMS: dict[Section, type[PartForm]] = {"visits": VisitForm, "diaries": DiaryForm, "repeats": RepeatForm}
# The section, instrument and key of the outline's lines that a form overwrites. No key means all.
Place = tuple[str, str, str]


def _edit_page(
    scope: StudyScope,
    form: forms.Form,
    edit: Callable[[Protocol], Protocol],
    place: Place | None,
    *,
    title: str,
    button: str = "Save",
    intro: str = "",
) -> HttpResponse:
    study, back = scope.study, scope.study_url("protocol")

    def save(_: Cleaned) -> str:
        drafting.edit_protocol(actor=scope.actor, now=scope.now, study=study, edit=edit)
        return back

    def current() -> dict[str, str]:
        protocol = drafting.working_copy(study)
        return {
            line.title: line.summary
            for line in outline(protocol, drafting.definitions_for(study, protocol))
            if place in ((line.section, line.instrument, line.key), (line.section, line.instrument, ""))
        }

    return action_page(
        scope,
        form,
        save,
        title=title,
        button=button,
        done="Saved." if study.status == Study.Status.DRAFT else "Saved in the working copy.",
        intro=intro,
        editing=current if place else None,
        template="portal/protocol/form.html",
        context={"back": back},
    )


def _part(protocol: Protocol, section: Section, key: str) -> Part:
    if section not in _FORMS or not (part := editing.parts_of(protocol, section).get(key)):
        raise Http404
    return part


def _definition(scope: StudyScope, protocol: Protocol, instrument: str) -> Definition:
    if not (definition := drafting.definitions_for(scope.study, protocol).get(instrument)):
        raise Http404
    return definition


def _rule(protocol: Protocol, definition: Definition, key: str) -> AlertRule:
    if not (rule := next((each for each in protocol.alert_rules(definition) if each.key == key), None)):
        raise Http404
    return rule


@manager_page
def save_part(scope: StudyScope, section: Section, key: str = "") -> HttpResponse:
    if section not in _FORMS:
        raise Http404
    protocol = drafting.working_copy(scope.study)
    part = _part(protocol, section, key) if key else None
    form = _FORMS[section](scope.posted, protocol, drafting.definitions_on_offer(scope.study), part)

    def edit(protocol: Protocol) -> Protocol:
        own = key or editing.new_key(form.cleaned_data["name"], drafting.keys_ever_used(scope.study))
        return editing.with_part(protocol, section, form.part(own))

    title = f"Edit the {form.noun} “{part.name}”" if part else f"Add a {form.noun}"
    return _edit_page(scope, form, edit, (section, "", key) if key else None, title=title)


@manager_page
def remove_part(scope: StudyScope, section: Section, key: str) -> HttpResponse:
    part = _part(drafting.working_copy(scope.study), section, key)
    return _edit_page(
        scope,
        forms.Form(scope.posted),
        lambda protocol: editing.without_part(protocol, section, key),
        (section, "", key),
        title=f"Remove the {_FORMS[section].noun} “{part.name}”",
        button="Remove",
        intro="Forms that are already started or finished stay in the record.",
    )


@manager_page
def edit_settings(scope: StudyScope) -> HttpResponse:
    form = SettingsForm(scope.posted, drafting.working_copy(scope.study))
    return _edit_page(
        scope,
        form,
        lambda protocol: editing.with_values(protocol, **form.cleaned_data),
        ("settings", "", ""),
        title="Edit the settings",
    )


@manager_page
def edit_thresholds(scope: StudyScope, instrument: str) -> HttpResponse:
    protocol = drafting.working_copy(scope.study)
    definition = _definition(scope, protocol, instrument)
    form = ThresholdsForm(scope.posted, protocol, definition)
    return _edit_page(
        scope,
        form,
        form.applied_to,
        ("thresholds", instrument, ""),
        title=f"{definition.short_name} thresholds",
        intro="A responder's score changes from baseline by at least the threshold. Empty means the default.",
    )


@manager_page
def save_alert(scope: StudyScope, instrument: str, kind: str = "", rule: str = "") -> HttpResponse:
    protocol = drafting.working_copy(scope.study)
    definition = _definition(scope, protocol, instrument)
    existing = _rule(protocol, definition, rule) if rule else None
    if (kind := existing.kind if existing else kind) not in ALERT_KINDS:
        raise Http404
    form = AlertForm(scope.posted, definition, kind, existing)

    def edit(protocol: Protocol) -> Protocol:
        taken = drafting.keys_ever_used(scope.study) | {each.key for each in definition.alerts}
        key = rule or editing.new_key(form.cleaned_data["label"], taken)
        rules = {each.key: each for each in protocol.alert_rules(definition)} | {key: form.rule(key)}
        return editing.with_alerts(protocol, definition, list(rules.values()))

    title = f"{definition.short_name}: alert on {ALERT_KINDS[kind]}"
    return _edit_page(scope, form, edit, ("alerts", instrument, rule) if rule else None, title=title)


@manager_page
def remove_alert(scope: StudyScope, instrument: str, rule: str) -> HttpResponse:
    protocol = drafting.working_copy(scope.study)
    definition = _definition(scope, protocol, instrument)

    def edit(protocol: Protocol) -> Protocol:
        left = [each for each in protocol.alert_rules(definition) if each.key != rule]
        return editing.with_alerts(protocol, definition, left)

    return _edit_page(
        scope,
        forms.Form(scope.posted),
        edit,
        ("alerts", instrument, rule),
        title=f"Remove the alert “{_rule(protocol, definition, rule).label}”",
        button="Remove",
        intro="Site staff will no longer be told when this happens.",
    )


@manager_page
def restore_alerts(scope: StudyScope, instrument: str) -> HttpResponse:
    definition = _definition(scope, drafting.working_copy(scope.study), instrument)
    defaults = "; ".join(rule.label for rule in definition.alerts) or "none"
    return _edit_page(
        scope,
        forms.Form(scope.posted),
        lambda protocol: editing.with_alerts(protocol, definition, definition.alerts),
        ("alerts", instrument, ""),
        title=f"Restore the default alerts of {definition.short_name}",
        button="Restore",
        intro=f"The study's own rules are replaced by the defaults: {defaults}.",
    )
