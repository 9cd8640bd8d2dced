"""The requests that a patient's browser makes, on one kept-alive connection."""

import gzip
import json
import re
from http.client import HTTPConnection
from urllib.parse import urlencode

from tests.support.servers import HOST

_ASSET = re.compile(r'(?:src|href)="(/static/[^"]+)"')
_ACTION = re.compile(r'<form method="post" action="([^"]+/questions/(\w+)/)"')
_TOKEN = re.compile(r'name="csrfmiddlewaretoken" value="(\w+)"')
_CODE = re.compile(r'name="answer" value="(\d+)"')


class Line:
    """Counts the bytes that it receives, headers included."""

    def __init__(self, port):
        self.origin = f"http://{HOST}:{port}"
        self.connection = HTTPConnection(HOST, port, timeout=60)
        self.received = 0

    def ask(self, path, cookies, form=None, headers=None):
        """Follows redirects, and fails on anything but 200 in the end."""
        sent = {"Accept-Encoding": "gzip", "Cookie": "; ".join(cookies.values()), **(headers or {})}
        if form:
            sent |= {"Content-Type": "application/x-www-form-urlencoded", "Origin": self.origin}
        self.connection.request("POST" if form else "GET", path, urlencode(form) if form else None, sent)
        reply = self.connection.getresponse()
        body = reply.read()
        self.received += len(body) + len("HTTP/1.1 200 OK\r\n\r\n")
        for name, value in reply.getheaders():
            self.received += len(f"{name}: {value}\r\n")
            if name == "Set-Cookie":
                cookies[value.partition("=")[0]] = value.partition(";")[0].strip()
        if reply.status == 302:
            return self.ask(reply.getheader("Location"), cookies, headers=headers)
        if reply.status != 200:
            raise RuntimeError(f"The server answered {reply.status}: {body[:200]!r}")
        return (gzip.decompress(body) if reply.getheader("Content-Encoding") == "gzip" else body).decode()


def load_first_page(line, token):
    """With an empty cache."""
    cookies = {}
    for asset in set(_ASSET.findall(line.ask(f"/p/{token}", cookies))):
        line.ask(asset, cookies)


class Sitting:
    """One patient, going through a form."""

    def __init__(self, line, token, assessment_id):
        self.line, self.assessment_id, self.cookies = line, assessment_id, {}
        self.acknowledged = {}
        line.ask(f"/p/{token}", self.cookies)
        self.page = line.ask(f"/me/forms/{assessment_id}/questions/q1/", self.cookies)

    def answer(self):
        """Choose and press Next, as static/patient/patient.js does it."""
        (url, item), codes = _ACTION.search(self.page).groups(), _CODE.findall(self.page)
        code = codes[(self.assessment_id + len(self.acknowledged)) % len(codes)]
        form = {"csrfmiddlewaretoken": _TOKEN.search(self.page)[1], "answer": code}
        reply = json.loads(self.line.ask(url, self.cookies, form, {"Accept": "application/json"}))
        if not reply["saved"]:
            raise RuntimeError(f"The answer to {item} was not saved.")
        self.acknowledged[item] = int(code)
        if "next" in reply:
            self.page = reply["next"]["page"]
        else:
            self.page = self.line.ask(url, self.cookies, form, {"HX-Request": "true", "HX-Boosted": "true"})
        if _ACTION.search(self.page)[2] == item:
            raise RuntimeError(f"The next question did not follow {item}.")
