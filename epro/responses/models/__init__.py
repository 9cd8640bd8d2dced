from epro.responses.models.alert import Alert
from epro.responses.models.answer import Answer, Score
from epro.responses.models.assessment import Assessment
from epro.responses.models.response import Response
from epro.responses.models.review import Query

__all__ = ["Alert", "Answer", "Assessment", "Query", "Response", "Score"]
