"""What a report says about one questionnaire."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from epro.corelab.central_classes import CentralClass
from epro.display.drawing import Drawing, Picture
from epro.instruments.definition import Definition
from epro.reports import comparisons
from epro.reports.answers import Form, Urgent, urgent_answers
from epro.reports.diary_grid import diary_grids
from epro.reports.gaps import gaps_by_reason
from epro.reports.score_tables import ScoreTable, score_tables
from epro.reports.summary import Standing, standing_of
from epro.responses.models import Assessment, Response
from epro.responses.scores.results import Results, Series
from epro.studies.models import Participant
from epro.studies.questionnaires import is_blinded

MOST_NAMED_AS_WORSE = 3


@dataclass(frozen=True)
class Section:
    """Its main score comes first in `standings`."""

    results: Results
    forms: list[Form]
    standings: list[Standing]
    tables: list[ScoreTable]
    reference: Picture | None
    profile: Picture | None
    grids: list[Picture]
    gaps: dict[str, str]
    urgent: dict[str, list[Urgent]]
    # Only where page one had no room for it.
    trend: Picture | None = None
    # For a blinded interview, oldest first.
    central: list[CentralClass] = field(default_factory=list)

    @property
    def definition(self) -> Definition:
        return self.results.definition

    @property
    def blinded(self) -> bool:
        return is_blinded(self.definition)

    @cached_property
    def sent(self) -> list[Form]:
        return [form for form in self.forms if form.sent]

    @property
    def stand_in(self) -> bool:
        return any(form.response.pack.stand_in for form in self.forms)

    @property
    def on_page_one(self) -> list[CentralClass]:
        """The latest interview and, while that has no class to show, the last one that has."""
        decided = [each for each in self.central if each.final][-1:]
        return self.central[-1:] + [each for each in decided if each is not self.central[-1]]

    @property
    def has_trend(self) -> bool:
        return bool(self.standings and self.standings[0].latest)

    @property
    def titled(self) -> tuple[str, Series]:
        series, name = _ranked(self.results)[0], self.definition.short_name
        return name if name == series.score.label else f"{name}: {series.score.label}", series

    @property
    def has_details(self) -> bool:
        return bool(self.sent or self.gaps or self.urgent)

    @property
    def printed(self) -> list[Form]:
        """The forms whose answers are given in full. Scores stand for the earlier ones."""
        return [] if self.blinded else self.sent[-1:] if self.standings or self.grids else self.sent

    @property
    def giving(self) -> dict[str, list[Form]]:
        """Forms that the participant did not send from home, by how they were given."""
        found: dict[str, list[Form]] = {}
        for form in self.sent:
            if not _sent_from_home(form.response):
                by = f", entered by {form.entered_by}" if form.response.entered_by else ""
                found.setdefault(form.mode + by, []).append(form)
        return found

    @property
    def some_at_home(self) -> bool:
        return any(_sent_from_home(form.response) for form in self.sent)

    @property
    def also_worse(self) -> str:
        """Lesser scores that page one must mention even when it has no room for their rows."""
        worse = [
            f"{each.label} ({each.main_change.words.removesuffix(' worse')})"
            for each in self.standings[1:]
            if each.main_change.meaningful and each.main_change.direction == "worse"
        ]
        if not worse:
            return ""
        more = f" and {len(worse) - MOST_NAMED_AS_WORSE} more" if worse[MOST_NAMED_AS_WORSE:] else ""
        named = ", ".join(worse[:MOST_NAMED_AS_WORSE])
        return f"Meaningfully worse than {self.standings[0].yardstick}: {named}{more}"

    @property
    def asks_urgent(self) -> bool:
        return bool(self.printed) and any(item.urgent_codes for item in self.definition.items)


def assessments_of(participant: Participant, instrument: str | None = None) -> list[Assessment]:
    """A cancelled one is left out where another took its day."""
    rows = (
        participant.assessments.filter(instrument=instrument) if instrument else participant.assessments.all()
    )
    live = {(each.instrument, each.due_on) for each in rows if each.status != Assessment.Status.CANCELLED}
    return [
        each
        for each in rows
        if each.status != Assessment.Status.CANCELLED or (each.instrument, each.due_on) not in live
    ]


def section_of(results: Results, forms: list[Form], assessments: list[Assessment], today: date) -> Section:
    if is_blinded(results.definition):
        # The site's clinician rates independently, and so may learn only that it was done.
        results = replace(results, series={}, weeks=[])
        forms = [Form(form.response, {}, [], has_text=False) for form in forms]
    by_day = results.definition.diary and not is_blinded(results.definition)
    return Section(
        results=results,
        forms=forms,
        standings=[standing_of(series) for series in _ranked(results)],
        tables=score_tables(results),
        reference=_picture(comparisons.reference_chart(results)),
        profile=_picture(comparisons.profile_chart(results)),
        grids=[each.picture() for each in diary_grids(results, forms, assessments)] if by_day else [],
        gaps=gaps_by_reason(assessments, today),
        urgent=urgent_answers(forms),
    )


def _picture(drawing: Drawing | None) -> Picture | None:
    return drawing.picture() if drawing else None


def _sent_from_home(response: Response) -> bool:
    return response.mode == Response.Mode.HOME and not response.closed_without_send


def _ranked(results: Results) -> list[Series]:
    return sorted(results.series.values(), key=lambda series: series is not results.headline)
