"""The manual's links lead somewhere, and its index lists every page."""

import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).resolve().parents[1]
INDEX = ROOT / "docs" / "README.md"
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [ROOT / "README.md", *MANUAL, *sorted((ROOT / ".github").glob("*.md"))]

CODE_BLOCK = re.compile(r"^ *```.*?^ *```", re.DOTALL | re.MULTILINE)
CODE_SPAN = re.compile(r"`[^`]*`")
# [text](address), <img src="address"> or <a href="address">, and a line "[name]: address".
ADDRESS = re.compile(r'(?:\]\(|\b(?:src|href)="|^\[[^\]]+\]: +)([^\s)"]+)', re.MULTILINE)


def prose(page):
    return CODE_BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them: lower case, without punctuation, and numbered when a heading repeats."""
    seen, found = Counter(), set()
    for heading in re.findall(r"^#{1,6} +(.+)", prose(page), re.MULTILINE):
        words = re.sub(r"\]\([^)]*\)", "", heading).strip().lower()
        name = re.sub(r"[^\w -]", "", words).replace(" ", "-")
        found.add(f"{name}-{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return found


def relative_links(page):
    """Each link as it is written, with the file and the anchor that it leads to."""
    for address in ADDRESS.findall(CODE_SPAN.sub("", prose(page))):
        parts = urlsplit(address)
        if not (parts.scheme or parts.netloc):
            target = page.parent / unquote(parts.path) if parts.path else page
            yield address, target.resolve(), unquote(parts.fragment)


def broken_links(page):
    return [
        address
        for address, target, anchor in relative_links(page)
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_resolves(page):
    assert broken_links(page) == []


def test_the_index_lists_every_page():
    listed = {target for _, target, _ in relative_links(INDEX)}
    assert set(MANUAL) - listed - {INDEX} == set()


def test_only_the_broken_links_of_a_page_are_reported(tmp_path):
    (tmp_path / "other.md").write_text("# The `a_b.csv` file\n## Limits\n## Limits\n```sh\n# Comment\n```\n")
    page = tmp_path / "page.md"
    page.write_text(
        "# Top\n"
        "[a](other.md#the-a_bcsv-file) [b](other.md#limits-1) [c](#top) [d](https://example.org/gone.md)\n"
        "`[code](quoted.md)`\n"
        '[split\ntext](gone.md) [e](other.md#comment) [f](#limits) <img src="gone.png">\n'
        "[name]: lost.md\n"
    )
    assert broken_links(page) == ["gone.md", "other.md#comment", "#limits", "gone.png", "lost.md"]
