"""Reading a reminder as a patient would."""

import re
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener


def link_in(body):
    [link] = [each for each in re.findall(r"https?://\S+", body) if "/p/stop/" not in each]
    return link


def follow(link):
    """The address at which a browser would end up, and the page that it would show."""
    with build_opener(ProxyHandler({}), HTTPCookieProcessor()).open(link, timeout=60) as page:
        return page.url, page.read().decode()
