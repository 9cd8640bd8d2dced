"""Taking, altering and restoring backups in the test's own database."""

import hashlib
import json
from zipfile import ZIP_DEFLATED, ZipFile

from django.apps import apps
from django.core.management import call_command


def empty_the_database():
    call_command("flush", interactive=False, verbosity=0)


def everything():
    """Read through the models, so that it shares no code with a backup. repr() tells 1 from 1.0 and True."""
    return {
        model._meta.db_table: [repr(row) for row in model._base_manager.order_by("pk").values_list()]
        for model in apps.get_models(include_auto_created=True)
    }


def members(path):
    with ZipFile(path) as file:
        return {name: file.read(name) for name in file.namelist()}


def altered(path, files=None, *, reseal=False, **manifest_fields):
    """A copy with other contents; None removes a file. `reseal` makes the checksums agree again."""
    contents = members(path) | (files or {})
    manifest = json.loads(contents["manifest.json"]) | manifest_fields
    for name, table in manifest["tables"].items() if reseal else ():
        data = contents[f"tables/{name}.jsonl"]
        table.update(rows=data.count(b"\n"), sha256=hashlib.sha256(data).hexdigest())
    contents["manifest.json"] = json.dumps(manifest)
    copy = path.with_name("altered.zip")
    with ZipFile(copy, "w", ZIP_DEFLATED) as file:
        for name, data in contents.items():
            if data is not None:
                file.writestr(name, data)
    return copy
