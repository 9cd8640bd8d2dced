import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage, storages

from config.storage import file_storage
from tests.support.servers import HOST


@pytest.fixture
def store(monkeypatch):
    """A stand-in for S3. It gives what it holds, by path."""
    objects = {}

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_PUT(self):
            objects[self.path] = self.rfile.read(int(self.headers["Content-Length"]))
            self.reply(200, 0)

        def do_HEAD(self):
            self.reply(200 if self.path in objects else 404, len(objects.get(self.path, b"")))

        def do_GET(self):
            self.do_HEAD()
            self.wfile.write(objects[self.path])

        def reply(self, status, length):
            self.send_response(status)
            self.send_header("Content-Length", str(length))
            self.send_header("ETag", '"1"')
            self.end_headers()

    with ThreadingHTTPServer((HOST, 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("EPRO_S3_ENDPOINT", f"http://{HOST}:{server.server_port}")
        monkeypatch.setenv("EPRO_S3_ACCESS_KEY", "synthetic")
        monkeypatch.setenv("EPRO_S3_SECRET_KEY", "synthetic")
        monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        monkeypatch.setenv("no_proxy", HOST)
        yield objects
        server.shutdown()


def test_files_go_to_the_data_folder_and_are_private(settings):
    name = default_storage.save("storage-test.txt", ContentFile(b"x"))
    mode = (settings.EPRO_DATA_DIR / "files" / name).stat().st_mode
    default_storage.delete(name)
    assert mode & 0o777 == 0o600


def test_a_file_that_one_machine_puts_in_s3_is_read_by_another(store):
    one, another = (storages.create_storage(file_storage("s3://trial/epro")) for _ in range(2))
    one.save("reports/a.pdf", ContentFile(b"report"))
    assert store == {"/trial/epro/reports/a.pdf": b"report"}
    with another.open("reports/a.pdf") as file:
        assert file.read() == b"report"


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ("files", "full path"),
        ("s3://key:secret@trial", "s3://bucket/prefix"),
        ("s3://trial", "EPRO_S3_ACCESS_KEY is not set, nor EPRO_S3_SECRET_KEY.$"),
    ],
)
def test_a_bad_place_is_refused(place, message):
    with pytest.raises(ImproperlyConfigured, match=message):
        file_storage(place)
