"""What a synthetic study is made of: a protocol, its participants' stories and the features that it shows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from epro.demo.stories import Story
from epro.demo.timeline import History, Timeline
from epro.schedule.protocol import Protocol
from epro.studies.models import Study

# Puts one feature's events on a participant's timeline.
Feature = Callable[[Timeline], None]
# Likewise for what happens to a whole study.
StudyFeature = Callable[[Study, History], None]


@dataclass(frozen=True)
class DemoStudy:
    code: str
    name: str
    protocol: Protocol
    stories: Sequence[Story]
    # The participant behind the printed link.
    visitor: Story
    features: Sequence[Feature]
    study_features: Sequence[StudyFeature] = ()
