import pytest

from tests.pages import open_page as opener


@pytest.fixture
def open_page():
    return opener
