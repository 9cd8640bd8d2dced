"""Sorting and paging a list by its address, for {% sort_header %} and {% pagination %}."""

from collections.abc import Mapping
from typing import TypeVar

from django.core.paginator import Page, Paginator
from django.db.models import Expression, F, Model, OrderBy, QuerySet
from django.http import HttpRequest

Row = TypeVar("Row", bound=Model)
PAGE_SIZE = 50


def page_of(request: HttpRequest, rows: QuerySet[Row], *, size: int = PAGE_SIZE) -> Page[Row]:
    return Paginator(rows, size).get_page(request.GET.get("page"))


def sorted_by(
    request: HttpRequest, rows: QuerySet[Row], columns: Mapping[str, str | Expression]
) -> tuple[QuerySet[Row], str]:
    """The rows in the order of ?sort=, or of the first column, and that order's name. Gaps come last."""
    sort = request.GET.get("sort", "")
    if sort.removeprefix("-") not in columns:
        sort = next(iter(columns))
    column = columns[sort.removeprefix("-")]
    key = F(column) if isinstance(column, str) else column
    order = OrderBy(key, descending=sort.startswith("-"), nulls_last=True)
    return rows.order_by(order, "pk"), sort
