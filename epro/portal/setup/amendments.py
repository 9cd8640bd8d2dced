"""Adopting or discarding the working copy, and rescoring after a change of rule."""

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse

from epro.conduct import amending
from epro.conduct.amended_baselines import baseline_effects, changes_baselines
from epro.conduct.amendment_effects import drafts_at_risk, effects_of
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import ReasonField
from epro.portal.base.pagination import PAGE_SIZE
from epro.portal.base.scopes import StudyScope
from epro.portal.setup.protocol_editing import manager_page
from epro.portal.setup.updates import first_few
from epro.responses.alerts.alerting import STILL_NEWS
from epro.schedule.cautions import cautions
from epro.schedule.outline import Change, changes
from epro.studies import drafting
from epro.studies.models import Study


class ReasonForm(forms.Form):
    reason = ReasonField()


def unadopted_changes(study: Study) -> list[Change]:
    protocol = drafting.working_copy(study)
    return changes(study.protocol, protocol, drafting.definitions_for(study, protocol))


def _as_it_reads(study: Study) -> dict[str, str]:
    return {change.what: change.after for change in unadopted_changes(study)} or {"Changes": ""}


@manager_page
def amend(scope: StudyScope) -> HttpResponse:
    study, back = scope.study, scope.study_url("protocol")
    protocol = drafting.working_copy(study)
    form = ReasonForm(scope.posted)
    if stand_ins := amending.new_stand_ins(study, protocol):
        form.fields["accept_stand_in"] = forms.BooleanField(
            label=f"Give {', '.join(stand_ins)} in stand-in wording",
            help_text="It is not the validated text. The owner's wording is loaded under Questionnaires.",
            required=False,
        )

    def adopt(cleaned: Cleaned) -> str:
        amending.amend(
            actor=scope.actor, now=scope.now, study=study, reviewed=protocol, background=True, **cleaned
        )
        return back

    number = study.protocol_versions.count() + 1
    obstacles = drafting.obstacles(study, protocol)
    return action_page(
        scope,
        form,
        adopt,
        title="Review the amendment",
        button=f"Adopt as version {number}",
        done=f"Version {number} is in force.",
        warn=lambda _: amending.wording_gaps(study, protocol),
        then=first_few(scope),
        editing=lambda: _as_it_reads(study),
        template="portal/protocol/amend.html",
        context={
            "back": back,
            "changes": unadopted_changes(study),
            "unadopted": protocol != study.protocol,
            "obstacles": obstacles,
            "cautions": cautions(protocol, drafting.definitions_for(study, protocol)),
            "new_missing_rule": protocol.missing != study.protocol.missing,
            "drafts_at_risk": drafts_at_risk(study, protocol),
            "new_baseline_rule": changes_baselines(study.protocol, protocol),
            "still_news_days": STILL_NEWS.days,
            # Worked out only if the page is shown.
            "baselines": lambda: baseline_effects(study, protocol),
            "affected": lambda: Paginator(effects_of(study, protocol, scope.now), PAGE_SIZE).get_page(
                scope.request.GET.get("page")
            ),
        },
    )


@manager_page
def discard(scope: StudyScope) -> HttpResponse:
    back = scope.study_url("protocol")

    def act(_: Cleaned) -> str:
        drafting.discard_working_copy(actor=scope.actor, now=scope.now, study=scope.study)
        return back

    return action_page(
        scope,
        forms.Form(scope.posted),
        act,
        title="Discard the working copy",
        button="Discard these changes",
        done="The working copy is discarded.",
        intro="This includes changes made by other managers. The protocol in force stays as it is.",
        editing=lambda: _as_it_reads(scope.study),
        template="portal/protocol/form.html",
        context={"back": back, "changes": unadopted_changes(scope.study)},
    )


@manager_page
def rescore(scope: StudyScope) -> HttpResponse:
    study, back = scope.study, scope.study_url("protocol")

    def act(cleaned: Cleaned) -> str:
        amending.rescore(
            actor=scope.actor, now=scope.now, study=study, reason=cleaned["reason"], background=True
        )
        return back

    return action_page(
        scope,
        ReasonForm(scope.posted),
        act,
        title="Rescore past responses",
        button="Rescore",
        done="The rescore is recorded.",
        then=first_few(scope),
        intro=(
            f"Responses to score again by the {study.protocol.missing} rule: "
            f"{amending.scored_by_another_rule(study).count():,}. No answer changes, and the earlier scores "
            "stay in the audit trail. Weekly scores, reports and exports follow the new ones."
        ),
        editing=lambda: {"Missing-item rule": study.protocol.missing},
        template="portal/protocol/form.html",
        context={"back": back},
    )
