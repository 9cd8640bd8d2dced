"""`epro demo` works when installed away from the checkout. Slow: run with `make test-install`."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest

pytestmark = [pytest.mark.install, pytest.mark.timeout(1800)]

CHECKOUT = Path(__file__).resolve().parents[2]
START_SECONDS = 300
# Nothing may lead the installed copy back to the checkout, or to the tests' services.
ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if not re.match(r"EPRO_|DJANGO_|GIT_|PYTHONPATH$|(DATABASE|REDIS|EMAIL)_URL$", name)
}


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def copy_checkout(target):
    """The working tree less what git ignores, so that uncommitted changes are tested too."""
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=CHECKOUT)
    for name in listed.split("\0"):
        if (CHECKOUT / name).is_file():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, target / name)


def built_wheel(source):
    run(sys.executable, "-m", "build", cwd=source)
    (wheel,) = source.glob("dist/*.whl")
    return str(wheel)


def git_url(source):
    author = ["-c", "user.name=Synthetic", "-c", "user.email=synthetic@example.org"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "--message", "Copy"]):
        run("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@contextmanager
def running_demo(epro, folder):
    """Yields the site's address and what the command printed."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    log = folder / "demo.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            [epro, "demo", "--port", str(port)],
            cwd=folder,
            env=ENVIRONMENT | {"XDG_DATA_HOME": str(folder / "data")},
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        give_up = time.monotonic() + START_SECONDS
        while not is_listening(port):
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < give_up, log.read_text()
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}", log.read_text()
    finally:
        server.terminate()
        server.wait(timeout=30)


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def page_with_its_static_files(client, url):
    with client.open(url, timeout=60) as response:
        html = response.read().decode()
    files = re.findall(r'(?:href|src)="(/static/[^"]+)"', html)
    assert any(name.endswith(".css") for name in files)
    for name in files:
        with client.open(urljoin(url, name), timeout=60) as response:
            assert response.headers.get_content_type() != "text/html"
            assert response.read()
    return html


@pytest.mark.parametrize("package", [built_wheel, git_url])
def test_an_installed_copy_serves_the_demo(package, tmp_path):
    source, programs = tmp_path / "source", tmp_path / "venv" / "bin"
    copy_checkout(source)
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    pins = CHECKOUT / "requirements.txt"
    run(programs / "pip", "install", "--no-compile", "--constraint", pins, package(source), cwd=tmp_path)
    shutil.rmtree(source)

    with running_demo(programs / "epro", tmp_path) as (site, printed):
        client = build_opener(ProxyHandler({}), HTTPCookieProcessor())
        assert 'type="password"' in page_with_its_static_files(client, site)

        links = re.findall(rf"^Patient link .*({re.escape(site)}/p/\w+)$", printed, re.MULTILINE)
        assert len(links) == 3
        # The first item has six answers in the MLHFQ and the KCCQ-12, and five in the HCMSQ.
        for link, choices in zip(links, (6, 5, 6), strict=True):
            home = page_with_its_static_files(client, link)
            first_question = re.search(r'"(/me/forms/\d+/questions/[^"]+)"', home)[1]
            question = page_with_its_static_files(client, site + first_question)
            assert question.count('type="radio"') == choices

    assert (tmp_path / "data" / "epro" / "epro.sqlite3").is_file()
