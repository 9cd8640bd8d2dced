"""Errors reach stderr; a link's secret, identity and answers do not."""

import logging
import re
import traceback

_PRIVATE = [
    (re.compile(r"/p/\S+", re.IGNORECASE), "/p/[link]"),
    (re.compile(r"/reset/key/\S+"), "/reset/key/[link]"),
    (re.compile(r"[a-z2-7]{36,}", re.IGNORECASE), "[link]"),
    (re.compile(r"[^\s<>'\"(/]{1,64}(@|%40)[\w.-]+"), "[address]"),
    # A staff search puts a name in the query string.
    (re.compile(r"\?[\w-]+=\S*"), "?[query]"),
]
# These describe code or connections. Any other message may quote the value that caused it.
_QUOTABLE = {
    "AttributeError",
    "ConnectionError",
    "ImportError",
    "ImproperlyConfigured",
    "NameError",
    "OperationalError",
    "TemplateDoesNotExist",
    "TemplateSyntaxError",
    "TimeoutError",
}


def _summary(error: BaseException) -> str:
    name = type(error).__qualname__
    quotable = any(kind.__name__ in _QUOTABLE for kind in type(error).__mro__)
    return f"{name}: {error}" if quotable else f"{name} (message withheld)"


def _chain(error: BaseException | None) -> list[BaseException]:
    """The error and its causes, the first cause first."""
    chain: list[BaseException] = []
    while error is not None and error not in chain:
        chain.insert(0, error)
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
    return chain


class Redact(logging.Filter):
    """Rewrites a record as one text that keeps the stack and the kind of error."""

    def filter(self, record: logging.LogRecord) -> bool:
        if isinstance(record.args, tuple):
            record.args = tuple(_summary(a) if isinstance(a, BaseException) else a for a in record.args)
        try:
            text = record.getMessage()
        except (TypeError, ValueError, KeyError):
            # A badly formed log call must not fail the request that made it.
            text = str(record.msg)
        for error in _chain(record.exc_info[1] if record.exc_info else None):
            stack = "".join(traceback.format_tb(error.__traceback__))
            text = text.replace(repr(error), _summary(error))
            text += f"\nTraceback (most recent call last):\n{stack}{_summary(error)}"
        for pattern, replacement in _PRIVATE:
            text = pattern.sub(replacement, text)
        record.msg, record.args, record.exc_info, record.exc_text = text, None, None, None
        return True


class WithoutTheRequest(logging.Filter):
    """gunicorn quotes a request that failed, and its path or headers may hold a link's secret."""

    def filter(self, record: logging.LogRecord) -> bool:
        for opening in ("Error handling request", "Invalid request"):
            if str(record.msg).startswith(opening):
                record.msg, record.args = opening, ()
        return True


LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "filters": {"redact": {"()": Redact}, "without_the_request": {"()": WithoutTheRequest}},
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "filters": ["redact"], "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "django.server": {"handlers": [], "level": "ERROR", "propagate": True},
        # These may be given handlers of their own later, so the filter sits on the logger.
        "gunicorn.error": {"filters": ["without_the_request", "redact"], "propagate": True},
        "celery.app.trace": {"filters": ["redact"]},
    },
}
