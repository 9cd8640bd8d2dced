import textwrap

import pytest

from epro.instruments.catalogue import builtin_definition
from epro.instruments.parsing import parse_definition
from epro.instruments.scoring import score

# Ten lines, so a test's own text starts on line 11.
HEADER = """\
format: 1
id: example
version: 1
name: Example questionnaire
short_name: Example
owner: Nobody
reference: None
respondent: patient
modes: [home]
minutes: 1
"""


@pytest.fixture
def define():
    return lambda body: parse_definition(HEADER + textwrap.dedent(body).lstrip("\n"))


@pytest.fixture
def mlhfq():
    return builtin_definition("mlhfq")


@pytest.fixture(params=["hcmsq-v1", "hcmsq-v2"])
def hcmsq(request):
    return builtin_definition(request.param)


@pytest.fixture
def scored():
    """The values of a definition's scores, or of a built-in one's."""

    def values(instrument, answers):
        definition = builtin_definition(instrument) if isinstance(instrument, str) else instrument
        return {name: result.value for name, result in score(definition, answers).items()}

    return values
