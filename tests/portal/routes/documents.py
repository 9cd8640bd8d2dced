from tests.support.roles import READERS

ROUTES = {"reports": READERS, "documents": READERS, "response_pdf": READERS}
