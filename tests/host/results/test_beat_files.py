import pytest

from beatforest.host.results.files import spreadsheet_text


@pytest.mark.parametrize(
    "text", ["=1+1", "+1", "-1+A1", "@SUM(A1)", "  =1", "\t=1", "\r=1", "\n=1"]
)
def test_text_that_a_spreadsheet_would_run_is_quoted(text):
    assert spreadsheet_text(text) == f"'{text}"


@pytest.mark.parametrize("text", ["100", "walk-2", "a=b", " Zoë", ""])
def test_other_text_is_left_alone(text):
    assert spreadsheet_text(text) == text
