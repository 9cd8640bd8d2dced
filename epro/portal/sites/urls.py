"""The routes of the pages for transfers, for a wrong site or code, and for closing or removing a site."""

from django.urls import path

from epro.portal.base.guards import PARTICIPANT, STUDY
from epro.portal.sites import closing, departures, moving

_TRANSFER = f"{STUDY}transfers/<int:transfer>/"
_SITE = f"{STUDY}setup/sites/<int:site>/"

urlpatterns = [
    path(f"{PARTICIPANT}transfer/", moving.transfer, name="transfer"),
    path(f"{PARTICIPANT}site/", moving.correct_site, name="correct_site"),
    path(f"{PARTICIPANT}code/", moving.correct_code, name="correct_code"),
    path(f"{STUDY}transfers/", departures.list_departures, name="departures"),
    path(_TRANSFER, departures.show_departure, name="departure"),
    path(f"{_TRANSFER}responses/<int:kept>/", departures.show_kept_response, name="kept_response"),
    path(f"{_TRANSFER}archive/", departures.kept_archive, name="kept_archive"),
    path(f"{_TRANSFER}undo/", moving.undo_transfer, name="undo_transfer"),
    path(f"{_SITE}close/", closing.close_site, name="close_site"),
    path(f"{_SITE}reopen/", closing.reopen_site, name="reopen_site"),
    path(f"{_SITE}remove/", closing.remove_site, name="remove_site"),
]
