"""Audited rows as they stood at a data cut, and the relations between them."""

from django.db.models import Model

from epro.audit.undo import Row as Row
from epro.audit.undo import Undo as Undo
from epro.audit.undo import Values as Values
from epro.audit.undo import instances_of as instances_of


def relate(row: Model, **related: Model) -> None:
    """Following these relations then gives the rows of the cut, with no query."""
    vars(row._state)["fields_cache"] = related
