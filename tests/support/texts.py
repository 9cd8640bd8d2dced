"""A stand-in for the text service, on loopback."""

import hashlib
import hmac
import json
from base64 import b64encode
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.conf import settings
from django.test import Client

ACCOUNT, TOKEN, SENDER = "AC" + "0" * 32, "synthetic-token", "+15005550006"


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_POST(self):
        fields = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        status, body, headers = self._answer(fields)
        content = (body if isinstance(body, str) else json.dumps(body)).encode()
        self.send_response(status)
        for name, value in {"Content-Length": str(len(content)), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def _answer(self, fields):
        self.server.requests += 1
        if self.path != f"/2010-04-01/Accounts/{ACCOUNT}/Messages.json":
            return 404, {"code": 20404}, {}
        if self.headers["Authorization"] != "Basic " + b64encode(f"{ACCOUNT}:{TOKEN}".encode()).decode():
            return 401, {"code": 20003}, {}
        if self.server.answers:
            return self.server.answers.pop(0)
        self.server.texts.append(fields)
        return 201, {"sid": f"SM{len(self.server.texts):032}", "status": "queued"}, {}

    def log_message(self, *args):
        pass


class TextService(ThreadingHTTPServer):
    """Keeps what it accepts in `texts`. Each (status, body, headers) in `answers` is given first."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.texts, self.answers, self.requests = [], [], 0
        self.url = f"http://{ACCOUNT}:{TOKEN}@127.0.0.1:{self.server_port}?from={SENDER}"
        Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.shutdown()
        self.server_close()


@pytest.fixture
def text_service(settings):
    service = TextService()
    settings.SMS_URL = service.url
    yield service
    service.stop()


def call_back(url, *, token=TOKEN, **fields):
    """Calls one of the site's webhooks as the service would."""
    path = urlsplit(url).path
    signed = settings.EPRO_BASE_URL + path + "".join(name + fields[name] for name in sorted(fields))
    signature = b64encode(hmac.new(token.encode(), signed.encode(), hashlib.sha1).digest()).decode()
    return Client(enforce_csrf_checks=True).post(path, fields, headers={"X-Twilio-Signature": signature})
