"""E-mail over SMTP."""

import smtplib
from contextlib import suppress
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.utils.crypto import salted_hmac

from epro.reminders.channels import Outcome, Result
from epro.reminders.letters import Letter
from epro.reminders.models import Attempt, Message

_SIGN_IN_FIRST = 530


class EmailChannel:
    def __init__(self) -> None:
        self._connection = get_connection()
        # Remembered, so that a batch does not wait for a silent server once for each message.
        self._unusable: Result | None = None

    def send(self, attempt: Attempt, letter: Letter) -> Result:
        if not settings.EMAIL_URL:
            return Result(Outcome.MAILBOX)
        if self._unusable:
            return self._unusable
        try:
            self._connection.open()
        except OSError as error:
            self.close()
            self._unusable = _failure(error)
            return self._unusable
        try:
            self._connection.send_messages([_email(attempt.message, letter)])
        except OSError as error:
            self.close()
            return _failure(error)
        return Result(Outcome.SENT)

    def close(self) -> None:
        with suppress(OSError):
            self._connection.close()


def _email(message: Message, letter: Letter) -> EmailMessage:
    headers = {"Message-ID": _message_id(message), "Auto-Submitted": "auto-generated"}
    if letter.unsubscribe_url:
        headers["List-Unsubscribe"] = f"<{letter.unsubscribe_url}>"
        headers["List-Unsubscribe-Post"] = "List-Unsubscribe=One-Click"
    return EmailMessage(letter.subject, letter.body, to=[letter.to], headers=headers)


def _message_id(message: Message) -> str:
    """The same on every attempt, so that a mail program can discard a copy."""
    name = salted_hmac("message-id", f"{message.key} {message.created_at.timestamp()}", algorithm="sha256")
    return f"<{name.hexdigest()[:32]}@{urlsplit(settings.EPRO_BASE_URL).hostname}>"


def _failure(error: OSError) -> Result:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        [(code, _)] = error.recipients.values()
        return _refusal("address", code)
    if isinstance(error, smtplib.SMTPDataError):
        return _refusal("message", error.smtp_code)
    if isinstance(error, smtplib.SMTPResponseException):
        # A wrong password or sender is the operator's to mend, and the message can wait for that.
        return Result(Outcome.DEFERRED, f"The mail server refused the sign-in or sender ({error.smtp_code}).")
    return Result(Outcome.DEFERRED, f"The mail server cannot be used ({type(error).__name__}).")


def _refusal(what: str, code: int) -> Result:
    permanent = code >= 500 and code != _SIGN_IN_FIRST
    outcome = Outcome.FAILED if permanent else Outcome.DEFERRED
    return Result(outcome, f"The mail server refused the {what} ({code}).")
