"""Handing a letter to the outside world, and telling temporary failure from permanent."""

import smtplib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.utils.crypto import salted_hmac

from epro.reminders.letters import Letter
from epro.reminders.models import Attempt, Message

Outcome = Attempt.Outcome
_SIGN_IN_FIRST = 530


@dataclass(frozen=True)
class Result:
    outcome: Outcome
    # Stored and logged, so it must never repeat an address or a server's reply.
    detail: str = ""


def send_email(message: Message, letter: Letter) -> Result:
    if not settings.EMAIL_URL:
        return Result(Outcome.MAILBOX)
    headers = {"Message-ID": _message_id(message), "Auto-Submitted": "auto-generated"}
    email = EmailMessage(letter.subject, letter.body, to=[letter.to], headers=headers)
    connection = get_connection()
    try:
        connection.open()
        connection.send_messages([email])
    except smtplib.SMTPRecipientsRefused as error:
        [(code, _)] = error.recipients.values()
        return _refusal("address", code)
    except smtplib.SMTPDataError as error:
        return _refusal("message", error.smtp_code)
    except smtplib.SMTPResponseException as error:
        # A wrong password or sender is the operator's to mend, and the message can wait for that.
        return Result(Outcome.DEFERRED, f"The mail server refused the sign-in or sender ({error.smtp_code}).")
    except OSError as error:
        return Result(Outcome.DEFERRED, f"The mail server cannot be used ({type(error).__name__}).")
    finally:
        # A failed goodbye must not turn an accepted message into a retry.
        with suppress(OSError):
            connection.close()
    return Result(Outcome.SENT)


def _refusal(what: str, code: int) -> Result:
    permanent = code >= 500 and code != _SIGN_IN_FIRST
    outcome = Outcome.FAILED if permanent else Outcome.DEFERRED
    return Result(outcome, f"The mail server refused the {what} ({code}).")


def _message_id(message: Message) -> str:
    """The same on every attempt, so that a mail program can discard a copy."""
    name = salted_hmac("message-id", f"{message.key} {message.created_at.timestamp()}", algorithm="sha256")
    return f"<{name.hexdigest()[:32]}@{urlsplit(settings.EPRO_BASE_URL).hostname}>"


CHANNELS: dict[str, Callable[[Message, Letter], Result]] = {Message.Channel.EMAIL: send_email}
