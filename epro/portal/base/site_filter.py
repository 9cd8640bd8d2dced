"""The filter that narrows a page to one of the reader's sites."""

from django import forms

from epro.portal.base.scopes import StudyScope
from epro.studies.access import Right, sites_of
from epro.studies.models import Site


class SiteFilter(forms.Form):
    def __init__(self, scope: StudyScope, right: Right) -> None:
        super().__init__(scope.request.GET)
        self.offered = list(sites_of(scope.actor, scope.study, right))
        self.fields["site"] = forms.ChoiceField(
            required=False, choices=[("", "All my sites"), *((site.code, str(site)) for site in self.offered)]
        )
        self.order_fields(["site"])

    @property
    def sites(self) -> list[Site]:
        """None at all if the address asks for something that is not on offer."""
        if not self.is_valid():
            return []
        return [site for site in self.offered if self.cleaned_data["site"] in ("", site.code)]
