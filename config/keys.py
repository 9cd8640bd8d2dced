"""The secrets that are kept outside the database."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

SHORTEST_KEY = 50
KEYS = ("EPRO_SECRET_KEY", "EPRO_AUDIT_KEY", "EPRO_LINK_KEY")


def require(*names: str) -> None:
    """Names all that are missing at once."""
    if not (missing := [name for name in names if not os.environ.get(name)]):
        return
    message = ", nor ".join([f"{missing[0]} is not set", *missing[1:]]) + "."
    if set(missing) & set(KEYS):
        message += (
            " A site beyond this machine needs its keys. Restore them or, for a new site, make each with: "
            "python3 -c 'import secrets; print(secrets.token_urlsafe(48))'"
        )
    raise ImproperlyConfigured(message)


def load_key(name: str, *, data_dir: Path, production: bool) -> str:
    """Read a key from the environment or, outside production, from a file that is made once."""
    if key := os.environ.get(name):
        if len(key) < SHORTEST_KEY:
            raise ImproperlyConfigured(f"{name} must be at least {SHORTEST_KEY} characters long.")
        return key
    if production:
        require(*KEYS)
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
