"""CPU time of a change report on 4,000 synthetic participants, apart from reading them from the database.

Run: DJANGO_SETTINGS_MODULE=tests.settings python -m tests.benchmarks.change_report
"""

import time

import django
import numpy as np

PARTICIPANTS = 4000
VISITS = 13


def measure(instrument, **asked):
    from epro.instruments.catalogue import builtin_definition
    from tests.analysis.change.made_up import course, report_on, subject

    definition, random, people = builtin_definition(instrument), np.random.default_rng(0), []
    lowest, highest = np.array([item.scale for item in definition.items]).T
    shape = (VISITS + 1, 7 if definition.diary else 1, len(definition.items))
    for number in range(PARTICIPANTS):
        severity = random.normal(random.uniform(0.2, 0.8), 0.2, shape).clip(0, 1)
        answers = np.rint(lowest + severity * (highest - lowest)).astype(int).tolist()
        ratings = random.integers(1, 8, (VISITS + 1, 1, 1)).tolist()
        observed = course(instrument, *answers) | course("pgic", *ratings)
        people.append(subject(observed, ("Placebo", "Drug")[number % 2]))
    started = time.process_time()
    report_on(instrument, people, visits=VISITS, by_arm=True, control="Placebo", **asked)
    print(f"{instrument}: {time.process_time() - started:.1f} s")


if __name__ == "__main__":
    django.setup()
    measure("mlhfq", leave_out="q10")
    measure("hcmsq-v2", score="total", leave_out="q8")
