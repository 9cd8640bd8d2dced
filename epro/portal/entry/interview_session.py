"""An interview session (`Sitting`): one member of staff entering one open form as it is answered."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse

from epro.instruments.definition import Item
from epro.portal.base.scopes import ParticipantScope
from epro.responses.assessments.availability import require_open
from epro.responses.entry.modes import Giving, Mode, check_giving, right_to_enter
from epro.responses.entry.progress import Progress, progress_of
from epro.responses.models import Assessment
from epro.studies.access import require
from epro.studies.languages import is_right_to_left, language_name
from epro.studies.questionnaires import is_blinded


@dataclass(frozen=True)
class Sitting:
    scope: ParticipantScope
    giving: Giving
    progress: Progress
    # The name of the first page's route, and what follows the participant in its address.
    route: str
    arguments: tuple[object, ...]
    # Where the reader goes on leaving.
    way_out: str

    @property
    def start_url(self) -> str:
        return self.scope.participant_url(self.route, *self.arguments)

    @property
    def review_url(self) -> str:
        return self.scope.participant_url(f"{self.route}_review", *self.arguments)

    def url_of(self, item: Item) -> str:
        return self.scope.participant_url(f"{self.route}_question", *self.arguments, item.key)

    @property
    def resume_url(self) -> str:
        unanswered = self.progress.unanswered
        return self.url_of(unanswered[0]) if unanswered else self.review_url

    @property
    def blind(self) -> bool:
        return is_blinded(self.progress.definition)

    @property
    def is_rating(self) -> bool:
        return self.giving.mode == Mode.RATING

    @property
    def one_screen(self) -> bool:
        return self.is_rating and len(self.progress.definition.items) == 1

    @property
    def by(self) -> dict[str, Any]:
        """The arguments that saving and sending share."""
        who = {"actor": self.scope.actor, "now": self.scope.now}
        return who | {"assessment": self.progress.assessment, "giving": self.giving}

    def render(self, page: str, context: Mapping[str, Any]) -> HttpResponse:
        pack = self.progress.pack
        shared = {
            "sitting": self,
            "progress": self.progress,
            "wording": pack.wording,
            "contact": self.scope.reader.contact(self.scope.participant, to_interview=True),
            "language": language_name(pack.language),
            "lang": pack.language,
            "dir": "rtl" if is_right_to_left(pack.language) else "ltr",
        }
        return self.scope.render(f"portal/interview/{page}.html", {**shared, **context})


def open_progress(scope: ParticipantScope, assessment: Assessment, giving: Giving) -> Progress:
    """Refuses to show what the action would refuse to save, as a page holds the draft's answers."""
    require_open(assessment, scope.now)
    progress = progress_of(assessment, scope.now, giving)
    check_giving(giving, progress.definition, scope.study.protocol)
    if right := right_to_enter(progress.definition, giving.mode):
        require(scope.actor, right, scope.study, scope.participant.site)
    return progress
