"""Reading PDFs back with a library that had no part in writing them."""

import io

import pytest
from pypdf import PdfReader

from epro.reports.pdf import pdf_problem


def require_pango():
    if problem := pdf_problem():
        pytest.skip(problem)


class PrintedText(str):
    """`in` ignores spaces, which a PDF's reader can only guess from where the letters stand."""

    def __contains__(self, text):
        return "".join(text.split()) in "".join(self.split())


def page_texts(document):
    return [
        PrintedText(" ".join(page.extract_text().split())) for page in PdfReader(io.BytesIO(document)).pages
    ]
