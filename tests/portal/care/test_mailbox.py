from django.core.management import call_command

from epro.studies.links import link_url
from tests.support.builders import make_participant
from tests.support.portal import text_of


def test_the_mailbox_holds_my_sites_unsent_messages_with_working_links(coordinator, study):
    mine = make_participant(study, email="mine@example.org")
    make_participant(study, site="02", email="theirs@example.org")
    call_command("tick")
    page = coordinator.get("/studies/TEST/mailbox/")
    assert "not sent, because there is no mail server" in text_of(page)
    assert "mine@example.org" in page.text
    assert f'href="{link_url(mine)}' in page.text
    assert "theirs@example.org" not in page.text
    assert "mine@example.org" not in coordinator.get("/studies/TEST/mailbox/", {"q": "02-"}).text
