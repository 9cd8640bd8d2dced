from epro.reminders.models.message import Attempt, Message
from epro.reminders.models.preference import Preference
from epro.reminders.models.reminder import Reminder

__all__ = ["Attempt", "Message", "Preference", "Reminder"]
