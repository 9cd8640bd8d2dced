"""Time differential item functioning, and count its false flags. Exits non-zero if it is too slow.

Run from the checkout: .venv/bin/python -m tests.benchmarks.dif
"""

import sys
import time

import numpy as np

from epro.statistics.dif import Dif, item_dif

PARTICIPANTS, ITEMS, SITES, TARGET_SECONDS = 4000, 36, 20, 25
RUNS = 400


def sound_items(random, participants, items, cuts):
    """Each participant's trait and answers. No group answers differently."""
    trait = random.normal(size=participants)
    return trait, np.digitize(1.5 * trait[:, None] + random.logistic(size=(participants, items)), cuts)


def groups_of(participants, groups):
    return [str(each % groups) for each in range(participants)]


def main():
    random, slowest = np.random.default_rng(1), 0
    for participants, groups in [(60, 4), (200, 4), (400, 2)]:
        samples = (sound_items(random, participants, 1, [-1.5, 0, 1.5]) for _ in range(RUNS))
        found = [
            item_dif(answers[:, 0], trait, groups_of(participants, groups)) for trait, answers in samples
        ]
        flagged = sum(isinstance(each, Dif) and each.flagged for each in found)
        print(f"{participants} cases in {groups} groups: {flagged} of {RUNS} sound items flagged")
    for cuts in ([0], [-2, -1, 0, 1, 2]):
        _, answers = sound_items(random, PARTICIPANTS, ITEMS, cuts)
        scores, sites = answers.sum(axis=1).tolist(), groups_of(PARTICIPANTS, SITES)
        started = time.process_time()
        found = [item_dif(item, scores, sites) for item in answers.T.tolist()]
        seconds = time.process_time() - started
        if not all(isinstance(each, Dif) for each in found):
            sys.exit("An item could not be fitted.")
        print(f"{ITEMS} items of {len(cuts) + 1} options, {PARTICIPANTS} cases: {seconds:.1f} CPU s")
        slowest = max(slowest, seconds)
    if slowest > TARGET_SECONDS:
        sys.exit(f"Over the target of {TARGET_SECONDS} s.")


if __name__ == "__main__":
    main()
