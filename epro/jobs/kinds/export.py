"""An export as a zip. Its parameters are `format`, and `filters` as epro.exports.filters has them."""

from datetime import UTC, datetime

from pydantic import ValidationError

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.exports.filters import Filters
from epro.exports.formats import Format, format_named
from epro.exports.running import export_zip
from epro.exports.scope import Scope, scope_of
from epro.jobs.kinds import Holds, Kind, Output, Parameters, Progress
from epro.schedule.days import spell
from epro.studies.access import Right
from epro.studies.models import Study

_EARLIEST_YEAR = 1970


def _format(parameters: Parameters) -> Format:
    return format_named(str(parameters.get("format", "csv")))


def _filters(parameters: Parameters) -> Filters:
    try:
        return Filters.model_validate(parameters.get("filters") or {})
    except ValidationError as error:
        problems = [f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors()]
        raise Refused(f"The filters cannot be used. {'; '.join(problems)}.") from None


def _check(actor: Actor, now: datetime, study: Study, parameters: Parameters) -> Scope:
    _format(parameters)
    filters = _filters(parameters)
    if filters.as_of and filters.as_of.year < _EARLIEST_YEAR:
        raise Refused(f"A data cut cannot be before {_EARLIEST_YEAR}. Check the year.")
    return scope_of(actor, now, study, filters)


def _describe(study: Study, parameters: Parameters) -> str:
    filters = _filters(parameters)
    cut = filters.as_of and filters.as_of.astimezone(UTC)
    parts = [
        _format(parameters).label,
        filters.sites and f"site{'s' * (len(filters.sites) > 1)} {', '.join(filters.sites)}",
        ", ".join(filters.instruments),
        filters.since and f"from {spell(filters.since)}",
        filters.until and f"until {spell(filters.until)}",
        cut and f"as of {spell(cut.date())}, {cut:%H:%M} UTC",
    ]
    return "; ".join(part for part in parts if part)


def _run(actor: Actor, now: datetime, study: Study, parameters: Parameters, progress: Progress) -> Output:
    scope, name = _check(actor, now, study, parameters), _format(parameters).name
    archive = export_zip(
        actor=actor, now=now, study=study, format_name=name, filters=scope.filters, progress=progress
    )
    sites = tuple(scope.sites) if scope.filters.sites else None
    holds = Holds(sites=sites, arm=True, free_text=scope.free_text)
    return Output(f"{study.code}_{name}_{now:%Y%m%dT%H%M%SZ}.zip", "application/zip", archive, holds)


KIND = Kind(Right.EXPORT, _check, _describe, _run)
