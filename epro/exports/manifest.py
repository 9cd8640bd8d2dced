"""manifest.json: what an export holds, who asked for it, and how to tell that it is unchanged."""

import hashlib
import json
from collections.abc import Mapping
from datetime import UTC
from importlib.metadata import version
from pathlib import Path
from typing import Any

from epro.exports.record_stream.entries import name_of
from epro.exports.scope import Scope

MANIFEST = "manifest.json"


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def write_manifest(scope: Scope, format_name: str, folder: Path, counts: Mapping[str, int]) -> dict[str, Any]:
    study, moment = scope.study, scope.now.astimezone(UTC).isoformat(timespec="seconds")
    manifest = {
        "manifest_version": 1,
        "format": format_name,
        "study": study.code,
        "study_name": study.name,
        "study_status": study.status,
        "synthetic": study.synthetic,
        "protocol_version": study.protocol_version.number if study.protocol_version else None,
        "created_at": moment,
        "data_cut": scope.filters.as_of.isoformat() if scope.filters.as_of else moment,
        "filters": scope.filters.model_dump(mode="json", exclude_defaults=True)
        | {"sites": [site.code for site in scope.sites.values()]},
        "whole_study": scope.whole_study,
        "free_text": scope.free_text,
        "requested_by": name_of(scope.actor),
        "software": {"name": "epro", "version": version("epro")},
        "definitions": [
            {"instrument": each.id, "name": each.name, "version": each.version}
            for versions in scope.definitions.values()
            for each in versions
        ],
        "wordings": [
            {
                "instrument": pack.questionnaire.instrument,
                "definition_version": pack.questionnaire.version,
                "version": pack.version,
                "language": pack.language,
                "stand_in": pack.stand_in,
                "source": pack.source,
                "copyright": pack.wording.copyright,
            }
            for pack in scope.packs.values()
        ],
        "files": [
            {"name": name, "rows": rows, "sha256": sha256_of(folder / name)} for name, rows in counts.items()
        ],
    }
    (folder / MANIFEST).write_bytes(json.dumps(manifest, ensure_ascii=False, indent=2).encode() + b"\n")
    return manifest
