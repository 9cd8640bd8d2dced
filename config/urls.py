from django.urls import include, path

urlpatterns = [
    path("", include("epro.patient.urls")),
    path("", include("epro.portal.urls")),
]
