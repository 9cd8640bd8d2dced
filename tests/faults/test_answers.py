import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException
from threading import Barrier

from django.db import connection

from epro.responses.models import Answer, Response, Score
from tests.faults.phones import Phone
from tests.faults.post import zone_at_midday
from tests.support.builders import make_participant, make_study
from tests.support.servers import PATIENCE_SECONDS, wait_for

ITEMS = [f"q{number}" for number in range(1, 22)]


def enrol(study):
    return make_participant(study, time_zone=zone_at_midday())


def stored(participant):
    """Every answer in the order given, with those since replaced."""
    answers = Answer.objects.filter(response__participant=participant)
    return list(answers.order_by("pk").values_list("item", "value"))


def totals(participant):
    scores = Score.objects.filter(response__participant=participant, name="total")
    return list(scores.values_list("value", flat=True))


def assert_verified(launch):
    verify = launch(sys.executable, "manage.py", "verify")
    assert verify.wait(PATIENCE_SECONDS) == 0, verify.output
    assert "In order" in verify.output


def answer_until_cut_off(phone, acknowledged):
    """Goes round the form, changing each answer each time. Returns the one that got no reply."""
    for number in range(10_000):
        lap, place = divmod(number, len(ITEMS))
        answer = ITEMS[place], (lap + place) % 6
        try:
            status = phone.answer(*answer)
        except (OSError, HTTPException):
            return answer
        assert status == 200
        acknowledged.append(answer)
    raise AssertionError("The server was never killed.")


def test_killing_the_web_server_loses_no_acknowledged_answer(start_site, launch):
    study, site = make_study(), start_site()
    heard = {Phone(site, enrol(study)): [] for _ in range(6)}
    # With no connection left open, SQLite has to recover from its log as it would after a real crash.
    connection.close()
    with ThreadPoolExecutor(len(heard)) as pool:
        streams = {phone: pool.submit(answer_until_cut_off, phone, heard[phone]) for phone in heard}
        try:
            wait_for(
                lambda: min(map(len, heard.values())) >= 5 or any(each.done() for each in streams.values()),
                "five answers from each phone",
                site,
            )
        finally:
            site.stop()
    for phone, acknowledged in heard.items():
        in_flight = streams[phone].result()
        assert len(acknowledged) >= 5
        assert stored(phone.participant) in (acknowledged, [*acknowledged, in_flight])

    phone = next(iter(heard))
    phone.site = start_site()
    assert [phone.answer(item, 2) for item in ITEMS] == [200] * 21
    assert phone.send() == 302
    phone.site.stop()
    assert phone.participant.responses.get().status == "completed"
    assert totals(phone.participant) == [42]
    assert_verified(launch)


def test_twenty_clients_sending_one_form_at_once_make_one_response(start_site, launch):
    participant = enrol(make_study())
    sites = [start_site(), start_site()]
    phones = [Phone(sites[number % 2], participant) for number in range(20)]
    together = Barrier(len(phones), timeout=PATIENCE_SECONDS)

    def at_once(step):
        def run(phone):
            together.wait()
            return step(phone)

        with ThreadPoolExecutor(len(phones)) as pool:
            return Counter(pool.map(run, phones))

    # The first answer is what starts a response, so that is a race as well.
    assert at_once(lambda phone: phone.answer("q1", 3)) == {200: 20}
    assert [phones[0].answer(item, 1) for item in ITEMS[1:]] == [200] * 20
    assert at_once(Phone.send) == {302: 1, 409: 19}

    assert Response.objects.get().status == "completed"
    assert stored(participant) == [("q1", 3)] + [(item, 1) for item in ITEMS[1:]]
    assert totals(participant) == [23]
    assert "Traceback" not in sites[0].output + sites[1].output
    assert_verified(launch)


def test_an_answer_is_not_acknowledged_while_the_database_is_away(database, start_site):
    participant = enrol(make_study())
    phone = Phone(start_site(**database.env), participant)
    assert phone.answer("q1", 4) == 200
    with database.away():
        assert phone.answer("q2", 5) >= 500
    assert stored(participant) == [("q1", 4)]
    assert phone.answer("q2", 5) == 200
    assert stored(participant) == [("q1", 4), ("q2", 5)]
