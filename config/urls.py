from django.urls import include, path

handler500 = "config.outage.server_error"

urlpatterns = [
    path("health/", include("epro.api.health")),
    path("api/", include("epro.api.urls")),
    path("", include("epro.api.sms_webhooks")),
    path("", include("epro.patient.urls")),
    path("", include("epro.portal.urls")),
]
