"""The participants who give DEMO-HF's statistical reports their numbers, and the effects planted in them."""

from dataclasses import replace
from random import Random

from epro.demo.stories import Story

_NAMES = (
    *("Aster", "Basil", "Borage", "Campion", "Clover", "Dahlia", "Fennel", "Flax"),
    *("Gentian", "Gorse", "Hyssop", "Lupin", "Mallow", "Nettle", "Orchid", "Peony"),
    *("Sedge", "Sorrel", "Tansy", "Thistle", "Tulip", "Vetch", "Yarrow", "Zinnia"),
)
# Past week 4 and short of week 8: two visits, with nothing missed.
DAYS_ENROLLED = (29, 51)
SEVERITY = (0.06, 0.96)
# In severity, by week 8. Half of it has come by week 4.
MEAN_CHANGE = {True: -0.3, False: 0.0}
CHANGE_SPREAD = 0.14
# The MLHFQ's cost of care weighs more in Chicago than in London, however ill someone is.
COST_OF_CARE = "q15"
COST_BY_SITE = {"01": -0.2, "02": 0.2}


def cohort() -> list[Story]:
    """Sites and arms take turns along the range of severity, so that they start alike."""
    chance = Random("cohort")  # noqa: S311 - repeatable on purpose
    least, most = SEVERITY
    stories = []
    for number, name in enumerate(chance.sample(_NAMES, len(_NAMES))):
        before = least + (most - least) * number / (len(_NAMES) - 1)
        treated = number % 4 in (1, 2)
        stories.append(
            Story(
                name,
                ("01", "02")[number % 2],
                chance.randint(*DAYS_ENROLLED),
                before,
                before + chance.gauss(MEAN_CHANGE[treated], CHANGE_SPREAD),
                treated=treated,
                books_visits=False,
                # Such a form has a prorated total and no strict one.
                declining_days=(28,) if number % 7 == 3 else (),
            )
        )
    return stories


def with_site_difference(*stories: Story) -> tuple[Story, ...]:
    return tuple(
        replace(story, leanings={**story.leanings, "mlhfq": {COST_OF_CARE: COST_BY_SITE[story.site]}})
        for story in stories
    )
