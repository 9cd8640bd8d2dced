from django.urls import include, path

from epro.patient import events, form_pages, home, pin, questions, reminders, stopping, tablet

_FORM = "me/forms/<int:assessment_id>/"
_pages = [
    path("p/stop/<path:token>", stopping.open_link, name="stop_link"),
    path("p/<path:token>", home.open_link, name="link"),
    path("me/", home.home, name="home"),
    path("me/pin/", pin.ask, name="pin"),
    path("me/reminders/", reminders.reminders, name="reminders"),
    path("me/reminders.ics", reminders.calendar, name="calendar"),
    path("me/tell/<int:place>/", events.report, name="report"),
    path("me/told/<int:occurrence_id>/", events.reported, name="reported"),
    path("me/stop/", stopping.stop, name="stop"),
    path("me/text-size/", home.text_size, name="text_size"),
    path(_FORM, form_pages.start, name="start"),
    path(f"{_FORM}questions/<str:key>/", questions.question, name="question"),
    path(f"{_FORM}questions/<str:key>/decline/", questions.decline, name="decline"),
    path(f"{_FORM}check/", form_pages.check, name="check"),
    path(f"{_FORM}review/", form_pages.review, name="review"),
    path(f"{_FORM}thanks/", form_pages.thanks, name="thanks"),
    path("me/tablet/", tablet.closed, name="tablet_closed"),
    path("me/tablet/leave/", tablet.leave, name="tablet_leave"),
    path("me/tablet/active/", tablet.active, name="tablet_active"),
    path("me/tablet/still-there/", tablet.still_there, name="tablet_warning"),
    path("me/tablet/idle/", tablet.idle, name="tablet_idle"),
]

urlpatterns = [path("", include((_pages, "patient")))]
