"""The command that stores a release refuses clearly, and leaves nothing behind."""

import shutil
import subprocess

import pytest

from tests.releases.storing import NotStored, store_release

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="needs git: `apt-get install git`")


def commit(repository, files):
    for name, text in files.items():
        (repository / name).parent.mkdir(parents=True, exist_ok=True)
        (repository / name).write_text(text)
    git = ["git", "-C", repository, "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"], ["rev-parse", "HEAD"]):
        printed = subprocess.run([*git, *step], check=True, capture_output=True, text=True).stdout
    return printed[:7]


def refusal(name, folder):
    before = sorted((folder / "stored").rglob("*"))
    with pytest.raises(NotStored) as refused:
        store_release(name, repository=folder / "repository", stored=folder / "stored")
    assert sorted((folder / "stored").rglob("*")) == before
    return str(refused.value)


@pytest.mark.parametrize("name", ["nonsense", "--all", ""])
def test_a_name_that_is_no_commit_is_refused(tmp_path, name):
    commit(tmp_path / "repository", {"README.md": ""})
    assert "is not a commit" in refusal(name, tmp_path)


def test_a_stored_release_is_refused_under_any_name(tmp_path):
    short = commit(tmp_path / "repository", {"README.md": ""})
    (tmp_path / "stored" / short).mkdir(parents=True)
    assert f"{short} is stored already" in refusal("HEAD", tmp_path)


def test_a_commit_without_epro_is_refused(tmp_path):
    commit(tmp_path / "repository", {"README.md": ""})
    assert "holds no epro package" in refusal("HEAD", tmp_path)


def test_it_is_the_commits_own_code_that_runs(tmp_path):
    files = {"epro/__init__.py": "raise SystemExit('the committed code')", "config/__init__.py": ""}
    commit(tmp_path / "repository", files)
    (tmp_path / "repository/epro/__init__.py").write_text("raise SystemExit('the working copy')")
    assert refusal("HEAD", tmp_path).endswith("failed.\nthe committed code")


def test_code_from_outside_the_commit_is_refused(tmp_path):
    commit(tmp_path / "repository", {"epro/__init__.py": "__file__ = '/elsewhere'", "config/__init__.py": ""})
    assert "is not the release's" in refusal("HEAD", tmp_path)
