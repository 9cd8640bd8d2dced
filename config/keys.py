"""The secrets that are kept outside the database."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

SHORTEST_KEY = 50


def load_key(name: str, *, data_dir: Path, production: bool) -> str:
    """Read a key from the environment or, outside production, from a file that is made once."""
    if key := os.environ.get(name):
        if len(key) < SHORTEST_KEY:
            raise ImproperlyConfigured(f"{name} must be at least {SHORTEST_KEY} characters long.")
        return key
    if production:
        raise ImproperlyConfigured(
            f"{name} is not set, and a site beyond this machine needs it. Make one with: "
            "python3 -c 'import secrets; print(secrets.token_urlsafe(48))'"
        )
    path = data_dir / "keys" / name
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(48))
            draft.flush()
            os.fsync(draft.fileno())
            # A link fails if the file exists, so processes that start together agree on one key.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()
