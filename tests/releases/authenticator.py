"""An authenticator app, written from RFC 6238."""

import hmac
from base64 import b32decode


def app_code(secret, now):
    digest = hmac.digest(b32decode(secret), (int(now.timestamp()) // 30).to_bytes(8), "sha1")
    start = digest[-1] & 15
    return f"{(int.from_bytes(digest[start : start + 4]) & 0x7FFFFFFF) % 10**6:06}"
