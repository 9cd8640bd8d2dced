"""A study's past and each participant's part in it, played through the real actions in time order."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import count
from random import Random

from epro.audit.actors import Actor
from epro.demo.stories import Story
from epro.schedule.windows import instant
from epro.studies.models import Participant

# Called with the moment at which it happens.
Event = Callable[[datetime], object]


@dataclass
class History:
    """Everyone shares one, because the core lab's actions reach across participants."""

    clock: datetime
    present: datetime
    # By participant id, of those enrolled so far.
    timelines: dict[int, "Timeline"] = field(default_factory=dict)
    _events: list[tuple[datetime, int, Event]] = field(default_factory=list)
    _order: "count[int]" = field(default_factory=count)

    def at(self, moment: datetime, event: Event) -> None:
        """An event that is overdue happens next; one still in the future never does."""
        if moment <= self.present:
            heapq.heappush(self._events, (max(moment, self.clock), next(self._order), event))

    def play(self) -> None:
        while self._events:
            self.clock, _, event = heapq.heappop(self._events)
            event(self.clock)


@dataclass
class Timeline:
    participant: Participant
    story: Story
    coordinator: Actor
    # The seed is the story's own, so that adding a participant changes nobody else.
    seed: str
    history: History
    schedule_watchers: list[Event] = field(default_factory=list)

    @property
    def clock(self) -> datetime:
        return self.history.clock

    @property
    def present(self) -> datetime:
        return self.history.present

    def chance(self, purpose: str) -> Random:
        """Draws that do not shift when another feature draws more or fewer."""
        return Random(f"{self.seed}:{purpose}")  # noqa: S311 - repeatable on purpose

    def date_of(self, day: int) -> date:
        return self.participant.enrolled_on + timedelta(days=day)

    def day_of(self, on: date) -> int:
        return (on - self.participant.enrolled_on).days

    def moment(self, on: date, at: time) -> datetime:
        return instant(on, at, self.participant.time_zone)

    def at(self, moment: datetime, event: Event) -> None:
        self.history.at(moment, event)

    def schedule_changed(self) -> None:
        """Call this after an action that may have added, moved or cancelled forms."""
        for watcher in self.schedule_watchers:
            watcher(self.clock)
