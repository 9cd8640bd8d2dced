"""Reading SMS_URL, which alone says where text messages go."""

import re
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_SHAPE = "SMS_URL must look like https://ACCOUNT:TOKEN@sms.example.org?from=+15005550006"
# A number, a messaging service, or a short code or name.
_SENDER = re.compile(r"\+[1-9][0-9]{6,14}|MG[0-9a-fA-F]{32}|[A-Za-z0-9 ]{1,11}")


@dataclass(frozen=True)
class TextService:
    secure: bool
    host: str
    port: int
    # What comes before the API's version in its addresses.
    prefix: str
    account: str
    token: str = field(repr=False)
    sender: str

    @property
    def sender_field(self) -> str:
        return "MessagingServiceSid" if re.fullmatch(r"MG\w{32}", self.sender) else "From"


def parse_sms_url(url: str) -> TextService:
    """No error repeats the URL, because it holds the token."""
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        raise ImproperlyConfigured(f"{_SHAPE}: its host or port cannot be read.") from None
    if parts.scheme not in ("https", "http") or not parts.hostname:
        raise ImproperlyConfigured(f"{_SHAPE}: it lacks https:// or the host.")
    secure = parts.scheme == "https"
    if not secure and parts.hostname not in _LOOPBACK:
        raise ImproperlyConfigured("SMS_URL must start with https://, unless the service is on this machine.")
    if not parts.username or not parts.password:
        raise ImproperlyConfigured(f"{_SHAPE}: it lacks the account or the token.")
    # The plus of a phone number is not a space.
    options = parse_qsl(parts.query.replace("+", "%2B"))
    if [name for name, _ in options] != ["from"] or not _SENDER.fullmatch(options[0][1]):
        raise ImproperlyConfigured(f"{_SHAPE}: its one option, from, must be a valid sender.")
    return TextService(
        secure=secure,
        host=parts.hostname,
        port=port or (443 if secure else 80),
        prefix=parts.path.rstrip("/"),
        account=unquote(parts.username),
        token=unquote(parts.password),
        sender=options[0][1],
    )
