"""The pages that edit a protocol's working copy."""

from collections.abc import Callable
from functools import partial

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect

from epro.instruments.definition import AlertRule, Definition
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope
from epro.portal.setup.protocol_forms import (
    DiaryForm,
    PartForm,
    RepeatForm,
    SettingsForm,
    VisitForm,
)
from epro.portal.setup.protocol_list_forms import CohortForm, DetailForm, EntryRuleForm, EventForm, ItemForm
from epro.portal.setup.protocol_rule_forms import ALERT_KINDS, AlertForm, ThresholdsForm
from epro.schedule import editing
from epro.schedule.cautions import cautions
from epro.schedule.editing import Listed
from epro.schedule.outline import outline
from epro.schedule.protocol import Protocol
from epro.studies import drafting
from epro.studies.access import Right
from epro.studies.models import Study

manager_page = study_page(Right.MANAGE_STUDY, whole_study=True)
_FORMS: dict[str, type[ItemForm]] = {
    "visits": VisitForm,
    "diaries": DiaryForm,
    "repeats": RepeatForm,
    "events": EventForm,
    "cohorts": CohortForm,
    "details": DetailForm,
    "entry_rules": EntryRuleForm,
}
# The section, instrument and key of the outline's lines that a form overwrites. No key means all.
Place = tuple[str, str, str]


def with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def _tell_outcome(scope: StudyScope, before: Protocol) -> None:
    """Green only for an edit that can be used, as the page that follows lists what stands in the way."""
    study = Study.objects.get(pk=scope.study.pk)
    protocol = drafting.working_copy(study)
    if protocol == before:
        messages.info(scope.request, "Nothing was changed.")
    elif protocol != study.protocol and drafting.obstacles(study, protocol):
        messages.warning(scope.request, "Your edit is kept in the working copy, which cannot be used yet.")
    else:
        draft = study.status == Study.Status.DRAFT
        messages.success(scope.request, "Saved." if draft else "Saved in the working copy.")


def _edit_page(
    scope: StudyScope,
    form: forms.Form,
    edit: Callable[[Protocol], Protocol],
    place: Place | None,
    *,
    title: str,
    button: str = "Save",
    intro: str = "",
    template: str = "portal/protocol/form.html",
) -> HttpResponse:
    study, back = scope.study, scope.study_url("protocol")

    def save(_: Cleaned) -> str:
        before = drafting.working_copy(study)
        drafting.edit_protocol(actor=scope.actor, now=scope.now, study=study, edit=edit)
        _tell_outcome(scope, before)
        return back

    def warn(_: Cleaned) -> list[str]:
        copies = drafting.working_copy(study), drafting.edited_copy(study, edit)
        known, found = (cautions(each, drafting.definitions_for(study, each)) for each in copies)
        return [each for each in found if each not in known]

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
        done="",
        intro=intro,
        warn=warn,
        editing=current if place else None,
        template=template,
        context={"back": back},
    )


def _definition(scope: StudyScope, protocol: Protocol, instrument: str) -> Definition:
    if not (definition := drafting.definitions_for(scope.study, protocol).get(instrument)):
        raise Http404
    return definition


def _rule(protocol: Protocol, definition: Definition, key: str) -> AlertRule:
    if not (rule := next((each for each in protocol.alert_rules(definition) if each.key == key), None)):
        raise Http404
    return rule


def _gone(scope: StudyScope, section: str) -> HttpResponse:
    """A form can be sent twice, or after someone else has removed what it is about."""
    if section not in _FORMS or not scope.posted:
        raise Http404
    messages.info(scope.request, f"That {_FORMS[section].noun} has already been removed or changed.")
    return redirect(scope.study_url("protocol"))


def _title(scope: StudyScope, protocol: Protocol, verb: str, section: Listed, key: str) -> str:
    lines = outline(protocol, drafting.definitions_for(scope.study, protocol))
    name = next(line.name for line in lines if (line.section, line.key) == (section, key))
    return f"{verb} the {_FORMS[section].noun} “{name}”"


@manager_page
def save_part(scope: StudyScope, section: Listed, key: str = "") -> HttpResponse:
    study, protocol = scope.study, drafting.working_copy(scope.study)
    if section not in _FORMS or (key and key not in editing.items_of(protocol, section)):
        return _gone(scope, section)
    make: Callable[..., ItemForm] = _FORMS[section]
    form = make(
        scope.posted,
        protocol,
        drafting.definitions_on_offer(study),
        editing.items_of(protocol, section).get(key),
    )
    return _edit_page(
        scope,
        form,
        lambda protocol: form.applied_to(protocol, partial(drafting.key_for, study, section)),
        (section, "", key) if key else None,
        title=_title(scope, protocol, "Edit", section, key) if key else f"Add {with_article(form.noun)}",
        intro=form.intro,
        template=form.template,
    )


@manager_page
def remove_part(scope: StudyScope, section: Listed, key: str) -> HttpResponse:
    protocol = drafting.working_copy(scope.study)
    if section not in _FORMS or key not in editing.items_of(protocol, section):
        return _gone(scope, section)
    scheduled = issubclass(_FORMS[section], PartForm)
    return _edit_page(
        scope,
        forms.Form(scope.posted),
        lambda protocol: editing.without_item(protocol, section, key),
        (section, "", key),
        title=_title(scope, protocol, "Remove", section, key),
        button="Remove",
        intro="Forms that are already started or finished stay in the record."
        if scheduled
        else "No record changes.",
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
