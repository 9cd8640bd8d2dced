"""The portal's routes. Each folder lists its own, in its urls.py."""

from django.urls import include, path

from epro.portal.auth import urls as auth
from epro.portal.care import urls as care
from epro.portal.clinic import urls as clinic
from epro.portal.corelab import urls as corelab
from epro.portal.course import urls as course
from epro.portal.details import urls as details
from epro.portal.downloads import urls as downloads
from epro.portal.entry import urls as entry
from epro.portal.events import urls as events
from epro.portal.review import urls as review
from epro.portal.setup import urls as setup
from epro.portal.sites import urls as sites
from epro.portal.statistics import urls as statistics

_PAGES = [
    *setup.urlpatterns,
    *care.urlpatterns,
    *events.urlpatterns,
    *clinic.urlpatterns,
    *course.urlpatterns,
    *sites.urlpatterns,
    *details.urlpatterns,
    *entry.urlpatterns,
    *review.urlpatterns,
    *downloads.urlpatterns,
    *corelab.urlpatterns,
    *auth.urlpatterns,
    # Last, because its <kind>/reports/<job>/ also fits an interview's address if the code is "reports".
    *statistics.urlpatterns,
]

urlpatterns = [
    # allauth looks its routes up outside any namespace.
    path("accounts/", include(auth.account_urlpatterns)),
    path("", include((_PAGES, "portal"))),
]
