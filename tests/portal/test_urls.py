import pytest
from django.urls import resolve


@pytest.mark.parametrize(
    ("address", "name"),
    [
        ("/studies/TEST/change/reports/7/", "analysis"),
        ("/studies/TEST/unblinded/reports/7/", "report_unblinded"),
        ("/studies/TEST/interviews/reports/7/pdf/", "blind_interview"),
    ],
)
def test_the_reports_wildcard_takes_no_address_from_another_folder(address, name):
    assert resolve(address).view_name == f"portal:{name}"
