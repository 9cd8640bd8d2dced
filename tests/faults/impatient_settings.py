"""The product's settings, except that SQLite gives up on a lock after 2 seconds instead of 30."""

from config.settings import *  # noqa: F403
from config.settings import DATABASES

DATABASES["default"]["OPTIONS"]["timeout"] = 2
