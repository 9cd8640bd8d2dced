"""Text messages through a Twilio-compatible HTTP API."""

import json
from base64 import b64encode
from datetime import timedelta
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from urllib.parse import quote, urlencode

from django.conf import settings

from config.sms import TextService, parse_sms_url
from epro.reminders.channels import Outcome, Result
from epro.reminders.letters import Letter
from epro.reminders.models import Attempt

LONGEST_TEXT = 1600
TIMEOUT_SECONDS = 20
# The service would otherwise hold a text for up to 10 hours, by when it may be stale.
VALID_SECONDS = 3600
_LONGEST_WAIT_SECONDS = 3600
_LONGEST_REPLY = 65_536
_STOPPED = 21610

_PERMANENT = {
    21211: "The number is not valid",
    21408: "The account may not send texts to this country",
    21608: "A trial account may not send to this number",
    _STOPPED: "They replied STOP, and must reply START before texts can reach them",
    21612: "The sender cannot reach this number",
    21614: "The number is not a mobile number",
    21617: "The text is too long",
    30005: "The number is unknown or no longer in service",
    30006: "The number is a landline, or its network cannot be reached",
    30007: "The network filtered the text out",
}
# A wrong account or sender is the operator's to mend, and the message can wait for that.
_TEMPORARY = {
    20003: "The text service refused the account or token",
    20429: "The text service is busy",
    21212: "The text service refused the sender",
    21606: "The text service refused the sender",
    21611: "The sender's queue is full",
    30001: "The sender's queue is full",
    30003: "The phone is off or has no signal",
    30036: "The text waited too long at the text service",
}


def known_failure(code: int | None) -> Result | None:
    if code in _PERMANENT:
        return Result(Outcome.FAILED, f"{_PERMANENT[code]} ({code}).", stopped=code == _STOPPED)
    if code in _TEMPORARY:
        return Result(Outcome.DEFERRED, f"{_TEMPORARY[code]} ({code}).")
    return None


def small_number(text: object) -> int | None:
    """A code or a count from the service, of which nothing else may be stored."""
    digits = str(text)
    return int(digits) if digits.isdecimal() and len(digits) < 10 else None


class TextChannel:
    """Uses http.client, which follows no redirect, so the token goes only where SMS_URL says."""

    def __init__(self) -> None:
        self._connection: HTTPConnection | None = None
        # A service that is down or asks for a pause is left alone for the rest of the batch.
        self._unusable: Result | None = None

    def send(self, attempt: Attempt, letter: Letter) -> Result:
        if not settings.SMS_URL:
            return Result(Outcome.MAILBOX)
        body = letter.body.strip()
        if len(body.encode("utf-16-le")) // 2 > LONGEST_TEXT:
            # Not cut short, which could break the link.
            return Result(Outcome.FAILED, f"The text is longer than {LONGEST_TEXT:,} characters.")
        if self._unusable:
            return self._unusable
        service = parse_sms_url(settings.SMS_URL)
        fields = {"To": letter.to, service.sender_field: service.sender, "Body": body}
        fields["ValidityPeriod"] = str(VALID_SECONDS)
        # A service elsewhere cannot call back to a site on loopback.
        if settings.EPRO_PRODUCTION or not service.secure:
            fields["StatusCallback"] = f"{settings.EPRO_BASE_URL}/sms/status/{attempt.pk}/"
        try:
            return self._post(service, fields)
        except (OSError, HTTPException) as error:
            self.close()
            why = f"The text service cannot be used ({type(error).__name__})."
            self._unusable = Result(Outcome.DEFERRED, why)
            return self._unusable

    def _post(self, service: TextService, fields: dict[str, str]) -> Result:
        if not self._connection:
            connect = HTTPSConnection if service.secure else HTTPConnection
            self._connection = connect(service.host, service.port, timeout=TIMEOUT_SECONDS)
        headers = {
            "Authorization": "Basic " + b64encode(f"{service.account}:{service.token}".encode()).decode(),
            "Content-Type": "application/x-www-form-urlencoded",
            "Accept": "application/json",
        }
        path = f"{service.prefix}/2010-04-01/Accounts/{quote(service.account, safe='')}/Messages.json"
        self._connection.request("POST", path, urlencode(fields).encode(), headers)
        reply = self._connection.getresponse()
        content = _object(reply.read(_LONGEST_REPLY))
        if not reply.isclosed():
            self.close()
        if reply.status == HTTPStatus.TOO_MANY_REQUESTS:
            seconds = min(small_number(reply.getheader("Retry-After")) or 0, _LONGEST_WAIT_SECONDS)
            why = "The text service is busy (HTTP 429)."
            self._unusable = Result(Outcome.DEFERRED, why, timedelta(seconds=seconds))
            return self._unusable
        return _result(reply.status, content)

    def close(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None


def _object(content: bytes) -> dict[str, object]:
    try:
        value = json.loads(content)
    except ValueError:
        return {}
    return value if isinstance(value, dict) else {}


def _result(status: int, content: dict[str, object]) -> Result:
    # Without a sid, the answer came from something other than the service, such as a proxy's page.
    if status in (HTTPStatus.OK, HTTPStatus.CREATED) and content.get("sid"):
        return Result(Outcome.SENT)
    code = small_number(content.get("code"))
    if known := known_failure(code):
        return known
    if status == HTTPStatus.BAD_REQUEST and code:
        return Result(Outcome.FAILED, f"The text service refused the message ({code}).")
    return Result(Outcome.DEFERRED, f"The text service did not take the message (HTTP {status}).")
