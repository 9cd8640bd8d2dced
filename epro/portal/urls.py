"""The portal's routes. Each folder lists its own, in its urls.py."""

from django.urls import include, path

from epro.portal.auth import urls as auth
from epro.portal.care import urls as care
from epro.portal.corelab import urls as corelab
from epro.portal.downloads import urls as downloads
from epro.portal.entry import urls as entry
from epro.portal.review import urls as review
from epro.portal.setup import urls as setup
from epro.portal.statistics import urls as statistics

_PAGES = [
    *setup.urlpatterns,
    *care.urlpatterns,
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
