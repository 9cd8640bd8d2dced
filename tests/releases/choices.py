"""The words by which users choose something: formats, tables, kinds of job and environment settings."""

import ast
import re
from pathlib import Path

import config
from epro.exports.filters import TABLES
from epro.exports.formats import FORMATS
from epro.instruments.catalogue import builtin_ids
from epro.jobs.kinds import KINDS
from epro.schedule.templates import TEMPLATES

_SETTING = re.compile(r"EPRO_[A-Z0-9_]+|[A-Z]+_URL")


def record():
    return {
        "environment setting": sorted(_settings_named()),
        "export format": sorted(FORMATS),
        "export table": sorted(TABLES),
        "job kind": sorted(KINDS),
        "protocol template": sorted(TEMPLATES),
        "questionnaire": sorted(builtin_ids()),
    }


def missing(stored):
    offered = record()
    for kind, words in stored.items():
        yield from (f"the {kind} {word} is gone" for word in words if word not in offered[kind])


def _settings_named():
    """From the source, because some are read only when others are set."""
    return {
        node.value
        for file in Path(config.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and _SETTING.fullmatch(node.value)
    }
