"""What gunicorn serves while answering is measured."""

from importlib import import_module

from config.wsgi import application as product

# Its model can be defined only once the product has set Django up.
bare = import_module("tests.benchmarks.bare")
_bare_handler = bare.BareHandler()


def application(environ, start_response):
    return (_bare_handler if environ["PATH_INFO"] == bare.PATH else product)(environ, start_response)
