"""The compiled catalogue is committed, so that running epro needs no gettext."""

import ast
import re
from pathlib import Path

import polib
import pytest
from django.utils.translation.template import templatize

ROOT = Path(__file__).parents[2]
CATALOGUES = sorted(ROOT.glob("epro/locale/*/LC_MESSAGES/django.po"))
STRING = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
CALL = re.compile(rf"\b([np]?)gettext(?:_lazy)?\(\s*({STRING})(?:,\s*({STRING}))?")
each_catalogue = pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: path.parts[-3])


def marked_strings():
    sources = [path.read_text() for path in ROOT.glob("epro/**/*.py")]
    sources += [templatize(path.read_text()) for path in ROOT.glob("templates/**/*.*")]
    for kind, first, second in CALL.findall("\n".join(sources)):
        yield ast.literal_eval(second if kind == "p" else first)


def translations(entries):
    return {(each.msgctxt, each.msgid): each.msgstr or dict(each.msgstr_plural) for each in entries}


@each_catalogue
def test_every_marked_string_is_translated_and_no_other(path):
    assert {each.msgid for each in polib.pofile(path).translated_entries()} == set(marked_strings())


@each_catalogue
def test_the_compiled_catalogue_matches_its_source(path):
    compiled = polib.mofile(str(path.with_suffix(".mo")))
    assert translations(compiled) == translations(polib.pofile(path).translated_entries())


@each_catalogue
def test_a_translation_keeps_the_placeholders_and_markup(path):
    def parts(text):
        return sorted(re.findall(r"%\(\w+\)s|<[^>]+>", text))

    for entry in polib.pofile(path):
        for text in entry.msgstr_plural.values() or [entry.msgstr]:
            assert parts(text) == parts(entry.msgid), entry.msgid
