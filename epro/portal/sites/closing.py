"""A manager's pages for closing, reopening and removing a site."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from epro.conduct.worklist import open_alerts, open_queries
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import DateField, ReasonField
from epro.portal.base.scopes import StudyScope
from epro.portal.setup.study_setup import ReasonForm, manager_page
from epro.schedule.days import local_date
from epro.studies import sites
from epro.studies.models import Site


class ClosingForm(forms.Form):
    on = DateField(label="Closed on")
    reason = ReasonField()


def _site_page(
    scope: StudyScope, site: Site, form: forms.Form, action: Callable[..., None], why_not: str, **words: Any
) -> HttpResponse:
    """With `why_not`, the page says that in place of its form."""
    back = scope.study_url("study_setup")

    def act(data: Cleaned) -> str:
        action(actor=scope.actor, now=scope.now, site=site, **data)
        return back

    context = {"back": back, "why_not": why_not if scope.posted is None else ""}
    return action_page(scope, form, act, template="portal/sites/form.html", context=context, **words)


def _left_open(site: Site) -> list[str]:
    counts = {"alerts": open_alerts([site]).count(), "queries": open_queries([site]).count()}
    return [f"Open {what} at this site: {count}. They stay open." for what, count in counts.items() if count]


@manager_page
def close_site(scope: StudyScope, site: int) -> HttpResponse:
    found = get_object_or_404(sites.sites_in(scope.study), pk=site)
    why_not = sites.why_it_cannot_close(found)
    return _site_page(
        scope,
        found,
        ClosingForm(scope.posted, initial={"on": local_date(scope.now, found.time_zone)}),
        sites.close_site,
        why_not,
        title=f"Close site {found}",
        intro="Nobody can then be enrolled there, be transferred there or take part there again. Its staff "
        "keep their roles, so that they can read their records and answer queries. You can reopen it.",
        button="Close the site",
        done=f"Site {found.code} is closed.",
        warn=lambda data: [] if why_not else _left_open(found),
    )


@manager_page
def reopen_site(scope: StudyScope, site: int) -> HttpResponse:
    found = get_object_or_404(sites.sites_in(scope.study), pk=site)
    return _site_page(
        scope,
        found,
        ReasonForm(scope.posted),
        sites.reopen_site,
        "" if found.closed_on else f"Site {found.code} is not closed.",
        title=f"Reopen site {found}",
        intro="Participants can be enrolled there, and transferred there, again.",
        button="Reopen the site",
        done=f"Site {found.code} is open again.",
    )


@manager_page
def remove_site(scope: StudyScope, site: int) -> HttpResponse:
    # A second click on the button still finds the site that the first removed.
    among = sites.sites_in(scope.study) if scope.posted is None else scope.study.sites.all()
    found = get_object_or_404(among, pk=site)
    names = found.memberships.filter(revoked_at=None).values_list("staff__name", flat=True)
    losing = f" These people lose their roles there: {', '.join(sorted(set(names)))}." if names else ""
    return _site_page(
        scope,
        found,
        ReasonForm(scope.posted),
        sites.remove_site,
        sites.why_it_must_stay(found),
        title=f"Remove site {found}",
        intro="It leaves every list, its invitations and API tokens stop working, and its code can be used "
        f"again. This cannot be undone.{losing}",
        button="Remove the site",
        done=f"Site {found.code} was removed.",
    )
